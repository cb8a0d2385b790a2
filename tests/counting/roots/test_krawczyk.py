import math

import pytest
from flint import arb, ctx, fmpq

from sbml_dot.counting.blocks import Block
from sbml_dot.counting.roots import clusters
from sbml_dot.counting.roots.known import KnownRoots
from sbml_dot.counting.roots.krawczyk import BallEquations, Certificate, certify, krawczyk, refine
from sbml_dot.counting.rows import row_of
from tests.counting.polynomials import signomial, x, y


def fold(offset):
    """Roots at x = 1 ± √offset, with y = x + x²."""
    return BallEquations(("x", "y"), [row_of(signomial(f)) for f in (y - 3 * x + 1 - offset, y - x - x**2)], {})


@pytest.mark.parametrize("offset", [0, -fmpq(1, 10**24), -fmpq(1, 10**60)])
def test_a_double_root_and_a_near_miss_are_not_certified(offset):
    assert certify(fold(offset), [1e-9, math.log(2)]) is None
    with ctx.workprec(128):
        assert krawczyk(fold(offset), [arb(2) ** -70, arb(2).log().mid()]) is None


def test_one_of_a_close_pair_is_enclosed_alone():
    proof = certify(fold(fmpq(1, 10**50)), [1e-9, math.log(2)])
    with ctx.workprec(512):
        assert proof.logs[0].contains((1 + arb(10) ** -25).log())
        assert not proof.box[0].contains((1 - arb(10) ** -25).log())


def test_refining_never_moves_to_another_root():
    # Newton's method goes from here to the root at 0.9, which is not in the box.
    wide = Certificate([arb(-0.01, 0.2), arb(0.69, 0.3)], [arb(0.1, 0.1), arb(0.8, 0.3)])
    with ctx.workprec(256):
        assert refine(fold(fmpq(1, 100)), wide) is wide.logs


@pytest.mark.parametrize(("offset", "roots"), [(fmpq(1, 10**24), 2), (-fmpq(1, 10**24), 0), (0, None)])
def test_a_cluster_is_settled_only_when_every_root_is_known(offset, roots):
    equations, found = fold(offset), set()

    def find(point):
        proof = certify(equations, point)
        found.update([proof.logs[0] > 0] if proof else [])
        return proof and proof.logs

    box = [arb(1e-4, 1e-3), arb(math.log(2), 1e-2)]
    assert clusters.is_settled(equations, box, find, 3000) is (roots is not None)
    assert len(found) == (roots or 0)


def test_a_known_root_does_not_stand_for_its_twin():
    equations = fold(fmpq(1, 10**12))
    upper = certify(equations, [1e-5, math.log(2)]).logs
    assert not clusters.is_settled(equations, [arb(0, 1e-3), arb(math.log(2), 1e-2)], lambda _: upper, 500)


def test_a_root_that_is_proved_twice_counts_once():
    found = KnownRoots(Block(("x",), (row_of(signomial((x - 1) * (x - 2))),)), {})
    assert all(found.prove([start]) for start in (0.01, -0.02, 0.7))
    assert len(found.certificates) == 2

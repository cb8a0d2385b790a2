import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx, fmpq

from sbml_dot.algebra.rounding import ROUNDING
from sbml_dot.counting.blocks import Block
from sbml_dot.counting.pruning.bounds import Claims, chord_slopes, extend, propagate, sensitivity, tighten
from sbml_dot.counting.pruning.boxes import Box, entropy, logistic, softplus
from sbml_dot.counting.pruning.curves import Curves
from sbml_dot.counting.pruning.relaxation import extremes, left_inverse, newton_claims
from sbml_dot.counting.pruning.search import Form
from sbml_dot.counting.roots.known import KnownRoots
from sbml_dot.counting.rows import row_of
from tests.counting.planted_roots import through, two_points
from tests.counting.polynomials import signomial, x, y


def planted_pairs(count):
    """Yield curves, and balls around (u, d) at two of their roots."""
    for seed in range(count):
        generator = random.Random(seed)
        points = two_points(generator, 2 + seed % 2)
        system = through(generator, points)
        curves = Curves(system.unknowns, None, [row_of(row) for row in system.equations])
        with ctx.workprec(128):
            logs = [[arb(fmpq(v.numerator, v.denominator)).log() for v in point] for point in points]
        yield curves, [[*u, *curves.at(u)[0]] for u in logs]


def around(curves, root, radius):
    u = np.array([float(ball) for ball in root[: len(curves.unknowns)]])
    return extend(Box(len(u), u - radius - 1e-14, u + radius / 3 + 1e-14), curves)


def inside(root, box):
    return all(
        low <= ball <= high for ball, low, high in zip(root, box.lower.tolist(), box.upper.tolist(), strict=True)
    )


def test_numpy_is_within_the_allowance_for_rounding():
    generator = np.random.default_rng(0)
    d = np.concatenate([generator.normal(size=300) * scale for scale in (1e-3, 1, 30, 1000)])
    slopes = logistic(d)
    with ctx.workprec(200):
        for value, height, slope, least in zip(d, softplus(d), slopes, entropy(slopes), strict=True):
            grown, p = arb(value).exp(), arb(slope)
            assert abs(grown.log1p() - height) < ROUNDING / 4 * (abs(value) + 1)
            assert abs(grown / (1 + grown) - slope) < ROUNDING / 4
            assert slope in (0, 1) or abs(-p * p.log() - (1 - p) * (1 - p).log() - least) < ROUNDING / 4


def test_a_root_stays_in_its_box_down_to_rounding(lp_solver):
    narrow = 0
    for curves, (root, _) in planted_pairs(25):
        box = around(curves, root, 0.01)
        for _ in range(6):
            box = tighten(curves, box, extremes(curves, box, np.arange(len(box.lower))).claims)
            box = tighten(curves, box, newton_claims(curves, box))
            assert inside(root, box)
        narrow += (box.upper - box.lower).max() < 1e-8
    assert narrow >= 10


def test_no_multipliers_discard_a_root():
    generator, cut = np.random.default_rng(0), 0
    for curves, (root, _) in planted_pairs(25):
        for radius in (0, 1e-3, 1, 100):
            box = around(curves, root, radius)
            places, signs, good = newton_claims(curves, box)
            for noise in (0, 1e-3, 1):
                multipliers = good + noise * generator.normal(size=good.shape)
                smaller = tighten(curves, box, Claims(places, signs, multipliers))
                assert inside(root, smaller)
                assert tighten(curves, box, Claims(places, 0 * signs, multipliers)) is not None
                cut += (smaller.lower > box.lower).any()
    assert cut >= 50


@pytest.mark.parametrize("offset", [0, 1e-15, 1e-12, 1e-9, 1e-3])
def test_a_multiplier_that_falls_along_a_ray_bounds_nothing(offset):
    # y = 2x^(1 + 2^-60) and y = x meet only at log x = -2^60·log 2. In doubles the two lines are parallel.
    steep = {(("x", 1 + Fraction(1, 2**60)),): fmpq(2), (("y", 1),): fmpq(-1)}
    box = Box(2, np.full(2, -np.inf), np.full(2, np.inf))
    claims = Claims(np.zeros(2, int), np.zeros(2), np.array([[1 + offset, -1.0], [-1.0, 1 + offset]]))
    for first, is_empty in ((steep, False), (row_of(signomial(2 * x - y)), offset < 1e-6)):
        curves = Curves(("x", "y"), None, [first, {(("x", 1),): fmpq(1), (("y", 1),): fmpq(-1)}])
        assert (tighten(curves, box, claims) is None) is is_empty


def test_a_level_ray_is_bounded_only_with_the_mended_multipliers():
    # Two copies of an equation agree, however a multiplier that is slightly off makes them seem to differ.
    row = row_of(signomial(x * y - 10**300))
    claims = Claims(np.zeros(2, int), np.zeros(2), np.array([[1 + 1e-9, -1.0], [-1 - 1e-9, 1.0]]))
    assert tighten(Curves(("x", "y"), None, [row, row]), Box(2, np.full(2, -np.inf), np.full(2, np.inf)), claims)


def test_propagation_keeps_a_root_in_a_box_that_is_open_or_a_point():
    for curves, (root, _) in planted_pairs(25):
        n, tight = len(curves.unknowns), around(curves, root, 0)
        for place in range(n + curves.size):
            lower, upper = tight.lower.copy(), tight.upper.copy()
            lower[place], upper[place] = -np.inf, np.inf
            assert inside(root, propagate(curves, Box(n, lower, upper)))
    curves = Curves(("x",), None, [row_of(signomial(x**3 - 7))])
    with ctx.workprec(128):
        assert inside([arb(7).log() / 3], propagate(curves, Box(1, np.full(1, -np.inf), np.full(1, np.inf))))


def test_a_root_stays_in_an_open_box(lp_solver):
    closed = 0
    for curves, roots in planted_pairs(12):
        n = len(curves.unknowns)
        for root in roots:
            box = extend(Box(n, np.full(n, -np.inf), np.full(n, np.inf)), curves)
            for k in range(curves.size):
                box = next(
                    half
                    for half in box.halves(n + k, np.clip(0, box.lower[n + k], box.upper[n + k]))
                    if inside(root, half)
                )
                box = tighten(curves, box, extremes(curves, box, np.arange(len(box.lower))).claims)
                assert inside(root, box)
            closed += not box.is_open
    assert closed >= 5


def test_the_chords_between_two_roots_are_never_regular():
    regular = 0
    for curves, (first, second) in planted_pairs(40):
        d = np.array([float(ball) for ball in first[len(curves.unknowns) :]])
        for root, radius in ((second, 0), (second, 0.1), (first, 1e-6)):
            low, high = chord_slopes(around(curves, root, radius), d - 1e-13, d + 1e-13)
            inverse = left_inverse(curves, (low + high) / 2, high - low)
            bound = math.inf if inverse is None else sensitivity(curves, low, high, inverse)
            assert root is first or bound == math.inf
            regular += bound < math.inf
    assert regular >= 25


@pytest.mark.parametrize(("start", "alone"), [(2, True), (1, False)])
def test_a_root_that_fails_an_implied_equation_vouches_for_no_box(start, alone):
    # x is 1 or 2, and only 2 meets the implied equation, which has no other root.
    equation, implied = (row_of(signomial(f)) for f in ((x - 1) * (x - 2), x**2 + x - 6))
    found = KnownRoots(Block(("x",), (equation,), (implied,)), {})
    assert found.prove([math.log(start)])
    curves = Curves(("x",), found.log_of, found.rows)
    box = extend(Box(1, np.log([0.99 * start]), np.log([2.01])), curves)
    assert Form(curves, found).holds_no_new_root(box) is alone


def test_equal_ratios_share_a_curve():
    rows = [row_of(signomial(f)) for f in ((1 + x) * (1 + 2 * y) - 5, (1 + x) * y - 3)]
    assert Curves(("x", "y"), None, rows).size == 2

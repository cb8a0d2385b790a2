import math
import pickle
import random
from fractions import Fraction

import pytest
from flint import arb, ctx, fmpq

from sbml_dot.algebra.signomials import enclose
from sbml_dot.counting.degenerate import count_exactly
from sbml_dot.counting.degenerate.cells import samples
from sbml_dot.counting.degenerate.elimination import FULL, eliminate
from sbml_dot.counting.degenerate.ring import Budget, Ring, TooLargeError, UndecidedError
from sbml_dot.counting.system import SignomialSystem
from sbml_dot.errors import TimeLimitError
from sbml_dot.runtime import clock
from tests.counting.polynomials import signomial, system, w, x, y, z

TINY = fmpq(1, 10**26)


class RootOfTwo:
    def enclosure(self):
        return arb(2).sqrt()


def points(count):
    return sorted(tuple(float(ball) for _, ball in sorted(root.enclosure().items())) for root in count.roots)


def assert_roots_solve(given, count):
    for root in count.roots:
        balls = root.enclosure(150)
        assert all(ball > 0 and ball.rel_accuracy_bits() >= 150 for ball in balls.values())
        with ctx.workprec(300):
            assert all(enclose(terms, balls).contains(0) for terms in (*given.equations, *given.sum_equations()))


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ([(x - 2) ** 2 * (x - 3)], 2),
        ([(x * x - 2) ** 2 + TINY], 0),
        ([(x * x - 2) ** 2 - TINY], 2),
        # A circle and its tangent, and the lines just beside that.
        ([x * x + y * y - 2, x + y - 2], 1),
        ([x * x + y * y - 2, x + y - 2 - TINY], 0),
        ([x * x + y * y - 2, x + y - 2 + TINY], 2),
        # One equation, whose only real points are isolated.
        ([(x - 1) ** 2 + (y - 2) ** 2], 1),
        ([(x * x - 2) ** 2 + (y * y - x - 1) ** 2], 1),
        ([(x - 1) ** 2 + (y - 2) ** 2 + (z - x) ** 2], 1),
        ([(x - 1) ** 2 + (y - 2) ** 2 + TINY], 0),
        # Curves that miss the orthant, or only touch its boundary.
        ([x + y - 1, z - x - y + 2 + w], 0),
        ([x + y - 1, z + 1 - x], 0),
        ([(x + 1) ** 2 + (y - 1) ** 2 - 1], 0),
        # Roots that share a coordinate.
        ([x * x - 3 * x + 1, y * y - 3 * y + 1], 4),
        ([x * x - 3 * x + 1, y * y - 3 * y + 1, z * z - 3 * z + 1], 8),
        ([x * x - 3 * x + 1, (y - x) ** 2 + x * x - 3 * x + 1], 2),
        # A root at which the coefficient of the linear unknown is zero.
        ([(x - 1) * y + z - 2, (x - 1) ** 2 + (z - 2) ** 2, y**2 - 3 * y + x], 2),
        # A root at which a leading coefficient is zero.
        ([(y - 1) * x**3 + x * x - 3 * x + y * y, (y * y - 1) * x**3 + x * x - 3 * x + y**3, (y - 1) ** 2], 2),
        ([(y**3 - y - 1) * x * x + x - 1, (y**3 - y - 1) * x**3 + x * x - 1], 1),
        ([(y**3 - y - 1) * x * x + x - 1, (y**3 - y - 1) * x**3 + x * x - 4], 1),
        # More equations than unknowns.
        ([x * x - 2, y - x, y * y - 2], 1),
        ([x * x - 2, y - x, y * y - 2 - TINY], 0),
        # A root in two factors counts once.
        ([(x - 1) * (y - 1), x - y], 1),
    ],
)
def test_isolated_roots_are_counted_exactly(equations, expected):
    count = eliminate(given := system(*equations), FULL)
    assert (count.at_least, count.at_most, len(set(points(count))), count.range) == (*[expected] * 3, None)
    assert_roots_solve(given, count)


@pytest.mark.parametrize(
    ("equations", "free"),
    [
        ([(x * y - 1) * (x - 3), (x * y - 1) * (y - 5)], 1),
        ([x * y - z, 2 * x * y * w - 2 * z * w, w - 1], 2),
        ([(x * y - 1) ** 2], 1),
        # Too small for a guess to meet.
        ([(x - 3) ** 2 + (y - 7) ** 2 - TINY], 1),
        ([(x - 3) ** 2 + (y - 7) ** 2 + (z - 5) ** 2 - TINY], 2),
        ([x + y - 3 - TINY, x - z - 3], 1),
        ([z - y + 7 + (x - 3) ** 2, w + y - 7 - TINY], 2),
        ([x * x + y * y - 25, z + (x - y - 1) ** 2 - TINY], 1),
        # The real points of a surface are a curve.
        ([(x - y) ** 2 + (z - 2) ** 2], 1),
        ([x * x + z * z - 5, y * y + z * z - 7], 1),
    ],
)
def test_a_continuum_has_an_example_and_free_variables(equations, free):
    count = eliminate(given := system(*equations), FULL)
    assert (count.continuum, count.at_most, len(count.free), len(count.roots)) == (True, None, free, 1)
    assert_roots_solve(given, count)


def test_a_variable_that_is_fixed_is_not_called_free():
    assert eliminate(system(x * x - 2, y * y + z * z - 7), FULL).free in [("y",), ("z",)]


def test_powers_that_are_not_whole():
    # √z = x − 1 with z = x + 1. Squaring adds the root 0, and the sign of the root is kept.
    given = SignomialSystem(
        ("x", "z"), ({(("z", Fraction(1, 2)),): Fraction(1), **signomial(1 - x)},), {"z": signomial(x + 1)}
    )
    assert points(count_exactly(given)) == [(3, 4)]
    assert points(
        count_exactly(SignomialSystem(("x",), ({(("x", Fraction(5, 2)),): Fraction(1), (): Fraction(-32)},)))
    ) == [(4,)]


def test_a_constant_that_is_not_rational_never_decides_a_tie():
    symbols = {"w": RootOfTwo()}
    assert count_exactly(system(x * x - 3 * x + w, symbols=symbols)).at_most == 2
    assert count_exactly(system((x - w) ** 2, symbols=symbols)).at_most == 1
    for tie in ([x * x - 2 * w * x + 2], [x - w, x * x - 2], [x + 2 - w * w], [(x * x - 2) * (x - w)]):
        assert count_exactly(system(*tie, symbols=symbols), quick=True) is None


def test_cells_are_not_trusted_where_a_constant_may_make_two_cuts_one():
    ring = Ring(system(y - x, y - x - w * w + 2, symbols={"w": RootOfTwo()}), FULL)
    with pytest.raises(UndecidedError):
        samples(ring, ring.equations, [0, 1])


def test_planted_roots_of_any_multiplicity():
    generator, repeated = random.Random(1), 0
    for _ in range(40):
        us, vs = ([fmpq(generator.randint(-3, 9), generator.choice([1, 2, 1000])) for _ in range(n)] for n in (3, 2))
        us[1] = us[0] + generator.choice([0, fmpq(1, 10**12), 1])
        a, b = generator.randint(1, 3), generator.randint(1, 3)
        u, v = x - a * y, y + b * (x - a * y) ** 2
        f, g = math.prod(u - r for r in us), math.prod(v - r for r in vs)
        planted = {(r + a * (s - b * r * r), s - b * r * r) for r in us for s in vs}
        truth = sorted((float(p), float(q)) for p, q in planted if p > 0 and q > 0)
        count = eliminate(system(f + (x - 2) * g, g + (y - 1) * (f + (x - 2) * g)), FULL)
        assert count.at_most == len(truth)
        assert sorted(points(count)) == [pytest.approx(point, rel=1e-14) for point in truth]
        repeated += us[0] == us[1] and bool(truth)
    assert repeated >= 3


def test_a_root_can_cross_to_another_process():
    (root,) = count_exactly(system(x * x - 2, y - x - 1)).roots
    assert float(pickle.loads(pickle.dumps(root)).enclosure()["y"]) == pytest.approx(1 + 2**0.5)


def test_what_is_too_large_for_this_process_goes_to_a_child():
    given = system(x**101 - 3 * x + 1)
    assert count_exactly(given, quick=True) is None
    assert count_exactly(given).at_most == 2


def test_the_budget_and_the_clock_are_obeyed():
    given = system(x**5 + y**4 - 3 * x * y, x**4 * y**3 + y**5 - x * x - 1)
    with pytest.raises(TooLargeError):
        eliminate(given, Budget(degree=10, words=10**6, total=10**6))
    with clock.limit(0), pytest.raises(TimeLimitError):
        count_exactly(given)

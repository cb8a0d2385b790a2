import math
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx, fmpq, fmpq_poly

from sbml_dot.algebra.signomials import add
from sbml_dot.counting import solving
from sbml_dot.counting.blocks import Block
from sbml_dot.counting.presolve import presolve
from sbml_dot.counting.pruning import highs, relaxation
from sbml_dot.counting.pruning.search import BoxSearch
from sbml_dot.counting.roots.direct import direct_roots
from sbml_dot.counting.rows import RowConstant, row_of
from sbml_dot.counting.solving import find_roots
from sbml_dot.counting.strategy import combined, count_roots
from sbml_dot.counting.system import Count, SignomialSystem
from sbml_dot.errors import InternalError, TimeLimitError
from sbml_dot.runtime import clock
from tests.counting.planted_roots import planted, term, through, two_points
from tests.counting.polynomials import signomial, system, w, x, y, z

# Three roots, in which no equation is a multiple of another or can be shortened.
SWITCH = system(x * (1 + y**2) - 4, y * (1 + x**2) - 4)


def holds(count, truth):
    return count.at_least <= truth and (count.at_most is None or truth <= count.at_most) and not count.continuum


def is_among(point, count):
    return any(
        all(ball.overlaps(arb(fmpq(v.numerator, v.denominator))) for ball, v in zip(balls, point, strict=True))
        for root in count.roots
        for balls in [[ball for _, ball in sorted(root.enclosure().items())]]
    )


@pytest.mark.parametrize("seeds", [range(20), range(20, 40)])
def test_planted_pairs_and_near_misses_are_counted(seeds, request):
    if seeds.start == 0:
        request.getfixturevalue("search_alone")
    cases = [planted(random.Random(seed)) for seed in seeds]
    counts = [count_roots(planted_system) for planted_system, _ in cases]
    assert all(holds(count, truth) for count, (_, truth) in zip(counts, cases, strict=True))
    assert sum(count.settled for count in counts) >= 0.9 * len(cases)


def test_the_search_discards_no_planted_root(no_guesses, lp_solver):
    settled = 0
    for seed in range(12):
        generator = random.Random(seed)
        points = two_points(generator, 2 + seed % 2)
        count = count_roots(through(generator, points))
        settled += count.settled
        assert not count.settled or all(is_among(point, count) for point in points)
    assert settled >= 11


def by_resultants(f, g):
    """Pair the positive roots of both resultants, and keep the pairs at which f and g vanish to 150 digits."""
    candidates = []
    for gone, place in (("y", 1), ("x", 2)):
        terms = {powers[place]: c for powers, c in f.resultant(g, gone).terms()}
        if not terms:
            return None
        roots = fmpq_poly([terms.get(k, 0) for k in range(max(terms) + 1)]).complex_roots()
        candidates.append([root.real for root, _ in roots if root.imag == 0 and root.real > 0])
    return sum(
        all(sum(c * a ** int(n[1]) * b ** int(n[2]) for n, c in h.terms()).contains(0) for h in (f, g))
        for a in candidates[0]
        for b in candidates[1]
    )


def test_small_random_systems_agree_with_resultants(search_alone):
    generator, seen = random.Random(1), []
    for _ in range(80):
        f, g = (
            sum(
                generator.randint(-99, 99) * x ** generator.randint(0, 3) * y ** generator.randint(0, 3)
                for _ in "12345"
            )
            for _ in "fg"
        )
        with ctx.workprec(500):
            truth = by_resultants(f, g)
        if truth is not None:
            count = count_roots(system(f, g))
            assert holds(count, truth), (f, g)
            seen += [truth] * count.settled
    assert len(seen) >= 40
    assert {0, 1, 2} <= set(seen)


@pytest.mark.parametrize("lie", ["infeasible", "noise", "reversed", "nan", "huge"])
def test_a_wrong_answer_of_the_lp_is_caught(lie, monkeypatch, no_guesses):
    honest, generator, told = relaxation.solver, np.random.default_rng(0), []

    def solver(matrix, right, lower, upper, cuts, goals, multipliers, points, seconds):
        honest(matrix, right, lower, upper, cuts, goals, multipliers, points, seconds)
        if generator.random() < 0.7:
            told.append(lie)
            goals[:, 3] = highs.INFEASIBLE if lie == "infeasible" else highs.BOUND
            factor = {"reversed": -1, "nan": np.nan, "huge": 1e305}.get(lie, 1)
            with np.errstate(all="ignore"):
                multipliers[:] = multipliers * factor + generator.normal(size=multipliers.shape) * (factor == 1)

    monkeypatch.setattr(relaxation, "solver", solver)
    count = count_roots(SWITCH)
    assert (count.at_least, count.at_most) == (3, 3)
    assert len(told) >= 3


@pytest.mark.parametrize(("stop", "error"), [("interrupted", KeyboardInterrupt), ("time-limit", TimeLimitError(""))])
def test_the_bounds_are_true_wherever_the_count_is_stopped(stop, error, search_alone):
    def stopped_at(last):
        checks = []

        def watcher(_):
            checks.append(None)
            if len(checks) >= last:
                raise error

        with clock.watched(watcher):
            return count_roots(SWITCH), len(checks)

    whole, total = stopped_at(math.inf)
    assert whole.at_most == 3
    counts = [stopped_at(last)[0] for last in range(1, total, total // 20)]
    assert all(holds(count, 3) and (count.settled or count.stop == stop) for count in counts)
    assert {False, True} == {bool(count.roots) for count in counts if not count.settled}


@pytest.mark.parametrize(
    "equations", [(y - x**2 - x, y**2 - 3 * x * y + y), (x * y + x + y - 5, (x * y + x + y - 5) * (x + 1))]
)
def test_a_double_root_or_a_curve_is_not_rounded_to_a_count(equations, search_alone):
    count = count_roots(system(*equations))
    assert (count.at_least, count.at_most, count.stop) == (0, None, "singular")


def test_the_ladder_proves_a_double_root_and_a_curve():
    assert count_roots(system(y - x**2 - x, y**2 - 3 * x * y + y)).at_most == 1
    assert count_roots(system(x * y + x + y - 5, (x * y + x + y - 5) * (x + 1))).continuum


def test_a_count_says_whether_it_rests_on_the_range(search_alone):
    far = count_roots(system(x - 10**150, y * (1 + y) - x))
    assert (far.at_most, far.range) == (1, None)
    assert count_roots(SWITCH).range is None


def test_the_range_reaches_1e100(no_guesses):
    for size in (fmpq(10) ** 99, fmpq(10) ** -99):
        scaled = system(x * (size**2 + y**2) - 4 * size**3, y * (size**2 + x**2) - 4 * size**3)
        assert count_roots(scaled).at_least == 3


@pytest.mark.parametrize("size", [fmpq(10) ** 250, fmpq(10) ** -250])
def test_one_unknown_needs_no_range(size, no_guesses):
    count = count_roots(system((x - size) * (x - 2 * size) * (x**2 - x + 1)))
    assert (count.at_least, count.at_most, count.range) == (2, 2, None)


def test_a_denominator_may_be_small(no_guesses):
    # 1/(1 - x) = 1e60·(1 + x + x²) has one root, within 1e-60 of the pole.
    equation = add(term(1, z=-1), *(term(-(10**60), x=n) for n in range(3)))
    count = count_roots(SignomialSystem(("x", "z"), (equation,), {"z": add(term(1), term(-1, x=1))}))
    assert count.at_least == 1 or count.at_most is None


def test_blocks_are_solved_for_each_root_upstream(search_alone):
    # x is 1, 2 or 3. Then y has 2, 2 and 0 values, and z is positive only for the larger y.
    count = count_roots(system((x - 1) * (x - 2) * (x - 3), y**2 - 3 * y + x, z + fmpq(3, 2) - y, w**2 - z))
    assert sorted(round(float(root.enclosure()["y"]), 6) for root in count.roots) == [2, 2.618034]
    assert count.at_most == 2
    assert all(ball.rel_accuracy_bits() >= 700 for ball in count.roots[0].enclosure(700).values())


def test_a_block_without_roots_settles_the_count_when_another_is_open(search_alone):
    assert count_roots(system((x - 1) ** 2, y**2 - y + 1)).at_most == 0


def test_a_coefficient_that_may_be_zero_has_no_sign(search_alone):
    # With s = √2, the first equation is 0 = 0.
    root = RowConstant({(("two", Fraction(1, 2)),): fmpq(1)}, {"two": RowConstant({(): fmpq(2)}, {})})
    equation = add(term(1, s=2, x=1), term(-2, x=1), term(1, s=2), term(-2))
    assert count_roots(SignomialSystem(("x",), (equation,), symbols={"s": root})).at_most is None


def test_powers_of_an_eliminated_coefficient_cancel(search_alone):
    (root,) = count_roots(system(x**2 - 2 * y**2, x**3 + y - 2 * x * y**2 - 3)).roots
    assert root.enclosure()["y"].contains(3)


def test_a_fault_in_simplifying_gives_no_count(monkeypatch):
    monkeypatch.setattr(solving, "presolve", lambda _: presolve(system(x - 2)))
    with pytest.raises(InternalError, match="fails the model's own equations"):
        count_roots(system(x - 1))


def test_a_proof_from_elsewhere_saves_the_search(monkeypatch, search_alone):
    monkeypatch.delattr(BoxSearch, "step")
    one = system(x * (1 + y**2) - 1, y * (1 + x**2) - 1)
    count = count_roots(one, proofs=[lambda: Count(0, 1, methods=("two-states",))])
    assert (count.at_least, count.at_most, count.methods, count.range) == (1, 1, ("two-states",), None)


def test_bounds_that_contradict_give_no_count():
    with pytest.raises(InternalError):
        combined(Count(2), Count(0, 1))
    with pytest.raises(InternalError):
        combined(Count(continuum=True), Count(0, 1))
    assert combined(Count(1), Count(0, 0, range=(-100, 100))).at_most is None


def test_roots_are_found_once_from_any_starts():
    assert len(find_roots(SWITCH, starts=[{"x": 4, "y": 0}, {"x": 4, "y": 0.2}, {"y": 4}], tries=30)) == 3


@pytest.mark.parametrize(("total", "roots"), [(2, 1), (1, 0), (fmpq(1, 2), 0)])
def test_a_linear_block_has_a_root_only_if_all_of_it_is_positive(total, roots):
    block = Block(("x", "y"), tuple(row_of(signomial(f)) for f in (x + y - total, x - y - 1)))
    assert len(direct_roots(block, {})) == roots

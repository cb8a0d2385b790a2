import csv
import itertools
import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq_mat

import sbml_dot
from sbml_dot.counting.degenerate import count_exactly
from sbml_dot.counting.regions.faces import Face
from sbml_dot.counting.regions.shapes import count_any
from sbml_dot.counting.regions.signs import choices, patterns
from sbml_dot.counting.states import census
from sbml_dot.counting.system import Count, SignomialSystem
from sbml_dot.equations.vector_field import Field
from sbml_dot.runtime import clock
from tests.corpus import FOLDER, each_row
from tests.counting.polynomials import signomial, x, y, z

TABLE = Path(FOLDER, "steady-states.tsv").read_text().splitlines() if FOLDER else []
BOUNDED = [row for row in csv.DictReader(TABLE, delimiter="\t") if row["boundary"] != "?"]


def field_of(*lines, **initial):
    """Lines such as "x: 1 - x". A variable starts at 1 unless it is given."""
    laws = dict(line.split(": ") for line in lines)
    return sbml_dot.read("\n".join(f"d{v}/dt = {f}\n{v}(0) = {initial.get(v, 1)}" for v, f in laws.items())).field


def polynomial_field(*polynomials):
    names = "xyz"[: len(polynomials)]
    return Field(tuple(names), dict(zip(names, map(signomial, polynomials), strict=True)))


def points(found):
    return sorted(tuple(round(value, 9) for value in state.values.values()) for state in found.states)


@pytest.mark.parametrize(
    ("lines", "initial", "counts"),
    [
        (["x: x - x^3"], {}, (1, 2, 3)),
        (["x: 10*(y - x)", "y: x*(28 - z) - y", "z: x*y - 8/3*z"], {}, (1, 2, 3)),
        (["v: v - v^3/3 - w", "w: v + 0.7 - 0.8*w"], {"v": -1}, (0, 0, 1)),
        # A zero that is no siphon.
        (["x: y - 1", "y: 1 - x - y"], {}, (0, 1, 1)),
        # Totals of zero and below.
        (["x: y - x", "y: x - y"], {"x": 0, "y": 0}, (0, 1, 1)),
        (["x: y - x", "y: x - y"], {"x": -1, "y": 0}, (0, 0, 1)),
        # Laws with no value at zero, or below it, even where that cancels.
        (["x: x*y/(x + y) - x", "y: -y"], {}, (0, 0, 0)),
        (["x: sqrt(x)^2 - x^3"], {}, (1, 2, 2)),
        (["x: x^2.5/(1 + x^2.5) - 0.4*x"], {}, (2, 3, 3)),
        # What cancels has its limit as its value.
        (["x: x^2/x - x^2"], {}, (1, 2, 2)),
        # A sum under a root may be zero.
        (["x: sqrt(x + y) - x", "y: -y"], {}, (0, 2, 2)),
        (["x: sqrt(1 - x)"], {"x": 0.5}, (1, 1, 1)),
        # A pole among the positive values is not crossed, unless the start is on it. One below zero is.
        (["x: (x - 1)*(x - 3)/(2 - x)"], {}, (1, 1, 1)),
        (["x: (x - 1)*(x - 3)/(2 - x)"], {"x": 2}, (2, 2, 2)),
        (["x: 1 - x - x/(1 + x)"], {}, (1, 1, 2)),
        # Powers that elimination cannot take, on faces with too many equations.
        (["x: 1/(2 + y)^2.4713 - 1 + x", "y: -y"], {}, (0, 1, 1)),
        (["x: 1 - x^1.2345 - x", "y: 2*x^1.2345 - 1 - y"], {}, (0, 0, 1)),
    ],
)
def test_counts_in_each_region(lines, initial, counts):
    for region, expected in zip(("positive", "nonnegative", "real"), counts, strict=True):
        found = census(field_of(*lines, **initial), region=region)
        assert (found.at_least, found.at_most, len(found.states), found.stop) == (*[expected] * 3, None), region


@pytest.mark.parametrize(("beta", "side", "count"), [(1.99, "stable", 1), (2, "unknown", 1), (2.01, "unstable", 2)])
def test_the_disease_free_state_is_stable_exactly_when_r0_is_below_one(beta, side, count):
    found = census(field_of(f"S: 1 - S - {beta}*S*I", f"I: {beta}*S*I - 2*I", "R: I - R"), region="nonnegative")
    assert (found.at_least, found.at_most) == (count, count)
    assert (dict(found.states[-1].values), found.states[-1].stability) == ({"S": 1, "I": 0, "R": 0}, side)


def test_a_continuum_is_given_once_without_its_ends():
    found = census(field_of("S: -S*I", "I: S*I - I/2", "R: I/2"), region="nonnegative")
    ((zero, free, example),) = [(f.zero, f.free, f.example) for f in found.families]
    assert (zero, len(free), found.states, found.at_most, found.stop) == (("I",), 1, (), None, None)
    assert sum(example.values.values()) == pytest.approx(3)


def test_a_continuum_whose_powers_elimination_cannot_take():
    field = field_of("x: 1 - x^1.2345 - x*y - y^0.777", "y: z*y", "z: -z")
    (family,) = census(field, region="nonnegative").families
    at = family.example.values
    assert (family.zero, len(family.free)) == (("z",), 1)
    assert at["x"] ** 1.2345 + at["x"] * at["y"] + at["y"] ** 0.777 == pytest.approx(1, rel=1e-14)


@pytest.mark.parametrize(("gap", "bounds"), [("1e-90", (0, 0, None)), ("0", (0, 1, "singular"))])
def test_balls_can_refute_a_spare_equation_but_never_prove_it(gap, bounds):
    field = field_of("x: 1 - x^1.2345 - x", f"y: (1 - x^1.2345 - x)*(1 + x) + {gap} - y")
    count = count_any(Face(field, {"x": 1, "y": 0}).system())
    assert (count.at_least, count.at_most, count.stop) == bounds


def test_laws_that_were_expanded_for_positive_values_are_expanded_again():
    field = field_of("x: sqrt(x*y) - 1", "y: x - y")
    assert points(census(field, region="real")) == [(-1, -1), (1, 1)]
    found = census(replace(field, with_signs=None), region="real")
    assert (found.at_least, found.at_most, found.stop) == (1, None, "presumed")


def test_a_theorem_gives_no_state_across_a_pole():
    found = census(field_of("x: (3 - x)*(1 + x^2.4713)/(2 - x)"), proofs=[lambda: Count(1, 1)])
    assert (found.at_least, found.at_most) == (0, 0)


def test_siphons_are_listed_and_not_subsets():
    chain = ["x0: x0 - x0^2", *(f"x{i}: x{i - 1} - x{i}" for i in range(1, 40))]
    field = field_of(*chain)
    assert [set(signs.values()) for signs in patterns(field, choices(field, "real"))] == [{1}, {0}]


def test_competing_species_against_linear_algebra():
    generator, judged = random.Random(0), 0
    for _ in range(15):
        rates = [generator.randint(-20, 60) for _ in range(3)]
        matrix = [[generator.randint(1, 50) for _ in range(3)] for _ in range(3)]
        truth = set()
        for alive in itertools.product([0, 1], repeat=3):
            rows = [matrix[i] if alive[i] else [int(i == j) for j in range(3)] for i in range(3)]
            point = fmpq_mat(rows).solve(fmpq_mat([[r * a] for r, a in zip(rates, alive, strict=True)]))
            truth.add(tuple(round(float(value), 9) for value in point.entries()))
        laws = (v * (r - a * x - b * y - c * z) for v, r, (a, b, c) in zip((x, y, z), rates, matrix, strict=True))
        field = polynomial_field(*laws)
        assert points(census(field, region="nonnegative")) == sorted(p for p in truth if min(p) >= 0)
        found = census(field, region="real")
        assert (points(found), found.at_most) == (sorted(truth), len(truth))
        for state in found.states:
            at = np.array(list(state.values.values()))
            leading = np.linalg.eigvals(np.diag(rates - matrix @ at) - at[:, None] * matrix).real.max()
            if abs(leading) > 1e-6:
                assert state.stability == ("stable" if leading < 0 else "unstable")
                judged += 1
    assert judged > 90


def test_pruning_loses_no_face():
    generator, with_zeros = random.Random(0), 0
    for _ in range(60):
        monomials = [math.prod(generator.choices([x, y, z], k=generator.randint(0, 2))) for _ in range(5)]
        laws = [sum(generator.choice([-2, -1, 1]) * m for m in generator.sample(monomials, 3)) + 0 * x for _ in "xyz"]
        counts = []
        for a, b, c in itertools.product([1, 0, -1], repeat=3):
            moved = tuple(signomial(law.compose(0 * x, a * x, b * y, c * z)) for law in laws)
            counts.append(count_exactly(SignomialSystem(tuple(itertools.compress("xyz", (a, b, c))), moved)))
        found = census(polynomial_field(*laws), region="real")
        assert bool(found.families) == any(count.continuum for count in counts)
        if not found.families:
            assert found.at_least == found.at_most == sum(count.at_most for count in counts)
            with_zeros += any(0 in point for point in points(found))
    assert with_zeros >= 5


@pytest.mark.parametrize("region", ["positive", "real"])
def test_the_bounds_are_true_wherever_ctrl_c_comes(region):
    field = field_of("x: 4*y^2/(1 + y^2) - x", "y: x - y")
    whole, checks = census(field, region=region), itertools.count()
    with clock.watched(lambda _: next(checks)):
        census(field, region=region)
    total, partial = next(checks), 0
    for last in range(0, total, total // 25 + 1):
        calls = itertools.count()

        def press(_, calls=calls, last=last):
            if next(calls) == last:
                raise KeyboardInterrupt

        with clock.watched(press):
            found = census(field, region=region)
        assert found.at_least <= whole.at_least <= (math.inf if found.at_most is None else found.at_most)
        assert set(points(found)) <= set(points(whole))
        partial += found.stop == "interrupted" and bool(found.states)
    assert partial


def test_no_time_gives_no_bound():
    field = field_of("x: x - x^3")
    with clock.limit(0):
        found = census(field, region="real")
    assert (found.at_least, found.at_most, found.stop) == (0, None, "time-limit")


@each_row(BOUNDED[::5])
def test_boundary_states_of_the_corpus(row, biomodels):
    found = census(sbml_dot.read(biomodels / f"{row['id']}.xml").field, region="nonnegative")
    positive = [state for state in found.states if all(state.values.values())]
    assert found.at_most == len(found.states) == int(row["positive"]) + int(row["boundary"])
    assert len(positive) == int(row["positive"])
    assert row["stable"] in ("?", str(sum(state.stability == "stable" for state in positive)))

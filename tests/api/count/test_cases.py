"""Small models that invite a false count or a false claim. Each file's comment works out its answer."""

import math
from fractions import Fraction
from pathlib import Path

import pytest

import sbml_dot
from sbml_dot.api import parameters
from sbml_dot.counting.multistationarity.witnesses import Proposal

DATA = Path(__file__).parents[2] / "data"
S, U, UNKNOWN = "stable", "unstable", "unknown"


def counted(name, **options):
    (path,) = (DATA / "counts").glob(f"{name}.*")
    result = sbml_dot.steady_states(path, **options)
    assert result.status == "counted"
    return result


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize(
    ("name", "region", "states"),
    [
        ("flat-box", "positive", [(0.00808, 0.00557, U), (0.836, 3.875, U)]),
        ("fold-with-output", "positive", [(1, 1, UNKNOWN)]),
        ("held-in-moving-volume", "positive", [(2, 2, S)]),
        ("inner-denominator", "positive", [(2.75488, S)]),
        ("kink", "real", [(0, U)]),
        ("moving-volume", "positive", [(0.5, 0.5, 2, S)]),
        ("off-state", "nonnegative", [(0, S), (1, U), (4, S)]),
        ("removable-pole", "positive", [(2.15533, S)]),
        ("root-of-negated", "real", [(-1, S)]),
        ("root-of-product", "nonnegative", [(0, 2, UNKNOWN)]),
        ("root-of-product-2", "nonnegative", [(0, UNKNOWN), (4 / 3, U)]),
        ("root-of-zero-sum", "positive", [(1, 1, UNKNOWN)]),
        ("species-by-rule", "positive", [(1, S)]),
        ("witness-breaks-formula", "positive", [(0.73205, 1.26795, 1.73205, S)]),
        ("clipped", "positive", [(2, S)]),
        ("gompertz", "positive", [(100 / math.e**2, S)]),
        ("piecewise-constant", "positive", [(4, S)]),
        ("rate-with-limit", "real", [(-17.1385, 0.900854, S)]),
        ("sigmoid", "positive", [(0.0168731, S), (0.550169, U), (0.972982, S)]),
    ],
)
def test_the_states(name, region, states):
    result = counted(name, region=region)
    assert (result.at_least, result.at_most, result.census.range) == (len(states), len(states), None)
    found = sorted((*state.values.values(), state.stability) for state in result.states)
    assert [(row[:-1], row[-1]) for row in found] == [(pytest.approx(row[:-1], rel=1e-3), row[-1]) for row in states]


@pytest.mark.parametrize(
    ("name", "seed", "count", "least"),
    [
        ("seed-decides", 0, 3, -102),
        ("seed-decides", 1, 3, -102),
        ("tiny-cascade", 0, 1, -282),
        ("tiny-off-state", 0, 3, -171),
        ("tiny-exponent", 0, 2, 27366),
    ],
)
def test_values_of_any_size_are_counted(name, seed, count, least):
    result = counted(name, region="positive", seed=seed)
    assert (result.at_least, result.at_most, len(result.states)) == (count, count, count)
    powers = [s.log10[x] if x in s.log10 else math.log10(value) for s in result.states for x, value in s.values.items()]
    assert min(powers) == pytest.approx(least, abs=1)


def test_a_long_chain_of_powers_does_not_overflow():
    chain = [f"x{i + 1}' = x{i}^200 - x{i + 1}; x{i + 1} = 1" for i in range(140)]
    text = "\n".join(["x0' = 3 - x0 - x0^2.5 + x140/(1 + x140); x0 = 1", *chain])
    result = sbml_dot.steady_states(text, region="positive", time_limit=20)
    assert (result.status, result.at_least, result.at_most) == ("undecided", 1, None)


def test_every_digit_of_a_constant_counts():
    result = sbml_dot.steady_states(DATA / "inputs" / "twenty-digits.xml", region="positive")
    assert (result.status, result.at_most) == ("counted", 0)


def test_a_kink_can_end_a_continuum():
    (family,) = counted("kink-continuum", region="positive").families
    assert family.example.values["x"] > 1


def test_an_amount_is_what_a_moving_volume_keeps():
    result = counted("moving-volume", region="positive")
    assert [total.value for total in result.totals] == [2]
    assert result.all_parameters.verdict == "at-most-one"
    held = counted("held-in-moving-volume", region="positive")
    assert (held.model.field.held, held.model.field.held_amounts) == ({}, {"S": 4})
    assert "Held constant: S" not in words(held)


@pytest.mark.parametrize(
    ("text", "state"),
    [
        ("compartment V = 1, W = 2; species A in V, B in W; V' = W - V; W' = V - W", [28 / 9, 14 / 9, 1.5, 1.5]),
        ("compartment V = 9; species A in V, B in V; V' = 2*B - A", [1, 0.5, 24]),
    ],
)
def test_a_volume_may_be_part_of_a_total(text, state):
    result = sbml_dot.steady_states(f"{text}; A = 1; B = 3; A -> B; A - 2*B", region="positive")
    assert (result.at_least, result.at_most, len(result.totals)) == (1, 1, 2)
    assert result.states[0].stability == S
    assert list(result.states[0].values.values()) == pytest.approx(state)


def test_a_value_whose_logarithm_is_past_a_double_can_be_printed():
    result = sbml_dot.steady_states("x' = 1000 - x; y' = exp(x) - y; z' = exp(-y) - z", region="positive")
    assert result.states[0].log10["z"] < -1e307
    assert "exactly 1" in str(result)


def test_a_claim_names_the_value_that_chooses_a_piece():
    result = counted("held-chooses-piece", region="positive")
    assert (result.all_parameters.verdict, result.to_record()["all_parameters"]["fixed"]) == ("at-most-one", ["S"])
    assert "at most one positive steady state, while S stays as it is." in words(result)
    assert counted("held-chooses-piece", region="positive", set={"S": 2}).at_least == 3


def test_a_claim_follows_a_value_computed_at_the_start():
    result = counted("initial-formula", region="positive")
    assert (result.at_most, result.all_parameters.verdict) == (0, "at-most-one")
    assert counted("initial-formula", region="positive", set={"A": 1}).at_least == 1


def test_plain_binding_is_no_switch():
    general = counted("species-by-rule", region="positive").all_parameters
    assert (general.verdict, general.nonnegative) == ("at-most-one", ("L", "R"))
    # From a start at which L and R are negative, nothing keeps them from being so.
    result = counted("species-by-rule", region="positive", set={"C": 5})
    assert [state.negative for state in result.states] == [(), ("L", "R")]
    assert result.all_parameters.verdict != "several"


def test_a_witness_breaks_no_formula():
    (path,) = (DATA / "counts").glob("witness-breaks-formula.*")
    result = sbml_dot.steady_states(path, region="positive", search_parameters=True, time_limit=0.7)
    assert result.all_parameters.verdict in ("open", "at-most-one")


@pytest.mark.parametrize(
    ("name", "scan", "points", "drop", "expected"),
    [
        ("scan-frozen", "kcat=0.5:4", 8, False, lambda k: [1 / (k - 1)] if k > 1 else []),
        ("scan-frozen-outputs", "k=1:4", 4, True, lambda k: [k + Fraction(1, 2)]),
        ("scan-bound", "p=0.5:2", 4, False, lambda p: [p] * (1 + (p > 1))),
    ],
)
def test_a_scan_computes_again_what_the_start_gives(name, scan, points, drop, expected):
    result = counted(name, region="positive", scan=scan, points=points, drop_outputs=drop)
    grid = [point for point in result.scan.sweep.points if point.on_grid]
    assert len(grid) == points
    for point in grid:
        firsts = [next(iter(state.values.values())) for state in point.census.states]
        assert (firsts, point.census.at_most) == (pytest.approx(expected(point.value)), len(firsts))


@pytest.mark.parametrize(
    ("law", "verdict"),
    [
        ("1/(1 + exp(a - b*x)) - x", "open"),
        ("piecewise(a, x > 1, b) - x", "open"),
        ("piecewise(a, x > 1, b, x < 1) - x", "open"),
        ("piecewise(a, x > 1, -b) - x", "at-most-one"),
        ("a*exp(-x) + max(x - b, 0)", "none"),
    ],
)
def test_a_claim_for_all_parameters_covers_every_function_and_piece(law, verdict):
    result = sbml_dot.steady_states(f"x' = {law}; a = 0.5; b = 0.7; x = 1", region="positive")
    assert result.all_parameters.verdict == verdict


def test_a_state_with_a_negative_species_makes_no_witness(monkeypatch):
    states = ({"C": 1.0}, {"C": 4.0})
    monkeypatch.setattr(parameters, "proposals", lambda *_, **__: iter([Proposal({"k": Fraction(1)}, states, 0.0)]))
    model = sbml_dot.read("species L; L := 2 - C; => C; k*L^2; C => ; C; k = 2; C = 5")
    assert parameters.all_parameters(model, search=True).verdict == "open"

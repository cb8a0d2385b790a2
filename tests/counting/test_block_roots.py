"""Counts that need all positive numbers, and counts with calls, against answers that are known by construction."""

import math
import random

import numpy as np
import pytest

import sbml_dot
from sbml_dot.counting import block_roots, shares
from sbml_dot.counting.pruning.search import BoxSearch
from sbml_dot.counting.shares import Share
from sbml_dot.counting.states import census
from sbml_dot.runtime import clock


@pytest.fixture
def count(tmp_path):
    def counted(rates, region="positive", seed=0):
        (path := tmp_path / "model.ant").write_text("".join(f"{x}' = {f}; {x} = 1\n" for x, f in rates.items()))
        with clock.limit(30):
            return census(sbml_dot.read(path).field, region=region, seed=seed)

    return counted


def exactly(found):
    return found.at_most if found.at_least == found.at_most and not found.range else None


def log10s(found, name):
    return sorted(state.log10.get(name) or math.log10(state.values[name]) for state in found.states)


def fixed_points(genes, leak, is_ring):
    """Return the last gene's log10 at each fixed point of the return map, which is iterated in logarithms."""
    first = np.linspace(math.log(leak) - 1e-3, 6, 200_001) if is_ring else np.log([leak])
    logs = [first]
    for gain, power in genes:
        logs.append(math.log(gain) - np.logaddexp(0, -power * logs[-1]))
    if not is_ring:
        return logs[-1] / math.log(10)
    miss = np.logaddexp(math.log(leak), logs[-1]) - first
    return np.sort(logs[-2][np.flatnonzero(np.diff(np.sign(miss)))]) / math.log(10)


def test_rings_and_cascades_of_hill_genes_agree_with_their_return_map(count, search_alone):
    generator, extreme, several = random.Random(0), 0, 0
    for k in range(18):
        size, is_ring, leak = 3 + k % 6, k % 4 != 3, generator.choice([0.001, 0.01, 0.05])
        genes = [
            (generator.randint(3, 30), generator.choice([2, 3, 4, 4, 6, 2.5, -2, -4]))
            for _ in range(size - (not is_ring))
        ]
        laws = [f"{gain}*x{i}^({n})/(1 + x{i}^({n}))" for i, (gain, n) in enumerate(genes)]
        rates = {"x0": f"{leak} + {laws[-1] if is_ring else 0} - x0"}
        rates |= {f"x{i}": f"{laws[i - 1]} - x{i}" for i in range(1, size)}
        found, expected = count(rates, seed=k), fixed_points(genes, leak, is_ring)
        assert exactly(found) == len(expected), rates
        assert log10s(found, f"x{size - 1}") == pytest.approx(expected, rel=0.02, abs=0.2)
        assert all(state.stability != "unknown" for state in found.states)
        extreme, several = extreme + (expected[0] < -100), several + (len(expected) > 1)
    assert extreme >= 3
    assert several >= 4


def test_a_state_beyond_the_wide_range_is_counted(count):
    rates = {f"x{i}": f"10*x{i - 1}^8/(1 + x{i - 1}^8) - x{i}" for i in range(1, 8)}
    found = count({"x0": "0.001 + 10*x7^8/(1 + x7^8) - x0", **rates})
    assert exactly(found) == 3
    assert log10s(found, "x7")[0] == pytest.approx(-3 * 8**7 + (8**7 - 1) / 7)


@pytest.mark.parametrize("seed", range(3))
def test_no_seed_changes_a_count(count, seed):
    assert exactly(count({"U": "1000/(1 + V^35) - U", "V": "1000/(1 + U^35) - V"}, seed=seed)) == 3


def test_a_cascade_that_falls_below_1e100_has_its_state(count):
    steps = {f"x{i}": f"x{i - 1}^4/(1 + x{i - 1}^4) - x{i}/(1 + x{i}) - x{i}" for i in range(1, 5)}
    assert exactly(count({"x0": "0.1 - x0", **steps})) == 1


def test_tiny_exponents_put_states_far_out(count):
    found = count({"x": "6 - 5*x^0.000011 + x^0.0000220000001"})
    assert (exactly(found), log10s(found, "x")) == (2, pytest.approx([27366.4, 43374.7], abs=0.1))


def test_exponents_beyond_a_double_are_too_large(count):
    chain = {f"x{i}": f"x{i - 1}^200 - x{i}" for i in range(1, 141)}
    found = count({"x0": "3 - x0 - x0^2.5 + x140/(1 + x140)", **chain})
    assert (found.at_most, found.stop) == (None, "too-large")


def test_a_double_root_is_counted_beside_a_power_that_elimination_cannot_take(count):
    assert exactly(count({"x": "2*x^2/(1 + x^2) - x", "y": "x^2.137 - y"})) == 1


def test_a_positive_factor_of_an_equation_is_divided_out(count):
    p, q = "x^1.544*y^-2.011", "(6.234 - x^-1.607*y^1.139)"
    pair = f"(exp(3) - {p})*(exp(-3) - {p})"
    assert exactly(count({"x": f"{pair} + y*{q}", "y": f"(1 + x)*{q} - y^0.833/(2 + y^0.833)*{pair}"})) == 2


@pytest.mark.parametrize(("seconds", "reach", "states"), [(0, 100, 2), (20, 400_000, 3)])
def test_where_open_boxes_never_close_the_count_names_its_range(count, monkeypatch, no_guesses, seconds, reach, states):
    honest = BoxSearch.step

    def step(search):
        search.undecided += search.is_open
        if not search.is_open:
            honest(search)

    monkeypatch.setattr(BoxSearch, "step", step)
    monkeypatch.setattr(shares, "OUTSIDE_RANGE", Share(most=seconds))
    found = count({"U": "1000/(1 + V^50) - U", "V": "1000/(1 + U^2) - V"})
    assert (found.range, found.at_most) == ((-reach, reach), states)


def test_the_search_goes_on_outside_a_range_that_came_first(count, monkeypatch, no_guesses):
    monkeypatch.setattr(block_roots, "_FIRST_OPEN", 0)
    monkeypatch.setattr(shares, "OUTSIDE_RANGE", Share(most=20))
    assert exactly(count({"U": "1000/(1 + V^50) - U", "V": "1000/(1 + U^2) - V", "W": "U^0.5 - W - W^2"})) == 3


# Each is zero at p = 0, and has no other zero. It is positive elsewhere, or has the sign of p.
TOUCHING = [
    "exp(P) - 1 - P",
    "P - ln(1 + P)",
    "cosh(P) - 1",
    "P/(1 - exp(-P)) - 1 - P/2 + P^2",
    "1 - cos(P) + P^2",
    "(2 + P)^(2 + P) - 4 - 4*(1 + ln(2))*P + 9*P^2",
]
CROSSING = [
    "P/(1 - exp(-P)) - 1",
    "tanh(P)",
    "sinh(P)",
    "arctan(P)",
    "sin(P) + 2*P",
    "log10(1 + P)",
    "(exp(P) - 1)/P - 1",
]


def planted_law(generator, law, shift=""):
    """Return rates that are mixed from law(p) + shift and a tie between x and y, and the x at which p is 0."""
    root, slope = generator.randint(11, 99) / 10, generator.choice([0.05, 0.1])
    f, tie = (
        f"({law.replace('P', f'({slope}*(x - {root}))')} {shift})",
        f"(x^2/(1 + x) + {generator.randint(1, 9)} - y)",
    )
    return {"x": f"{generator.randint(1, 5)}*{f} + {tie}", "y": f"2*{tie} - {f}"}, root


@pytest.mark.parametrize("law", TOUCHING)
def test_close_pairs_and_near_misses_with_calls(count, law, no_guesses):
    generator = random.Random(law)
    for sign, expected in (("-", 2), ("+", 0)):
        rates, root = planted_law(generator, law, f"{sign} 1e-{generator.choice([6, 10, 18])}")
        found = count(rates)
        assert (found.at_least, found.at_most) == (expected, expected), rates
        assert [state.values["x"] for state in found.states] == pytest.approx([root] * expected, abs=0.1)


@pytest.mark.parametrize("law", CROSSING)
def test_a_root_where_the_argument_is_zero(count, law, no_guesses):
    rates, root = planted_law(random.Random(law), law)
    found = count(rates)
    assert (exactly(found), found.states[0].values["x"]) == (1, pytest.approx(root, rel=1e-13))


@pytest.mark.parametrize("threshold", [5, 800, 20_000])
def test_arguments_at_which_a_double_overflows(count, threshold, no_guesses):
    found = count({"x": f"1/(1 + exp({threshold} - {2 * threshold}*y)) - x", "y": "x - y"})
    assert exactly(found) == 3
    assert log10s(found, "x")[0] == pytest.approx(-threshold / math.log(10), rel=0.02)
    assert sorted(state.stability for state in found.states) == ["stable", "stable", "unstable"]


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ({"x": "tanh(2*x) - x"}, 3),
        ({"x": "tanh(2*y) - x", "y": "1 - exp(-3*x) - y"}, 3),
        ({"x": "x/(1 - exp(-x)) - 1.2 - 0.73*x"}, 2),
        ({"x": "exp(x) - x^30"}, 3),
        ({"x": "sin(x) - 0.1*x"}, 7),
        ({"x": "arctan(3*y) - x", "y": "x - y"}, 3),
        ({"x": "sin(x) - 0.3 - 0.1*x"}, 5),
        ({"x": "2 - x", "y": "exp(-x) - y*exp(y*x)"}, 1),
    ],
)
def test_counts_over_all_real_numbers(count, rates, expected):
    assert exactly(count(rates, "real")) == expected


def test_a_pendulum_is_given_up_at_once(count):
    found = count({"x": "y", "y": "0.3 - sin(x) - y"}, "real")
    assert (found.at_most, found.stop) == (None, "periodic")


def test_a_call_is_not_taken_for_a_free_unknown(count):
    assert exactly(count({"x": "exp(-x) - 2"})) == 0
    assert count({"S": "S*ln(10/(S + R))", "R": "2*R*ln(10/(S + R))"}).families


@pytest.mark.parametrize(("current", "expected"), [(20, ["stable", "unstable", "unstable"]), (60, ["unstable"])])
def test_morris_lecar_has_three_states_and_then_one(current, expected):
    found = sbml_dot.steady_states("example:morris-lecar", region="real", set={"i": current})
    assert (exactly(found.census), sorted(s.stability for s in found.states)) == (len(expected), expected)

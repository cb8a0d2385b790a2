import os
import signal
import time
from dataclasses import asdict, replace
from pathlib import Path

import pytest
import roadrunner

import sbml_dot
from sbml_dot.api.count import outlook, pipeline
from sbml_dot.counting.results import Census
from sbml_dot.errors import OptionError, OutputError
from sbml_dot.io.sbml.building import runnable_sbml
from sbml_dot.options import CountOptions
from sbml_dot.simulate import run
from sbml_dot.simulate.fate import Fate
from tests.records import check_record

CASES = Path(__file__).parents[2] / "data" / "outlook"
ALLEE = CASES / "hidden-off-state.ant"
LOW, MIDDLE, HIGH = 2 - 3**0.5, 1.378796700129551, 2 + 3**0.5
# For each case: the positive states, the outlook's states in order with which are stable, and where the run ends.
ANSWERS = {
    "dose": (1, [(1, 3)], "s", 0),
    "fading-input": (1, [(2,)], "s", 0),
    "fluxes": (1, [(3,)], "s", 0),
    "growing-cell": (0, [(LOW, HIGH), (MIDDLE, MIDDLE), (HIGH, LOW)], "sus", 0),
    "hidden-off-state": (2, [(1,), (3,), (0,)], "uss", 2),
    "periodic-input": (0, [], "", None),
    "rests-at-zero": (1, [(1 / 3, 1 / 3), (0, 1), (1, 0), (0, 0)], "ussu", 2),
    "starts-negative": (1, [(1,), (-1,), (0,)], "ssu", 1),
    "step-input": (1, [(1.5,)], "s", 0),
    "thermostat": (2, [(1,), (2,)], "ss", 1),
}


def count(source, **options):
    return sbml_dot.steady_states(source, time_limit=20, **options)


def words(result):
    return " ".join(str(result).split())


def headline(result):
    return str(result).partition("\n")[0]


def values(result):
    return [tuple(state.values.values()) for state in result.outlook.states]


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.stem)
def test_each_case_has_its_states_and_its_end(path):
    positive, states, kinds, end = ANSWERS[path.stem]
    result = count(path)
    check_record(record := result.to_record())
    assert (result.at_least, result.simulation.state) == (positive, end)
    assert values(result) == [pytest.approx(state) for state in states]
    assert "".join(state.stability[0] for state in result.outlook.states) == kinds
    assert ("bistable" in headline(result)) == (kinds.count("s") == 2 and path.stem != "thermostat")
    assert record["outlook"]["at_most"] == (len(states) or None)
    assert record["outlook"]["states"][:positive] == record["states"]
    assert pipeline.run(path, result.options).to_record() == record


def test_an_input_with_no_limit_gets_the_run_and_a_way_on():
    result = count(CASES / "periodic-input.ant")
    assert (result.status, result.simulation.period) == ("unsupported", pytest.approx(6.2832, rel=1e-4))
    assert all(part in words(result) for part in ("oscillates", "not proved", " u ", "--at-time"))
    held = count(CASES / "periodic-input.ant", at_time=0)
    assert (values(held), held.simulation.state) == ([(3,)], 0)


def test_a_count_waits_for_neither_the_outlook_nor_the_run(monkeypatch):
    monkeypatch.setattr(outlook, "census", None)
    monkeypatch.setattr(run, "fate", None)
    result = count(ALLEE)
    assert (result.at_most, len(result.to_frame()), "exactly 2 positive" in repr(result)) == (2, 2, True)
    record = count(ALLEE, region="positive").to_record()
    assert (record["outlook"], record["simulation"]) == (None, None)


def test_the_outlook_needs_no_run(monkeypatch):
    monkeypatch.setattr(run, "fate", None)
    result = count(ALLEE, simulate=False)
    assert (result.outlook.at_most, result.simulation) == (3, None)


@pytest.mark.parametrize(
    ("text", "simulate", "signed"),
    [
        ("v' = -1 - v; v = 1", False, ("v",)),
        ("v' = v*(1 - v^2); v = 2", False, ()),
        ("=> A; -1 - A; A = 1", False, ()),
        ("=> A; -1 - A; A = 1", True, ("A",)),
        ("=> A; 1 - A; A = -1", False, ("A",)),
    ],
)
def test_a_variable_takes_both_signs_where_it_can_have_them(text, simulate, signed):
    assert count(text, simulate=simulate).outlook.signed == signed


@pytest.mark.parametrize(
    ("text", "growth"),
    [
        ("=> A; 2; A => P; 4*A; A = 0; P = 0", {"P": 2}),
        # A total ties the two outputs to each other, but to nothing else.
        ("=> A; 3; A => P; A; A => Q; 2*A; A = 0; P = 0; Q = 0", {"P": 1, "Q": 2}),
        ("A => P; A; A = 1; P = 0", {}),
        # The loss of B is its own, so it has a rest value.
        ("A' = 1 - A; B' = A - B; A = 0; B = 0", {}),
        ("compartment V = 2; V' = V/4; species A in V = 1; => A; V", {"V": 0.25}),
    ],
)
def test_outputs_with_no_rest_value_are_set_aside_with_their_rates(text, growth):
    result = count(text)
    (state,) = result.outlook.states
    assert (state.growth, result.outlook.growing, result.simulation.state) == (growth, tuple(growth), 0)
    assert state.values.keys().isdisjoint(growth)
    assert ("set aside" in headline(result)) == bool(growth)


def test_an_epidemic_ends_at_its_final_size():
    result = count("S + I => 2 I; 2*S*I; I => R; I; S = 0.999; I = 0.001; R = 0")
    assert (result.outlook.continuum, result.simulation.state, result.simulation.agrees) == (True, None, True)
    assert result.simulation.values == pytest.approx({"S": 0.20285, "I": 0, "R": 0.79715}, rel=1e-4)
    assert "0.7971" in words(result)


def test_a_state_that_the_count_left_out_voids_its_upper_bound(monkeypatch):
    monkeypatch.setattr(pipeline, "census", lambda *_, **__: Census(0, 0))
    result = pipeline.run("=> A; 2 - A^2; A = 1", CountOptions())
    assert (result.outlook.at_least, result.outlook.at_most, result.outlook.reason.code) == (1, None, "missed")
    assert (result.status, result.at_least, result.at_most) == ("undecided", 1, None)
    assert (values(result), result.simulation.state) == ([pytest.approx((2**0.5,), rel=1e-14)], 0)


def test_an_end_that_is_no_root_gets_a_warning_and_changes_no_count(monkeypatch):
    monkeypatch.setattr(run, "fate", lambda _: Fate("settles", {"N": 2.5}))
    result = count(ALLEE)
    assert (result.outlook.at_most, result.simulation.state, result.simulation.agrees) == (3, None, False)
    assert "Warning" in words(result)


def test_the_end_of_the_run_is_certified_where_the_count_is_cut_short(monkeypatch):
    for module in (pipeline, outlook):
        monkeypatch.setattr(module, "census", lambda *_, **__: Census(stop="time-limit"))
    result = count(CASES / "rests-at-zero.ant")
    assert (values(result), result.outlook.states[0].stability, result.outlook.at_most) == ([(1, 0)], "stable", None)


@pytest.mark.parametrize("fault", [lambda *_: os.kill(os.getpid(), signal.SIGKILL), lambda *_: time.sleep(600)])
def test_a_crash_or_a_hang_of_the_simulator_does_not_cost_the_count(fault, monkeypatch):
    if not run.isolation.may_fork():
        pytest.skip("the fault reaches the child by a fork")
    monkeypatch.setattr(run, "Runner", fault)
    monkeypatch.setattr(outlook.shares, "RUN", outlook.shares.Share(most=0.2))
    result = pipeline.run(ALLEE, CountOptions())
    assert (result.status, result.outlook.at_most, result.simulation.verdict) == ("counted", 3, "not-simulated")


def test_a_state_has_its_fluxes_and_the_values_of_rules():
    result = count(CASES / "fluxes.ant", simulate=False)
    state = result.to_record()["states"][0]
    assert (state["derived"], state["fluxes"]) == ({"Spent": 1, "ratio": 3}, {"charge": 6, "work": 6})
    assert "model" not in asdict(result.states[0])
    assert list(result.to_frame().columns) == ["Charged", "stability"]
    assert result.to_frame(complete=True).iloc[0].to_dict() == {
        "Charged": 3,
        "stability": "stable",
        **state["derived"],
        **state["fluxes"],
    }
    assert "Spent (by rule) 1 ratio (by rule) 3 flux charge 6" in words(result)


def test_declared_units_are_shown():
    units = "unit mmol = 1e-3 mole; unit time_unit = 60 second; unit substance = mmol; unit extent = mmol\n"
    result = count(units + "compartment c = 2 litre; species A in c = 0; J: => A; 3 - A", simulate=False)
    assert result.units == result.to_frame(complete=True).attrs["units"] == {"A": "mmol/l", "J": "mmol/min"}
    assert "A 3 mmol/l" in words(result)


def test_a_negative_species_is_shown_and_makes_no_switch():
    result = count(ALLEE, simulate=False)
    census = result.outlook.census
    states = (census.states[0], replace(census.states[1], negative=("L",)), census.states[2])
    result.ahead._answer = outlook.Outlook.of(result.model, replace(census, states=states), None, (), ()), None
    assert "1 of them has a negative species" in headline(result)
    assert "switch" not in words(result)
    assert "bistable" not in words(result)


def test_tellurium_reaches_every_state_and_old_indices_keep_their_meaning():
    result = count(ALLEE, simulate=False)
    assert [result.to_tellurium(i)["[N]"] for i in (0, 1, 2, -1)] == [1, 3, 0, 3]
    with pytest.raises(OutputError, match="3 were certified"):
        result.to_tellurium(3)
    late = count(CASES / "step-input.ant", simulate=False).to_tellurium(0)
    assert late.simulate(0, 100, 11)[:, 1] == pytest.approx([1.5] * 11)


@pytest.mark.parametrize(
    ("text", "options", "state"),
    [
        (
            "compartment c = 1; c' = 4 - c; species A in c = 0; => A; c*(k - A); k = 1",
            {"set": {"k": 3}},
            {"c": 4, "[A]": 3},
        ),
        ((CASES / "fading-input.ant").read_text(), {}, {"[X]": 2}),
        ("T' = 1; T = 0; x' = piecewise(1, T < 5, 2) - x; x = 0", {}, {"x": 2}),
        ("compartment V = 1; V' = 2 - V; species $S in V = 1, X in V = 0; -> X; V*(S - X)", {}, {"[X]": 0.5}),
        ((CASES / "dose.ant").read_text(), {}, {"[A]": 1, "[B]": 3}),
        ((CASES / "step-input.ant").read_text(), {}, {"[X]": 1.5}),
        ((CASES / "thermostat.ant").read_text(), {}, {"[X]": 2, "u": 2}),
    ],
)
def test_a_state_stays_put_in_the_users_own_simulator(text, options, state):
    live = roadrunner.RoadRunner(runnable_sbml(sbml_dot.read(text)))
    count(text, simulate=False, **options).put_state(live, -1)
    now = live.model.getTime()
    assert live.simulate(now, now + 100, 5, list(state)).tolist() == [pytest.approx(list(state.values()))] * 5


def test_a_state_does_not_go_into_another_model():
    result = count(ALLEE, simulate=False)
    with pytest.raises(OptionError, match="has no N"):
        result.put_state(roadrunner.RoadRunner(runnable_sbml(sbml_dot.read("x' = -x; x = 1"))))
    with pytest.raises(OptionError, match="not str"):
        result.put_state("model.xml")


def test_a_listener_hears_of_the_run_and_then_of_each_state():
    heard = []
    pipeline.run(ALLEE, CountOptions(), listener=lambda _, found: heard.append(found))
    assert heard[0].verdict == "settles"
    assert {state.values["N"] for state in heard[1:]} == {0, 1, 3}


def test_a_screen_shows_what_differs_most_and_the_page_shows_all():
    chain = "".join(f"Y{k}' = 1 - Y{k}; Y{k} = 1\n" for k in range(30))
    result = count(chain + ALLEE.read_text(), simulate=False)
    assert "20 of 31 variables that differ most; --report" in words(result)
    assert ("N 1 3 0" in words(result), "Y29" in words(result), "Y29" in result.to_html()) == (True, False, True)
    assert len(str(count(ALLEE)).splitlines()) <= 30


def test_totals_and_extreme_values_are_plain_decimals():
    total = words(count("A -> B; A - B; A = 1009/909; B = 500", simulate=False))
    assert "A + B = 501.11 " in total
    assert "B 2.5e-600" in words(count("A' = 1e-300 - A; B' = 2.5*A^2 - B; A = 1; B = 1", simulate=False))


def test_a_model_in_which_nothing_changes_stays_where_it_is():
    result = count("x' = 0; x = 2")
    check_record(result.to_record())
    assert (result.status, values(result), "stays where it is" in headline(result)) == ("unsupported", [(2,)], True)


def test_what_a_count_leaves_out_is_named():
    assert "sticks at a jump" in headline(count("x' = piecewise(1, x < 1, -1); x = 0", simulate=False))
    result = count("x' = -x - x*y/(x + y); y' = -y; x = 1; y = 1")
    assert (result.outlook.at_most, result.simulation.agrees) == (0, False)
    assert all(part in words(result) for part in ("no value where x + y = 0", "no value at that end"))
    assert "no nonnegative steady state at which its laws have a value" in headline(result)
    assert not any(part in words(result) for part in ("Warning", "cannot rest"))


def test_a_run_cannot_make_negative_what_the_equations_keep_from_it(monkeypatch):
    monkeypatch.setattr(run, "fate", lambda _: Fate("settles", {"N": 0.0}, negative=("N",)))
    result = count(ALLEE)
    assert (result.outlook.signed, "went below" in words(result)) == ((), False)


def test_a_model_past_the_size_of_the_outlook_keeps_its_count_and_says_so(monkeypatch):
    monkeypatch.setattr(outlook.checking, "MOST_VARIABLES", 0)
    result = count(ALLEE)
    assert (result.status, result.outlook.at_least, result.outlook.at_most) == ("counted", 2, None)
    assert "states with zeros are not ruled out" in headline(result)
    assert "only the positive states are counted" in words(result)


def test_the_ends_of_a_continuum_are_not_called_isolated():
    epidemic = count("S + I => 2 I; 3*S*I; I => R; I; S = 0.9; I = 0.1; R = 0")
    assert "isolated" not in str(epidemic).partition("\n")[0]
    beside = count("x' = (1 - x)*(5 - x - y); y' = (1 - y)*(5 - x - y); x = 0.5; y = 0.7")
    assert beside.outlook.states[beside.simulation.state].values == {"x": 1, "y": 1}
    assert "1 isolated stable one" in str(beside)


@pytest.mark.parametrize(("rate", "simulate"), [("1", False), ("U/(1 + U)", True)])
def test_a_total_does_not_keep_a_growing_volume_from_being_set_aside(rate, simulate):
    found = count(f"compartment V = 3; V' = V*{rate}; species U in V = 1; => U; 4*V*{rate}", simulate=simulate).outlook
    assert (found.growing, found.states[0].values) == (("V",), {"U": 4})

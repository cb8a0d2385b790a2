import math

import pytest

import sbml_dot
from tests.long_runs import CLOSED, FED
from tests.records import check_record

STEP = "=> X; u\nX => ; k*X\nu = 1; X = 0; k = 2; off = 50; at time >= 10: u = 8; at time >= off: u = 3"
THERMOSTAT = FED + "u = 1; at X > 0.5: u = 2"


def count(text, **options):
    return sbml_dot.steady_states(text, simulate=False, **options)


def headline(result):
    return str(result).partition("\n")[0]


def states(result):
    return [(round(state.values["X"], 9), state.stability) for state in result.states]


def test_a_step_input():
    result = count(STEP)
    record = result.to_record()
    check_record(record)
    assert states(result) == [(1.5, "stable")]
    assert {"after": 50.0, "set": {"u": "3"}, "totals": "exact"}.items() <= record["long_run"].items()
    assert headline(result).startswith("COUNTED: in the long run, the model has exactly 1")
    assert "after time 50" in str(result)
    assert (record["all_parameters"]["varying"], record["all_parameters"]["fixed"]) == (["k"], ["u", "off"])


def test_the_headline_names_the_time_and_what_was_simulated():
    assert "at time 20," in headline(count(STEP, at_time=20))
    assert "in the long run, with simulated totals," in headline(count(CLOSED + "at time > 1: A = 0"))
    assert "with simulated values of u," in headline(count(FED + "u = 1; at time > 1: u = X"))


def test_each_state_names_its_mode():
    result = count(THERMOSTAT)
    check_record(record := result.to_record())
    assert (result.at_least, result.at_most, states(result)) == (2, 2, [(1, "stable"), (2, "stable")])
    assert [state["mode"] for state in record["states"]] == [{"u": "1"}, {"u": "2"}]
    assert "over the 2 modes" in headline(result) and "u = 2" in str(result)


def test_nothing_is_claimed_for_all_parameters_from_one_mode():
    result = count("X' = u - X; X = 0; u = -1; at X < -0.5: u = 2")
    assert states(result) == [(2, "stable")] and result.all_parameters.verdict == "open"


def test_a_mode_without_equations_leaves_the_upper_bound_open():
    result = count("X' = 1/u - X; X = 0; u = 1; at X > 5: u = 0")
    assert (result.status, result.at_least, result.at_most) == ("undecided", 1, None)


@pytest.mark.parametrize(
    ("more", "stability"),
    [
        ("u = 1; at X > 2: X = 0", "stable"),
        ("u = 1; at X > 1: X = 0", "unknown"),
        ("u = 1; top = 2; at X > top: X = 0, top = top/2", "unknown"),
        ("u := 3 - 2*delay(X, 5)", "unknown"),
        ("u := 3 - 2*delay(X, 0)", "stable"),
        ("var u; 0 = u^3 + X - 2", "unknown"),
    ],
)
def test_stability_is_given_only_where_the_jacobian_decides_it(more, stability):
    assert states(count(FED + more)) == [(1, stability)]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (FED + "u = 1; on = 1; at time > on: u = 2; at time > 2.2: u = 3", "on"),
        (FED + "u := 1 + 4*exp(-(r - 1)*time)/(1 + exp(-(r - 1)*time)); r = 2", "r"),
        ("X' = B - a*X; B' = 2*(a*X - B)/a; a = 1; X = 1; B = 1; at time > 1: X = X + 1", "a"),
        ("X' = B - X; B' = X - B; X = a; a = 1; B = 1; at time > 1: X = 2*X, B = 2*B", "a"),
        ("X' = B - X; B' = X - B; X = 1; B = 1; at time > 1: X = X/2, B = B/2", "X"),
        (FED + "u = 1; at X > 9: u = 2*w; w = 1", "w"),
    ],
)
def test_a_scan_equals_a_fresh_count_at_each_value(text, name):
    points = count(text, scan=(name, 0.5, 3), points=2).scan.sweep.points
    assert len(points) >= 2
    for point in (point for point in points if point.on_grid):
        assert states(point.census) == states(count(text, set={name: point.value})) != []


def test_tellurium_stays_at_a_state_of_the_long_run():
    for result, i, x in ((count(STEP), 0, 1.5), (count(THERMOSTAT), 0, 1), (count(THERMOSTAT), 1, 2)):
        assert result.to_tellurium(i).simulate(0, 100, 11)["[X]"] == pytest.approx([x] * 11)


@pytest.mark.parametrize(
    ("more", "added"),
    [
        ("=> A; exp(-(time - 1300)^2)", math.sqrt(math.pi)),
        ("=> A; piecewise(1, (time - 1300)^2 < 1, 0)", 2),
        ("at time > 1e12 && A > 0.5: A = A + 1", 1),
        ("at 1e11 after A > 0.5, t0=false: A = A + 1", 1),
    ],
)
def test_no_simulation_steps_over_a_pulse_or_ends_before_an_event(more, added):
    result = sbml_dot.steady_states(f"A -> B; A - B; A = 1; B = 1\n{more}")
    assert float(result.totals[0].value) == pytest.approx(2 + added)
    assert result.simulation.state == 0


def test_a_run_is_held_from_where_the_schedule_has_led_it():
    dosed = sbml_dot.steady_states("N' = -N*(N - 1)*(N - 3); N = 0; at time > 5: N = 2", at_time=7)
    assert dosed.simulation.values == pytest.approx({"N": 3})
    assert "held from time 7 on (simulated" in str(dosed)
    halved = sbml_dot.steady_states("A -> B; 3*A - B; A = 1; B = 0; at time >= 5: A = A/2, B = B/2", at_time=5)
    assert (halved.simulation.state, halved.outlook.signed) == (0, ())


def test_a_limit_that_fails_where_the_run_ends_is_refused():
    assert count("x' = 1 - 2*x/(x + exp(-time)); x = 0").stop == "time-dependent"
    assert count("x' = 1 - 2*x/(x + 1 + exp(-time)); x = 0").at_most == 1


@pytest.mark.parametrize("event", ["V = E - 1; at time > 5: k = V", "at time >= 0, t0=false: k = E - 1"])
def test_an_initial_value_that_the_schedule_reads_is_fixed(event):
    text = f"E' = 1 - E; x' = 1 - x - 9*k*(x - 1)*(x - 2)*(x - 3); E = 1; k = 1; x = 1; {event}"
    assert "E" in count(text).all_parameters.fixed
    assert count(text, set={"E": 2}).at_least == 3


def test_rounding_gives_no_sign_to_a_simulated_total():
    laws = "A + B => C; 1e5*A*B; A => ; k*A; B => ; k*B; C => ; C; k := piecewise(3e-4, time <= 7200, 0)"
    assert count(f"{laws}; A = 1.2e-7; B = 1.2e-7; C = 0").totals[0].value == 0
    assert count(f"{laws}; A = 1.2e-7; B = 1.2001e-7; C = 0").totals[0].value != 0


def test_the_headline_names_a_variable_that_was_taken_as_time():
    assert "with x running on like a clock," in headline(count("x' = 1; y' = x/(1 + x) - y; x = 0; y = 0"))


def test_the_complete_frame_tells_the_modes_apart():
    assert list(count(THERMOSTAT).to_frame(complete=True)["u"]) == [1, 2]

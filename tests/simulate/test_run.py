import pytest

import sbml_dot
from sbml_dot.api.sources import read_with
from sbml_dot.options import CountOptions
from sbml_dot.runtime import clock
from sbml_dot.simulate import run

BRUSSELATOR = "U' = 1 - (turn + 1)*U + U^2*V; V' = turn*U - U^2*V; U = 1.2; V = 1; turn = "


def fate(text):
    with clock.limit(20):
        return run.fate(read_with(text, CountOptions()))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("compartment c = 1e-15; species A in c = 0; => A; c*2; A => ; c*A", {"A": 2}),
        # A slow process, long after a fast one has settled.
        ("A -> B; 1e3*(A - B); B => ; 1e-8*(B - 0.25); A = 1; B = 0", {"A": 0.25, "B": 0.25}),
        ("x' = -x^2; x = 1", {"x": 0}),
        # It leaves an unstable state from very near.
        ("x' = x*(1 - x); x = 1e-30", {"x": 1}),
        # The prey falls far below any usual tolerance before it recovers.
        ("x' = x*(1 - x - y); y' = -y; x = 1; y = 100", {"x": 1, "y": 0}),
        ("x' = 1 - x; y' = piecewise(1, x > 0.5, 0) - y; x = 0; y = 0", {"x": 1, "y": 1}),
        # The rate of y is all rounding at first.
        ("x' = 1e5 + 1 - x; y' = x - 1e5 - y; z' = -z; x = 1e5; y = 0; z = 1e-15", {"x": 1e5 + 1, "y": 1, "z": 0}),
        (BRUSSELATOR + "1.98", {"U": 1, "V": 1.98}),
    ],
)
def test_a_run_settles_where_it_should(text, values):
    found = fate(text)
    assert (found.verdict, found.values, found.negative) == ("settles", pytest.approx(values, rel=1e-5), ())


def test_a_cycle_has_its_period_and_size_whatever_an_output_collects():
    found = fate(BRUSSELATOR + "3; P' = U; P = 0")
    assert (found.verdict, found.growing) == ("oscillates", ("P",))
    assert (found.period, found.low["U"], found.high["U"]) == pytest.approx((7.157, 0.3706, 3.752), rel=2e-4)


def test_a_cycle_with_two_peaks_has_the_whole_period():
    found = fate("x' = -y - z; y' = x + 0.2*y; z' = 0.2 + z*(x - 3.5); x = 1; y = 1; z = 0")
    assert found.period == pytest.approx(11.55, rel=2e-3)


def test_a_slowly_damped_spiral_is_no_cycle(monkeypatch):
    monkeypatch.setattr("sbml_dot.simulate.fate._MOST_STEPS", 10_000)
    assert fate("x' = y - 1e-4*x; y' = -x; x = 1; y = 0").verdict != "oscillates"


@pytest.mark.parametrize(
    ("text", "growing", "values"),
    [
        ("x' = 1 - x; P' = x; x = 0; P = 0", ("P",), {"x": 1}),
        ("x' = x; y' = 1 - y; x = 1; y = 0", ("x",), {"y": 1}),
        ("x' = 2 - x/(1 + x); x = 0", ("x",), {}),
        ("x' = x^2; x = 1", ("x",), {}),
    ],
)
def test_growth_is_named(text, growing, values):
    found = fate(text)
    assert (found.verdict, found.growing, found.values) == ("grows", growing, pytest.approx(values, rel=1e-5))


def test_a_short_late_pulse_is_not_stepped_over():
    text = "x' = piecewise(1, time > 1e7 && time < 1e7 + 2, 0); x = 1"
    assert fate(text).values["x"] == pytest.approx(3, rel=1e-5)


def test_a_run_that_cannot_be_made_says_why():
    assert "cannot integrate delays" in fate("x' = -delay(x, 1); x = 1").message
    assert "missing" in fate("x' = -k*x; x = 1").message
    assert "no initial value for A" in fate("A -> B; 2*A").message
    model = sbml_dot.read("x' = -x; x = 1")
    with clock.limit(0):
        assert (run.fate(model).verdict, run.fate(model).message) == ("not-simulated", run._OUT_OF_TIME)


@pytest.mark.parametrize("time", [3, 10, 12.5])
@pytest.mark.parametrize(("relation", "end"), [("<=", 1), ("<", 1), (">=", 4), (">", 4), ("==", 4)])
def test_a_timed_event_fires_once_or_never(relation, time, end):
    assert fate(f"x' = u - x; u = 1; x = 0; at time {relation} {time}: u = u + 3").values == {"x": pytest.approx(end)}


@pytest.mark.parametrize(
    "schedule",
    ["at time > 1e4 && time < 1e4 + 1e-2: u = u + 3", "at 5 after time > 95: u = u + 3", "at time > 0: u = u + 3"],
)
def test_no_event_is_lost_while_the_steps_are_long(schedule):
    assert fate(f"x' = u - x; u = 1; x = 1; {schedule}").values == {"x": pytest.approx(4)}

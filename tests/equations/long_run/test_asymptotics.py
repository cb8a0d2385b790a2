import math

import pytest

from tests.long_runs import FED, late, refusal


@pytest.mark.parametrize(
    ("formula", "limit"),
    [
        ("2 + 5*exp(-time/3)", 2),
        ("time/(3 + time)", 1),
        ("(2*time^2 + 1)/(time^2 + time + 1)", 2),
        ("2*time/sqrt(1 + time^2)", 2),
        ("2 + time^9*exp(-time/1000)", 2),
        ("3*exp(time + 1)/(1 + exp(time))", 3 * math.e),
        ("1 + 1/(1 + exp(2*time - 7))", 1),
        ("2 + exp(-time)/(exp(-time) + exp(-2*time))", 3),
        ("1 + 0.5^time", 1),
        ("1 + time*exp(-(time - 5)^2)", 1),
        ("1 + ln(time + 1)/(time + 1)", 1),
        ("ln(1 + time^3)/ln(2 + time)", 3),
        ("ln(1 + exp(2*time))/(1 + time)", 2),
        ("2 + sin(time)/(1 + time)", 2),
        ("3 + tanh(5 - time)", 2),
        ("arctan(time)", math.pi / 2),
        ("sinh(time)/cosh(time)", 1),
        ("(time + 5) - time", 5),
        ("1 + zero*time", 1),
        ("piecewise(1, time < 5, 2, time < 9, 3)", 3),
        ("piecewise(1, exp(-time) > 0, 2)", 1),
        ("piecewise(1, exp(-time) > 0.5, 2)", 2),
        ("max(1, 5 - time) + min(time, 4)", 5),
        ("4 + delay(time, 2) - time", 2),
    ],
)
def test_limits(formula, limit):
    long_run = late(f"{FED}zero = 0; u := {formula}").long_run
    assert float(long_run.set["u"]) == pytest.approx(limit, rel=1e-14)


@pytest.mark.parametrize(
    "formula",
    [
        "2 + cos(time)",
        "ln(1 + time)",
        "1 + floor(time)",
        "1 + ceiling(exp(-time))",
        "piecewise(1, time % 2 > 1, 2)",
        # Their leading terms cancel, and what is left is not what those alone would give.
        "sqrt(time^2 + time) - time",
        "(1 + 1/(time + 1))^time",
        "time*sin(1/(1 + time))",
        "piecewise(1, time/(1 + time) < 1, 2)",
        "piecewise(1, sin(time)*exp(-time), 2)",
        "1 + 1/(1 + exp(-time) - 1)",
        "2 + time*exp(-ln(time + 3)/2)",
        # At X = 0 these have another limit than beside it.
        "1 + X*time/(1 + X*time)",
        "1 + exp(-X*time)",
        "1 + tanh(X*time)",
        "1 + 1/(1 + (X - 1)^2*time)",
    ],
)
def test_what_is_not_shown_to_have_a_limit_is_refused_by_name(formula):
    obstacle = refusal(f"{FED}w := {formula}; u := 2*w")
    assert (obstacle.code, obstacle.place, obstacle.remedy) == ("time-dependent", "w", "--at-time T")


def test_a_limit_keeps_its_parameters_and_pins_those_that_decide_it():
    model = late("=> X; a + b*exp(-r*time)\nX => ; k*X*time/(K + time)\nX = 0; a = 2; b = 5; r = 1; k = 4; K = 3")
    assert model.ode_text() == "dX/dt = 2 - 4 X"
    assert model.given.rules.description.pinned == {"r"}
    assert {symbol.id for symbol in model.symbolic.symbols.values()} == {"a", "k"}


def test_time_in_a_function_and_a_rate_rule():
    text = "function f(x, t)\n x*t/(1 + t)\nend\ny' = f(3, time) - y*(1 + exp(-time)); y = 0"
    assert late(text).ode_text() == "dy/dt = 3 - y"
    assert late(text, at_time=0).ode_text() == "dy/dt = -2 y"


def test_a_switch_in_a_law_is_part_of_the_schedule():
    long_run = late(f"{FED}end_ = 7; u := piecewise(piecewise(9, time < 2, 8), time < end_, 1)").long_run
    assert (long_run.stops, long_run.after, long_run.fading) == ((2, 7), 7, ())


@pytest.mark.parametrize("clock", ["t' = 2", "=> t; 2"])
def test_a_clock_is_time(clock):
    text = f"{FED}{clock}; t = 1; u := "
    model = late(text + "2 + exp(-t)")
    assert (model.species, model.long_run.set) == (("X",), {"u": 2})
    assert refusal(text + "2 + cos(t)").place == "u"
    assert late(text + "max(t, 0)", at_time=3).long_run.set == {"u": 7, "t": 7}


def test_under_plain_laws_what_grows_steadily_stays_a_variable():
    model = late(f"{FED}u' = 1; u = 0")
    assert model.long_run is None and set(model.field.variables) == {"X", "u"}


def test_time_that_no_rate_reads_makes_no_long_run():
    assert late(f"{FED}u = 1; hours := time/3600").long_run is None

import math

import pytest

import sbml_dot
from sbml_dot.equations import observables


def value_of(formula, log10=(), **values):
    text = f"function sq(a) a*a end; x' = 1 - x; y' = 1 - y; x = 5; y = 5; x0 = 2*x; k = 0.1; u := {formula}"
    (value,) = observables.evaluate(sbml_dot.read(text).given, values, dict(log10), ["u"])
    return value


@pytest.mark.parametrize(
    ("formula", "x", "expected"),
    [
        ("x0 + sq(x) - 1", 3.0, 18),
        ("-log10(x) + ln(exp(2)) + sqrt(4*x) + tanh(0)", 0.01, 4.2),
        ("piecewise(1, x < 2 && k == 0.1, 2, x < 4, 3) + max(x, 7) + floor(x) + abs(-x)", 1.0, 10),
        ("piecewise(1/x, x > 0, 4)", 0.0, 4),
        ("(-x)^3", 2.0, -8),
        ("3*x - 1", 1 / 3, 0),
        ("5/(1 + (2/x)^2)", 0.0, 0),
        ("x/(4*x)", 0.0, 0.25),
    ],
)
def test_a_rule_has_its_value_or_its_limit(formula, x, expected):
    assert value_of(formula, x=x) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("formula", "values"),
    [("1/x", {"x": 0.0}), ("ln(x)", {"x": 0.0}), ("x/y", {"x": 0.0, "y": 0.0}), ("time", {}), ("x + y", {"x": 1.0})],
)
def test_a_rule_without_a_value_gets_none(formula, values):
    assert math.isnan(value_of(formula, **values))


def test_a_value_beyond_a_double_is_not_taken_for_zero():
    assert value_of("log10(x)", {"x": -1000.0}, x=0.0) == pytest.approx(-1000)

import math

import pytest
from flint import arb

import sbml_dot
from sbml_dot.crn.complexes import Complex
from sbml_dot.runtime.precision import workprec

PAIR = "=> A + B; 1; A + B => A; k1*A*B; A + B => B; k2*A*B; A = 1; B = 1; k1 = {}; k2 = {}"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("sqrt(2)^2", "2"),
        ("sqrt(2)*sqrt(3)", "sqrt(6)"),
        ("sqrt(8)", "4/sqrt(2)"),
        ("(2^(1/3))^1.5", "sqrt(2)"),
        ("0.3^2.5*0.3^0.5", "0.027"),
        ("(1 + sqrt(2))^2", "3 + sqrt(8)"),
        ("(1 + pi)/(2 + 2*pi)", "0.5"),
        ("exp(0.1)*exp(0.2)", "exponentiale^0.3"),
        ("ln(8)", "-3*ln(0.5)"),
        ("log10(1000)", "3"),
        ("exp(2*ln(3))", "ln(exp(9))"),
        ("10^log10(100)", "100"),
        ("sin(pi/2) + cos(pi) + cos(0)", "1"),
        ("floor(pi) + ceil(sqrt(2))", "5"),
        ("max(pi, 3, sqrt(10)) + abs(1 - pi)", "sqrt(10) + pi - 1"),
        ("piecewise(1, sqrt(2)^2 > 2, 3)", "3"),
        ("piecewise(1, exp(1e-40) > 1, 3)", "1"),
    ],
)
def test_equal_constants_cancel_exactly(one, other):
    model = sbml_dot.read(PAIR.format(one, other))
    assert all(column["A"] == column["B"] for column in model.system.columns.values())
    assert len(model.field.totals) == 1


def test_a_square_of_a_root_leaves_no_term_behind():
    result = sbml_dot.convert(PAIR.format("sqrt(2)^2", "2"))
    assert result.steady_state.verdict != "none"
    assert not result.model.kinetics.inexact


@pytest.mark.parametrize(
    ("difference", "size"), [("1.4142135623730951 - sqrt(2)", 5.119831127579e-17), ("exp(1e-40) - 1", 1e-40)]
)
def test_what_is_left_of_near_equal_constants_keeps_its_digits(difference, size):
    model = sbml_dot.read(f"=> X; {difference}; X => ; X")
    assert float(model.system.equations()["X"][Complex()]) == pytest.approx(size, rel=1e-12, abs=0)


def test_a_term_that_might_be_nothing_decides_nothing():
    model = sbml_dot.read("=> X; ln(6) - ln(2) - ln(3); X => ; X")
    assert [o.code for o in model.obstacles] == [o.code for o in model.field_obstacles] == ["inexact"]


def test_an_irrational_volume_divides_all_rates_alike():
    model = sbml_dot.read("compartment c = 4/3*pi, n = 1; species A in c, B in n; A => B; exp(1)*A; B => A; sqrt(3)*B")
    assert len({column["A"] / column["B"] for column in model.system.columns.values()}) == 1


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2^pi", 2**math.pi),
        ("1/(sqrt(2) - 2)", 1 / (math.sqrt(2) - 2)),
        ("sqrt(1 + pi)", math.sqrt(1 + math.pi)),
        ("sec(2)*arccoth(3)", math.atanh(1 / 3) / math.cos(2)),
        ("log(3, 0.2)", math.log(0.2, 3)),
        ("rem(7*pi, 2) + quotient(-pi, 2)", math.fmod(7 * math.pi, 2) - 1),
        ("1.23456789012345e-9^2.37", 1.23456789012345e-9**2.37),
    ],
)
def test_a_constant_has_its_value(formula, value):
    model = sbml_dot.read(f"x' = {formula}; x = 1; A -> ; A")
    assert float(model.system.equations()["x"][Complex()]) == pytest.approx(value, rel=1e-13, abs=0)


@pytest.mark.parametrize("formula", ["ln(0)", "ln(1 - pi)", "arcsin(2)", "(-8)^(1/3)", "(-2)^pi", "0^(-pi)", "cot(0)"])
def test_a_constant_may_have_no_value(formula):
    assert sbml_dot.read(f"A -> ; {formula}*A").obstacles[0].code == "undefined"


def test_an_enclosure_is_as_tight_as_the_precision():
    (symbol,) = sbml_dot.read("dx/dt = 1/(exp(1e-30) - 1)").field.symbols.values()
    with workprec(400):
        assert symbol.enclosure().rel_accuracy_bits() >= 400
        assert symbol.enclosure().overlaps(1 / (arb(10) ** -30).expm1())


def test_the_scale_takes_up_an_irrational_volume():
    text = "compartment c = 4/3*pi, n = 1; species A in c = 1, B in n = 1; A => B; c*A; B => A; exp(-1)*B"
    assert sbml_dot.convert(text, simulate=False).steady_state.verdict == "unique"
    assert sbml_dot.convert(text, simulate=False, equivalent=True).status == "undecided"
    # No scale makes up for a rate constant.
    assert sbml_dot.convert(PAIR.format("sqrt(2)", "1.4142135623730951")).status == "undecided"

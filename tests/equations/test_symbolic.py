from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.equations.model import keeping
from sbml_dot.equations.vector_field import sum_text


def varying(field):
    return set().union(*(symbol.ids for symbol in field.symbols.values()))


@pytest.mark.parametrize(
    ("law", "rest", "varies", "fixed"),
    [
        ("a*A/(b + A)", "", "ab", {}),
        ("(a - b)*A", "", "ab", {}),
        ("exp(a - b)*A", "", "ab", {}),
        ("a^b*A", "", "ab", {}),
        ("A/(a + b)", "", "ab", {}),
        ("A^b/(a^b + A^b)", "", "a", {"b": "exponent"}),
        ("a*A^c", "c = 2*b", "a", {"b": "exponent"}),
        ("a*ln(b)*A", "", "a", {"b": "function"}),
        ("A/(a - b)", "", "", {"a": "function", "b": "function"}),
        ("sqrt(b - a)*A", "", "", {"a": "function", "b": "function"}),
        ("piecewise(a, b > 1, 1)*A", "", "a", {"b": "condition"}),
        ("(a + c)*A", "c = 0", "a", {"c": "zero"}),
        ("c*A", "c = 1/3", "c", {}),
        ("c*A", "c := sqrt(2)", "c", {}),
        ("c*A", "c = a/b", "ab", {}),
        ("c*A", "species $c = 2", "c", {}),
        ("a*A", "compartment c = 2*b; A in c", "a", {"b": "volume"}),
        ("c*A", "c = a*A", "aA", {}),
        ("c*A", "c = a - A", "aA", {}),
    ],
)
def test_what_varies_and_what_is_fixed(law, rest, varies, fixed):
    field = sbml_dot.read(f"-> A; 1; A -> ; {law}; a = 2; b = 3; A = 1; {rest}").symbolic
    assert varying(field) == set(varies)
    assert {name: why for name, why in field.fixed.items() if name != "default_compartment"} == fixed


def test_a_symbol_is_a_magnitude_under_the_id_that_set_takes(data):
    field = sbml_dot.read("dx/dt = k*x; k = -1/3").symbolic
    assert (field.derivatives["x"], field.symbols["k"].value) == ({(("k", 1), ("x", 1)): -1}, Fraction(-1, 3))
    assert (3 * field.symbols["k"].enclosure()).contains(1)


def test_any_sum_of_both_signs_could_have_the_other_sign():
    field = sbml_dot.read("dx/dt = 1/(a - b + x) - x; a = 2; b = 1; x(0) = 1").symbolic
    assert field.signed == field.either_sign
    assert [sum_text(field, z) for z in field.signed] == ["a - b + x"]


def test_a_variable_that_only_these_values_hold_still_stays_a_variable():
    text = "dx/dt = (a - b)*x; dy/dt = 1 + x - y; a = 2; b = 2; x(0) = "
    model = sbml_dot.read(text + "1")
    assert (model.field.variables, model.symbolic.variables) == (("y",), ("x", "y"))
    # No state with a positive x says anything of those that the field has.
    assert sbml_dot.read(text + "0").symbolic is None


def test_constants_without_values_are_positive_symbols():
    model = sbml_dot.read("A + B + E => C + E; kon*E*A*B; C => A + B; koff*C")
    assert (model.field, model.field_obstacles[0].code) == (None, "undefined")
    assert {name: symbol.value for name, symbol in model.symbolic.symbols.items()} == dict.fromkeys(
        ["E", "koff", "kon"]
    )
    assert [str(flux.source) for flux in model.general_fluxes] == ["A + B", "C"]
    assert [str(flux.source) for flux in keeping(model, model.catalysts).general_fluxes] == ["A + B + E", "C"]


def test_catalysts_are_the_constant_species_that_could_be_variables():
    model = sbml_dot.read(
        "A + E -> B + E; E^2*A; B -> A; S*B/I; A -> ; Z*A; species $S = 2, $I = 3, $Z = 0, $U = 1; E = 2"
    )
    assert model.catalysts == ("E", "S")
    kept = keeping(model, model.catalysts)
    assert set(kept.ode_text().splitlines()) >= {"dE/dt = 0", "dB/dt = A*E^2 - 1/3 B*S"}


BIRTH_AND_DEATH = "=> X; {}; X => ; d*X; a = 2; b = 1; d = 1; X = 1; "


@pytest.mark.parametrize(
    "text",
    [
        # Each has other positive values, at which the verdict is another.
        "=> X; (k0 + k1*X^2)/(1 + X^2); X => ; k2*X; k0 = 1; k1 = 1; k2 = 1; X = 1",
        BIRTH_AND_DEATH.format("b") + "Y => 2 Y; a*Y; Y => ; c*Y; c = 2; Y = 1",
        BIRTH_AND_DEATH.format("Y") + "Y => 2 Y; 2*Y; Y => ; 2*Y; Y = 1",
        BIRTH_AND_DEATH.format("piecewise(a, b < 5, 0)"),
        BIRTH_AND_DEATH.format("ln(a)"),
        BIRTH_AND_DEATH.format("floor(a)"),
        BIRTH_AND_DEATH.format("1/(a - b)"),
        BIRTH_AND_DEATH.format("a - b"),
        BIRTH_AND_DEATH.format("-c") + "c = -1",
        BIRTH_AND_DEATH.format("a + c*X^2") + "c = 0",
    ],
)
def test_all_rates_is_false_until_it_is_proved(text):
    result = sbml_dot.convert(text, simulate=False)
    assert (result.status, result.steady_state.verdict, result.all_rates) == ("found", "unique", False)


@pytest.mark.parametrize("law", ["a", "a/(a + b)", "exp(-a)", "ln(2)/a", "a^b", "(a + X)*b/(a + X)", "2^0.5"])
def test_all_rates_follows_from_the_symbolic_form(law):
    assert sbml_dot.convert(BIRTH_AND_DEATH.format(law), simulate=False).all_rates


@pytest.mark.parametrize(("law", "hidden"), [("a", False), ("a - b", True), ("ln(a)", True)])
def test_terms_that_other_values_could_reverse_are_noticed(law, hidden):
    model = sbml_dot.read(BIRTH_AND_DEATH.format(law))
    assert (len(model.general_fluxes or ()) != len(model.kinetics.fluxes)) == hidden

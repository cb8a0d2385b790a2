import pickle
from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.algebra import signomials
from sbml_dot.equations.vector_field import flipped, sum_text
from tests.fields import terms_of


def field_of(law, rest=""):
    return sbml_dot.read(f"dx/dt = {law}\ndy/dt = 1 - y\n{rest}").field


def written(field):
    """The derivative of x, with each sum in brackets."""
    labels = {z: f"[{sum_text(field, z)}]" for z in field.sums} | {k: s.text for k, s in field.symbols.items()}
    return signomials.text(field.derivatives["x"], labels)


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        ("3*x/(2 + x)", "3*[2 + x]^-1*x"),
        ("1/(2 + x) + y/(6 + 3*x)", "[2 + x]^-1 + 1/3*[2 + x]^-1*y"),
        ("1/(2*x*y + 2*x^2*y)", "0.5*[1 + x]^-1*x^-1*y^-1"),
        ("1/(1 + 2/x)", "[2 + x]^-1*x"),
        ("1/((1 + x)*(1 + y)^2)", "[1 + x]^-1*[1 + y]^-2"),
        ("(2 + 2*x)*y/(1 + x)", "2*y"),
        ("(x^2 - 1)/(x + 1)", "-1 + x"),
        ("(1 + x)^2", "1 + 2*x + x^2"),
        ("(1 + x + y)^6", "[1 + x + y]^6"),
        ("x^2.5/(4^2.5 + x^2.5)", "[32 + x^2.5]^-1*x^2.5"),
        ("sqrt(4*x + 4*x^2)", "2*[1 + x]^0.5*x^0.5"),
        ("(x - 1)/(x^2 - 1)", "[1 + x]^-1"),
        ("(1/(1 + x) - 1)/x", "-[1 + x]^-1"),
        ("(x^2 - 1)/((x - 1)*(x + 2))", "[2 + x]^-1 + [2 + x]^-1*x"),
        ("sqrt(1 - x)", "[1 - x]^0.5"),
        ("1 + 0*y/(1 - x)", "1"),
    ],
)
def test_the_form_of_a_law(law, expected):
    assert written(field_of(law)) == expected


def test_equal_constants_share_a_symbol():
    field = field_of("0.3^2.5*y/(sqrt(0.3)*0.09 + x^2.5) - sqrt(1.2)*x")
    (symbol,) = field.symbols.values()
    assert (symbol.enclosure() ** 2).contains(30)


@pytest.mark.parametrize(("start", "positive"), [("0.5", "2 - x"), ("3", "-2 + x"), ("sqrt(4.000001)", "-2 + x")])
def test_a_sum_of_both_signs_keeps_the_sign_that_it_starts_with(start, positive):
    field = field_of("1/(2 - x)", f"x(0) = {start}")
    assert ([sum_text(field, z) for z in field.signed], field.either_sign) == ([positive], ())
    assert list(field.places.values()) == ["x"]
    for each in (field, flipped(field, field.signed)):
        assert terms_of(each, {"x": 1.5, "y": 1})["x"] == [2]


@pytest.mark.parametrize(
    ("law", "start"),
    [
        ("1/(2 - x)", ""),
        ("1/(2 - x)", "x(0) = 2"),
        ("1/(2 - x^2)", "x(0) = sqrt(2)"),
        # Nothing is unbounded at these, or it is not proved to be.
        ("(2 - x)^9/(2 - x)^8 + (y - 1)/(2 - x)", "x(0) = 1"),
        ("exp(-1/(2 - x)^2)/(2 - x)", "x(0) = 1"),
    ],
)
def test_a_sign_that_the_initial_state_does_not_fix_is_open(law, start):
    field = field_of(law, start)
    assert (field.signed, field.either_sign) == ((), tuple(field.sums))
    assert field.sums


@pytest.mark.parametrize("law", ["sqrt(1 - x) + 1/(x - 1)", "1/(x - 1) + sqrt(1 - x)", "1/(1 - x) + sqrt(1 - x)"])
def test_a_sum_under_a_root_is_positive_wherever_the_model_starts(law):
    field = field_of(law, "x(0) = 5")
    assert {sum_text(field, z) for z in field.sums} == {"1 - x"}
    assert field.signed == field.either_sign == ()


@pytest.mark.parametrize(
    ("law", "divisors", "radicands", "presumed"),
    [
        ("y*x/x", "", "", ""),
        ("y + ln(x) - ln(x)", "x", "x", ""),
        ("sqrt(x)^2", "", "x", ""),
        ("sqrt(x^2)", "", "", "x"),
        ("sqrt(x*y)", "", "", "xy"),
        ("1 + 0*sqrt(x)/y", "", "", ""),
    ],
)
def test_what_cancels_still_bounds_where_the_field_holds(law, divisors, radicands, presumed):
    field = field_of(law)
    assert (field.divisors, field.radicands, field.presumed) == (set(divisors), set(radicands), set(presumed))


def test_a_root_that_cancels_is_no_mass_action():
    assert sbml_dot.read("-> A; sqrt(2 - A)^2").obstacles[0].code == "non-polynomial"


@pytest.mark.parametrize("body", ["a", "a + k*b", "piecewise(b, k > 1, a)"])
def test_an_argument_that_a_function_does_not_use_bounds_nothing(body):
    model = sbml_dot.read(f"function f(a, b, k) {body} end; A -> ; f(A, sqrt(1 - A), off); off = 0; A = 0.5")
    assert model.mass_action
    assert not model.field.sums


@pytest.mark.parametrize(
    ("law", "code", "words"),
    [
        ("factorial(A)", "non-signomial", "applies 'factorial' to A"),
        ("time*A", "time-dependent", "time"),
        ("A/(B - B)", "undefined", "divides by zero"),
        ("A*sqrt(-2)", "undefined", "negative"),
        ("A^200.5", "limit", "exponent"),
        ("1/(1 + A^201)", "limit", "exponent"),
        ("(A - B + 1)^200", "limit", "terms"),
        ("2^1000000.5*A", "limit", "bits"),
        ("exp(exp(exp(10)))*A", "limit", "bits"),
        ("piecewise(A, ln(6) > ln(2) + ln(3), B)", "inexact", "irrational"),
    ],
)
def test_an_obstacle_names_its_reaction_and_its_construct(law, code, words):
    model = sbml_dot.read(f"J: A -> B; {law}")
    (obstacle,) = model.field_obstacles
    assert (model.field, model.symbolic, obstacle.code, obstacle.place) == (None, None, code, "J")
    assert words in obstacle.message


@pytest.mark.parametrize("rule", ["1/(1 + p{})", "sin(q{})"])
def test_nesting_has_a_limit(rule):
    rules = "".join(f"{'pq'['q' in rule]}{n} := {rule.format(n + 1)}\n" for n in range(120))
    model = sbml_dot.read(f"dx/dt = {'pq'['q' in rule]}0 - x\n{rules}p120 := x; q120 := 1")
    assert [(o.code, "nests" in o.message) for o in model.field_obstacles] == [("limit", True)]


def test_a_coefficient_must_fit_a_double():
    for law in ("1e-200*1e-200*A/(1 + A)", "exp(-800)*A/(1 + A)", "A/(1e200*1e200 + A)"):
        assert [o.code for o in sbml_dot.read(f"A -> ; {law}").field_obstacles] == ["limit"]


def test_an_obstacle_belongs_to_a_question():
    hill = sbml_dot.read("-> A; 1; A -> ; A^2/(1 + A^2)")
    assert (hill.obstacles[0].code, hill.field_obstacles) == ("non-polynomial", ())
    events = "-> A; 1; A -> ; A; at time > 1: A = 2"
    assert [o.code for o in sbml_dot.read(events).field_obstacles] == ["events"]
    assert sbml_dot.read(events, ignore_events=True).field.variables == ("A",)
    outputs = "-> A; 1; A -> ; A/(1 + A); -> B; factorial(A)"
    assert [o.remedy for o in sbml_dot.read(outputs).field_obstacles] == ["--drop-outputs"]
    assert sbml_dot.read(outputs, drop_outputs=True).symbolic.variables == ("A",)


def test_a_zero_is_named_with_what_it_turns_off():
    model = sbml_dot.read(
        "a: A + E -> B + E; k*E*A/(1 + A); b: B -> A; k*B - back*A; c: A -> ; A/(1 + I); d: B -> ; rate*B;"
        "rate = k*off; k = 1; back = 0; off = 0; I = 0; E = 0"
    )
    assert model.turned_off == (("a", True, ("E",)), ("b", False, ("back",)), ("d", True, ("off",)))
    assert model.field.held == {"E": 0}


def test_other_values_need_no_new_reading():
    text = "-> A; k; A -> B; A^n/(1 + A^n); B -> ; B; k = 1; n = 2; A = 1; B = 1"
    assert sbml_dot.read(text).field_at({"n": Fraction(5, 2)}) == (sbml_dot.read(text, set={"n": 2.5}).field, ())


def test_a_model_and_its_fields_can_be_pickled():
    model = sbml_dot.read("A -> B; exp(-k)*A^2.5/(K^2.5 + A^2.5); B -> A; 0*B + B; k = 1; K = 0.3; A = 1; B = 0")
    before = pickle.loads(pickle.dumps(model))
    assert (before.field, before.symbolic) == pickle.loads(pickle.dumps((model.field, model.symbolic)))

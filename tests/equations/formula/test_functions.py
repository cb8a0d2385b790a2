"""Functions of the variables, against libRoadRunner."""

import math

import pytest
import roadrunner

import sbml_dot
from tests.fields import adds_up_to, terms_of
from tests.written import derivatives

ONE_OPERAND = (
    "exp ln log10 sinh cosh tanh sech csch coth sin cos tan sec csc cot arcsin arccos arctan arcsinh arccosh arctanh "
    "abs floor ceil"
)
LAWS = [
    *(f"{name}(A*B - 0.25)" for name in ONE_OPERAND.split()),
    *("A^B", "2^(A - B)", "A^sqrt(2)", "log(A, B)", "max(A, B, 1)", "min(A, -B)", "rem(A, B)", "quotient(A, B)"),
    *("piecewise(A, xor(A > 1, B >= 1), B, A != B, 3)", "piecewise(1, implies(A < 1, B < 0), 2)", "A*(B > 1)"),
    *("(A + 1)/(1 - exp(-(A + 1)/3))", "A*(B - exp(A))/(exp(2)*exp(A) - exp(2))", "A/sinh(A)", "ln(1 + A)/A"),
]


def test_each_function_has_libroadrunners_value():
    text = "\n".join(["A' = 1; B' = 1; A = -1; B = -1", *(f"Y{k}' = {law}; Y{k} = 0" for k, law in enumerate(LAWS))])
    model, reached = sbml_dot.read(text), set()
    runner = roadrunner.RoadRunner(model.origin.sbml)
    for a, b in [(0.7, 1.3), (2.3, 0.9), (0.4, 0.3), (-1.7, 0.6), (-0.3, -2.2)]:
        state = dict.fromkeys(model.species, 0.0) | {"A": a, "B": b}
        theirs, ours = derivatives(runner, model, state), terms_of(model.field, state)
        for k, law in enumerate(LAWS):
            if math.isfinite(theirs[f"Y{k}"]):
                assert adds_up_to([*ours[f"Y{k}"], 1], theirs[f"Y{k}"] + 1), (law, a, b)
                reached.add(law)
    assert reached == set(LAWS)


@pytest.mark.parametrize(
    "law",
    [
        "0.1*(v + 40)/(1 - exp(-(v + 40)/10))",
        "(0.32*v + 16)/(exp(-(v + 50)/4) - 1)",
        "(v - h)/k/(exp((v - h)/k) - 1)",
        "v*(1 - 2*exp(-v/sqrt(2)))/(1 - exp(-v/sqrt(2)))",
        "(v + 40)/(exp(4) - exp(-v/10))",
        "(1 - exp(-v))/v",
        "v/sinh(v)",
    ],
)
def test_a_rate_that_is_smooth_has_no_pole(law):
    model = sbml_dot.read(f"v' = {law}; v = -65; h = -3; k = 2")
    for field in (model.field, model.symbolic):
        assert "exprel" in [call.function for call in field.calls.values()]
        assert not field.sums
        assert all(dict(monomial).get("v", 0) >= 0 for monomial in field.derivatives["v"])


@pytest.mark.parametrize(
    ("law", "words"),
    [
        ("exp(A)", "applies 'exp' to A"),
        ("1/(1 + tanh(A))", "applies 'tanh' to A"),
        ("2^A", "has A in an exponent"),
        ("A^sqrt(2)", "not rational"),
        ("piecewise(1, A > 1, 0)", "switches on the value of A"),
        ("piecewise(A, A > 1, A)", "switches on the value of A"),
    ],
)
def test_mass_action_is_refused_by_the_function(law, words):
    (obstacle,) = sbml_dot.read(f"J: A -> B; {law}").obstacles
    assert (obstacle.code, words in obstacle.message) == ("non-polynomial", True)

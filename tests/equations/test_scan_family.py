from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.api.parameters import all_parameters, covers
from sbml_dot.counting.states import census
from sbml_dot.equations.scan_family import scan_family

BINDING = "species L; L := Lt - C; => C; k*L*A; C => ; C; A' = 1 - A; A = 1; Lt = 2; k = 1"


def states(field):
    return [([round(x, 9) for x in state.values.values()], state.negative) for state in census(field).states]


@pytest.mark.parametrize(
    ("text", "name", "exists"),
    [
        ("x' = T - x; T = y + k; y' = 1 - y; k = 1; x = 1; y = 2", "k", True),
        ("x' = T - x; T = y + k; y' = 1 - y; k = 1; x = 1; y = 2", "y", True),
        ("A -> B; A - B; A = k; B = 2*A; k = 1", "k", True),
        ("x' = (1 - x)/(K + 1 - x) - x; K = 1; x = 0.5", "K", True),
        (f"{BINDING}; C = 0", "Lt", True),
        ("species L; L := 1 - x; x' = k - x; k = 1; x = 0", "k", False),
        ("species L; L := 1 - x; x' = 3*y - x; y' = k - y^2; k = 1; x = 0; y = 1", "k", True),
        # The id decides which side of a pole the start is on, whether it is a barrier, or whether L starts negative.
        ("x' = (x - 3)/(K - x); K = 1; x = 0.5", "K", False),
        ("x' = (x - 1)*(x - 3)/(2 - x); x = 0.5", "x", False),
        ("x' = (k - x)/(2 - x); k = 1; x = 0.5", "k", False),
        (f"{BINDING}; C = 1", "Lt", False),
        ("x' = 1 - x^n; n = 1; x = 1", "n", False),
    ],
)
def test_a_family_is_the_model_at_every_value_or_there_is_none(text, name, exists):
    model = sbml_dot.read(text)
    family = scan_family(model, {name: Fraction(13, 11)})
    # One that may narrow serves only where it gives no state with a negative species.
    assert (family is not None and not family.may_narrow) == exists
    for value in (Fraction(1, 5), Fraction(7)) if exists else ():
        assert states(family.at({name: value})) == states(model.at({name: value}).field)


@pytest.mark.parametrize(
    ("values", "covered"),
    [({"k": 3}, True), ({"A": 3}, True), ({"k": -3}, False), ({"n": 2}, False), ({"q": 3}, False), ({"C": 3}, False)],
)
def test_what_a_claim_for_all_parameters_covers(values, covered):
    model = sbml_dot.read(BINDING.replace("k*L*A", "q*L*A^n") + "; C = 0; q = 2*k; n = 1")
    assert covers(all_parameters(model), model, {x: Fraction(value) for x, value in values.items()}) == covered

from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.crn.complexes import Complex
from sbml_dot.crn.system import Flux, System
from sbml_dot.search.lasting import despite_factors
from sbml_dot.search.problem import Goal, Problem

HEAT = "; phi := (1 - 0.4/exp(T - 37))*1.4^(T - 37)/100; psi := 1.4^(T - 37); T = 41.5"


@pytest.mark.parametrize(
    ("source", "code"),
    [
        (
            "S + E -> C; S*E; C -> S + E; 2*C; C -> P + E; phi*C; P + F -> D; P*F; D -> P + F; D; D -> S + F; psi*D",
            "conservation",
        ),
        (
            "P -> M; phi*P; P -> ; P; -> P; 1; H + M -> C; H*M; C -> H + M; C; C -> H + P; psi*C; H + F -> G; H*F; "
            "G -> H + F; G; G + M -> C + F; G*M; C + F -> G + M; C*F; F -> F + H; F; H -> ; H",
            "too-many-relations",
        ),
        ("-> A; 1; A -> ; A; A -> B; phi*A; B -> A; B; 2 A -> 3 A; psi*A^2", "no-class"),
    ],
)
def test_a_none_stands_if_it_is_the_same_near_an_irrational_constant(source, code):
    result = sbml_dot.convert(source + HEAT)
    assert (result.status, result.reason.code) == ("none", code)


def test_a_term_that_may_be_absent_ties_nothing():
    terms = [Flux("", Complex({"A": n}), {"A": Fraction(-1)}) for n in (1, 2, 3)]
    problem = Problem(System.from_fluxes("A", terms), Goal.of("deficiency-one", False, {}))
    assert despite_factors(problem, terms, []).members == [(0, 1, 2)]
    assert despite_factors(problem, terms[:2], terms[2:]).members == [(0, 1), (2,)]

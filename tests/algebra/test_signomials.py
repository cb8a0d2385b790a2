from fractions import Fraction

import pytest
from flint import arb

from sbml_dot.algebra import signomials
from sbml_dot.algebra.signomials import add, constant, multiply, named, text

X, Y, Z = map(named, "xyz")
ROOT = named("x", Fraction(1, 2))


def test_a_whole_exponent_is_an_int():
    ((monomial, _),) = multiply(ROOT, ROOT).items()
    assert repr(monomial) == "(('x', 1),)"


def test_substitution_is_of_all_names_at_once():
    assert text(signomials.substitute(multiply(X, named("y", 2)), {"x": Y, "y": add(X, constant(1))})) == (
        "2*x*y + x^2*y + y"
    )
    assert signomials.substitute(add(ROOT, Y), {"x": {}}) == Y
    for value in ({}, add(Y, Z)):
        with pytest.raises(ValueError, match="not a signomial"):
            signomials.substitute(named("x", -1), {"x": value})


def test_negation_needs_whole_exponents():
    assert text(signomials.negated(add(X, multiply(X, Y), named("y", -2)), "xy")) == "-x + x*y + y^-2"
    with pytest.raises(ValueError, match="negative"):
        signomials.negated(ROOT, "x")


def test_an_enclosure_holds_zero_and_is_not_finite_where_there_is_no_value():
    assert signomials.enclose(add(ROOT, named("y", 2)), {"x": arb(0), "y": arb(0, 1)}).contains(1)
    assert not signomials.enclose(ROOT, {"x": arb(-1)}).is_finite()
    assert not signomials.enclose(named("x", -1), {"x": arb(0)}).is_finite()

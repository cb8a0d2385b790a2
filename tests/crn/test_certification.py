from dataclasses import replace
from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.crn.certification import certify
from sbml_dot.crn.network import Conjugacy
from sbml_dot.crn.system import System
from tests.networks import network

EDGES = [("0", "3 X1"), ("3 X1", "0"), ("3 X1", "X1 + X2"), ("3 X2", "0"), ("X1 + X2", "3 X1"), ("X1 + X2", "3 X2")]
CORRECTED = ["1", "4/7", "9/14", "196/9", "31/9", "20/9"]
PRINTED = ["1", "0.571429", "0.642857", "0.002109", "0.158163", "0.102041"]
SCALE = {"X1": Fraction(1), "X2": Fraction(14, 3)}


def faults(rates, scale=SCALE):
    target = network(*((*edge, rate) for edge, rate in zip(EDGES, rates, strict=True)))
    system = sbml_dot.read("example:johnston-1").system
    return certify(system, Conjugacy(scale, target), "deficiency-one", weakly_reversible=True).faults


def test_accepts_the_corrected_constants_of_example_1():
    assert faults(CORRECTED) == ()


def test_rejects_the_printed_constants_of_example_1():
    assert any("X2^3" in fault for fault in faults(PRINTED))


def test_rejects_a_rate_that_is_off_in_its_fortieth_digit():
    assert faults([1 + Fraction(1, 10**40), *CORRECTED[1:]])


@pytest.mark.parametrize("scale", [{"X1": Fraction(1)}, {**SCALE, "X2": Fraction(-14, 3)}])
def test_rejects_a_scale_that_is_not_positive(scale):
    assert faults(CORRECTED, scale) == ("c has no positive entry for X2",)


@pytest.mark.parametrize(
    ("reactions", "target", "complaint"),
    [
        ([("A", "B", 1), ("A", "C", 1)], "boros", "one terminal class"),
        ([("A", "0", 1), ("2 A", "3 A", 1)], "boros", "add up"),
        ([("3 A", "2 A", 1), ("2 A", "A", 1), ("A", "0", 1)], "deficiency-one", "at most 1"),
        ([("A", "B", 1)], "deficiency-zero", "weakly reversible"),
        ([("A", "B", -1)], "boros", "not positive"),
    ],
)
def test_names_the_one_thing_that_fails(reactions, target, complaint):
    made = network(*reactions)
    (fault,) = certify(System.from_network(made), Conjugacy(dict.fromkeys(made.species, 1), made), target).faults
    assert complaint in fault


def test_rejects_a_term_that_the_original_lacks():
    made = network(("A", "B", 1), ("B", "A", 1))
    system = System.from_network(replace(made, reactions=made.reactions[:1]))
    assert certify(system, Conjugacy({"A": Fraction(1), "B": Fraction(1)}, made), "boros").faults

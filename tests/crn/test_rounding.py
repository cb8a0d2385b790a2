from fractions import Fraction

import pytest

from sbml_dot.crn import rounding
from sbml_dot.crn.complexes import Complex
from sbml_dot.crn.network import Conjugacy
from sbml_dot.crn.structure import structure_of
from sbml_dot.crn.system import Flux, System
from sbml_dot.search import strategy
from sbml_dot.search.problem import Goal, Refuted, Request
from tests.networks import network

ZERO, A, B = Complex(), Complex({"A": 1}), Complex({"B": 1})
TINY = Fraction(1, 10**16)


def system(*columns):
    return System(("A", "B"), {Complex({"A": n}): vector(*column) for n, column in enumerate(columns)})


def vector(a, b):
    return {name: Fraction(value) for name, value in (("A", a), ("B", b)) if value}


@pytest.mark.parametrize(
    ("column", "term", "doubted"),
    [((2, 4), (1, 2), False), ((2, 4), (1, 0), True), ((TINY, 0), (1, 0), True), ((0, 0), (1, 0), True)],
)
def test_a_term_is_in_doubt_if_its_error_can_turn_its_column(column, term, doubted):
    assert bool(rounding.in_doubt(system(column), [Flux("", ZERO, vector(*term))])) == doubted


@pytest.mark.parametrize(
    ("reactions", "fixed", "persists"),
    [
        ([("0", "A", 1), ("0", "B", 1), ("A", "0", 1), ("B", "0", 1)], "AB", True),
        ([("0", "A + B", 1), ("A + B", "B", 1), ("B", "0", 1)], "", True),
        ([("0", "A + B", 1), ("A + B", "0", 1)], "", False),
        ([("0", "A + B", 1), ("A + B", "2 A + 2 B", 1)], "AB", False),
        # Only a reaction that is smaller than the error could make up for it.
        ([("0", "A + B", 1), ("0", "A", TINY), ("A", "A + B", 1)], "AB", False),
    ],
)
def test_a_target_persists_if_its_rates_or_c_can_follow_the_error(reactions, fixed, persists):
    made = network(*reactions)
    conjugacy = Conjugacy(dict.fromkeys("AB", Fraction(1)), made)
    inexact = [Flux("", ZERO, vector(1, 0))]
    found = rounding.target_persists(System.from_network(made), inexact, conjugacy, structure_of(made), fixed)
    assert found == persists


@pytest.mark.parametrize(
    ("columns", "stands"),
    [
        # A block of weight 3 in the plane, whatever the error is.
        ([(1, 1), (-1, 2), (1, 3), (-1, 1), (-1, 3)], True),
        # On a line, from which the error can lift the first column, and leave weight 2.
        ([(1, 1), (-1, -1), (2, 2), (-3, -3)], False),
        # The first column joins two blocks of weight 1 only by an entry that is within the error.
        ([(TINY, 1), (-1, 0), (2, 0), (0, 1), (0, 3)], False),
    ],
)
def test_a_heavy_block_refutes_only_if_it_is_heavy_for_the_true_constants(columns, stands):
    request = Request(
        system(*columns), Goal.of("deficiency-one", False, {}), network(), inexact=[Flux("", ZERO, vector(1, 0))]
    )
    assert strategy.search(request).code == "too-many-relations"
    assert isinstance(strategy.refutation(request), Refuted) == stands


@pytest.mark.parametrize(("second", "independent"), [((-1, 1), True), ((-1, -1), False), ((-1, -1 - TINY), False)])
def test_columns_that_are_nearly_dependent_may_be_so(second, independent):
    assert rounding.stay_independent(system((1, 1), second), [Flux("", ZERO, vector(1, 0))]) == independent

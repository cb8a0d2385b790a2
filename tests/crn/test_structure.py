import random

import numpy as np
import pytest

from sbml_dot.crn.structure import structure_of
from tests.networks import network, random_network


def test_the_edelstein_network():
    pairs = [("A", "2 A"), ("A + B", "C"), ("C", "B")]
    found = structure_of(network(*((a, b, 1) for pair in pairs for a, b in (pair, pair[::-1]))))
    assert (len(found.network.complexes), found.rank, found.deficiency, found.weakly_reversible) == (5, 2, 1, True)
    assert [linkage.deficiency for linkage in found.classes] == [0, 0]


def test_strong_and_terminal_classes():
    (linkage,) = structure_of(network(("A", "B", 1), ("B", "A", 1), ("B", "C", 1), ("A", "D", 1))).classes
    assert [[str(y) for y in part] for part in linkage.strong_classes] == [["A", "B"], ["C"], ["D"]]
    assert [[str(y) for y in part] for part in linkage.terminal_classes] == [["C"], ["D"]]


@pytest.mark.parametrize("seed", range(30))
def test_rank_is_that_of_the_stoichiometric_matrix(seed):
    made = random_network(random.Random(seed), 6, 7)
    matrix = [[r.products.get(s, 0) - r.reactants.get(s, 0) for s in made.species] for r in made.reactions]
    assert structure_of(made).rank == np.linalg.matrix_rank(matrix)

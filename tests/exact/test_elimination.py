import random
from itertools import combinations
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from sbml_dot.errors import TimeLimitError
from sbml_dot.exact import elimination
from sbml_dot.exact.elimination import blocks, dot, nullspace, rref
from sbml_dot.runtime import clock
from tests.exact.test_cone import sparse

matrices = st.lists(st.lists(st.sampled_from([0, 0, 0, 1, -1, 2]), min_size=6, max_size=6), min_size=1, max_size=5)


def nullity(matrix, columns):
    return len(columns) - np.linalg.matrix_rank(np.array(matrix)[:, list(columns)]) if columns else 0


@given(matrices)
def test_nullspace_is_a_basis_of_the_kernel(matrix):
    basis = nullspace(sparse(matrix), range(6))
    assert len(basis) == nullity(matrix, range(6))
    assert not any(dot(row, vector) for row in sparse(matrix) for vector in basis.values())


@given(matrices)
def test_blocks_join_the_columns_that_share_a_circuit(matrix):
    graph = nx.empty_graph(6)
    for part in (part for size in range(2, 7) for part in combinations(range(6), size)):
        if nullity(matrix, part) and not any(nullity(matrix, rest) for rest in combinations(part, len(part) - 1)):
            nx.add_path(graph, part)
    expected = sorted((tuple(sorted(part)), nullity(matrix, part)) for part in nx.connected_components(graph))
    assert blocks(sparse(matrix), 6) == expected


@given(matrices, st.integers(0, 3), st.permutations(range(6)))
def test_flint_takes_over_at_any_pivot_with_the_same_result(matrix, sparse_pivots, order):
    rows = [{k: value / (k + 1) for k, value in row.items()} for row in sparse(matrix)]
    expected = rref(rows, order.index)
    with patch.object(elimination, "_is_flint_quicker", side_effect=[False] * sparse_pivots + [True]):
        assert rref(rows, order.index) == expected


def test_long_work_in_flint_ends_with_the_clock():
    draw = random.Random(0)
    rows = [{k: fmpq(draw.getrandbits(900) + 1) for k in range(200)} for _ in range(100)]
    with pytest.raises(TimeLimitError), clock.limit(0.2):
        elimination._dense_rref(rows, range(200))

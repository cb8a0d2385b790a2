from itertools import chain, repeat
from unittest.mock import patch

import numpy as np
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from sbml_dot.exact import dense
from sbml_dot.exact.cone import Cone
from sbml_dot.exact.elimination import dot, transposed

matrices = st.integers(1, 12).flatmap(
    lambda n: st.lists(st.lists(st.sampled_from([0, 0, 1, -1, 2, -3]), min_size=n, max_size=n), min_size=1, max_size=7)
)


def sparse(matrix):
    return [{k: fmpq(value) for k, value in enumerate(row) if value} for row in matrix]


@settings(max_examples=400)
@given(matrices)
def test_point_and_certificate_prove_each_other(matrix):
    rows, columns = sparse(matrix), range(len(matrix[0]))
    cone = Cone(rows, columns, traced=True)
    assert all(value > 0 for value in cone.point.values())
    assert not any(dot(row, cone.point) for row in rows)
    zero = [k for k in columns if k not in cone.point]
    for wanted in [zero, *([k] for k in zero)]:
        products = [dot(transposed(rows).get(k, {}), cone.certificate(wanted)) for k in columns]
        assert min(products) >= 0
        assert all(products[k] > 0 for k in wanted)


@given(matrices)
def test_an_essential_column_is_lost_exactly_when_no_point_has_it(matrix):
    count = len(matrix[0])
    bounds = [(1, None)] + [(0, None)] * (count - 1)
    feasible = linprog(np.zeros(count), A_eq=matrix, b_eq=np.zeros(len(matrix)), bounds=bounds).status == 0
    assert Cone(sparse(matrix), range(count), essential=[0]).lost == ([] if feasible else [0])


@given(matrices, st.integers(0, 2))
def test_flint_takes_over_at_any_pivot_with_the_same_support(matrix, sparse_pivots):
    rows, columns = sparse(matrix), range(len(matrix[0]))
    expected = Cone(rows, columns).point.keys()
    with patch.object(dense, "is_quicker", side_effect=chain([False] * sparse_pivots, repeat(True))):
        point = Cone(rows, columns).point
    assert point.keys() == expected
    assert all(value > 0 for value in point.values())
    assert not any(dot(row, point) for row in rows)

from itertools import count
from unittest.mock import patch

import numpy as np
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from sbml_dot.exact import elimination
from sbml_dot.exact.cone import Cone
from sbml_dot.exact.elimination import dot, transpose

matrices = st.integers(1, 12).flatmap(
    lambda n: st.lists(st.lists(st.sampled_from([0, 0, 1, -1, 2, -3]), min_size=n, max_size=n), min_size=1, max_size=7)
)


def sparse(matrix):
    return [{k: fmpq(value) for k, value in enumerate(row) if value} for row in matrix]


@settings(max_examples=300)
@given(matrices, st.sampled_from([0, 1, 99]))
def test_point_and_certificate_prove_each_other_wherever_flint_takes_over(matrix, sparse_pivots):
    rows, columns = sparse(matrix), range(len(matrix[0]))
    asked = count()
    with patch.object(elimination, "_is_flint_quicker", lambda *_: next(asked) >= sparse_pivots):
        cone = Cone(rows, columns, traced=True)
    assert all(value > 0 for value in cone.point.values())
    assert not any(dot(row, cone.point) for row in rows)
    zero = [k for k in columns if k not in cone.point]
    for wanted in [zero, *([k] for k in zero)]:
        products = [dot(transpose(rows).get(k, {}), cone.certificate(wanted)) for k in columns]
        assert min(products) >= 0
        assert all(products[k] > 0 for k in wanted)


@given(matrices)
def test_an_essential_column_is_lost_exactly_when_no_point_has_it(matrix):
    width = len(matrix[0])
    bounds = [(1, None)] + [(0, None)] * (width - 1)
    feasible = linprog(np.zeros(width), A_eq=matrix, b_eq=np.zeros(len(matrix)), bounds=bounds).status == 0
    assert Cone(sparse(matrix), range(width), essential=[0]).lost == ([] if feasible else [0])

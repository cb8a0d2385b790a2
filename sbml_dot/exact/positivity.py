"""Whether a matrix has a strictly positive kernel vector.

For a large matrix a floating-point LP points the way, and exact arithmetic confirms where it leads.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from .. import clock
from ..errors import InternalError
from .cone import Cone
from .elimination import ZERO, Vector, add_multiple, dot, nullspace, rational, transposed

# In nonzero entries. Below this the exact simplex method ends before scipy has loaded.
_LARGE = 1000


def stiemke_alternative(columns: Sequence[Vector]) -> Vector | None:
    """Return w with wA ≥ 0 and wA ≠ 0, or else None: then some x > 0 has Ax = 0. Either is checked exactly.

    Reference: E. Stiemke, Math. Ann. 76 (1915), 340-342.
    """
    rows, everything = transposed(columns), range(len(columns))
    solve = partial(Cone, list(rows.values()), everything, everything, traced=True)
    cone = solve(pivoting=sum(map(len, columns)) <= _LARGE)
    point = cone.point
    if columns and not (point or cone.lost):
        point = _guessed_kernel_vector(columns) or {}
        if not point and (guess := _guessed_separator(columns)):
            return guess
        cone = cone if point else solve()
    numbers = list(rows)
    weights = {numbers[r]: weight for r, weight in cone.certificate(cone.lost[:1]).items()}
    if _separates(weights, columns):
        return weights
    point = point or cone.point
    if any(dot(row, point) for row in rows.values()) or not all(point.get(i, ZERO) > 0 for i in everything):
        raise InternalError("a positive kernel vector failed its check")
    return None


def _separates(weights: Vector, columns: Sequence[Vector]) -> bool:
    clock.check()
    return all(dot(column, weights) >= 0 for column in columns) and any(dot(column, weights) for column in columns)


def _guessed_kernel_vector(columns: Sequence[Vector]) -> Vector | None:
    """Return x > 0 with Ax = 0 if a floating-point solution leads to one. None proves nothing."""
    matrix = _floats(columns)
    count = len(columns)
    x = _minimised([1.0] * count, A_eq=matrix, b_eq=[0.0] * matrix.shape[0], bounds=(1, None))
    if x is None:
        return None
    point = _near(nullspace(transposed(columns).values(), range(count)), x)
    return point if all(point.get(i, ZERO) > 0 for i in range(count)) else None


def _guessed_separator(columns: Sequence[Vector]) -> Vector | None:
    """Return w with wA ≥ 0 and wA ≠ 0 if a floating-point solution leads to one. None proves nothing."""
    from scipy import sparse

    matrix = _floats(columns)
    height, count = matrix.shape
    # As many columns as can be get a product of 1 or more, so the others have none in any solution.
    solution = _minimised(
        [0.0] * height + [-1.0] * count,
        A_ub=sparse.hstack([-matrix.T, sparse.identity(count)]),
        b_ub=[0.0] * count,
        bounds=[(None, None)] * height + [(0, 1)] * count,
    )
    if solution is None:
        return None
    level = [column for column, slack in zip(columns, solution[height:], strict=True) if slack < 0.5]
    tried = _separators(nullspace(level, range(height)), solution)
    return next((weights for weights in tried if _separates(weights, columns)), None)


def _separators(basis: dict[int, Vector], guess: Sequence[float]) -> Iterator[Vector]:
    """Yield the basis vectors, which are easier to read, before the point near the guess."""
    for vector in sorted(basis.values(), key=len)[:50]:
        yield vector
        yield {k: -value for k, value in vector.items()}
    yield _near(basis, guess)


def _near(basis: dict[int, Vector], guess: Sequence[float]) -> Vector:
    point: Vector = {}
    for free, vector in basis.items():
        clock.check()
        add_multiple(point, rational(Fraction(guess[free]).limit_denominator(10**9)), vector)
    return point


def _floats(columns: Sequence[Vector]) -> Any:
    from scipy import sparse

    values, rows, positions = zip(
        *((float(value), k, i) for i, column in enumerate(columns) for k, value in column.items()), strict=True
    )
    return sparse.csr_array((values, (rows, positions)))


def _minimised(costs: list[float], **constraints: Any) -> list[float] | None:
    from scipy.optimize import linprog

    # Brief, because HiGHS cannot be interrupted.
    solved = linprog(costs, options={"time_limit": min(2.0, clock.remaining())}, **constraints)
    return list(solved.x) if solved.status == 0 else None

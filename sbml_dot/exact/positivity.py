"""Whether a matrix has a strictly positive kernel vector.

Signs and a few exact pivots settle most matrices. For the rest a floating-point LP points the way, and exact
arithmetic confirms where it leads.
"""

import math
from collections.abc import Sequence

from ..errors import InternalError
from .cone import Cone
from .elimination import ZERO, Vector, combination, dot, nullspace, transposed

# What the exact simplex method may spend before the LP is asked: in all, and for each entry of the matrix.
_EFFORT, _EFFORT_EACH = 3000, 3
_FEW_LAWS = 10


def stiemke_alternative(columns: Sequence[Vector]) -> Vector | None:
    """Return w with wA ≥ 0 and wA ≠ 0, or else None: then some x > 0 has Ax = 0. Either is checked exactly.

    >>> from flint import fmpq
    >>> stiemke_alternative([{0: fmpq(1)}, {0: fmpq(-1), 1: fmpq(1)}])
    {1: 1}

    Reference: E. Stiemke, Math. Ann. 76 (1915), 340-342.
    """
    columns = [column for column in columns if column]
    rows = transposed(columns)
    # A nearly square matrix has so small a kernel that the exact method is the quicker.
    is_wide = len(columns) > len(rows) + 2
    weights = _by_pivots(rows, columns, _EFFORT + _EFFORT_EACH * sum(map(len, columns)) if is_wide else math.inf)
    if weights is not None and not _separates(weights, columns):
        raise InternalError("the proof that there is no positive kernel vector failed its check")
    return weights


def _by_pivots(rows: dict[int, Vector], columns: Sequence[Vector], effort: float = math.inf) -> Vector | None:
    """Decide by the exact simplex method, and turn to the LP if that takes more than `effort`."""
    everything, numbers = range(len(columns)), list(rows)
    cone = Cone(list(rows.values()), everything, everything, traced=True, effort=effort)
    if cone.lost:
        return {numbers[r]: weight for r, weight in cone.certificate(cone.lost[:1]).items()}
    if _balances(cone.point, columns, len(columns)):
        return None
    if effort == math.inf:
        raise InternalError("a positive kernel vector failed its check")
    return _guided(rows, columns)


def _guided(rows: dict[int, Vector], columns: Sequence[Vector]) -> Vector | None:
    from .guidance import guesses

    for guess in guesses(columns):
        point = _mended(guess.point, guess.basic, columns)
        if _balances(point, columns, len(columns)):
            return None
        laws = nullspace((columns[j] for j in guess.point), rows)
        weights = combination({k: guess.weights[k] for k in laws}, laws)
        separating = _separates(weights, columns)
        # With few laws left, the exact method is quick, and its weights are easier to read.
        if point and (len(laws) <= _FEW_LAWS or not separating) and _balances(point, columns, len(point)):
            return _beyond(list(laws.values()), columns)
        if separating:
            return weights
    return _by_pivots(rows, columns)


def _mended(guess: Vector, basic: set[int], columns: Sequence[Vector]) -> Vector:
    """Return the guess with its basic entries solved for exactly; empty if they cannot be."""
    solved = [j for j in guess if j in basic]
    rest = combination({j: value for j, value in guess.items() if j not in basic}, columns)
    last = len(solved)
    kernel = nullspace(transposed([*(columns[j] for j in solved), rest]).values(), range(last + 1), lambda k: k == last)
    return guess | {j: kernel[last].get(k, ZERO) for k, j in enumerate(solved)} if last in kernel else {}


def _beyond(laws: Sequence[Vector], columns: Sequence[Vector]) -> Vector | None:
    """Decide the matrix modulo some columns that balance, given the `laws` that span their left kernel.

    Positive sums of those columns reach all of their span, so they can cancel whatever the others leave in it.
    """
    by_row = transposed(laws)
    weights = stiemke_alternative([combination({k: v for k, v in c.items() if k in by_row}, by_row) for c in columns])
    return None if weights is None else combination(weights, laws)


def _balances(point: Vector, columns: Sequence[Vector], count: int) -> bool:
    return len(point) == count and all(value > 0 for value in point.values()) and not combination(point, columns)


def _separates(weights: Vector, columns: Sequence[Vector]) -> bool:
    products = [dot(column, weights) for column in columns]
    return any(products) and min(products) >= 0

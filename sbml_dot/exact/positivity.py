"""Whether a matrix has a strictly positive kernel vector.

Signs and a few exact pivots settle most matrices. For the rest a floating-point LP points the way, and exact
arithmetic confirms where it leads.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ..errors import InternalError
from ..runtime import clock
from ..runtime.arrays import Array, Mask, largest
from .cone import Cone
from .elimination import ZERO, Vector, combination, dot, nullspace, solve, transpose
from .logarithms import imbalance, logarithm

# What the exact simplex method may spend before the LP is asked: in all, and for each entry of the matrix.
_EFFORT, _EFFORT_EACH = 3000, 3
_FEW_LAWS = 10
# Balancing the rows solves a dense system in as many unknowns.
_MOST_ROWS_TO_BALANCE = 600


def stiemke_alternative(columns: Sequence[Vector]) -> Vector | None:
    """Return w with wA ≥ 0 and wA ≠ 0, or else None: then some x > 0 has Ax = 0. Either is checked exactly.

    >>> from flint import fmpq
    >>> stiemke_alternative([{0: fmpq(1)}, {0: fmpq(-1), 1: fmpq(1)}])
    {1: 1}

    Reference: E. Stiemke, Math. Ann. 76 (1915), 340-342.
    """
    columns = [column for column in columns if column]
    rows = transpose(columns)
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
    return _by_lp(rows, columns)


def _by_lp(rows: dict[int, Vector], columns: Sequence[Vector]) -> Vector | None:

    for guess in guesses(columns):
        point = _exact_point(guess.point, guess.basic, columns)
        if _balances(point, columns, len(columns)):
            return None
        laws = nullspace((columns[j] for j in guess.point), rows)
        weights = combination({k: guess.weights[k] for k in laws}, laws)
        separating = _separates(weights, columns)
        # With few laws left, the exact method is quick, and its weights are easier to read.
        if point and (len(laws) <= _FEW_LAWS or not separating) and _balances(point, columns, len(point)):
            return _modulo_balanced(list(laws.values()), columns)
        if separating:
            return weights
    return _by_pivots(rows, columns)


def _exact_point(guess: Vector, basic: set[int], columns: Sequence[Vector]) -> Vector:
    """Return the guess with its basic entries solved for exactly; empty if they cannot be."""
    solved = [j for j in guess if j in basic]
    rest = combination({j: value for j, value in guess.items() if j not in basic}, columns)
    factors = solve([columns[j] for j in solved], [rest])
    return guess | {j: -factors[0].get(k, ZERO) for k, j in enumerate(solved)} if factors else {}


def _modulo_balanced(laws: Sequence[Vector], columns: Sequence[Vector]) -> Vector | None:
    """Decide the matrix modulo some columns that balance, given the `laws` that span their left kernel.

    Positive sums of those columns reach all of their span, so they can cancel whatever the others leave in it.
    """
    by_row = transpose(laws)
    weights = stiemke_alternative([combination({k: v for k, v in c.items() if k in by_row}, by_row) for c in columns])
    return None if weights is None else combination(weights, laws)


def _balances(point: Vector, columns: Sequence[Vector], count: int) -> bool:
    return len(point) == count and all(value > 0 for value in point.values()) and not combination(point, columns)


def _separates(weights: Vector, columns: Sequence[Vector]) -> bool:
    products = [dot(column, weights) for column in columns]
    return any(products) and min(products) >= 0


class ConeGuess(NamedTuple):
    """A `point` that may lie in the cone, and `weights` w that may have wA = 0 on its columns and wA > 0 on the rest.

    The point's entries in the `basic` columns follow from the rest.
    """

    point: Vector
    basic: set[int]
    weights: Vector


def guesses(columns: Sequence[Vector]) -> Iterator[ConeGuess]:
    """Yield what HiGHS finds for nonzero columns, under one scaling after another."""
    matrix = _LogMatrix(columns)
    sizes = -largest(matrix.logs, matrix.column, len(columns))
    yield from matrix.solve_lp(sizes)
    if len(matrix.names) <= _MOST_ROWS_TO_BALANCE:
        yield from matrix.solve_lp(matrix.balancing_sizes(sizes))
    yield from matrix.solve_lp(sizes, np.ones(len(columns), bool))
    # Columns in which doubles lose nothing.
    mild = largest(-matrix.logs, matrix.column, len(columns)) - sizes < math.log(1e4)
    if not mild.all():
        yield from matrix.solve_lp(sizes, mild)


class _LogMatrix:
    """A sparse matrix by the `row`, `column`, sign and logarithm of each entry, in the order of the columns."""

    def __init__(self, columns: Sequence[Vector]) -> None:
        self.names, self.row = np.unique([k for column in columns for k in column], return_inverse=True)
        self.column = np.repeat(np.arange(len(columns)), list(map(len, columns)))
        self.signs = np.array([1.0 if value > 0 else -1.0 for column in columns for value in column.values()])
        self.logs = np.array([logarithm(abs(value)) for column in columns for value in column.values()])

    def balancing_sizes(self, sizes: Array) -> Array:
        """Return log x at which the positive and the negative terms of each row have sums of like size.

        These are damped Gauss-Newton steps on the logarithms of the sums, which cross decades at once.
        """
        height = len(self.names)
        if len(set((2 * self.row + (self.signs < 0)).tolist())) < 2 * height:
            return sizes
        for _ in range(40):
            clock.check()
            excess, shares = imbalance(self.logs + sizes[self.column], self.row, self.signs, height)
            if np.abs(excess).max() < 0.01:
                break
            slopes = np.zeros((height, len(sizes)))
            slopes[self.row, self.column] = shares
            sizes = sizes - np.linalg.solve(slopes @ slopes.T + 1e-2 * np.eye(height), excess) @ slopes
        return sizes

    def solve_lp(self, sizes: Array, used: Mask | None = None) -> Iterator[ConeGuess]:
        """Yield the answer of an LP in x, in units of e^sizes, if HiGHS finds one.

        It seeks x ≥ 1 with the least |Ax|. Given the columns to be `used`, it seeks the largest support among them
        instead: the greatest Σt over A(t + y) = 0, 0 ≤ t ≤ 1 and 0 ≤ y ≤ 1e6, past which HiGHS often fails.
        """
        import highspy

        height, count = len(self.names), len(sizes)
        across = np.round(sizes / math.log(2))
        terms = self.logs + across[self.column] * math.log(2)
        down = -np.round(largest(terms, self.row, height) / math.log(2))
        values = self.signs * np.exp(terms + down[self.row] * math.log(2))
        matrix = (len(values), np.searchsorted(self.column, np.arange(count)), self.row, values)
        # Unequal bounds keep the vertex from being degenerate, so that its basis has the whole rank.
        ones, zeros = 1 + np.arange(count) * 0.6180339887 % 1, np.zeros(count)
        solver = highspy.Highs()
        solver.silent()
        # Brief, because HiGHS does not hear Ctrl-C.
        solver.setOptionValue("time_limit", min(2.0, clock.remaining()))
        solver.addRows(height, np.zeros(height), np.zeros(height), 0, [], [], [])
        if used is None:
            solver.addCols(count, zeros, ones, zeros + np.inf, *matrix)
            each, unit = np.arange(height), np.ones(height)
            for sign in (1, -1):
                solver.addCols(height, unit, 0 * unit, np.inf * unit, height, each, each, sign * unit)
        else:
            solver.addCols(count, zeros - 1, zeros, np.where(used, ones, 0.0), *matrix)
            solver.addCols(count, zeros, zeros, np.where(used, 1e6, 0.0), *matrix)
        solver.run()
        clock.check()
        if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            solution, width = solver.getSolution(), count if used is None else 2 * count
            x = np.reshape(solution.col_value[:width], (-1, count)).sum(axis=0)
            level = np.array(solution.col_dual[:count]) < 1e-9 if used is None else x > 0.5
            statuses = solver.getBasis().col_status[:width]
            duals = zip(self.names.tolist(), solution.row_dual, down.tolist(), strict=True)
            yield ConeGuess(
                point={j: _dyadic(x[j], across[j]) for j in np.flatnonzero(level).tolist()},
                basic={j % count for j, status in enumerate(statuses) if status == highspy.HighsBasisStatus.kBasic},
                weights={k: _dyadic(-dual, power) for k, dual, power in duals},
            )


def _dyadic(value: float, power: float) -> fmpq:
    return round(value * 2**30) * fmpq(2) ** (int(power) - 30)

"""Floating-point guesses at points of the cone {x ≥ 0 : Ax = 0}, and at separators. They prove nothing."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import highspy
import numpy as np
from flint import fmpq

from ..runtime import clock
from ..runtime.arrays import Array, Mask, largest, log_sums
from .elimination import Vector
from .logarithms import logarithm

# Balancing the rows solves a dense system in as many unknowns.
_MOST_ROWS_TO_BALANCE = 600


class ConeGuess(NamedTuple):
    """A `point` that may lie in the cone, and `weights` w that may have wA = 0 on its columns and wA > 0 on the rest.

    The point's entries in the `basic` columns follow from the rest.
    """

    point: Vector
    basic: set[int]
    weights: Vector


def guesses(columns: Sequence[Vector]) -> Iterator[ConeGuess]:
    """Yield what HiGHS finds for nonzero columns, under one scaling after another."""
    matrix = _Logarithms(columns)
    sizes = -largest(matrix.logs, matrix.column, len(columns))
    yield from matrix.solved(sizes)
    if len(matrix.names) <= _MOST_ROWS_TO_BALANCE:
        yield from matrix.solved(matrix.balanced(sizes))
    yield from matrix.solved(sizes, np.ones(len(columns), bool))
    # Columns in which doubles lose nothing.
    mild = largest(-matrix.logs, matrix.column, len(columns)) - sizes < math.log(1e4)
    if not mild.all():
        yield from matrix.solved(sizes, mild)


class _Logarithms:
    """A sparse matrix by the `row`, `column`, sign and logarithm of each entry, in the order of the columns."""

    def __init__(self, columns: Sequence[Vector]) -> None:
        self.names, self.row = np.unique([k for column in columns for k in column], return_inverse=True)
        self.column = np.repeat(np.arange(len(columns)), list(map(len, columns)))
        self.signs = np.array([1.0 if value > 0 else -1.0 for column in columns for value in column.values()])
        self.logs = np.array([logarithm(abs(value)) for column in columns for value in column.values()])

    def balanced(self, sizes: Array) -> Array:
        """Return log x at which the positive and the negative terms of each row have sums of like size.

        These are damped Gauss-Newton steps on the logarithms of the sums, which cross decades at once.
        """
        height = len(self.names)
        side = 2 * self.row + (self.signs < 0)
        if len(set(side.tolist())) < 2 * height:
            return sizes
        for _ in range(40):
            clock.check()
            terms = self.logs + sizes[self.column]
            sums = log_sums(terms, side, 2 * height)
            excess = sums[::2] - sums[1::2]
            if np.abs(excess).max() < 0.01:
                break
            slopes = np.zeros((height, len(sizes)))
            slopes[self.row, self.column] = self.signs * np.exp(terms - sums[side])
            sizes = sizes - np.linalg.solve(slopes @ slopes.T + 1e-2 * np.eye(height), excess) @ slopes
        return sizes

    def solved(self, sizes: Array, used: Mask | None = None) -> Iterator[ConeGuess]:
        """Yield the answer of an LP in x, in units of e^sizes, if HiGHS finds one.

        It seeks x ≥ 1 with the least |Ax|. Given the columns to be `used`, it seeks the largest support among them
        instead: the greatest Σt over A(t + y) = 0, 0 ≤ t ≤ 1 and 0 ≤ y ≤ 1e6, past which HiGHS often fails.
        """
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
                point={j: _rounded(x[j], across[j]) for j in np.flatnonzero(level).tolist()},
                basic={j % count for j, status in enumerate(statuses) if status == highspy.HighsBasisStatus.kBasic},
                weights={k: _rounded(-dual, power) for k, dual, power in duals},
            )


def _rounded(value: float, power: float) -> fmpq:
    return round(value * 2**30) * fmpq(2) ** (int(power) - 30)

"""Equations between products of powers, which are linear in the logarithms."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np
from flint import fmpq

from ..runtime.arrays import Array, Indices, log_sums
from .elimination import ZERO, rational, rref, transpose

_RIGHT = -1


def logarithm(number: fmpq | Fraction) -> float:
    """Return the natural logarithm of a positive rational, also of one that no double can hold."""
    top, bottom = int(number.numerator), int(number.denominator)
    shift = top.bit_length() - bottom.bit_length()
    if abs(shift) < 1000:
        return math.log(top / bottom)
    return math.log((top << max(0, -shift)) / (bottom << max(0, shift))) + shift * math.log(2)


def imbalance(logs: Array, rows: Indices, signs: Array, count: int) -> tuple[Array, Array]:
    """Return log(gains/losses) of `count` sums of terms ±exp(log), and its slope by each log. Arrays are (terms,)."""
    sides = 2 * rows + (signs < 0)
    sums = log_sums(logs, sides, 2 * count)
    return sums[::2] - sums[1::2], signs * np.exp(logs - sums[sides])


def solve_linear(equations: Iterable[tuple[Mapping[int, fmpq], float]]) -> dict[int, float]:
    """Solve rows with exact coefficients and rounded right-hand sides. Free unknowns are zero and left out.

    A row that depends on the others is ignored, so check the solution where that matters.

    >>> solve_linear([({0: fmpq(2)}, 1.0), ({0: fmpq(4)}, 2.0000001)])
    {0: 0.5}
    """
    rows, rights = [], []
    for row, right in equations:
        rows.append(row)
        rights.append(rational(Fraction(right)))
    # The rows that lead the transpose's echelon form are independent.
    kept = ({**rows[r], _RIGHT: rights[r]} if rights[r] else rows[r] for r in rref(transpose(rows).values()))
    return {k: float(row.get(_RIGHT, ZERO)) for k, row in rref(kept, lambda k: k == _RIGHT).items()}

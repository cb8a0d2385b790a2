"""Move a steady state, along the set of steady states, to given conserved totals.

Adding c times a conservation law to log x gives another steady state. The totals are met where a convex
function of those moves is least.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from flint import fmpq

from .. import clock
from ..arrays import Array
from ..exact.elimination import ZERO, Vector, reduced
from ..exact.logarithms import logarithm

_ACCURACY = 1e-11


def into_class(logs: Array, laws: Sequence[Vector], c: Sequence[fmpq], start: Sequence[fmpq]) -> Array | None:
    """Return log x with the totals of `start`, or None if they cannot be met in double precision."""
    for _ in range(40):
        totals = _Totals(laws, c, start, logs)
        if np.all(np.abs(totals.excess(logs)[0]) < _ACCURACY):
            return logs
        logs = totals.approach(logs)
    return None


def sign_change(function: Callable[[float], float]) -> float:
    """Return where a function changes sign, by widening a bracket and then halving it."""
    reach = 1.0
    while function(-reach) * function(reach) > 0 and reach < 1e5:
        reach *= 2
    low, high = -reach, reach
    rising = function(high) > function(low)
    for _ in range(75):
        middle = (low + high) / 2
        low, high = (low, middle) if (function(middle) > 0) == rising else (middle, high)
    return low


class _Totals:
    """The laws, each solved for its largest species at `logs` so that no small total is a difference of large ones."""

    def __init__(self, basis: Sequence[Vector], c: Sequence[fmpq], start: Sequence[fmpq], logs: Array) -> None:
        count = len(logs)
        self._log_c = np.array([logarithm(entry) for entry in c])
        size = (logs - self._log_c).tolist()
        laws = reduced(basis, lambda k: -size[k])
        # The laws and their totals for x* = x/c. The same rows are the moves of log x.
        self._moves, self._totals = np.zeros((len(laws), count)), np.zeros(len(laws))
        for row, (largest, law) in enumerate(laws.items()):
            self._totals[row] = float(sum((weight * start[k] for k, weight in law.items()), ZERO) / c[largest])
            for k, weight in law.items():
                self._moves[row, k] = float(weight * c[k] / c[largest])
        # Each law as a balance of two sums of positive terms, by the logarithms of their coefficients.
        signed = np.column_stack([self._moves, -self._totals])
        self._sides = np.log(np.maximum([signed, -signed], 0))

    def excess(self, logs: Array) -> tuple[Array, Array]:
        """Return the logarithm of the ratio of each law's sides, and its derivative by log x."""
        terms = self._sides + np.append(logs - self._log_c, 0.0)
        sums = np.logaddexp.reduce(terms, axis=2)
        shares = np.exp(terms[:, :, :-1] - sums[:, :, None])
        return sums[0] - sums[1], shares[0] - shares[1]

    def approach(self, logs: Array) -> Array:
        """Return a steady state nearer the totals. Newton's method on the excess crosses decades in one step."""
        for _ in range(30):
            clock.check()
            excess, slopes = self.excess(logs)
            size = float(np.linalg.norm(excess))
            if size < _ACCURACY / 100 or not np.all(np.isfinite(slopes)):
                return logs
            step = _solved(slopes @ self._moves.T, -excess) @ self._moves
            trials = (logs + step / 2**halvings for halvings in range(4))
            better = next((t for t in trials if np.linalg.norm(self.excess(t)[0]) < 0.9 * size), None)
            if better is None:
                break
            logs = better
        # Where that stalls, the convex function still falls: along Newton's step for it, and along each law.
        for _ in range(4 if size > _ACCURACY else 0):
            logs = self._least_along(self._convex_step(logs), logs)
        for weights in np.eye(len(self._totals))[np.abs(self.excess(logs)[0]) > _ACCURACY]:
            logs = self._least_along(weights, logs)
        return logs

    def _convex_step(self, logs: Array) -> Array:
        starred = logs - self._log_c
        shift = max(0.0, starred.max())
        x = np.exp(starred - shift)
        curvature = (self._moves * x) @ self._moves.T
        unit = 1 / np.sqrt(np.diag(curvature) + 1e-300)
        slope = self._moves @ x - self._totals * math.exp(-shift)
        return np.asarray(unit * _solved(curvature * unit * unit[:, None], -slope * unit))

    def _least_along(self, weights: Array, logs: Array) -> Array:
        clock.check()
        weights = weights / np.abs(weights @ self._moves).max()
        move, total = weights @ self._moves, float(weights @ self._totals)
        sides = np.log(np.maximum([np.append(move, -total), np.append(-move, total)], 0))

        def slope(along: float) -> float:
            one, other = np.logaddexp.reduce(sides + np.append(logs - self._log_c + along * move, 0.0), axis=1)
            return float(one - other)

        moved = logs + sign_change(slope) * move
        return moved if np.all(np.isfinite(moved)) else logs


def _solved(matrix: Array, right: Array) -> Array:
    finite = np.all(np.isfinite(matrix)) and np.all(np.isfinite(right))
    return np.asarray(np.linalg.lstsq(matrix, right, rcond=None)[0]) if finite else np.zeros(len(right))

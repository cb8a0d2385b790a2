"""Move a steady state, along the set of steady states, to given conserved totals.

Adding a conservation law to log x gives another steady state. The totals are met where the convex function
Σ x − λ·totals of those moves λ is least. All matrices are sparse, and all sums are taken in logarithms.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from flint import fmpq
from scipy import optimize, sparse
from scipy.sparse.linalg import splu

from ..exact.elimination import Vector, dot, reduced
from ..exact.logarithms import logarithm
from ..runtime import clock
from ..runtime.arrays import Array, log_sums

_ACCURACY = 1e-11
# Laws times species. Solving the laws for other species can fill them in.
_MOST_TO_SOLVE_AGAIN = 200_000
_MOST_SINGLE_MOVES = 100


def nearest(logs: Array, laws: Sequence[Vector], start: Sequence[fmpq]) -> Array:
    """Return the steady state nearest in logarithms to `start`, with its zeros raised to its least value."""
    if not laws:
        return logs
    least = min(filter(None, map(abs, start)), default=fmpq(1))
    wanted = np.array([logarithm(max(value, least)) for value in start])
    moves = _matrix(laws, len(start))
    return np.asarray(logs + _solved(moves @ moves.T, moves @ (wanted - logs)) @ moves)


def into_class(logs: Array, laws: Sequence[Vector], start: Sequence[fmpq]) -> Array | None:
    """Return log x with the totals of `start`, or None if they cannot be met in double precision."""
    if not laws:
        return logs
    totals = _Totals(laws, start)
    for _ in range(40):
        if len(laws) * len(start) <= _MOST_TO_SOLVE_AGAIN:
            # Each law is solved for its largest species, so that no small total is a difference of large ones.
            totals = _Totals(list(reduced(laws, (-logs).tolist().__getitem__).values()), start)
        if np.all(np.abs(totals.balances.excess(logs)) < _ACCURACY):
            return logs if totals.is_determined(logs) else None
        logs = totals.approach(logs)
    return None


def sign_change(function: Callable[[float], float]) -> float:
    """Return where a function changes sign, or 0 if it is not seen to."""
    for reach in 4.0 ** np.arange(11):
        if function(-reach) * function(reach) <= 0:
            return float(optimize.brentq(function, -reach, reach, xtol=1e-15, disp=False))
    return 0.0


class _Totals:
    """Conservation laws with their values. The same rows are the `moves` of log x."""

    def __init__(self, laws: Sequence[Vector], start: Sequence[fmpq]) -> None:
        at_start = dict(enumerate(start))
        self._moves = _matrix(laws, len(start))
        self._values = np.array([float(dot(law, at_start)) for law in laws])
        self.balances = _TotalEquations(self._moves, self._values)

    def is_determined(self, logs: Array) -> bool:
        """Tell whether rounding the totals would leave every value nearly as it is."""
        rounding = 1e-15 * np.cos(np.arange(len(self._values)))
        return bool(0 < np.abs(self._step(self.balances.slopes(logs), rounding)).max() < 1e-7)

    def approach(self, logs: Array) -> Array:
        """Return a steady state nearer the totals. Newton's method on the excess crosses decades in one step."""
        for _ in range(30):
            clock.check()
            excess = self.balances.excess(logs)
            size = float(np.linalg.norm(excess))
            if size < _ACCURACY / 100:
                return logs
            step = self._step(self.balances.slopes(logs), -excess)
            trials = (logs + step / 2**halvings for halvings in range(4))
            better = next((t for t in trials if np.linalg.norm(self.balances.excess(t)) < 0.9 * size), None)
            if better is None:
                break
            logs = better
        # Where that stalls, the convex function still falls: along Newton's step for it, and along each law.
        for _ in range(4 if size > _ACCURACY else 0):
            logs = self._least_along(self._convex_step(logs), logs)
        missed = np.abs(self.balances.excess(logs))
        for row in np.argsort(-missed)[: min(_MOST_SINGLE_MOVES, np.count_nonzero(missed > _ACCURACY))]:
            logs = self._least_along(np.eye(1, len(missed), row)[0], logs)
        return logs

    def _step(self, slopes: sparse.csr_array, change: Array) -> Array:
        """Return the move of log x that changes functions with these `slopes` by `change`."""
        return np.asarray(_solved(slopes @ self._moves.T, change) @ self._moves)

    def _convex_step(self, logs: Array) -> Array:
        shift = max(0.0, logs.max())
        x = np.exp(logs - shift)
        curvature = self._moves.multiply(x) @ self._moves.T
        unit = 1 / np.sqrt(curvature.diagonal() + 1e-300)
        slope = self._moves @ x - self._values * math.exp(-shift)
        scaled = curvature.multiply(unit).multiply(unit[:, None]) + 1e-14 * sparse.identity(len(unit))
        return np.asarray(unit * _solved(scaled, -slope * unit))

    def _least_along(self, weights: Array, logs: Array) -> Array:
        clock.check()
        weights = weights / np.abs(weights @ self._moves).max()
        move = weights @ self._moves
        if not np.all(np.isfinite(move)):
            return logs
        slope = _TotalEquations(sparse.csr_array(move[None]), np.array([weights @ self._values]))
        return np.asarray(logs + move * sign_change(lambda along: float(slope.excess(logs + along * move)[0])))


def _matrix(laws: Sequence[Vector], count: int) -> sparse.csr_array:
    rows, columns, weights = zip(
        *((row, k, float(weight)) for row, law in enumerate(laws) for k, weight in law.items()), strict=True
    )
    return sparse.csr_array((weights, (rows, columns)), shape=(len(laws), count))


def _solved(matrix: sparse.sparray, right: Array) -> Array:
    """Return the solution, or zeros if the matrix is singular in double precision."""
    try:
        solution = splu(sparse.csc_array(matrix)).solve(right)
    except RuntimeError:
        return np.zeros(len(right))
    return np.asarray(solution) if np.all(np.isfinite(solution)) else np.zeros(len(right))


class _TotalEquations:
    """The equations Wx = t, each as two sums of positive terms that should be equal."""

    def __init__(self, weights: sparse.csr_array, values: Array) -> None:
        # The constant is the weight of one more species, which is 1.
        self._entries = sparse.hstack([weights, sparse.csr_array(-values[:, None])]).tocoo()
        self._entries.eliminate_zeros()
        self._logs = np.log(np.abs(self._entries.data))
        self._sides = 2 * self._entries.row + (self._entries.data < 0)

    def excess(self, logs: Array) -> Array:
        """Return the logarithm of the ratio of each equation's sides."""
        _, sums = self._terms(logs)
        return sums[::2] - sums[1::2]

    def slopes(self, logs: Array) -> sparse.csr_array:
        """Return the derivative of the excess by log x."""
        terms, sums = self._terms(logs)
        entries = self._entries
        shares = np.sign(entries.data) * np.exp(terms - sums[self._sides])
        return sparse.csr_array((shares, (entries.row, entries.col)), shape=entries.shape)[:, :-1]

    def _terms(self, logs: Array) -> tuple[Array, Array]:
        terms = self._logs + np.append(logs, 0.0)[self._entries.col]
        return terms, log_sums(terms, self._sides, 2 * self._entries.shape[0])

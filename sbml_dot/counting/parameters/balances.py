"""Signomial equations in logarithms and floating point, with more unknowns than equations. Nothing here is a proof."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ... import clock
from ...arrays import Array
from ...equations.field import Signomial

# The residuals at a point, and their Jacobian.
Equations = Callable[[Array], tuple[Array, Array]]

_SOLVED = 1e-11
# In natural logarithms.
_LONGEST_STEP = 2.0


class Balances:
    """The logarithm of each equation's positive terms over its negative terms, given the logarithms of `names`.

    Every equation must have terms of both signs.
    """

    def __init__(self, equations: Sequence[Signomial], names: Sequence[str]) -> None:
        position = {name: i for i, name in enumerate(names)}
        terms = sorted((2 * r + (c < 0), m, abs(c)) for r, f in enumerate(equations) for m, c in f.items())
        self._side = np.array([side for side, _, _ in terms])
        self._first = np.searchsorted(self._side, np.arange(2 * len(equations)))
        self._constant = np.array([math.log(c.numerator) - math.log(c.denominator) for _, _, c in terms])
        entries = [(j, position[name], float(n)) for j, (_, m, _) in enumerate(terms) for name, n in m]
        self._term, self._name, self._exponent = map(np.array, zip(*entries, strict=True))
        self._shape = len(equations), len(names)
        self._cell = self._side[self._term] // 2 * len(names) + self._name
        self._slope = np.where(self._side[self._term] % 2, -self._exponent, self._exponent)

    def __call__(self, point: Array) -> tuple[Array, Array]:
        """Return the residuals and their Jacobian."""
        logs = self._constant + np.bincount(self._term, self._exponent * point[self._name], len(self._side))
        top = np.maximum.reduceat(logs, self._first)
        sizes = np.exp(logs - top[self._side])
        sums = np.add.reduceat(sizes, self._first)
        sides = top + np.log(sums)
        shares = sizes / sums[self._side]
        jacobian = np.bincount(self._cell, self._slope * shares[self._term], math.prod(self._shape))
        return sides[::2] - sides[1::2], jacobian.reshape(self._shape)


def least_step(jacobian: Array, change: Array, freedom: Array, damping: float) -> Array:
    """Return the step s that minimises |jacobian·s − change|² + damping·Σ s²/freedom."""
    scaled = jacobian * freedom
    normal = scaled @ jacobian.T
    normal.flat[:: len(normal) + 1] += damping
    try:
        return np.linalg.solve(normal, change) @ scaled
    except np.linalg.LinAlgError:
        return np.zeros_like(freedom)


def shortened(step: Array, length: float = _LONGEST_STEP) -> Array:
    """Return the step, scaled down so that no entry is longer than `length`."""
    return step * (length / max(length, float(np.abs(step).max())))


def solve(equations: Equations, start: Array, freedom: Array, steps: int = 40) -> Array | None:
    """Return a solution near `start`, or None. An unknown moves in proportion to its `freedom`, which may be 0.

    Reference: J. Fan and Y. Yuan, On the quadratic convergence of the Levenberg-Marquardt method without
    nonsingularity assumption, Computing 74 (2005), 23-39.
    """
    point, caution = start, 0.03
    residuals, jacobian = equations(point)
    error = float(residuals @ residuals)
    for _ in range(steps):
        if error < _SOLVED**2 or caution > 1e6:
            break
        clock.check()
        trial = point + shortened(least_step(jacobian, -residuals, freedom, caution * min(error, 1.0) + 1e-15))
        values, slopes = equations(trial)
        if (new := float(values @ values)) < error:
            point, residuals, jacobian, error, caution = trial, values, slopes, new, caution / 3
        else:
            caution *= 8
    return point if error < _SOLVED**2 else None

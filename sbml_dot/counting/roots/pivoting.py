"""Signomial equations in logarithms and floating point, with more unknowns than equations. Nothing here is a proof."""

from collections.abc import Callable, Sequence

import numpy as np

from ...algebra.signomials import Monomial, Signomial
from ...exact.elimination import rational, reduced
from ...runtime import clock
from ...runtime.arrays import Array

# The residuals at a point, and their Jacobian.
Residual = Callable[[Array], tuple[Array, Array]]

_SOLVED = 1e-11
# In natural logarithms.
_LONGEST_STEP, _FURTHEST = 1.5, 40.0
# A term takes the lead of a row once it is larger than the leading one by this much.
_OVERTAKING = 1.0


class Pivoted:
    """Rows in reduced echelon form, each as log(positive terms / negative terms), in the logarithms of `names`.

    Two rows that share their largest terms both balance once those do, however wrong the small terms are, and
    Newton's method then drifts off to infinity. So each row is led by a large term that no other row holds.

    Reference: S. A. Goreinov and others, How to find a good submatrix, in Matrix Methods (2010), 247-256.
    """

    def __init__(self, equations: Sequence[Signomial], names: Sequence[str]) -> None:
        columns: dict[Monomial, int] = {}
        echelon = reduced([{columns.setdefault(m, len(columns)): rational(c) for m, c in f.items()} for f in equations])
        self._first_rows, self._first_leads = np.zeros((len(echelon), len(columns))), np.array(list(echelon), dtype=int)
        for r, row in enumerate(echelon.values()):
            self._first_rows[r, list(row)] = [float(c) for c in row.values()]
        position = {name: i for i, name in enumerate(names)}
        self._exponents = np.zeros((len(columns), len(names)))
        for j, monomial in enumerate(columns):
            self._exponents[j, [position[name] for name, _ in monomial]] = [float(n) for _, n in monomial]
        self.height = len(echelon)
        self.reset()

    def reset(self) -> None:
        """Go back to the first rows, which no rounding of a pivot has touched."""
        self._rows, self._leads = self._first_rows.copy(), self._first_leads.copy()
        self._index()

    def __call__(self, point: Array) -> tuple[Array, Array]:
        """Return the residuals and their Jacobian, once the terms that are largest at this point lead."""
        monomials = self._exponents @ point
        for swaps in range(10 * self.height, -1, -1):
            logs = self._sizes + monomials[self._column]
            excess = logs - monomials[self._leads][self._row]
            if excess[k := excess.argmax()] < _OVERTAKING or not swaps:
                break
            self._pivot(self._row[k], self._column[k])
        top = np.full(2 * self.height, -1e4)
        np.maximum.at(top, self._side, logs)
        terms = np.exp(logs - top[self._side])
        sums = np.bincount(self._side, terms, 2 * self.height) + 1e-300
        sides = top + np.log(sums)
        shares = np.zeros_like(self._rows)
        shares[self._row, self._column] = self._sign * terms / sums[self._side]
        return sides[::2] - sides[1::2], shares @ self._exponents

    def _pivot(self, r: int, column: int) -> None:
        rows = self._rows
        leading, holders = rows[r] / rows[r, column], rows[:, column].nonzero()[0]
        before = rows[holders]
        after = before - before[:, column, None] * leading
        # What is left of a cancellation is rounding. So is a term 1e10 times smaller than one that it was merged with.
        rows[holders] = after * (np.abs(after) > 1e-10 * np.abs(before))
        rows[r], self._leads[r] = leading, column
        self._index()

    def _index(self) -> None:
        self._row, self._column = np.divmod(np.flatnonzero(self._rows != 0), self._rows.shape[1])
        entries = self._rows[self._row, self._column]
        self._sign, self._sizes = np.sign(entries), np.log(np.abs(entries))
        self._side = 2 * self._row + (entries < 0)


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


def solve(equations: Residual, start: Array, freedom: Array, steps: int = 40) -> Array | None:
    """Return a solution near `start`, or None. An unknown moves in proportion to its `freedom`, which may be 0.

    These are Gauss-Newton steps of least length. They may raise the residual, which takes them out of many a valley.
    """
    point = start
    for _ in range(steps):
        clock.check()
        residuals, jacobian = equations(point)
        if (error := float(residuals @ residuals)) < _SOLVED**2:
            return point
        point = point + shortened(least_step(jacobian, -residuals, freedom, 1e-4 * min(error, 1.0) + 1e-14))
        if not np.abs(point - start).max() < _FURTHEST:
            break
    return None

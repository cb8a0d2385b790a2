"""Signomial equations in the logarithms of their unknowns, in floating point. Nothing here proves anything.

Each row is written as log(positive terms) − log(negative terms). It is then nearly linear wherever one term leads each
side, so Newton's method reaches far, and no value overflows.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq

from ..exact.elimination import rational, rref
from ..exact.logarithms import logarithm
from ..runtime.arrays import Array, log_sums
from .functions import Call
from .signomials import Monomial, Row, Signomial

# A term takes the lead of a row once its logarithm is larger than the leading one's by this much.
_OVERTAKING = 1.0
# The logarithm of a term in the argument of a call is cut off here, so that its square is still a double.
_LARGEST_LOG = 100.0


def exponent_matrix(monomials: Sequence[Monomial], names: Sequence[str]) -> Array:
    """Return the exponents of `names`, (monomials, names). Other names are left out."""
    place = {name: i for i, name in enumerate(names)}
    exponents = np.zeros((len(monomials), len(names)))
    for j, monomial in enumerate(monomials):
        for name, n in monomial:
            if name in place:
                exponents[j, place[name]] = n
    return exponents


class LogSystem:
    """Rows whose terms are signs·exp(exponents·u + offsets). Each name that is no unknown has its logarithm in `logs`.

    Attributes:
        monomials, owners, signs, offsets: (terms,), row by row with the positive terms first. An owner is a row.
        exponents: (terms, unknowns + calls). The calls come after those that they hold.
    """

    def __init__(
        self,
        unknowns: Sequence[str],
        rows: Sequence[Row],
        logs: Mapping[str, float],
        calls: Mapping[str, Call] | None = None,
    ) -> None:
        names, self._size = [*unknowns, *(calls or ())], len(unknowns)

        def offsets(terms: Iterable[tuple[Monomial, Fraction | fmpq]]) -> Array:
            return np.array(
                [logarithm(c if c > 0 else -c) + sum(n * logs[x] for x, n in m if x in logs) for m, c in terms]
            )

        self._calls = [
            (call, exponent_matrix(list(f), names), offsets(f.items()), np.array([1 if f[m] > 0 else -1 for m in f]))
            for call in (calls or {}).values()
            for f in [call.argument]
        ]
        sides = [[term for term in row.items() if (term[1] > 0) == up] for row in rows for up in (True, False)]
        terms, lengths = [term for side in sides for term in side], list(map(len, sides))
        self._starts, self._side = np.cumsum([0, *lengths[:-1]]), np.repeat(np.arange(len(sides)), lengths)
        self.monomials, self.owners, self.signs = [m for m, _ in terms], self._side // 2, 1 - 2 * (self._side % 2)
        self.exponents, self.offsets = exponent_matrix(self.monomials, names), offsets(terms)
        self.incidence = self.signs * (self.owners == np.arange(len(rows))[:, None]).astype(float)

    def with_calls(self, points: Array) -> tuple[Array, Array]:
        """Return the logarithms of the unknowns and the calls, and their gradients, (points, both, unknowns)."""
        size = self._size
        logs = np.hstack([points, np.zeros((len(points), len(self._calls)))])
        slopes = np.tile(np.eye(logs.shape[1], size), (len(points), 1, 1))
        for k, (call, exponents, offsets, signs) in enumerate(self._calls, size):
            terms = logs @ exponents.T + offsets
            weights = np.ones_like(terms) if call.takes_log else signs * np.exp(np.minimum(terms, _LARGEST_LOG))
            logs[:, k], outer = call.evaluate_log((terms if call.takes_log else weights).sum(axis=1))
            slopes[:, k] = ((outer[:, None] * weights @ exponents)[:, None] @ slopes)[:, 0]
        return logs, slopes

    def residuals(self, points: Array) -> tuple[Array, Array]:
        """Return the residuals, (points, rows), and what `jacobians` needs at each point. No side may be empty.

        That is each term's share of its side, and then the gradients of `with_calls`, if there are calls.
        """
        points, slopes = self.with_calls(points) if self._calls else (points, None)
        logs = points @ self.exponents.T + self.offsets
        peaks = np.maximum.reduceat(logs, self._starts, axis=1)
        sizes = np.exp(logs - peaks[:, self._side])
        sums = np.add.reduceat(sizes, self._starts, axis=1)
        sides = peaks + np.log(sums)
        shares = sizes / sums[:, self._side]
        if slopes is not None:
            shares = np.hstack([shares, slopes.reshape(len(points), -1)])
        return sides[:, ::2] - sides[:, 1::2], shares

    def jacobians(self, shares: Array) -> Array:
        """Return the Jacobians, (points, rows, unknowns), from the second part of `residuals`."""
        terms = len(self.offsets)
        direct: Array = (self.incidence * shares[:, None, :terms]) @ self.exponents
        return direct @ shares[:, terms:].reshape(len(shares), -1, self._size) if self._calls else direct


class PivotedSystem:
    """Rows in reduced echelon form, which are combined anew at each point, in the logarithms of `names`.

    Two rows that share their largest terms both balance once those do, however wrong the small terms are, and
    Newton's method then drifts off to infinity. So each row is led by a large term that no other row holds.

    Reference: S. A. Goreinov and others, How to find a good submatrix, in Matrix Methods (2010), 247-256.
    """

    def __init__(self, equations: Sequence[Signomial], names: Sequence[str]) -> None:
        columns: dict[Monomial, int] = {}
        echelon = rref([{columns.setdefault(m, len(columns)): rational(c) for m, c in f.items()} for f in equations])
        self._first_rows, self._first_leads = np.zeros((len(echelon), len(columns))), np.array(list(echelon), dtype=int)
        for r, row in enumerate(echelon.values()):
            self._first_rows[r, list(row)] = [float(c) for c in row.values()]
        self._exponents, self.height = exponent_matrix(list(columns), names), len(echelon)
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
        # An empty side is as good as infinitely small.
        sides = np.maximum(log_sums(logs, self._side, 2 * self.height), -1e4)
        shares = np.zeros_like(self._rows)
        shares[self._row, self._column] = self._sign * np.exp(logs - sides[self._side])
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

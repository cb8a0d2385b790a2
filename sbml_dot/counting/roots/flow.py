"""Follow a model from its initial state by ever longer implicit steps, to a good start for Newton's method.

Such steps damp oscillations, so they often end at an unstable state too. Nothing here proves anything.

Reference: C. T. Kelley and D. E. Keyes, SIAM J. Numer. Anal. 35 (1998), 508-523.
"""

import numpy as np

from ...runtime import clock
from ...runtime.arrays import Array
from ..rows import log_size, row_of, tight
from ..system import SignomialSystem

_STEPS = 600
# Relative to the largest variable. Zeros start at this size, and anything smaller may be rounded up.
_NEGLIGIBLE = 1e-13


class _Rates:
    """The derivatives, as a function of the variables alone."""

    def __init__(self, system: SignomialSystem) -> None:
        self._size = len(system.variables)
        rows = [row_of(each) for each in (*(system.flow[name] for name in system.variables), *system.sums.values())]
        place = {name: i for i, name in enumerate(system.unknowns)}
        logs = {name: float(tight(symbol).log()) for name, symbol in system.symbols.items()}
        columns = {monomial: j for j, monomial in enumerate(dict.fromkeys(m for row in rows for m in row))}
        self._exponents, sizes = np.zeros((len(columns), len(place))), np.full((len(rows), len(columns)), -np.inf)
        self._coefficients = np.zeros(sizes.shape)
        for r, row in enumerate(rows):
            for monomial, c in row.items():
                sizes[r, columns[monomial]] = log_size(c) + sum(float(n) * logs.get(x, 0) for x, n in monomial)
                self._coefficients[r, columns[monomial]] = 1 if c > 0 else -1
        for monomial, j in columns.items():
            for name, n in monomial:
                if name in place:
                    self._exponents[j, place[name]] = n
        self._offsets = sizes.max(axis=0)
        self._coefficients *= np.exp(sizes - self._offsets)
        depths: dict[str, int] = {}
        for name, terms in system.sums.items():
            depths[name] = 1 + max((depths.get(x, 0) for monomial in terms for x, _ in monomial), default=0)
        self._depth = max(depths.values(), default=0)

    def __call__(self, x: Array) -> tuple[Array, Array]:
        """Return the derivatives and their Jacobian by the logarithms. They are not finite where a sum is negative."""
        n = self._size
        values = np.concatenate([x, np.ones(len(self._coefficients) - n)])
        for _ in range(self._depth + 1):
            terms = np.exp(self._exponents @ np.log(np.abs(values)) + self._offsets)
            results = self._coefficients @ terms
            values[n:] = results[n:]
        slopes = (self._coefficients * terms) @ self._exponents
        inner = slopes[n:] / np.where(values[n:] > 0, values[n:], np.nan)[:, None]
        by_variables = inner[:, :n]
        for _ in range(self._depth - 1):
            by_variables = inner[:, :n] + inner[:, n:] @ by_variables
        return results[:n], slopes[:n, :n] + slopes[:n, n:] @ by_variables


def settling_point(system: SignomialSystem) -> dict[str, float]:
    """Return where the steps end. The system must have a `flow`."""
    x = np.abs([system.start.get(name, 1.0) for name in system.variables])
    floor = _NEGLIGIBLE * (x.max() or 1)
    x = np.maximum(x, floor)
    with np.errstate(all="ignore"):
        rates = _Rates(system)
        values, slopes = rates(x)
        length = 1e-3 / np.abs(np.diagonal(slopes) / x).max(initial=1e-9)
        for _ in range(_STEPS):
            clock.check()
            try:
                change = np.linalg.solve(np.diag(x / length) - slopes, values)
            except np.linalg.LinAlgError:
                break
            trial = x * np.maximum(1 + change, 0.1)
            new_values, new_slopes = rates(trial)
            if not (((change > -0.9) | (x < 10 * floor)).all() and np.isfinite(new_slopes).all()):
                length /= 3
                continue
            x, values, slopes, length = trial, new_values, new_slopes, length * 2
            if length * np.abs(np.diagonal(slopes) / x).min() > 1e3 and np.abs(change).max() < 1e-6:
                break
    return dict(zip(system.variables, x.tolist(), strict=True))

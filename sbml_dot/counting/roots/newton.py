"""Look for roots in floating point, from many starts at once. Nothing here proves anything."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...runtime import clock
from ...runtime.arrays import Array
from ..rows import Row, log_size

CONVERGED = 1e-11
_LONGEST_STEP = 8.0


class Balances:
    """Each row as log(positive terms) − log(negative terms), in the logarithms of the unknowns.

    In that form an equation is nearly linear wherever one term leads each side, so Newton's method reaches far.
    """

    def __init__(self, unknowns: Sequence[str], rows: Sequence[Row], logs: Mapping[str, float]) -> None:
        place = {name: i for i, name in enumerate(unknowns)}
        sides = [[term for term in row.items() if (term[1] > 0) == up] for row in rows for up in (True, False)]
        terms = [term for side in sides for term in side]
        self._exponents = np.zeros((len(terms), len(place)))
        self._offsets = np.array([log_size(c) for _, c in terms])
        for j, (monomial, _) in enumerate(terms):
            for name, n in monomial:
                if name in place:
                    self._exponents[j, place[name]] = n
                else:
                    self._offsets[j] += float(n) * logs[name]
        lengths = [len(side) for side in sides]
        self._starts = np.cumsum([0, *lengths[:-1]])
        self._side = np.repeat(np.arange(len(sides)), lengths)
        self._signs = np.zeros((len(rows), len(terms)))
        self._signs[self._side // 2, np.arange(len(terms))] = 1 - 2 * (self._side % 2)

    def evaluate(self, points: Array) -> tuple[Array, Array]:
        """Return the balances at each point, and each term's share of its side."""
        logs = points @ self._exponents.T + self._offsets
        peaks = np.maximum.reduceat(logs, self._starts, axis=1)
        sizes = np.exp(logs - peaks[:, self._side])
        sums = np.add.reduceat(sizes, self._starts, axis=1)
        sides = peaks + np.log(sums)
        return sides[:, ::2] - sides[:, 1::2], sizes / sums[:, self._side]

    def descend(self, starts: Array, steps: int = 40) -> tuple[Array, Array]:
        """Return where Levenberg-Marquardt steps lead from each start, and the imbalance there, the least first."""
        points = starts.copy()
        values, shares = self.evaluate(points)
        errors = np.linalg.norm(values, axis=1)
        damping = np.full(len(points), 1e-3)
        unit = np.eye(points.shape[1])
        for _ in range(steps):
            clock.check()
            going = np.flatnonzero((errors > CONVERGED / 100) & (damping < 1e3))
            if not len(going):
                break
            jacobians = (self._signs * shares[going, None, :]) @ self._exponents
            transposed = jacobians.transpose(0, 2, 1)
            shift = np.maximum(damping[going] * np.minimum(errors[going], 1), 1e-14)
            try:
                normal = transposed @ jacobians + shift[:, None, None] * unit
                step = np.linalg.solve(normal, transposed @ values[going, :, None])[:, :, 0]
            except np.linalg.LinAlgError:
                damping[going] *= 100
                continue
            step /= np.maximum(1, np.abs(step).max(axis=1) / _LONGEST_STEP)[:, None]
            trial = points[going] - step
            new_values, new_shares = self.evaluate(trial)
            new_errors = np.linalg.norm(new_values, axis=1)
            better = new_errors < errors[going]
            # Rounding, or a minimum that is no root, has stopped a start that gains this little.
            stuck = np.where(better, new_errors > errors[going] * (1 - 1e-4), errors[going] < CONVERGED)
            damping[going] *= np.where(stuck, 1e12, np.where(better, 0.2, 20))
            moved = going[better]
            points[moved], errors[moved] = trial[better], new_errors[better]
            values[moved], shares[moved] = new_values[better], new_shares[better]
        order = np.argsort(errors)
        return points[order], errors[order]

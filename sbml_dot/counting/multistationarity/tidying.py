"""From any values with two steady states, to few changes of the model's own, by little, to short numbers."""

import math
from fractions import Fraction

import numpy as np

from ...runtime.arrays import Array, Mask
from ..roots.pivoting import least_step, shortened, solve
from .pairs import Pair, SeparatedPair

# The logarithm that stands for an initial value of zero.
ZERO = -600.0
# One more change costs as much as moving another value by this many e-folds.
_CHANGE = 5.0
_STATE_FREEDOM = 4.0
_MOST_DIGITS = 12


class Candidate:
    """A solution of a pair's equations, which each method moves to a better one.

    Args:
        own: The logarithm of each setting in the model, which is ZERO for 0 and NaN where there is none.
        loose: Which settings may change. It then says which do.
    """

    def __init__(self, pair: Pair, point: Array, own: Array, loose: Mask, gap: float) -> None:
        self.pair, self.point, self.own, self.loose, self.gap = pair, point, own, loose.copy(), gap
        initial = np.arange(len(own)) >= len(pair.field.symbols)
        self._initial: Mask = initial
        # Where the model gives no scale, an initial value is held near the largest one, and a parameter near 1.
        self._aim = np.where(own > ZERO, own, initial * max(own[initial & (own > ZERO)], default=0.0))

    def simplify(self) -> None:
        """Bring the settings near the model's own, and return to those as many as is worth it."""
        for k in sorted(
            np.flatnonzero(self.loose & (self.own == ZERO)).tolist(), key=self.point[self.pair.rest].__getitem__
        ):
            self._restore(k, math.inf)
        for _ in range(3):
            self._pull()
            before = self.loose.sum()
            distance = np.abs(self._offsets(self.point))
            for k in sorted(np.flatnonzero(self.loose & ~np.isnan(self.own)).tolist(), key=distance.__getitem__):
                self._restore(k, self._cost(self.point, self.loose))
            if self.loose.sum() == before:
                break

    def round_off(self) -> tuple[float, dict[int, Fraction]] | None:
        """Round each changed setting in turn, while the later ones make up for it.

        Return a measure of how many change, how far and with how many digits, and their values by position.
        """
        values, length = {}, 0
        self.gap /= 2
        for k in np.flatnonzero(self.loose).tolist():
            exact = math.exp(self.point[self.pair.rest][k])
            for digits, value in ((n, near) for n in range(1, _MOST_DIGITS) for near in _neighbours(exact, n)):
                point, loose = self._with_setting(k, math.log(value))
                if point is not None and np.abs(point - self.point)[self.pair.rest].max() < 1:
                    self.point, self.loose = point, loose
                    if not math.isclose(math.log(value), self.own[k], abs_tol=1e-13):
                        values[k], length = value, length + digits**2
                    break
            else:
                return None
        changed = np.isin(np.arange(len(self.own)), list(values))
        return self._cost(self.point, changed) + length / 2, values

    def _offsets(self, point: Array) -> Array:
        settings = point[self.pair.rest]
        return np.where(settings > ZERO, settings - self._aim, 0.0)

    def _cost(self, point: Array, loose: Mask) -> float:
        offsets = np.abs(self._offsets(point))
        # The square keeps one value from going very far to spare the others.
        return float(
            _CHANGE * (loose.sum() + (loose & (self.own == ZERO)).sum() / 2) + offsets.sum() + offsets @ offsets / 8
        )

    def _freedom(self, settings: Array) -> Array:
        return np.concatenate([np.full(self.pair.rest.start, _STATE_FREEDOM), settings])

    def _pull(self) -> None:
        """Lower the sum of the offsets along the solutions, by reweighted least squares, which leaves many at 0."""
        equations, length = SeparatedPair(self.pair, self.gap), 1.0
        for _ in range(40):
            offsets = self._offsets(self.point)
            freedom = self._freedom(self.loose * (np.abs(offsets) + 0.01))
            wanted = np.concatenate([np.zeros(self.pair.rest.start), -offsets * self.loose])
            jacobian = equations(self.point)[1]
            step = shortened(wanted - least_step(jacobian, jacobian @ wanted, freedom, 1e-12), length)
            point = solve(equations, self.point + step, freedom, 12)
            gain = -1.0 if point is None else np.abs(offsets).sum() - np.abs(self._offsets(point)).sum()
            if point is not None and gain > 0 and self.pair.is_regular(point):
                self.point, length = point, min(2.0, length * 1.5)
            else:
                length /= 3
            if length < 0.02 or 0 <= gain < 0.01:
                return

    def _restore(self, k: int, bound: float) -> None:
        point, loose = self._with_setting(k, self.own[k])
        if point is not None and self._cost(point, loose) < bound:
            self.point, self.loose = point, loose

    def _with_setting(self, k: int, logarithm: float) -> tuple[Array | None, Mask]:
        """Return a solution with one more setting held, at this value, and the settings that are then loose."""
        start, loose = self.point.copy(), self.loose.copy()
        start[self.pair.rest][k], loose[k] = logarithm, False
        equations, point = SeparatedPair(self.pair, self.gap), None
        if self._initial[k]:
            # Other initial values may keep the totals, and with them the states.
            point = solve(equations, start, np.concatenate([np.zeros(self.pair.rest.start), loose & self._initial]), 25)
        if point is None:
            point = solve(equations, start, self._freedom(loose.astype(float)), 25)
        return point if point is not None and self.pair.is_regular(point) else None, loose


def _neighbours(value: float, digits: int) -> list[Fraction]:
    """Return the numbers with so many significant digits on either side of a value, the nearer first.

    >>> [float(near) for near in _neighbours(0.0347, 2)]
    [0.035, 0.034]
    """
    unit = Fraction(10) ** (math.floor(math.log10(value)) - digits + 1)
    below = Fraction(value) // unit * unit
    return sorted(filter(None, (below, below + unit)), key=lambda near: abs(near - value))

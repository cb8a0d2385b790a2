"""Two steady states in one class as one system, in which the parameters are unknowns too; and its tidy solutions."""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...algebra.logarithmic import PivotedSystem
from ...algebra.newton import least_step, limit_length, solve
from ...algebra.signomials import Signomial, evaluate, named, names_in, substitute, subtract
from ...equations.vector_field import Field
from ...runtime.arrays import Array, Mask
from ..system import steady_system

# The logarithm that stands for an initial value of zero.
ZERO = -600.0
# One more change costs as much as moving another value by this many e-folds.
_CHANGE = 5.0
_STATE_FREEDOM = 4.0
_MOST_DIGITS = 12


class Pair:
    """The equations of two states, each steady and in the class of the initial state.

    A point holds the logarithms of the first state with its sums, of the second, and of the `settings`.

    Attributes:
        settings: The symbols, and then the variables whose initial values are in a total, but for those `tied` to them.
        first, second, rest: Where each of the three parts lies in a point.
        halves: The equations of each state, over its own part and the last one.
    """

    def __init__(self, field: Field, tied: Mapping[str, Signomial] | None = None) -> None:
        self.field = field
        unknowns = (*field.variables, *field.sums)
        conserved = {x for t in field.totals for x in (*t.weights, *names_in(*t.weights.values()))} - set(tied or ())
        self.settings = (*field.symbols, *(name for name in field.variables if name in conserved))
        self.size = size = len(unknowns)
        self.first, self.second, self.rest = slice(size), slice(size, 2 * size), slice(2 * size, None)
        # Within a state, a prime marks the unknowns. So a variable's bare name is free to mean its initial value.
        primed = {name: named(f"{name}'") for name in unknowns}
        totals = tuple(replace(total, value={}) for total in field.totals)
        system = steady_system(replace(field, totals=totals))
        rates = system.equations[: len(field.variables) - len(totals)]
        rows = [substitute(f, primed) for f in (*rates, *system.sum_equations())]
        rows += [
            subtract(substitute(amount, primed), substitute(amount, tied or {}))
            for amount in system.equations[len(rates) :]
        ]
        one = PivotedSystem(rows, [*(f"{name}'" for name in unknowns), *self.settings])
        self.halves = one, copy(one)
        self.halves[1].reset()

    def steady(self, variables: Array, settings: Array, freedom: Array) -> Array | None:
        """Return one steady state and its settings, near these logarithms. Each setting has its own `freedom`."""
        for half in self.halves:
            half.reset()
        names = (*self.settings, *self.field.variables)
        values = dict(zip(names, np.exp([*settings, *variables]).tolist(), strict=True))
        for name, terms in self.field.sums.items():
            size = abs(evaluate(terms, values))
            values[name] = size if 0 < size < math.inf else 1.0
        point = np.concatenate([variables, np.log([values[name] for name in self.field.sums]), settings])
        return solve(self.halves[0], point, np.concatenate([np.ones(self.size), freedom]))

    def split(self, point: Array) -> list[tuple[PivotedSystem, Array]]:
        """Return the equations of each state, with its part of a point."""
        parts = (np.concatenate([point[part], point[self.rest]]) for part in (self.first, self.second))
        return list(zip(self.halves, parts, strict=True))

    def states(self, point: Array) -> tuple[Mapping[str, float], ...]:
        """Return the variables' values in the two states."""
        names = self.field.variables
        return tuple(dict(zip(names, np.exp(point[p]).tolist(), strict=False)) for p in (self.first, self.second))

    def is_regular(self, point: Array) -> bool:
        """Tell whether both states seem to be simple roots, and not points of a curve or limits of near misses."""
        slopes = (half(part)[1][:, : self.size] for half, part in self.split(point))
        return all(np.linalg.svd(each, compute_uv=False)[-1] > 1e-7 for each in slopes)


@dataclass(frozen=True)
class SeparatedPair:
    """The equations of both states, with one more that keeps their logarithms at least `gap` apart."""

    pair: Pair
    gap: float

    def __call__(self, point: Array) -> tuple[Array, Array]:
        """Return the residuals and their Jacobian."""
        pair, size, count = self.pair, self.pair.size, len(self.pair.field.variables)
        residuals, jacobian = np.zeros(2 * size + 1), np.zeros((2 * size + 1, len(point)))
        for place, (half, part) in zip((pair.first, pair.second), pair.split(point), strict=True):
            residuals[place], slopes = half(part)
            jacobian[place, place], jacobian[place, pair.rest] = slopes[:, :size], slopes[:, size:]
        between = point[:count] - point[size : size + count]
        square = float(between @ between) + 1e-300
        if square < self.gap**2 * (1 + 1e-6):
            residuals[-1] = math.log(square / self.gap**2) / 2
            jacobian[-1, :count], jacobian[-1, size : size + count] = between / square, -between / square
        return residuals, jacobian


class PairSolution:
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
            step = limit_length(wanted - least_step(jacobian, jacobian @ wanted, freedom, 1e-12), length)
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

"""Which state at one value is which at the next. This is a guess from distances, for pictures and for where to look."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ...runtime.arrays import Array
from ..results import Census, State

# States further apart than this share of a variable's spread are not taken to lie on one branch.
STEP = 0.2
_MARGIN = 1.5 * STEP
# Enough to decide between two states that are about equally near.
_UNLIKE = 1e-3


@dataclass(frozen=True)
class Point:
    """The count at one value. It is on the grid, or was added to look closer."""

    value: Fraction
    census: Census
    on_grid: bool = True


Branch = tuple[tuple[Fraction, State], ...]


class Coordinates:
    """Coordinates in which each variable spreads over about one unit: logarithmic, but linear near zero."""

    def __init__(self, points: Sequence[Point]) -> None:
        states = [state for point in points if point.on_grid for state in point.census.states]
        states = states or [state for point in points for state in point.census.states]
        self._names = list(dict.fromkeys(name for state in states for name in state.values))
        values = self._values(states)
        sizes = np.abs(values)
        smallest = np.where(sizes > 0, sizes, np.inf).min(axis=0, initial=np.inf)
        self._unit = np.maximum(np.where(smallest < np.inf, smallest, 1.0), 1e-150)
        bent = np.arcsinh(values / self._unit) if states else np.zeros((1, 0))
        self._low, self._spread = bent.min(axis=0), np.maximum(np.ptp(bent, axis=0), 0.01)

    def places(self, states: Iterable[State]) -> Array:
        """Return a row of coordinates for each state."""
        return np.asarray((np.arcsinh(self._values(states) / self._unit) - self._low) / self._spread)

    def distance(self, one: State, other: State) -> float:
        """Return the largest difference of a coordinate. What lies far off the chart counts as at its margin."""
        return float(np.ptp(np.clip(self.places([one, other]), -_MARGIN, 1 + _MARGIN), axis=0).max(initial=0))

    def pairs(self, before: Sequence[State], after: Sequence[State]) -> list[tuple[State, State]]:
        """Return as many pairs as the shorter side has states, with the least sum of squared distances."""
        if max(len(before), len(after)) < 2 or not (before and after):
            return list(zip(before, after, strict=False))
        from scipy.optimize import linear_sum_assignment

        costs = ((self.places(before)[:, None] - self.places(after)[None]) ** 2).mean(axis=2)
        unlike = [[10 * (zeros_of(a) != zeros_of(b)) + (a.stability != b.stability) for b in after] for a in before]
        costs += _UNLIKE * np.array(unlike)
        return [(before[i], after[j]) for i, j in zip(*linear_sum_assignment(costs), strict=True)]

    def _values(self, states: Iterable[State]) -> Array:
        # A zero parameter can hold a variable constant, and then a state lacks it.
        rows = [[state.values.get(name, 0.0) for name in self._names] for state in states]
        return np.array(rows, dtype=float).reshape(len(rows), len(self._names)).clip(-1e150, 1e150)


def zeros_of(state: State) -> tuple[str, ...]:
    """Return the variables that are zero."""
    return tuple(name for name, value in state.values.items() if value == 0)


def branches(points: Sequence[Point], chart: Coordinates) -> tuple[Branch, ...]:
    """Return chains of states at successive values. A chain ends where no state at the next value is near."""
    shown = [point for point in points if point.census.states or point.census.settled]
    chains = [[(point.value, state)] for point in shown[:1] for state in point.census.states]
    ends = {id(chain[-1][1]): chain for chain in chains}
    for before, after in pairwise(shown):
        pairs = chart.pairs(before.census.states, after.census.states)
        ends = {id(new): ends[id(old)] for old, new in pairs if chart.distance(old, new) <= STEP}
        for state in after.census.states:
            if id(state) not in ends:
                chains.append(ends.setdefault(id(state), []))
            ends[id(state)].append((after.value, state))
    return tuple(map(tuple, chains))

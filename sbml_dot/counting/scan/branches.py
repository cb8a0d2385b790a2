"""Which state at one value is which at the next. This is a guess from distances, for pictures and for where to look."""

import math
from collections.abc import Sequence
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
        logs = self._logs(states)
        smallest = np.where(logs > -np.inf, logs, np.inf).min(axis=0, initial=np.inf)
        self._unit = np.where(smallest < np.inf, smallest, 0.0)
        bent = self._bend(states) if states else np.zeros((1, 0))
        self._low, self._spread = bent.min(axis=0), np.maximum(np.ptp(bent, axis=0), 0.01)

    def places(self, states: Sequence[State]) -> Array:
        """Return a row of coordinates for each state."""
        return np.asarray((self._bend(states) - self._low) / self._spread)

    def distance(self, one: State, other: State) -> float:
        """Return the largest difference of a coordinate. What lies far off the chart counts as at its margin."""
        return float(np.ptp(np.clip(self.places([one, other]), -_MARGIN, 1 + _MARGIN), axis=0).max(initial=0))

    def pairs(self, before: Sequence[State], after: Sequence[State]) -> list[tuple[State, State]]:
        """Return as many pairs as the shorter side has states, with the least sum of squared distances."""
        if max(len(before), len(after)) < 2 or not (before and after):
            return list(zip(before, after, strict=False))
        from scipy.optimize import linear_sum_assignment

        costs = ((self.places(before)[:, None] - self.places(after)[None]) ** 2).mean(axis=2)
        unlike = [[10 * (a.zeros != b.zeros) + (a.stability != b.stability) for b in after] for a in before]
        costs += _UNLIKE * np.array(unlike)
        return [(before[i], after[j]) for i, j in zip(*linear_sum_assignment(costs), strict=True)]

    def _bend(self, states: Sequence[State]) -> Array:
        """Return asinh(x/unit), from logarithms, which hold values of any size."""
        ratios = self._logs(states) - self._unit
        signs = [[math.copysign(1, state.values.get(name, 0.0)) for name in self._names] for state in states]
        return np.asarray(np.reshape(signs, ratios.shape) * np.logaddexp(ratios, np.logaddexp(2 * ratios, 0) / 2))

    def _logs(self, states: Sequence[State]) -> Array:
        rows = [[power_of(state, name) for name in self._names] for state in states]
        return np.asarray(np.reshape(rows, (len(rows), len(self._names))) * math.log(10))


def power_of(state: State, name: str) -> float:
    """Return log10 of the size of a value; minus infinity for zero, and for one that the state lacks."""
    # A zero parameter can hold a variable constant, and then a state lacks it.
    value = state.values.get(name)
    return state.log10.get(name, math.log10(abs(value)) if value else -math.inf)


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

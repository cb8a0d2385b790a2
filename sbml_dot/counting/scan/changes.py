"""What differs between two counts, what it looks like, and where between them it may happen."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, groupby, pairwise
from typing import Literal

import numpy as np

from ..results import Census, State
from .branches import STEP, Coordinates, Point

ChangeKind = Literal["fold", "count", "hopf", "stability"]


@dataclass(frozen=True)
class Change:
    """Two values at which the count, or a stability, is proved to differ.

    Attributes:
        kind: What it looks like, which is not proved. "count" and "stability" are the changes of no other kind.
        states: Those that are seen to change: for a fold, in pairs that meet.
        threshold: Whether it looks like two branches that cross and exchange their stability, as at R0 = 1.
    """

    before: Point
    after: Point
    kind: ChangeKind
    states: tuple[State, ...]
    threshold: bool = False


def count_of(census: Census) -> float:
    """Return a settled count."""
    return math.inf if census.families else census.at_least


def changes_of(points: Sequence[Point], chart: Coordinates) -> Iterator[Change]:
    """Yield the changes of count between settled neighbours, and then those of stability between judged ones."""
    settled = [point for point in points if point.census.settled]
    for before, after in pairwise(settled):
        if count_of(before.census) != count_of(after.census):
            yield _change_of_count(before, after, chart)
    for _, alike in groupby(settled, key=lambda point: count_of(point.census)):
        for before, after in pairwise(point for point in alike if point.census.is_judged):
            # Unless the tallies differ, the pairing alone may be at fault.
            if _tally(before.census) != _tally(after.census) and (change := _change_of_stability(before, after, chart)):
                yield change


def _tally(census: Census) -> Counter[tuple[tuple[str, ...], str]]:
    return Counter((state.zeros, state.stability) for state in census.states)


def _change_of_count(before: Point, after: Point, chart: Coordinates) -> Change:
    fewer, more = sorted((before.census.states, after.census.states), key=len)
    pairs = chart.pairs(fewer, more)
    lasting = {id(state) for _, state in pairs}
    new = [state for state in more if id(state) not in lasting]
    meeting: list[State] = []
    for one, other in sorted(combinations(new, 2), key=lambda pair: chart.distance(*pair)):
        gap = chart.distance(one, other)
        # In a pitchfork the two are as near to a third.
        alone = all(chart.distance(one, third) > gap for third in fewer)
        if gap <= STEP and alone and one not in meeting and other not in meeting:
            meeting += [one, other]
    if meeting and len(meeting) == abs(count_of(after.census) - count_of(before.census)):
        return Change(before, after, "fold", tuple(meeting))
    crossing = len(new) == 1 and any(_crosses(new[0], *pair, chart) for pair in pairs)
    return Change(before, after, "count", tuple(new), crossing)


def _crosses(new: State, old: State, lasting: State, chart: Coordinates) -> bool:
    """Tell whether a new state seems to come out of an old one that lasts, and to take its stability."""
    # On the threshold itself the old one has no stability. Nor has it on a fold, whose states have the same zeros.
    is_on_it = old.stability == "unknown" and new.zeros != lasting.zeros
    turns = {(new if is_on_it else old).stability, lasting.stability} == {"stable", "unstable"}
    return turns and chart.distance(new, old) <= STEP


def _change_of_stability(before: Point, after: Point, chart: Coordinates) -> Change | None:
    pairs = chart.pairs(before.census.states, after.census.states)
    unstable = tuple(old if new.stability == "stable" else new for old, new in pairs if old.stability != new.stability)
    spirals = all(state.eigenvalues and state.eigenvalues[0].imag for state in unstable)
    crossing = len(unstable) == 2 and not spirals and chart.distance(*unstable) <= STEP
    return Change(before, after, "hopf" if spirals else "stability", unstable, crossing) if unstable else None


def forecast(far: Point, near: Point, chart: Coordinates) -> Fraction | None:
    """Return the first value past `near` at which something that shrinks from `far` to `near` would reach zero."""
    pairs = chart.pairs(far.census.states, near.census.states)
    old, new = (dict(_test_functions([pair[side] for pair in pairs], chart)) for side in (0, 1))
    steps = [new[key] / (old[key] - new[key]) for key in old.keys() & new.keys() if 0 < new[key] < old[key] < math.inf]
    return near.value + (near.value - far.value) * Fraction(min(steps)) if steps else None


def _test_functions(states: list[State], chart: Coordinates) -> Iterator[tuple[object, float]]:
    """Yield, by a key, what is linear in the parameter near a change.

    That is the squared distance of two states near their fold, the real part of a spiral near a Hopf point, and a value
    or its inverse where a state leaves the region.
    """
    places = chart.places(states)
    for i, j in combinations(range(len(states)), 2):
        yield (i, j), float(np.sum((places[i] - places[j]) ** 2))
    for i, state in enumerate(states):
        if spiral := next((z for z in state.eigenvalues if z.imag), None):
            yield (i, None), abs(spiral.real)
        for name, value in state.values.items() if len(states) == 1 else ():
            if value:
                yield from [((name, "zero"), abs(value)), ((name, "infinity"), 1 / abs(value))]

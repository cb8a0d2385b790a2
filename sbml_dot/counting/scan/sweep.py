"""Count along one id: draw the branches first, then count on a grid, at critical values and between."""

import bisect
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, pairwise
from typing import Protocol

from ...equations.vector_field import Field
from ...errors import TimeLimitError
from ...runtime import clock
from .. import shares
from ..block_roots import Guess
from ..results import Census, State
from .branches import STEP, Branch, Coordinates, Point, branches
from .changes import Change, changes_of, count_of, forecast
from .continuation import Continuation
from .critical import CriticalValue, Gaps, is_proved
from .grid import geometric, is_logarithmic, short_decimal
from .jobs import UNREACHED, Job, ScanValues, better, is_late, run_jobs

TOLERANCE = Fraction(1, 10**4)
# No bracket of zero is tight relative to its ends, so it is narrowed to this share of the range.
_AT_ZERO = Fraction(1, 10**9)
# In one cell of the grid: how many counts go by forecast, and how many that tell nothing end the narrowing.
_FORECASTS, _MISSES = 6, 3
# Counts to keep time for, beyond the grid's.
_SPARE = 10
# At how many values the equations are derived for following the states.
_NODES = 25
# Where to draw a fold: these shares of the way from it to the grid.
_NEAR_FOLD = (Fraction(1, 4), Fraction(1, 20), Fraction(1, 200))


class Counts(Protocol):
    """A model's counts, at any values of the scanned ids. It is picklable."""

    @property
    def is_eliminated(self) -> bool:
        """Whether the counts are exact and quick, and have no use for guesses."""

    @property
    def is_slow(self) -> bool:
        """Whether the upper bounds will take so long that the states should be certified first."""

    @property
    def least_seconds(self) -> float:
        """The time that a count is likely to need."""

    @property
    def signed(self) -> Collection[str] | None:
        """The variables that may be negative; None if all may."""

    def field(self, values: ScanValues, /) -> Field | None:
        """Return the equations, well enough for guessing."""

    def find(self, values: ScanValues, starts: Sequence[Guess], /) -> Census:
        """Return the states that are certified from these guesses, with no upper bound."""

    def count(self, values: ScanValues, starts: Sequence[Guess], /) -> Census:
        """Return the census; one without bounds if the model has no equations there."""

    def gaps(self) -> Gaps | None:
        """Return the range of one id as its critical values cut it; None if they are not known."""


@dataclass(frozen=True)
class Sweep:
    """Counts along a parameter.

    Attributes:
        points: In rising order. A point of the grid that was not reached has no bounds.
        complete: Whether the count is proved to change nowhere but inside the brackets of `changes`.
    """

    points: tuple[Point, ...]
    changes: tuple[Change, ...]
    branches: tuple[Branch, ...]
    logarithmic: bool
    complete: bool


class Sweeper:
    """Counts on a grid, and brackets each change between neighbours to TOLERANCE of its value.

    Its methods raise TimeLimitError and KeyboardInterrupt. `result` is true at every moment, and `prove` can go on.

    Attributes:
        known: The states at the model's own value.
        is_done: Whether the grid is counted and the brackets are narrowed, as far as more time would help.
    """

    def __init__(
        self, counts: Counts, values: Sequence[Fraction], own: Fraction | None, known: Sequence[State]
    ) -> None:
        """`values` are the grid, and `own` is the model's value."""
        self._counts, self._grid, self._own, self.known = counts, values, own, known
        self._tiny = short_decimal((values[-1] - values[0]) * _AT_ZERO, (values[-1] - values[0]) * _AT_ZERO / 2)
        self._nodes = {*values[:: -(-len(values) // _NODES)], values[-1], values[0] if own is None else own}
        self._curves = Continuation(sorted(self._nodes), lambda value: counts.field((value,)), counts.signed)
        self._passed: set[Fraction] = set()
        self._gaps: Gaps | None = None
        # The count at each critical value, by its index, where it is proved.
        self._exceptions: dict[int, float] = {}
        self._halvings = len(values) + _SPARE
        self.points = [Point(value, UNREACHED) for value in values]
        self.is_done = False

    @property
    def cells(self) -> list[ScanValues]:
        """The values of the grid."""
        return [(value,) for value in self._grid]

    @property
    def counted(self) -> dict[ScanValues, Census]:
        """The count at each point."""
        return {(point.value,): point.census for point in self.points}

    def include(self, values: Iterable[ScanValues]) -> None:
        """Count at these values too."""
        self._add(value for (value,) in values)

    def draw(self) -> None:
        """Follow the known states across the range, and certify them if the counts will be slow."""
        if self._counts.is_eliminated:
            return
        clock.announce("following the steady states")
        seeds = [(self._own, state) for state in self.known if self._own is not None]
        seeds += [
            (point.value, state) for point in self.points if point.value in self._nodes for state in point.census.states
        ]
        for value, state in seeds:
            self._curves.follow(value, state.values)
        for place, neighbour in self._curves.folds:
            way = neighbour - Fraction(place)
            self._add(short_decimal(Fraction(place) + way * t, abs(way) * t / 4) for t in _NEAR_FOLD if way)
        if self._counts.is_slow:
            open_points = (point for point in self.points if not point.census.settled)
            lacking = [p.value for p in open_points if len(self._curves.guesses(p.value)) > len(p.census.states)]
            # Coarse to fine, so that a drawing which is cut short spans the range.
            order = sorted(range(len(lacking)), key=lambda k: f"{k:016b}"[::-1])
            jobs = [Job((lacking[k],), self._starts(lacking[k])) for k in order]
            for k, census in run_jobs(self._counts.find, jobs, "drawing", least_seconds=shares.DRAWING_ONE.seconds):
                self._record(jobs[k].values[0], census)

    def prove(self) -> None:
        """Count where that is still to do, and look closer. What ran out of time then gets what is left."""
        self._count_open()
        self.draw()
        with suppress(TimeLimitError), shares.CRITICAL_VALUES.limit():
            # Without a count at most points, the critical values could prove nothing.
            if self._gaps is None and 2 * sum(point.census.settled for point in self.points) >= len(self.points):
                self._gaps = self._counts.gaps()
        for _ in range(2):
            if self._gaps:
                self._visit(self._gaps)
            self._look_closer()
            if not self._count_open():
                break
        self.is_done = not any(is_late(point.census) for point in self.points if point.on_grid)

    def result(self) -> Sweep:
        """Return what is known."""
        points = [point for point in self.points if point.on_grid or point.census != UNREACHED]
        chart = Coordinates(points)
        changes = tuple(sorted(changes_of(points, chart), key=lambda change: change.before.value))
        complete = self._gaps is not None and self._gaps.are_all and self._is_complete(self._gaps, changes)
        logarithmic = is_logarithmic(self._grid[0], self._grid[-1])
        return Sweep(tuple(points), changes, branches(points, chart), logarithmic, complete)

    def _is_complete(self, gaps: Gaps, changes: Sequence[Change]) -> bool:
        counts = gaps.counts(self.points)
        if any(len(found) != 1 for found, (low, high) in zip(counts, gaps.ends, strict=True) if low < high):
            return False
        return all(counts[k] | counts[k + 1] == {self._exceptions.get(k)} for k in gaps.unexplained(changes))

    def _visit(self, gaps: Gaps) -> None:
        """Count in each gap, beside each critical value at which the count changes, and on each of the others."""
        self._count(gaps.samples(self.points))
        counts, beside = gaps.counts(self.points), []
        for k, critical in enumerate(gaps.critical):
            around = counts[k] | counts[k + 1]
            is_open = gaps.are_all and len(around) == 1 and k not in self._exceptions
            if is_open and is_proved(census := self._count_on(critical)):
                self._exceptions[k] = count_of(census)
                if critical.low == critical.high and around != {count_of(census)}:
                    self._add([critical.low])
                    self._record(critical.low, census)
            if len(around | {self._exceptions.get(k)} - {None}) > 1:
                beside += gaps.beside(k, abs(critical.low) * TOLERANCE * 2 / 5 or self._tiny)
        self._count(beside)

    def _count_on(self, critical: CriticalValue) -> Census:
        with suppress(TimeLimitError), shares.CRITICAL_VALUES.limit():
            exact = critical.low == critical.high
            census = self._counts.count((critical.low,), ()) if exact else critical.census()
            if census.stop == "interrupted":
                raise KeyboardInterrupt
            return census
        return UNREACHED

    def _count_open(self) -> bool:
        """Count where the time has run out or no count was begun, and tell whether there was any such point."""
        late = [point.value for point in self.points if is_late(point.census)]
        self._update(late, "scanning")
        return bool(late)

    def _count(self, values: Iterable[Fraction]) -> None:
        self._update(self._add(values), "looking closer")

    def _add(self, values: Iterable[Fraction]) -> list[Fraction]:
        """Add the points that are new and inside the range, uncounted, and return their values."""
        new = sorted({v for v in values if self._grid[0] < v < self._grid[-1]} - {p.value for p in self.points})
        for value in new:
            bisect.insort(self.points, Point(value, UNREACHED, on_grid=False), key=lambda point: point.value)
        return new

    def _update(self, values: Sequence[Fraction], phase: str) -> None:
        for k, census in self._run(values, phase):
            self._record(values[k], census)

    def _record(self, value: Fraction, census: Census) -> None:
        k = bisect.bisect_left(self.points, value, key=lambda point: point.value)
        self.points[k] = replace(self.points[k], census=better(self.points[k].census, census))

    def _run(self, values: Sequence[Fraction], phase: str) -> Iterator[tuple[int, Census]]:
        jobs = [Job((value,), () if self._counts.is_eliminated else self._starts(value)) for value in values]
        return run_jobs(self._counts.count, jobs, phase, spare=_SPARE, least_seconds=self._counts.least_seconds)

    def _starts(self, value: Fraction) -> list[Guess]:
        """Return where the curves cross a value, or else the neighbours' states, or else the model's own."""
        k = bisect.bisect_left(self.points, value, key=lambda point: point.value)
        near = [state for point in self.points[max(k - 1, 0) : k + 2] for state in point.census.states]
        return self._curves.guesses(value) or [state.values for state in near or self.known]

    def _look_closer(self) -> None:
        """Split each bracket that is wide, and each long step along a branch, which may hide two folds.

        A short decimal often lies on the change itself, and tells less than its neighbours. It is then passed over.
        """
        chart = Coordinates(self.points)
        misses: dict[tuple[Fraction, Fraction], int] = defaultdict(int)
        while probes := list(self._probes(chart, misses)):
            for k, census in self._run([value for _, _, value in probes], "looking closer"):
                a, b, value = probes[k]
                serves = census.is_judged if a.census.is_judged and b.census.is_judged else census.settled
                # If the count serves, the pair is split, and does not come again.
                misses[a.value, b.value] += _MISSES if serves or is_late(census) else 1
                if misses[a.value, b.value] >= _MISSES:
                    self._add([value])
                    self._record(value, census)
                else:
                    self._passed.add(value)

    def _probes(
        self, chart: Coordinates, misses: dict[tuple[Fraction, Fraction], int]
    ) -> Iterator[tuple[Point, Point, Fraction]]:
        """Yield each pair of points that is to be split, with the value at which to count."""
        brackets = {(c.before.value, c.after.value): (c.before, c.after) for c in changes_of(self.points, chart)}
        steps = (pair for pair in self._long_steps(chart) if (pair[0].value, pair[1].value) not in brackets)
        taken = self._passed | {point.value for point in self.points}
        for a, b in chain(brackets.values(), steps):
            is_bracket = (a.value, b.value) in brackets
            if misses[a.value, b.value] < _MISSES and not self._is_tight(a, b) and (is_bracket or self._halvings):
                self._halvings -= not is_bracket
                values = self._inside(a.value, b.value, self._forecast(a, b, chart) if is_bracket else None)
                if (value := next((value for value in values if value not in taken), None)) is not None:
                    taken.add(value)
                    yield a, b, value

    def _long_steps(self, chart: Coordinates) -> Iterator[tuple[Point, Point]]:
        for a, b in pairwise(point for point in self.points if point.census.settled):
            if any(chart.distance(*pair) > STEP for pair in chart.pairs(a.census.states, b.census.states)):
                yield a, b

    def _is_tight(self, a: Point, b: Point) -> bool:
        if a.value <= 0 <= b.value:
            return max(-a.value, b.value) <= self._tiny
        return b.value - a.value < TOLERANCE * min(abs(a.value), abs(b.value))

    def _forecast(self, a: Point, b: Point, chart: Coordinates) -> Fraction | None:
        """Return a value just short of where the change is expected, or just past it if that closes the bracket."""
        on_grid = [point.value for point in self.points if point.on_grid]
        cell = bisect.bisect_right(on_grid, a.value)
        if sum(on_grid[cell - 1] < point.value < on_grid[cell] for point in self.points) >= _FORECASTS:
            return None
        # The side with more states has those that are about to vanish.
        end, other = (b, a) if count_of(b.census) > count_of(a.census) else (a, b)
        behind = [p for p in self.points if p.census.settled and (p.value - end.value) * (other.value - end.value) < 0]
        far = min(behind, key=lambda point: abs(point.value - end.value), default=None)
        expected = forecast(far, end, chart) if far and count_of(far.census) == count_of(end.census) else None
        if expected is None:
            return None
        width, reach = other.value - end.value, TOLERANCE * abs(end.value)
        share, closing = (expected - end.value) / width, reach / abs(width)
        if share <= closing * Fraction(4, 5):
            return end.value + width * closing * Fraction(9, 10)
        if share >= 2:
            return None
        share = min(share * Fraction(49, 50), share - closing / 3) if share < 1 else Fraction(9, 10)
        return end.value + width * min(share, 1 - closing * Fraction(9, 10))

    def _inside(self, low: Fraction, high: Fraction, first: Fraction | None) -> Iterator[Fraction]:
        """Yield values strictly between two, the most telling first."""
        if low <= 0 <= high:
            wanted = [Fraction(0), self._tiny, -self._tiny]
        else:
            slack = min((high - low) / 20, TOLERANCE * min(abs(low), abs(high)) / 20)
            # A count that was left open inside most likely sits on the change.
            unsure = [v for v in (*(point.value for point in self.points), *sorted(self._passed)) if low < v < high]
            wanted = [short_decimal(v * (1 + side * TOLERANCE * 2 / 5), slack) for v in unsure[:1] for side in (-1, 1)]
            wanted += [short_decimal(first, slack)] if first else []
        for share in (Fraction(1, 2), Fraction(1, 4), Fraction(3, 4)):
            middle = low + (high - low) * share
            if low * high > 0 and max(low / high, high / low) > 4:
                middle = geometric(low, high, float(share))
            wanted.append(short_decimal(middle, min(middle - low, high - middle) / 20))
        return (value for value in dict.fromkeys(wanted) if low < value < high)

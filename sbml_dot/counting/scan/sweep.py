"""Count on a grid, and then between neighbours that differ."""

import bisect
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, pairwise

from ...errors import TimeLimitError
from ...runtime import clock
from ..results import Census
from ..system import Stop
from .branches import STEP, Branch, Coordinates, Point, branches
from .changes import Change, changes_of, count_of, forecast, is_judged
from .grid import geometric, grid, is_logarithmic, short_decimal

# Counts at a value, from guesses at its states.
CountAt = Callable[[Fraction, Sequence[Mapping[str, float]]], Census]

TOLERANCE = Fraction(1, 10**4)
# No bracket of zero is tight relative to its ends, so it is narrowed to this share of the range.
_AT_ZERO = Fraction(1, 10**9)
# In one cell of the grid: how many counts go by forecast, and how many that tell nothing end the narrowing.
_FORECASTS, _MISSES = 6, 3
# Counts to keep time for, beyond the grid's; and how many even shares of the time one count may take.
_SPARE, _GREED = 10, 3


@dataclass(frozen=True)
class Sweep:
    """Counts along a parameter. Nothing is known between them.

    Attributes:
        points: In rising order. A point of the grid that was not reached has no bounds.
        stop: Set if the time or Ctrl-C left a count open or a bracket wide.
    """

    points: tuple[Point, ...]
    changes: tuple[Change, ...]
    branches: tuple[Branch, ...]
    logarithmic: bool
    stop: Stop | None


def sweep(count_at: CountAt, low: Fraction, high: Fraction, points: int, least_seconds: float = 0) -> Sweep:
    """Count at `points` values, and bracket each change between neighbours to TOLERANCE of its value.

    Each count starts from the states of its neighbours. A bracket is narrowed at a forecast of the change while
    that helps, and else by halving. A long step along a branch is halved too, since it may hide two folds.

    Args:
        least_seconds: What each count gets, however many are to come. Some counts are better than all cut short.
    """
    run = _Sweeper(count_at, grid(low, high, points), least_seconds)
    stop: Stop | None = None
    try:
        run.count_grid()
        run.look_closer()
        run.recount()
    except TimeLimitError:
        stop = "time-limit"
    except KeyboardInterrupt:
        stop = "interrupted"
    if any(_is_late(point) for point in run.points if point.on_grid):
        stop = stop or "time-limit"
    chart = Coordinates(run.points)
    found = sorted(changes_of(run.points, chart), key=lambda change: change.before.value)
    return Sweep(tuple(run.points), tuple(found), branches(run.points, chart), is_logarithmic(low, high), stop)


def _is_late(point: Point) -> bool:
    return point.census.stop == "time-limit" and not point.census.settled


class _Sweeper:
    def __init__(self, count_at: CountAt, values: Sequence[Fraction], least_seconds: float) -> None:
        self._count_at, self._least_seconds = count_at, least_seconds
        self._tiny = short_decimal((values[-1] - values[0]) * _AT_ZERO, (values[-1] - values[0]) * _AT_ZERO / 2)
        self._size = len(values)
        self._passed: set[Fraction] = set()
        self.points = [Point(value, Census()) for value in values]

    def count_grid(self) -> None:
        for k, point in enumerate(self.points):
            clock.announce(f"scanning, at point {k + 1} of {self._size}")
            self.points[k] = Point(point.value, self._count(point.value, (self._size - k + _SPARE) / _GREED))

    def recount(self) -> None:
        """Give the time that is left to the counts that ran out of it."""
        late = [k for k, point in enumerate(self.points) if point.on_grid and _is_late(point)]
        for done, k in enumerate(late):
            again = self._count(self.points[k].value, len(late) - done + 1)
            if again.settled or again.at_least > self.points[k].census.at_least:
                self.points[k] = Point(self.points[k].value, again)
        if late:
            self.look_closer()

    def look_closer(self) -> None:
        """Narrow the changes of count, then those of stability, then long steps. Each can bring the others to light."""
        chart, halvings = Coordinates(self.points), self._size + _SPARE
        tried: set[tuple[Fraction, Fraction]] = set()
        while True:
            brackets = [(change.before, change.after) for change in changes_of(self.points, chart)]
            for a, b in chain(brackets, self._long_steps(chart) if halvings else ()):
                if (a.value, b.value) not in tried and not self._is_tight(a, b):
                    break
            else:
                return
            # If the count serves, the pair is split, and does not come again.
            tried.add((a.value, b.value))
            halvings -= (a, b) not in brackets
            self._probe(a, b, self._forecast(a, b, chart) if (a, b) in brackets else None)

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

    def _probe(self, a: Point, b: Point, first: Fraction | None) -> None:
        """Add a count between two points.

        A short decimal often lies on the change itself, and tells less than its neighbours. It is then passed over.
        """
        judged = is_judged(a.census) and is_judged(b.census)
        missed: list[Point] = []
        while len(missed) < _MISSES:
            taken = self._passed | {point.value for point in self.points}
            value = next((value for value in self._inside(a.value, b.value, first) if value not in taken), None)
            if value is None:
                break
            clock.announce(f"scanning, and looking closer at {float(value):.6g}")
            point = Point(value, self._count(value, _SPARE / _GREED), on_grid=False)
            serves = is_judged(point.census) if judged else point.census.settled
            if serves or _is_late(point):
                missed = [point]
                break
            self._passed.add(value)
            missed.append(point)
        if best := max(missed, key=lambda point: point.census.settled, default=None):
            bisect.insort(self.points, best, key=lambda point: point.value)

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

    def _count(self, value: Fraction, shares: float) -> Census:
        """Count within one of so many shares of the time left, so that a hard point does not starve the rest."""
        k = bisect.bisect_left(self.points, value, key=lambda point: point.value)
        starts = [state.values for point in self.points[max(k - 1, 0) : k + 2] for state in point.census.states]
        clock.check()
        try:
            with clock.limit(max(clock.remaining() / shares, self._least_seconds)):
                census = self._count_at(value, starts)
        except TimeLimitError:
            return Census(stop="time-limit")
        if census.stop == "interrupted":
            raise KeyboardInterrupt
        return census

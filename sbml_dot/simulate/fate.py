"""Tell from the steps of an integrator where a trajectory ends. This is floating point, and proves nothing."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ..runtime.arrays import Array, Mask
from ..runtime.keyed import Keyed
from .periods import Cycle, cycle_in

Verdict = Literal["settles", "oscillates", "grows", "unsettled", "not-simulated"]
# Takes a time and a number of steps, and gives the times (m) and values (m, n) from the present to either of them.
Advance = Callable[[float, int], tuple[Array, Array]]

# A variable has moved if it changes by this share of itself, and is gone below this share of its peak.
_MOVED, _GONE = 1e-6, 1e-10
# Rounding lets a total drift at huge times, but by less than this share in a decade.
_LEAST_GAIN = 1e-3
# A trajectory has settled once nothing has moved while the time grew by this factor, and not before the earliest time.
_QUIET_FACTOR, _EARLIEST = 1e4, 1e6
_FIRST_TIME, _STALLING, _HORIZON = 1e-6, 1e9, 1e15
# In multiples of the largest initial value: where a run ends, and where a failure is put down to growth.
_CEILING, _VAST = 1e60, 1e6
# The steps of a leg, which are more each time they run out; and the budget, in steps and in values.
_FIRST_STEPS, _LEG_GROWTH, _MOST_STEPS, _MOST_VALUES = 600, 1.5, 100_000, 10_000_000


@dataclass(frozen=True)
class Fate(Keyed):
    """Where a simulation ends.

    Attributes:
        values: The last value of each variable that is not `growing`; 0 for one that has all but vanished.
        state: The index in the outlook of the state at those values.
        agrees: Whether the outlook has a state or a continuum there; None if that cannot be told.
        low: With `high`, the range of each variable over a cycle, or over the last stretch of an unsettled run.
        time: How far the run went.
        negative: The variables that went clearly below zero.
        message: Why there was no run, or why it ended unsettled.
        noise: For each variable, the size below which the run cannot tell it from zero.
    """

    verdict: Verdict
    values: Mapping[str, float] = field(default_factory=dict)
    state: int | None = None
    period: float | None = None
    low: Mapping[str, float] | None = None
    high: Mapping[str, float] | None = None
    growing: tuple[str, ...] = ()
    time: float = 0.0
    message: str = ""
    agrees: bool | None = None
    negative: tuple[str, ...] = field(default=(), repr=False)
    noise: Mapping[str, float] = field(default_factory=dict, repr=False)

    @property
    def rests(self) -> bool:
        """Whether every variable in `values` came to rest."""
        return self.verdict in ("settles", "grows") and self.low is None


def fate_of(names: Sequence[str], advance: Advance, outputs: Collection[str] = (), after: float = 0.0) -> Fate:
    """Follow a trajectory until it settles, repeats itself or blows up, or the steps run out.

    Args:
        outputs: Variables that no rate depends on, which can grow while the others rest or cycle.
        after: The time before which a schedule can still disturb a trajectory that seems to have settled.
    """
    course = _Course(names, advance(0.0, 0)[1][0], outputs)
    budget, length = min(_MOST_STEPS, _MOST_VALUES // len(names)), _FIRST_STEPS
    while budget > 0:
        until = max(10 * course.time, _FIRST_TIME)
        times, rows = advance(until, length)
        kept = np.logical_and.accumulate((abs(rows) < _CEILING * course.scale).all(axis=1))
        course.extend(times[kept], rows[kept])
        is_busy, budget = len(times) > length, budget - len(times) * bool(times[0] >= after or math.isinf(after))
        if not (kept.all() and (is_busy or course.time >= until)):
            return course.fate("the integrator could go no further", blown_up=True)
        if is_busy:
            length = min(int(length * _LEG_GROWTH), _MOST_VALUES // len(names))
            if (times[0] >= after or math.isinf(after)) and (cycle := course.cycle()):
                return course.on(cycle)
        # Rounding stalls the integrator at huge times, so a shorter quiet spell must do then.
        is_quiet = course.quiet_for(3) if is_busy else course.time >= _EARLIEST and course.quiet_for(_QUIET_FACTOR)
        is_stalled = is_busy and times[0] > _STALLING and length > 4 * _FIRST_STEPS
        if (is_quiet and course.time >= 10 * after) or is_stalled or course.time >= _HORIZON:
            return course.fate("it was still changing")
    return course.fate("the budget of steps ended")


class _Course:
    """What is kept of a trajectory: its last leg, the end of each earlier one, and when each variable last moved."""

    def __init__(self, names: Sequence[str], start: Array, outputs: Collection[str]) -> None:
        self._names, self._outputs = names, np.array([name in outputs for name in names])
        self.time, self.now, self.scale = 0.0, start, max(1.0, abs(start).max())
        self._start = start
        self._marks: list[tuple[float, Array]] = []
        self._times, self._rows = np.array([self.time]), self.now[None]
        # What starts at zero and stays far below every other start is the integrator's noise.
        floor = _GONE * min(abs(start[start != 0]), default=0.0)
        self._anchor, self._peak, self._least = start, np.where(start != 0, abs(start), floor), start
        self._moved = np.zeros(len(names))

    def extend(self, times: Array, rows: Array) -> None:
        """Take in a leg."""
        if len(times) <= 1:
            return
        self._times, self._rows, self.time, self.now = times, rows, float(times[-1]), rows[-1]
        self._marks.append((self.time, self.now))
        self._peak = np.maximum(self._peak, abs(rows).max(axis=0))
        self._least = np.minimum(self._least, rows.min(axis=0))
        away = abs(rows - self._anchor) > _MOVED * abs(rows) + 1e-3 * _GONE * self._peak
        last = len(times) - 1 - away[::-1].argmax(axis=0)
        self._moved = np.where(away.any(axis=0), times[last], self._moved)
        self._anchor = np.where(away.any(axis=0), self.now, self._anchor)

    def quiet_for(self, factor: float) -> bool:
        """Whether nothing but growing outputs has moved while the time grew by this factor."""
        watched = ~(self._outputs & self._growing())
        return self._has_begun() and bool(self.time >= factor * self._moved[watched].max(initial=0.0))

    def cycle(self) -> Cycle | None:
        """Return the cycle that the last leg lies on, outputs that drift aside."""
        present = abs(self._rows).max(axis=0) > _GONE * self._peak
        return cycle_in(self._times, self._rows, present & ~self._outputs)

    def on(self, cycle: Cycle) -> Fate:
        """Return the fate of a trajectory that has reached a cycle."""
        growing = self._outputs & cycle.drifts
        low, high = (self._named(np.where(self._gone(row), 0, row), ~growing) for row in (cycle.low, cycle.high))
        return replace(self._fate("oscillates", growing), period=cycle.period, low=low, high=high)

    def fate(self, cause: str, blown_up: bool = False) -> Fate:
        """Return the fate of a trajectory that ends here; `cause` says why, should it be unsettled."""
        growing = self._growing() | (blown_up & self._rising() & (abs(self.now) > _VAST * self.scale))
        # Growth to the ceiling leaves the others no time for a long quiet spell.
        late = self._rows[self._times >= (0.8 if growing.any() else 0.5) * self.time]
        steady = np.ptp(late, axis=0) <= 10 * _MOVED * abs(self.now) + _GONE * self._peak
        is_long = len(late) < 2 or self._times[0] <= 0.8 * self.time
        resting = (self._moved <= self.time / 3) | (steady & is_long & (len(late) > 1)) | self._vanishing()
        resting |= self._gone(self.now) & (blown_up and not growing.any())
        if (growing | resting).all() and self._has_begun():
            return self._fate("grows" if growing.any() else "settles", growing)
        low, high = (self._named(row, ~growing) for row in (self._rows.min(axis=0), self._rows.max(axis=0)))
        fate = self._fate("grows" if (growing & ~self._outputs).any() else "unsettled", growing)
        return replace(fate, low=low, high=high, message=cause)

    def _fate(self, verdict: Verdict, growing: Mask) -> Fate:
        values = np.where(self._gone(self.now) | self._vanishing(), 0.0, self.now)
        return Fate(
            verdict,
            self._named(values, ~growing),
            growing=tuple(self._named(values, growing)),
            time=self.time,
            negative=tuple(self._named(values, self._least < -1e-4 * self._peak)),
            noise=self._named(10 * _GONE * self._peak, ~growing),
        )

    def _has_begun(self) -> bool:
        """Whether stillness can mean rest, and not just that the run has not got anywhere yet."""
        return self.time >= 1 or bool((abs(self.now - self._start) > _LEAST_GAIN * abs(self._start).max()).any())

    def _gone(self, row: Array) -> Mask:
        return np.asarray(abs(row) <= _GONE * self._peak)

    def _decades(self) -> Array | None:
        """Return the sizes (4, n) at three earlier times, each a tenth of the next, and now; None early in a run."""
        # Anything that starts from zero grows at first, so only a long time tells.
        if self.time < _EARLIEST:
            return None
        times, rows = np.log10([time for time, _ in self._marks]), abs(np.array([row for _, row in self._marks]))
        places = np.interp(times[-1] - np.arange(3, -1, -1), times, np.arange(len(times)))
        lower = places.astype(int).clip(0, len(times) - 2)
        share = (places - lower)[:, None]
        return np.asarray(rows[lower] ** (1 - share) * rows[lower + 1] ** share)

    def _rising(self) -> Mask:
        return np.asarray((abs(self.now) >= 0.999 * self._peak) & (self._moved >= self.time / 3))

    def _growing(self) -> Mask:
        """Return which variables gain no less in each decade of time than in the one before."""
        if (decades := self._decades()) is None:
            return np.zeros(len(self._names), bool)
        gains = np.diff(decades, axis=0)
        return np.asarray(
            self._rising()
            & (gains[0] > 0)
            & (gains[-1] > _LEAST_GAIN * decades[-1])
            & (gains[1:] >= 0.9 * gains[:-1]).all(axis=0)
        )

    def _vanishing(self) -> Mask:
        """Return which variables fall as a power of the time, and are far below their peak."""
        if (decades := self._decades()) is None:
            return np.zeros(len(self._names), bool)
        return np.asarray((decades[1:] < 0.7 * decades[:-1]).all(axis=0) & (abs(self.now) < 1e-3 * self._peak))

    def _named(self, row: Array, chosen: Mask) -> dict[str, float]:
        return {name: value for name, value, kept in zip(self._names, row.tolist(), chosen, strict=True) if kept}

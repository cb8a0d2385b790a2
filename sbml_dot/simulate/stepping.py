"""Take libRoadRunner's steps one by one, so that they can be counted and no cycle falls between samples."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..runtime import clock
from ..runtime.arrays import Array
from .runner import Runner

# After each failure the integrator goes on with the next of these: a factor on the relative tolerance, and a least
# size for every variable as a share of the largest. A law that jumps needs that, if it starts a variable from zero.
_LOOSENINGS = ((1.0, 0.0), (1.0, 1.0), (1e3, 1.0))
# The share of its size down to which a variable is followed.
_DEPTH = 1e-4
# Many steps that go one way, and no further than this share of the largest value, are a crawl.
_CRAWL = 1e-6
# In a schedule: the leaps of a leg, the steps of a leap, and the share of its time after which a stop is past.
_LEAPS, _LEAP_STEPS, _JUST_AFTER = 20, 100_000, 1e-12
# As shares of the time: without a shortest step the library can loop for ever, and a longest one lets it see pulses.
_SHORTEST_STEP, _LONGEST_STEP = 1e-14, 2e-3


class Stepper:
    """Integrates a runner from its present state, which it takes as time 0.

    Args:
        tolerance: The relative one.
        stops: Times at which a law may jump, so that the integrator starts afresh.
        forced: Whether the laws go on changing with time, at moments that are not known.
        depths: For each variable (n), a further factor on the size down to which it is followed.
    """

    def __init__(
        self,
        runner: Runner,
        tolerance: float = 1e-8,
        stops: Sequence[float] = (),
        forced: bool = False,
        depths: Array | float = 1.0,
    ) -> None:
        self._runner, self._integrator = runner, runner.live.integrator
        self._tolerance, self._forced = tolerance, forced
        # It lands on each stop, for a trigger such as time == 5, but starts afresh only once the events there are over.
        self._fresh = {stop * (1 + _JUST_AFTER) for stop in stops if stop > 0}
        self._stops = sorted({stop for stop in stops if stop > 0} | self._fresh, reverse=True)
        self._time, self._raw = 0.0, runner.raw()
        sizes = abs(runner.state())
        self._sizes = _DEPTH * depths * np.where(sizes > 0, sizes, 1e-4 * min(sizes[sizes > 0], default=1e-3))
        self._integrator.variable_step_size, self._integrator.maximum_num_steps = True, _LEAP_STEPS
        self._restart(0)

    def advance(self, until: float, most: int) -> tuple[Array, Array]:
        """Return the times (m) and values (m, n) from now until a step is past that time, or for `most` steps.

        They end sooner if the integrator fails or the clock runs out.
        """
        if 0 < self._failures < len(_LOOSENINGS):
            self._restart(0)
        times, raws = [self._time], [self._raw]
        integrate, read, deadline = self._integrator.integrate, self._runner.raw, time.monotonic() + clock.remaining()
        while times[-1] < until and len(times) <= most and time.monotonic() < deadline:
            if self._failures == len(_LOOSENINGS):
                break
            now = times[-1]
            self._integrator.minimum_time_step = 0.0 if self._stops else _SHORTEST_STEP * now
            self._integrator.maximum_time_step = _LONGEST_STEP * max(now, 1.0) * self._forced
            try:
                if self._stops:
                    times.append(self._leap(now, until))
                    raws.append(read())
                # The library loses an event that lies just past the time that it aims for, so it aims far off.
                while not self._stops and (now := times[-1]) < until and len(times) <= most:
                    times.append(integrate(now, 1e3 * until))
                    raws.append(read())
                    if time.monotonic() >= deadline:
                        break
            except RuntimeError:
                self._time, self._raw = times[-1], raws[-1]
                self._restart(self._failures + 1)
        self._time, self._raw = times[-1], raws[-1]
        rows = self._runner.values_of(raws)
        largest = abs(rows[-1]).max()
        swing = np.ptp(rows, axis=0)
        is_busy = len(times) > most > 0 and not self._stops
        if is_busy and (swing <= np.minimum(_CRAWL * largest, 2 * abs(rows[-1] - rows[0]))).all():
            # The rounding in a law is more than the tolerance of a variable that starts at zero.
            self._sizes = np.maximum(self._sizes, np.minimum(1e4 * self._sizes, _DEPTH * largest))
            self._restart(0)
        return np.array(times), rows

    def reaches(self, end: float) -> bool:
        """Go through the stops to exactly this time, which is no earlier than they are. False if that fails."""
        if end > 0 and end not in self._stops:
            self._stops.insert(0, end)
        last = max(self._stops, default=0.0)
        return bool(self.advance(last, 2 * (len(self._stops) + _LEAPS))[0][-1] >= last)

    def _leap(self, now: float, until: float) -> float:
        """Go a part of the way to the next stop in one call, since only so does the library land on a time."""
        stop = self._stops[-1]
        end = min(stop, now + until / _LEAPS)
        end = stop if end > stop * (1 - 1e-6) else end
        self._integrator.variable_step_size = False
        self._integrator.maximum_time_step = end - now
        self._integrator.integrate(now, end - now)
        if end == stop and self._stops.pop() in self._fresh:
            self._integrator.restart(end)
        self._integrator.variable_step_size = not self._stops
        return end

    def _restart(self, failures: int) -> None:
        """Start afresh, with the tolerances for this many failures in one call of `advance`."""
        self._failures, largest = len(_LOOSENINGS), abs(self._runner.state()).max()
        if failures < len(_LOOSENINGS) and math.isfinite(largest):
            factor, share = _LOOSENINGS[failures]
            with suppress(RuntimeError):
                self._runner.set_tolerances(np.maximum(self._sizes, share * largest), factor * self._tolerance)
                self._integrator.restart(self._time)
                self._failures = failures

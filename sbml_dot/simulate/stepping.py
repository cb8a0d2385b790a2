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
        self._stops = [math.inf, *sorted((stop for stop in stops if stop > 0), reverse=True)]
        self._time, self._raw = 0.0, runner.raw()
        sizes = abs(runner.state())
        self._sizes = _DEPTH * depths * np.where(sizes > 0, sizes, 1e-4 * min(sizes[sizes > 0], default=1e-3))
        self._integrator.variable_step_size = True
        self._restart(0)

    def advance(self, until: float, most: int) -> tuple[Array, Array]:
        """Return the times (m) and values (m, n) from now until that time, or for `most` steps.

        They end sooner if the integrator fails or the clock runs out.
        """
        if 0 < self._failures < len(_LOOSENINGS):
            self._restart(0)
        times, raws = [self._time], [self._raw]
        integrate, read, deadline = self._integrator.integrate, self._runner.raw, time.monotonic() + clock.remaining()
        while times[-1] < until and len(times) <= most and time.monotonic() < deadline:
            if self._failures == len(_LOOSENINGS):
                break
            now, end = times[-1], min(until, self._stops[-1])
            # The library takes no step that is within rounding of the time.
            near = end - 4 * math.ulp(end) - 5e-16
            self._integrator.minimum_time_step = _SHORTEST_STEP * now
            self._integrator.maximum_time_step = _LONGEST_STEP * max(now, 1.0) * self._forced
            try:
                while now < near and len(times) <= most and time.monotonic() < deadline:
                    if (now := integrate(now, end - now)) > end:
                        now = self._back_to(times[-1], end)
                    times.append(now)
                    raws.append(read())
            except RuntimeError:
                self._time, self._raw = times[-1], raws[-1]
                # An event at the end leaves a rest of the way that is too short for a step.
                is_there = end - now < 100 * _SHORTEST_STEP * end
                self._restart(self._failures + (not is_there))
                if not is_there:
                    continue
                now = end
            if now >= near:
                times[-1] = end
                if end == self._stops[-1]:
                    self._integrator.restart(self._stops.pop())
        self._time, self._raw = times[-1], raws[-1]
        rows = self._runner.values_of(raws)
        largest = abs(rows[-1]).max()
        swing = np.ptp(rows, axis=0)
        if len(times) > most > 0 and (swing <= np.minimum(_CRAWL * largest, 2 * abs(rows[-1] - rows[0]))).all():
            # The rounding in a law is more than the tolerance of a variable that starts at zero.
            self._sizes = np.maximum(self._sizes, np.minimum(1e4 * self._sizes, _DEPTH * largest))
            self._restart(0)
        return np.array(times), rows

    def _back_to(self, before: float, end: float) -> float:
        """Interpolate within the last step, which went from `before` past `end`."""
        self._integrator.variable_step_size = False
        try:
            return float(self._integrator.integrate(before, end - before))
        finally:
            self._integrator.variable_step_size = True

    def _restart(self, failures: int) -> None:
        """Start afresh, with the tolerances for this many failures in one call of `advance`."""
        self._failures, largest = len(_LOOSENINGS), abs(self._runner.state()).max()
        if failures < len(_LOOSENINGS) and math.isfinite(largest):
            factor, share = _LOOSENINGS[failures]
            with suppress(RuntimeError):
                self._runner.set_tolerances(np.maximum(self._sizes, share * largest), factor * self._tolerance)
                self._integrator.restart(self._time)
                self._failures = failures

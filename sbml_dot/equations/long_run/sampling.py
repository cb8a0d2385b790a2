"""Values that only a simulation of the schedule gives. They prove nothing, and whatever rests on them says so."""

import math
from collections.abc import Collection, Sequence
from fractions import Fraction

from ...runtime import clock
from ..description import Description
from ..formula.expression import Expression
from .folding import rounded, substituted
from .outcome import AT_TIME, NoLongRunError, Simulator

_DIGITS = 12
# As shares of a value's peak: what is taken as zero, and what it may still move by in the last tenfold of time.
_ZERO, _STILL = 1e-11, 1e-7
_DECADES, _STOPS_PER_DECADE, _EVEN_STOPS = 9, 4, 200
_JUST_AFTER = 1e-9


def stops_of(switches: Collection[float], end: float | None, is_open: bool) -> list[float]:
    """Return when to stop the integrator: at each switch, between them, and for long after if the end `is_open`."""
    last = max(switches, default=0.0) if end is None else end
    stops = {0.0, *switches, *(last * k / _EVEN_STOPS for k in range(_EVEN_STOPS) if is_open), last}
    stops |= {time * (1 + _JUST_AFTER) or _JUST_AFTER for time in switches if end is None or time < end}
    if end is None and is_open:
        powers = range(-3 * _STOPS_PER_DECADE, _DECADES * _STOPS_PER_DECADE + 1)
        stops |= {max(last, 1.0) * 10 ** (k / _STOPS_PER_DECADE) for k in powers}
    return sorted(stops)


class Samples:
    """One simulation. If `after` is given, it goes on long after that time, and only what has come to rest counts."""

    def __init__(
        self,
        simulator: Simulator | None,
        description: Description,
        ids: Sequence[str],
        stops: list[float],
        after: float | None,
    ) -> None:
        clock.announce("simulating the schedule")
        self._stops, self._after = stops, after
        rows = simulator(description, ids, stops) if simulator else []
        finite = next((k for k, row in enumerate(rows) if not all(map(math.isfinite, row))), len(rows))
        self._rows = [dict(zip(ids, map(Fraction, row), strict=True)) for row in rows[:finite]]

    def last(self, formula: Expression) -> Fraction:
        """Return the last value of a formula, rounded."""
        values = self._values(formula)
        return Fraction(f"{values[-1]:.{_DIGITS}g}") if abs(values[-1]) > _ZERO * max(map(abs, values)) else Fraction(0)

    def final(self, formula: Expression, place: str, what: str) -> Fraction:
        """Return the value that a formula ends with. Raises NoLongRunError, in which it is called `what`."""
        times = self._stops[: len(self._rows)]
        if not times or times[-1] < (self._stops[-1] if self._after is None else 10 * max(self._after, 1.0)):
            how = f"stops at time {times[-1]:g}" if times else "cannot run this model"
            raise NoLongRunError("events", place, f"Only a simulation could give {what}, and libRoadRunner {how}.")
        if self._after is not None:
            values = self._values(formula)
            late = [value for time, value in zip(times, values, strict=True) if 10.001 * time >= times[-1]]
            if max(late) - min(late) > _STILL * abs(late[-1]) + _ZERO * max(map(abs, values)):
                message = f"In a simulation, {what} still changes at time {times[-1]:.3g}, so it may have no limit."
                raise NoLongRunError("events", place, message, AT_TIME)
        return self.last(formula)

    def _values(self, formula: Expression) -> list[float]:
        return [float(rounded(substituted(formula, row))) for row in self._rows]

"""Values that only a simulation of the schedule gives. They prove nothing, and whatever rests on them says so."""

import math
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile

from ...runtime import clock
from ..description import Description, Quantity
from ..formula.expression import ONE, ZERO, Apply, Expression, apply, walk
from ..formula.refusals import RefusalError
from .folding import is_number, rounded, substituted, zero_of
from .outcome import AT_TIME, NoLongRunError, Simulator
from .schedule import Schedule

_DIGITS = 12
# As shares of a value's peak: what is taken as zero, and what it may still move by while time grows by a last factor.
_ZERO, _STILL, _SPAN = 1e-11, 1e-7, 10
_DECADES, _STOPS_PER_DECADE, _EVEN_STOPS = 9, 4, 200
_JUST_AFTER, _AGREEMENT = 1e-9, 1e-6
_SHARES = (0, *(2.0**-k for k in range(1, 21)))


def approaches(formulas: Iterable[Expression]) -> set[float]:
    """Return stops that close in on each time at which a sum in these formulas is zero.

    A smooth pulse or step, such as exp(-(t - 100)^2), lies there, and an integrator at rest would step over it.
    """
    sums = {node for formula in formulas for node in walk(formula) if type(node) is Apply and node.operator == "plus"}
    centres = set()
    for node in sums:
        with suppress(RefusalError, OverflowError):
            centres.add(float(rounded(zero_of(node) or ZERO)))
    return {time * (1 - share) for time in centres if time > 0 for share in _SHARES}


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
        self._needed = stops[-1] if after is None else _SPAN * max(after, 1.0)
        description, self._counters = _with_counters(description)
        ids = [*ids, *self._counters.values()]
        rows = simulator(description, ids, stops, self._needed) if simulator else []
        finite = takewhile(lambda row: all(map(math.isfinite, row)), rows)
        self._rows = [dict(zip(ids, map(Fraction, row), strict=True)) for row in finite]
        self._times = stops[: len(self._rows)]
        self._late = 1 if after is None else sum(1.001 * _SPAN * time >= self._times[-1] for time in self._times)

    def require(self, schedule: Schedule) -> None:
        """Refuse a run that has not followed the timed events as they were worked out, as libRoadRunner may not."""
        if not self._times or self._times[-1] < self._needed:
            return
        expected = {self._counters[name]: (f"event {name}", Fraction(n)) for name, n in schedule.fired.items()}
        expected |= {k: (f"the events that set {k}", rounded(x)) for k, x in schedule.values.items() if is_number(x)}
        for name, (place, value) in expected.items():
            if abs((values := self._values(name))[-1] - value) > _AGREEMENT * max(map(abs, values)):
                raise NoLongRunError(
                    "events", place, f"The totals need a simulation, and libRoadRunner mistakes {place}."
                )

    def last(self, name: str) -> Fraction:
        """Return the last value of an id, rounded."""
        return _rounded(values := self._values(name), _ZERO * max(map(abs, values)))

    def final(self, formula: Expression, place: str, what: str, events: Collection[str]) -> Fraction:
        """Return the value that a formula ends with, once these events have stopped. An error calls it `what`."""
        if not self._times or self._times[-1] < self._needed:
            how = f"stops at time {self._times[-1]:g}" if self._times else "cannot run this model"
            raise NoLongRunError("events", place, f"Only a simulation could give {what}, and libRoadRunner {how}.")
        values = self._values(formula)
        peak, change = max(map(abs, values)), max(values[-self._late :]) - min(values[-self._late :])
        # A difference of two equal amounts is left with their rounding, whose sign would decide the count.
        terms = formula.operands if type(formula) is Apply and formula.operator == "plus" else ()
        noise = _ZERO * max([peak, *(abs(value) for term in terms for value in self._values(term))])
        counts = (self._values(self._counters[event]) for event in events)
        if change > _STILL * (abs(values[-1]) + peak / 10) + noise or any(n[-1] > n[-self._late] for n in counts):
            message = f"In a simulation, {what} still changes at time {self._times[-1]:.3g}, so it may have no limit."
            raise NoLongRunError("events", place, message, AT_TIME)
        return _rounded(values, max(noise, change))

    def _values(self, formula: Expression) -> list[float]:
        return [float(rounded(substituted(formula, row))) for row in self._rows]


def _with_counters(description: Description) -> tuple[Description, dict[str, str]]:
    """Give each event a parameter that counts its firings."""
    names = {event.id: f"sbml_dot_firings_{k}" for k, event in enumerate(description.events)}
    events = tuple(
        replace(event, assignments=(*event.assignments, (names[event.id], apply("plus", names[event.id], ONE))))
        for event in description.events
    )
    counters = {name: Quantity(name, initial=ZERO) for name in names.values()}
    return replace(description, events=events, quantities={**description.quantities, **counters}), names


def _rounded(values: Sequence[float], noise: float) -> Fraction:
    return Fraction(f"{values[-1]:.{_DIGITS}g}" if abs(values[-1]) > noise else 0)

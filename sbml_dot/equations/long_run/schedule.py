"""Follow the events that time alone decides, exactly, by the rules of SBML Level 3 Version 2, section 4.12.

Between firings, each comparison in such a trigger is linear in time, so the next change is a root that can be computed.
`time > 5` turns true just after `time >= 5` does. Where SBML leaves the order of events open, every order is tried.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cmp_to_key
from typing import NamedTuple

from ...crn.notation import listing
from ...runtime import clock, limits
from ..description import Event, holds
from ..formula.expression import ZERO, Expression, names_in, walk
from ..formula.refusals import RefusalError
from .folding import TIME, Simplifier, affine, collected, fold, is_number, require_short, rounded, sign_of, substituted
from .outcome import AT_TIME, NoLongRunError

Assignments = dict[str, Expression]

# Stands for a value that the state had earlier, or for a number with more than _LONGEST nodes.
_UNKNOWN, _LONGEST = "#unknown", 100
_CLOSE, _FAR = 1 + 1e-9, Fraction(10**30)
_WHOLE = ("floor", "ceiling", "quotient", "rem")


@dataclass(frozen=True)
class InlinedEvent(Event):
    """An event with its formulas written out. `diluted` has each concentration in a volume that it sets."""

    diluted: tuple[tuple[str, str], ...] = ()

    @property
    def targets(self) -> set[str]:
        """The ids that it changes."""
        return {name for name, _ in (*self.assignments, *self.diluted)}

    @property
    def reads(self) -> set[str]:
        """The ids that it depends on."""
        return {name for formula in self.formulas for name in names_in(formula)}


class Moment(NamedTuple):
    """A time, or the instant just after it. `near` only spares exact comparisons of times that are far apart."""

    time: Expression
    is_after: bool
    near: float

    @classmethod
    def of(cls, time: Expression, is_after: bool = False) -> "Moment":
        """Return the moment at a time that is not negative."""
        return cls(time, is_after, float(rounded(time)))

    def has_come(self, now: "Moment") -> bool:
        """Tell whether this is no later than `now`."""
        return self.near <= now.near * _CLOSE and _order(self, now) <= 0


def _compare(a: Expression, b: Expression) -> int:
    if type(a) is Fraction and type(b) is Fraction:
        return 0 if a == b else 1 if a > b else -1
    return sign_of(fold("minus", a, b)) or 0


def _order(a: Moment, b: Moment) -> int:
    return _compare(a.time, b.time) or a.is_after - b.is_after


def _earliest(moments: Iterable[Moment | None]) -> Moment | None:
    given = list(filter(None, moments))
    bound = min((moment.near for moment in given), default=0.0) * _CLOSE
    return min((moment for moment in given if moment.near <= bound), key=cmp_to_key(_order), default=None)


def _closure(first: list[int], others: Iterable[int], leads_to: Callable[[int, int], object]) -> list[int]:
    """Return some events, and all that they lead to."""
    for k in first:
        clock.check()
        first += [j for j in others if leads_to(k, j) and j not in first]
    return first


class _Firing(NamedTuple):
    """An event that has been triggered, with its values if they are taken at that moment."""

    moment: Moment
    event: int
    values: tuple[Expression, ...] | None


@dataclass
class _Progress:
    """For each event, whether its trigger holds and when that may next change."""

    values: Assignments
    truths: list[bool]
    changes: list[Moment | None]
    pending: list[_Firing]
    fired: Counter[str] = field(default_factory=Counter)

    def copy(self) -> "_Progress":
        return _Progress(
            dict(self.values), list(self.truths), list(self.changes), list(self.pending), self.fired.copy()
        )

    def key(self) -> object:
        return frozenset(self.values.items()), tuple(self.truths), tuple(sorted(self.pending, key=lambda f: f.event))


class _LostError(Exception):
    """An event, given by its index, or a clock, given by its id, turns out to depend on more than time."""


class Schedule(NamedTuple):
    """What the timed events have done.

    Attributes:
        values: Each id that they and the clocks alone change: a number, a line in time, or its own name if it was
            computed from the state.
        jumps: For each time, starting with 0, the new values of the other ids in terms of those just before.
        times: When events fired.
        fired: How often each one did, by id.
        loose: The events that were not followed.
    """

    values: Assignments
    jumps: list[Assignments]
    times: list[Expression]
    fired: Counter[str]
    loose: list[InlinedEvent]


def follow(
    events: Sequence[InlinedEvent],
    starts: Mapping[str, Expression],
    variables: Collection[str],
    clocks: Mapping[str, Expression],
    end: Fraction | None,
    loose: Collection[int] = (),
) -> Schedule:
    """Return the schedule up to `end`. All formulas are written out.

    Args:
        starts: The first value of each id that changes, where it is known.
        variables: The ids that change between events.
        clocks: The rates of those among them that may be constant between events.
        loose: The indices of events that are not to be followed.
    """
    if len(events) > limits.FIRINGS:
        raise NoLongRunError("events", "model", f"The model has more events than the limit of {limits.FIRINGS:,}.")
    lost: set[int | str] = {*loose}
    moving = {*variables} - clocks.keys()
    lost |= {k for k, event in enumerate(events) if not moving.isdisjoint(names_in(event.trigger))}
    while True:
        others = [event for k, event in enumerate(events) if k in lost]
        unsure = {name for event in others for name in event.targets}
        rates = {name: rate for name, rate in clocks.items() if name not in lost and name not in unsure}
        known = {name: value for name, value in starts.items() if name not in unsure}
        followed = {k: event for k, event in enumerate(events) if k not in lost}
        run = _Timeline(list(followed.values()), rates, {*variables, *unsure} - rates.keys(), end)
        try:
            last = run.finish(known)
            return Schedule(last.values, run.jumps, run.times, last.fired, others)
        except _LostError as error:
            (which,) = error.args
            lost.add(which if isinstance(which, str) else list(followed)[which])


class _Timeline:
    def __init__(self, events: list[InlinedEvent], clocks: Assignments, unsure: set[str], end: Fraction | None) -> None:
        self._events, self._clocks, self._unsure, self._end = events, clocks, unsure, end
        self._now, self._irrational = Moment.of(ZERO), 0
        self.jumps: list[Assignments] = []
        self.times: list[Expression] = []
        self._writes = [event.targets for event in events]
        for written in self._writes:
            written |= {name for name, rate in clocks.items() if written.intersection(names_in(rate))}
        self._watches = [set(names_in(event.trigger)) for event in events]
        self._reads = [event.reads for event in events]

    def finish(self, starts: Assignments) -> _Progress:
        count = len(self._events)
        state = _Progress(dict(starts), [event.starts_true for event in self._events], [self._now] * count, [])
        self._wind_clocks(state)
        for event in self._events if self._end is None else ():
            is_periodic = holds(event.trigger, *_WHOLE) and not names_in(event.trigger)
            if is_periodic and self._folded(event.trigger, state, Moment.of(_FAR))[1]:
                raise NoLongRunError(
                    "events", event.id, f"The trigger of event {event.id} may come round for ever.", AT_TIME
                )
        for _ in range(4 * limits.FIRINGS):
            fired = state.fired.total()
            due = [k for k, change in enumerate(state.changes) if change and change.has_come(self._now)]
            self._watch(state, due)
            state = self._fire_all(state)
            self.times += [self._now.time] * (state.fired.total() > fired)
            following = _earliest([*state.changes, *(firing.moment for firing in state.pending)])
            if following and self._end is not None and _order(following, Moment.of(self._end)) > 0:
                following = None
            if following is None or _compare(following.time, self._now.time):
                self.jumps.append({name: state.values.pop(name) for name in self._unsure & state.values.keys()})
                state.values = {k: v if k in self._clocks or is_number(v) else k for k, v in state.values.items()}
            if following is None:
                return state
            self._now = following
        raise self._endless(due[0] if due else 0)

    def _folded(self, formula: Expression, state: _Progress, now: Moment) -> tuple[Expression, Moment | None]:
        """Return a formula with the branches that it takes at a moment, and when those may next change."""
        changes: list[Moment] = []

        def sign(difference: Expression) -> int | None:
            if type(difference) is Fraction or not (line := affine(difference)) or not all(map(is_number, line)):
                return sign_of(difference)
            if not (slope := sign_of(line[0])):
                return sign_of(line[1])
            root = fold("minus", fold("divide", line[1], line[0]))
            side = _compare(now.time, root)
            if side < 0 or not (side or now.is_after):
                changes.append(Moment.of(root, not side))
            return slope * (side or now.is_after)

        folder = Simplifier(lambda name: state.values.get(name, name), sign=sign)
        # A floor changes for ever, so it is looked at only if the rest leaves the matter open.
        if holds(folded := folder(formula), *_WHOLE):
            folded = replace(folder, now=now.time)(formula)
        return folded, _earliest(changes)

    def _value(self, formula: Expression, state: _Progress) -> Expression:
        if type(formula) is Fraction:
            return formula
        if holds(formula, "delay"):
            return _UNKNOWN
        folded = self._folded(formula, state, self._now)[0]
        value = folded if type(folded) is Fraction else require_short(substituted(folded, {}, self._now.time))
        if type(value) is Fraction or not is_number(value):
            return value
        value = collected(value)
        return value if sum(1 for _ in walk(value)) <= _LONGEST else _UNKNOWN

    def _watch(self, state: _Progress, indices: Iterable[int], is_blurred: bool = False) -> None:
        """Look at some triggers. `is_blurred` says that a value is off by the instant between t and just after t."""
        clock.check()
        for k in indices:
            event = self._events[k]
            trigger, state.changes[k] = self._folded(event.trigger, state, self._now)
            exact = self._folded(event.trigger, state, self._now._replace(is_after=False))[0] if is_blurred else trigger
            if (sign := sign_of(trigger)) is None or exact != trigger or holds(event.trigger, "delay"):
                raise _LostError(k)
            if sign and not state.truths[k]:
                state.pending.append(self._firing(k, state))
            elif not (sign or event.persistent):
                state.pending = [firing for firing in state.pending if firing.event != k]
            state.truths[k] = bool(sign)

    def _firing(self, k: int, state: _Progress) -> _Firing:
        event = self._events[k]
        delay = self._value(event.delay or ZERO, state)
        if (waits := sign_of(delay)) is None:
            raise _LostError(k)
        if waits < 0:
            raise RefusalError("undefined", f"gives event {event.id} a negative delay")
        values = None
        if event.values_from_trigger:
            taken = (self._value(formula, state) for _, formula in event.assignments)
            values = tuple(value if is_number(value) or not waits else _UNKNOWN for value in taken)
        return _Firing(Moment.of(fold("plus", self._now.time, delay), self._now.is_after), k, values)

    def _fire_all(self, state: _Progress) -> _Progress:
        """Fire all that is due, in each order that SBML allows. All must end alike."""
        branches, seen, ends, rivals = [state], set(), [], dict[str, None]()
        while branches:
            state = branches.pop()
            while choices := self._choices(state):
                for firing in choices[1:]:
                    rivals |= dict.fromkeys(self._events[each.event].id for each in choices)
                    self._fire(branch := state.copy(), firing)
                    if (key := branch.key()) not in seen:
                        seen.add(key)
                        branches.append(branch)
                self._fire(state, choices[0])
            ends.append(state)
            if len(ends) > 1 and (state.key() != ends[0].key() or len(seen) > limits.FIRINGS // 10):
                raise NoLongRunError(
                    "events",
                    next(iter(rivals)),
                    f"Events {listing(rivals)} fire together at time {self._time_text()}, and the outcome may depend "
                    "on their order, which no constant priorities settle.",
                )
        return ends[0]

    def _choices(self, state: _Progress) -> list[_Firing]:
        """Return the firings that may come next, among those that bear on the first one that is due."""
        due = [firing for firing in state.pending if firing.moment.has_come(self._now)]
        if len(due) < 2:
            return due
        writes, reads, indices = self._writes, self._reads, range(len(self._events))
        active = _closure([f.event for f in due], indices, lambda k, j: writes[k] & self._watches[j])
        linked = _closure(
            [due[0].event], active, lambda k, j: writes[k] & (reads[j] | writes[j]) or writes[j] & reads[k]
        )
        priorities = {f: self._events[f.event].priority for f in due if f.event in linked}
        values = {f: self._value(p, state) for f, p in priorities.items() if p is not None}
        ranks = {f: value for f, value in values.items() if is_number(value)}
        top = max(ranks.values(), key=cmp_to_key(_compare), default=ZERO)
        return [f for f in priorities if f not in ranks or not _compare(ranks[f], top)]

    def _fire(self, state: _Progress, firing: _Firing) -> None:
        k, event = firing.event, self._events[firing.event]
        state.pending.remove(firing)
        state.fired[event.id] += 1
        self._irrational += type(self._now.time) is not Fraction
        if state.fired.total() > limits.FIRINGS or self._irrational > limits.IRRATIONAL_FIRINGS:
            raise self._endless(k)
        values = firing.values or [self._value(formula, state) for _, formula in event.assignments]
        new = {name: value for (name, _), value in zip(event.assignments, values, strict=True)}
        # A concentration keeps its amount, even one that this event has just assigned.
        for name, volume in event.diluted:
            ratio = fold("divide", self._value(volume, state), new[volume])
            new[name] = fold("times", new[name] if name in new else self._value(name, state), ratio)
        state.values |= new
        self._wind_clocks(state)
        is_blurred = self._now.is_after and any(
            holds(formula, "time") or self._clocks.keys() & names_in(formula) for _, formula in event.assignments
        )
        self._watch(state, [j for j, names in enumerate(self._watches) if names & self._writes[k]], is_blurred)

    def _wind_clocks(self, state: _Progress) -> None:
        for name, formula in self._clocks.items():
            value, rate = self._value(name, state), substituted(formula, state.values)
            if not (is_number(value) and is_number(rate)):
                raise _LostError(name)
            state.values[name] = fold("plus", value, fold("times", rate, fold("minus", TIME, self._now.time)))

    def _time_text(self) -> str:
        return f"{self._now.near:g}"

    def _endless(self, k: int) -> NoLongRunError:
        name = self._events[k].id
        limit = f"{limits.FIRINGS:,} firings"
        if self._irrational > limits.IRRATIONAL_FIRINGS:
            limit = f"{limits.IRRATIONAL_FIRINGS} firings at irrational times"
        message = (
            f"The schedule may never end: it passes the limit of {limit} with event {name}, at time "
            f"{self._time_text()}. The equations can be taken at an earlier time."
        )
        return NoLongRunError("events", name, message, AT_TIME)

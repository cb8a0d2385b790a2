"""The steps from a description to its long run: the schedule, the modes, the limits of the laws, and the totals."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ...crn.notation import listing
from ..derivatives import Derivatives
from ..description import Description, algebraic_obstacle, holds
from ..fields import field_of
from ..formula.expression import ZERO, Expression, names_in, rate_symbol
from ..formula.refusals import RefusalError
from .algebraic import unsolved
from .asymptotics import no_limit
from .conservation import LateTotal, exact_value, late_totals, unbalanced_rates
from .folding import TIME, fold, is_number, rounded, substituted
from .laws import LateLaws
from .modes import guards_of, joined_over_modes, modes_of
from .outcome import AT_TIME, Horizon, LongRun, NoLongRunError
from .sampling import Samples, approaches, stops_of
from .schedule import Assignments, InlinedEvent
from .subject import Subject

# A variable that comes to rest at another value than it started with may set others free, or stop them.
_ROUNDS = 8


def long_run_of(written: Description, request: Horizon) -> tuple[Description, LongRun | None]:
    """Return the equations to take, and what was done. If there is no long run, their obstacles say why."""
    own = {*(event.obstacle for event in written.events), *map(algebraic_obstacle, written.algebraic_rules)}
    others = tuple(obstacle for obstacle in written.obstacles if obstacle not in own)
    written = replace(written, events=() if request.ignore_events else written.events, obstacles=others)
    try:
        return (written, None) if others else _attempt(written, request, with_clocks=True)
    except NoLongRunError as error:
        refusal = error.obstacle
    # What grows at a constant rate need be no clock. Where the laws are plain, that nothing is steady says it all.
    if refusal.code == "time-dependent" and request.at_time is None and (written.steady_supplies or not written.events):
        with suppress(NoLongRunError):
            taken, long_run = _attempt(written, request, with_clocks=False)
            if (field := field_of(Derivatives(taken), request.drop_outputs)[0]) and not field.calls:
                return taken, long_run
    return replace(written, obstacles=(refusal,), events=()), None


def _attempt(written: Description, request: Horizon, with_clocks: bool) -> tuple[Description, LongRun | None]:
    try:
        subject = Subject(written, request, with_clocks)
        long_run = None if subject.is_autonomous else _Transformation(subject, request).long_run()
    except (RefusalError, RecursionError, OverflowError) as error:
        why = error.opaque.why if isinstance(error, RefusalError) else "is too deep, or its value too large"
        raise NoLongRunError("events", "model", f"A formula on which the long run depends {why}.") from None
    return long_run.descriptions[0] if long_run else written, long_run


class _Transformation:
    def __init__(self, subject: Subject, request: Horizon) -> None:
        self._subject, self._request, self._inliner = subject, request, subject.inliner
        self._simulated: dict[str, None] = {}
        self._switches = {float(rounded(time)) for time in subject.schedule.times}
        guards = (guard for event in subject.loose for guard in guards_of(event.trigger))
        waits = (fold("minus", TIME, event.delay) for event in subject.loose if event.delay)
        self._approaches = approaches(substituted(each, subject.schedule.values) for each in (*guards, *waits))
        # Whether something may go on changing after the last switch.
        self._is_open = bool(subject.loose)

    def long_run(self) -> LongRun | None:
        subject, request, inliner = self._subject, self._request, self._inliner
        schedule, moving = subject.schedule, {*subject.moving}
        known = {name: value for name, value in schedule.values.items() if value != name}
        unknown = [
            k for k in subject.written.quantities if k in inliner.changing and k not in known and k not in moving
        ]
        needed = [name for name in unknown if name in subject.used]
        if request.at_time is None and schedule.values.keys().isdisjoint(needed):
            modes = modes_of(schedule, {name: inliner.start(name) for name in needed}) or []
            if len(modes) == 1:
                return self._in_mode(known | modes[0], unknown, may_simulate=True)
            # A simulation ends in one mode only, and says nothing about the totals of the others.
            runs = [run for mode in modes if (run := self._in_mode(known | mode, unknown, may_simulate=False))]
            if runs and len(runs) == len(modes):
                return joined_over_modes(runs, [{k: rounded(value) for k, value in mode.items()} for mode in modes])
        self._note_switches(LateLaws(inliner, known, request.at_time, request.long_run))
        wanted = unknown if request.at_time is not None and request.long_run else needed
        sampled = {name: self._sampled(name, name, f"the value of {name}") for name in wanted}
        return self._in_mode(known | sampled, unknown, may_simulate=True)

    def _note_switches(self, laws: LateLaws) -> None:
        used, end = self._subject.used, self._request.at_time
        times = (float(rounded(time)) for name in used for time in laws.switches.get(name, ()))
        self._switches |= {time for time in times if time >= 0 and (end is None or time <= end)}
        self._approaches |= approaches(laws.whole[name] for name in used & laws.whole.keys())
        self._is_open |= bool(laws.fading & used)

    @property
    def _stops(self) -> tuple[float, ...]:
        end = self._request.at_time
        return tuple(sorted(self._switches | {time for time in self._approaches if end is None or time < end}))

    def _in_mode(self, values: Assignments, unknown: Collection[str], may_simulate: bool) -> LongRun | None:
        """Return the long run with these final values, unless it would take a simulation that may not be made."""
        subject, request = self._subject, self._request
        laws = LateLaws(self._inliner, values, request.at_time, request.long_run)
        self._require_limits(laws)
        self._note_switches(laws)
        triggers = {event.id: self._late_trigger(event, laws) for event in subject.loose}
        if (late := self._with_totals(laws, dict.fromkeys(unknown) | laws.values, may_simulate)) is None:
            return None
        inputs = {k: laws.value(laws.definitions[k]) for k in subject.relevant & laws.definitions.keys()}
        numbers = {name: value for name, value in (laws.values | inputs).items() if is_number(value)}
        return LongRun(
            at_time=request.at_time,
            after=max(self._switches, default=0.0),
            stops=self._stops,
            set={name: rounded(numbers[name]) for name in late.quantities if name in numbers},
            first={name: rounded(start) for name in values if is_number(start := self._inliner.start(name))},
            clocks=tuple(name for name in late.quantities if holds(laws.values.get(name, ZERO), "time")),
            fading=tuple(sorted(laws.fading & subject.used)),
            simulated=tuple(name for name in late.quantities if name in self._simulated),
            state_events=tuple(name for name, trigger in triggers.items() if not is_number(trigger)),
            guards=tuple(guard for trigger in triggers.values() for guard in guards_of(trigger)),
            delayed=tuple(sorted(laws.delayed & subject.used.union(triggers))),
            solved=tuple(subject.solved),
            implicit=tuple(subject.implicit),
            descriptions=(late,),
        )

    def _require_limits(self, laws: LateLaws) -> None:
        """Refuse, by the name of the input at its root, a law or rate rule that could not be freed of time."""
        rules, assignments = self._subject.rules, self._subject.written.assignment_rules
        for part in (part for name in self._subject.counted for part in rules.parts[name]):
            if why := laws.faults.get(part.origin) or laws.faults.get(rate_symbol(part.origin)):
                reached = rules.used_by([part])
                faulty = {k: rule for k, rule in assignments.items() if k in reached and k in laws.faults}
                inputs = [name for name, rule in faulty.items() if faulty.keys().isdisjoint(rule.needs)]
                inputs = inputs or [k for k, value in laws.values.items() if k in reached and holds(value, "time")]
                what = f"The input {inputs[0]}" if inputs else part.place[0].upper() + part.place[1:]
                remedy = AT_TIME if self._request.at_time is None else None
                raise NoLongRunError("time-dependent", [*inputs, part.origin][0], f"{what} {why}.", remedy)

    def _late_trigger(self, event: InlinedEvent, laws: LateLaws) -> Expression:
        subject = self._subject
        # A time that events keep moving is passed again and again.
        moved = {k for each in subject.loose for k, x in each.assignments if not is_number(x)} - {*subject.moving}
        timed = substituted(event.trigger, subject.schedule.values)
        try:
            if self._request.at_time is None and holds(timed, "time") and moved.intersection(names_in(timed)):
                raise no_limit()
            return laws.trigger(event.id, event.trigger)
        except RefusalError as error:
            message = f"The trigger of event {event.id} {error.opaque.why}, so the event may fire for ever."
            raise NoLongRunError("events", event.id, message, AT_TIME) from None

    def _with_totals(
        self, laws: LateLaws, values: Mapping[str, Expression | None], may_simulate: bool
    ) -> Description | None:
        """Return the late description, with initial values that give each total what it is worth by then."""
        subject, before = self._subject, self._simulated
        starts: Mapping[str, Expression | None] = {}
        blank: list[str] = []
        for _ in range(_ROUNDS):
            late = subject.late(laws.definitions, {**values, **starts})
            derivatives = Derivatives(late)
            field, obstacles = field_of(derivatives, False, {*subject.moving} - {*subject.counted})
            totals = late_totals([name for name in subject.counted if name not in values], derivatives, field)
            if names := [name for total in totals for name in total.weights if name in subject.implicit]:
                raise unsolved(names[0], "the conserved totals depend on it")
            worths = [(total, exact_value(total, self._inliner, subject.schedule)) for total in totals]
            if not may_simulate:
                # Where an output has come to rest bears on no state, so it can be left without a value.
                blank = [total.own for total, value in worths if value is None]
                if any(value is None and ([*t.weights][1:] or t.own in subject.used) for t, value in worths):
                    return None
                worths = [(total, value) for total, value in worths if value is not None]
            self._simulated = dict(before)
            if (new := dict.fromkeys(blank) | self._starts(worths)) == starts:
                # Weights that no stoichiometry gives may follow any parameter, and so may a value made with them.
                weighed = [t.own for t in totals if t.own in starts and unbalanced_rates(t, self._inliner)]
                numeric = tuple(dict.fromkeys((*self._simulated, *weighed)))
                return replace(late, obstacles=obstacles if self._request.long_run else (), simulated=numeric)
            starts = new
        raise NoLongRunError("events", "model", "Which totals are conserved in the long run could not be settled.")

    def _starts(self, worths: list[tuple[LateTotal, Expression | None]]) -> Assignments:
        inliner, starts, owns = self._inliner, dict[str, Expression](), dict[str, Expression]()
        for total in (total for total, value in worths if value is None):
            what = f"the {'total' if len(total.weights) > 1 else 'value'} of {listing(total.weights, 4)}"
            owns[total.own] = total.own_value(self._sampled(total.formula, total.own, what))
            self._simulated |= dict.fromkeys(total.weights)
            starts |= {name: self._samples.last(name) for name in total.weights}
        for total, value in worths:
            is_moved = value != inliner.start(total.formula) or starts.keys() & names_in(total.formula)
            # A total without a value stays so, to be reported like any other.
            if value is not None and is_number(value) and is_moved:
                inliner.pin(total.formula)
                owns[total.own] = total.own_value(value)
        return starts | owns

    def _sampled(self, formula: Expression, name: str, what: str) -> Expression:
        subject = self._subject
        if subject.implicit:
            raise unsolved(subject.implicit[0], f"only a simulation could give {what}")
        if not self._simulated and (unset := [k for k in subject.relevant if self._inliner.start(k) == k]):
            message = f"Only a simulation could give {what}, and {min(unset)} has no initial value."
            raise NoLongRunError("undefined", name, message, f"--set {min(unset)}=VALUE")
        self._simulated[name] = None
        # A value that events keep switching may look still at every stop.
        events = [event.id for event in subject.loose if event.targets.intersection(names_in(formula))]
        return self._samples.final(formula, name, what, events)

    @cached_property
    def _samples(self) -> Samples:
        written, end = self._subject.written, self._request.at_time
        volumes = {q.compartment for q in written.quantities.values()}
        ids = [name for name in written.quantities if name in self._inliner.changing or name in volumes]
        is_open = self._is_open or (end is not None and bool(self._subject.schedule.loose))
        stops = stops_of(self._stops, None if end is None else float(end), is_open)
        after = max(self._stops, default=0.0) if end is None and is_open else None
        samples = Samples(self._request.simulator, written, ids, stops, after)
        samples.require(self._subject.schedule)
        return samples

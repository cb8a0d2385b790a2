"""The steps from a description to its long run: algebraic rules, the schedule, the modes, the limits, the totals."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from ...crn.notation import listing
from ..derivatives import Derivatives
from ..description import Description, Event, algebraic_obstacle, holds
from ..fields import field_of
from ..formula import numeric
from ..formula.evaluation import Definition
from ..formula.expression import ZERO, Apply, Expression, names_in, rate_symbol
from ..formula.refusals import RefusalError
from ..rules import rules_of
from ..vector_field import closure
from .algebraic import unsolved, without_algebraic_rules
from .asymptotics import no_limit
from .conservation import LateTotal, exact_value, late_totals
from .folding import fold, is_number, rounded, substituted
from .inlining import Inliner, dependents, timed_names
from .laws import LateLaws
from .outcome import AT_TIME, LongRun, NoLongRunError, Request
from .sampling import Samples, stops_of
from .schedule import InlinedEvent, Schedule, Values, follow, modes_of

# A variable that comes to rest at another value than it started with may set others free, or stop them.
_ROUNDS = 8


def long_run_of(written: Description, request: Request) -> tuple[Description, LongRun | None]:
    """Return the equations to take, and what was done. If there is no long run, their obstacles say why."""
    own = {*(event.obstacle for event in written.events), *map(algebraic_obstacle, written.algebraic_rules)}
    if others := tuple(obstacle for obstacle in written.obstacles if obstacle not in own):
        return replace(written, obstacles=others), None
    events = () if request.ignore_events else written.events
    try:
        long_run = _Transformation(replace(written, events=events, obstacles=()), request).long_run()
    except NoLongRunError as error:
        refusal = error
    except (RefusalError, RecursionError, OverflowError) as error:
        why = error.opaque.why if isinstance(error, RefusalError) else "is too deep, or its value too large"
        refusal = NoLongRunError("events", "model", f"A formula on which the long run depends {why}.")
    else:
        return (long_run.descriptions[0], long_run) if long_run else (written, None)
    # A variable that grows at a constant rate need be no clock. In plain laws, that there is no steady state says all.
    if request.at_time is None and not (events or written.algebraic_rules):
        field = field_of(Derivatives(written), request.drop_outputs)[0]
        if field and not field.calls:
            return written, None
    return replace(written, obstacles=(refusal.obstacle,), events=()), None


class _Transformation:
    def __init__(self, written: Description, request: Request) -> None:
        written, self._solved, self._implicit = without_algebraic_rules(written)
        if self._implicit and not request.long_run:
            raise unsolved(self._implicit[0], "so the model is not a system of differential equations alone")
        assigned = {name for event in written.events for name, _ in event.assignments}
        if wrong := sorted(assigned & written.assignment_rules.keys() | assigned - written.quantities.keys()):
            raise NoLongRunError(
                "events", wrong[0], f"An event sets {wrong[0]}, which a rule defines, or nothing does."
            )
        self._written, self._request = _with_settable_species(written, assigned), request
        self._rules = rules = rules_of(self._written)
        diluted = [
            (q.id, q.compartment)
            for q in written.quantities.values()
            if q.kind == "concentration" and q.compartment in assigned and q.id not in rules.definitions
        ]
        assigned |= {name for name, _ in diluted}
        general = Derivatives(rules, kept=assigned)
        self._moving = [name for name in general.variables if name in rules.parts]
        self._counted = {*general.species(request.drop_outputs)} & {*self._moving}
        self._inliner = Inliner(rules, assigned.union(self._moving))
        events = (self._inlined(event, diluted) for event in written.events)
        self._events = [event for event in events if event.trigger]
        self._used = rules.used_by(part for name in self._counted for part in rules.parts[name])
        self._clocks = self._clock_rates()
        self._simulated: dict[str, None] = {}
        self._switches: set[float] = set()
        self._is_open = False

    def long_run(self) -> LongRun | None:
        written, request, inliner = self._written, self._request, self._inliner
        rates = (rule.formula for name, rule in written.rate_rules.items() if name in self._counted)
        is_timed = self._used & timed_names(self._rules) or any(holds(rate, "time", "delay") for rate in rates)
        if not (written.events or is_timed or self._solved or self._implicit or self._clocks):
            return None
        for event in self._events:
            if request.at_time is not None or event.targets & self._relevant:
                self._require_values(event)
        schedule = self._schedule
        self._switches = {float(rounded(time)) for time in schedule.times}
        self._is_open = bool(self._loose)
        known = {name: value for name, value in schedule.values.items() if value != name}
        unknown = [name for name in written.quantities if name in inliner.changing and name not in known]
        unknown = [name for name in unknown if name not in self._moving]
        chosen = [name for name in unknown if name in self._used and name not in schedule.values]
        computed = [name for name in unknown if name in self._used and name in schedule.values]
        modes = modes_of(schedule, {name: inliner.start(name) for name in chosen}) if request.at_time is None else None
        if modes and modes[1:] and not computed:
            # The run ends in one mode only, and says nothing about the totals of the others.
            runs = [self._in_mode(known | mode, unknown, may_simulate=False) for mode in modes]
            if found := [run for run in runs if run] if all(runs) else None:
                return _over_modes(found, [{name: rounded(value) for name, value in mode.items()} for mode in modes])
        self._note_switches(LateLaws(inliner, known, request.at_time, request.long_run))
        known |= modes[0] if modes and not modes[1:] else {}
        wanted = unknown if request.at_time is not None and request.long_run else [*chosen, *computed]
        sampled = {name: self._sampled(name, name, f"the value of {name}") for name in wanted if name not in known}
        return self._in_mode(known | sampled, unknown, may_simulate=True)

    def _inlined(self, event: Event, diluted: Collection[tuple[str, str | None]]) -> InlinedEvent:
        now = self._inliner.now
        self._inliner.pin(*event.formulas, *(name for name, _ in event.assignments))
        assignments = {name: now(formula) for name, formula in event.assignments}
        return replace(
            InlinedEvent(**vars(event)),
            trigger=now(event.trigger),
            assignments=tuple(assignments.items()),
            delay=event.delay and now(event.delay),
            priority=event.priority and now(event.priority),
            diluted=tuple((name, volume) for name, volume in diluted if volume and volume in assignments),
        )

    def _require_values(self, event: InlinedEvent) -> None:
        if unset := sorted(name for name in event.reads if name not in self._inliner.changing and name[-1] != "'"):
            message = f"Event {event.id} needs {unset[0]}, which has no value."
            raise NoLongRunError("undefined", event.id, message, f"--set {unset[0]}=VALUE")
        if event.targets & self._relevant and any(holds(formula, "nonfinite") for formula in event.formulas):
            raise NoLongRunError("undefined", event.id, f"Event {event.id} holds a formula that has no finite value.")

    def _clock_rates(self) -> Values:
        """Return the rate of each variable that something reads, and whose rule holds neither time nor a variable."""
        quantities = self._written.quantities.values()
        read = self._used.union(*(event.reads for event in self._events)) - {q.compartment for q in quantities}
        rules = {name: rule for name, rule in self._written.rate_rules.items() if name in read and name in self._moving}
        moved = dependents(dict(self._rules.definitions), self._moving) | timed_names(self._rules)
        steady = {k: rule.formula for k, rule in rules.items() if moved.isdisjoint(rule.needs)}
        clocks = {k: self._inliner.now(rate) for k, rate in steady.items() if not holds(rate, "time", "delay")}
        self._inliner.pin(*clocks, *map(rate_symbol, clocks))
        return clocks

    @cached_property
    def _relevant(self) -> set[str]:
        """The ids on which the derivatives depend, by laws or by events."""
        causes: dict[str, set[str]] = {}
        for event in self._events:
            for name in event.targets:
                causes.setdefault(name, set()).update(event.reads)
        return closure(self._used | self._counted, lambda name: causes.get(name, ()))

    @cached_property
    def _schedule(self) -> Schedule:
        starts = {name: self._inliner.start(name) for name in self._inliner.changing if name not in self._implicit}
        arguments = self._events, starts, self._moving, self._clocks, self._request.at_time
        try:
            return follow(*arguments)
        except NoLongRunError:
            # An event that only keeps a tally may go on for ever.
            idle = [k for k, event in enumerate(self._events) if not event.targets & self._relevant]
            if not idle or not self._moving or self._request.at_time is not None:
                raise
            return follow(*arguments, idle)

    @cached_property
    def _loose(self) -> list[InlinedEvent]:
        loose = [event for event in self._schedule.loose if event.targets & self._relevant]
        if loose and not self._request.long_run:
            message = f"Event {loose[0].id} changes {listing(sorted(loose[0].targets))} when the state triggers it."
            raise NoLongRunError("events", loose[0].id, message, "--ignore-events")
        return loose

    def _note_switches(self, laws: LateLaws) -> list[str]:
        """Take in when the laws that matter switch, and return those that fade."""
        used = self._used | {*map(rate_symbol, self._counted)}
        times = (float(rounded(time)) for name in used for time in laws.switches.get(name, ()))
        end = self._request.at_time
        self._switches |= {time for time in times if time >= 0 and (end is None or time <= end)}
        self._is_open |= bool(laws.fading & used)
        return sorted(laws.fading & used)

    def _in_mode(self, values: Values, unknown: Collection[str], may_simulate: bool) -> LongRun | None:
        """Return the long run with these final values, unless it would take a simulation that may not be made."""
        request, inliner = self._request, self._inliner
        laws = LateLaws(inliner, values, request.at_time, request.long_run)
        self._require_limits(laws, values)
        fading = self._note_switches(laws)
        triggers = {event.id: self._late_trigger(event, laws) for event in self._loose}
        held = laws.values
        late = self._with_totals(laws, dict.fromkeys(unknown) | held, may_simulate)
        if late is None:
            return None
        inputs = {k: laws.value(v) for k, v in laws.definitions.items() if k in late.assignment_rules}
        numbers = {k: v for k, v in (held | inputs).items() if is_number(v) and (k in held or k in self._used)}
        return LongRun(
            at_time=request.at_time,
            after=max(self._switches, default=0.0),
            switches=tuple(sorted(self._switches)),
            set={name: rounded(numbers[name]) for name in late.quantities if name in numbers},
            first={name: rounded(start) for name in held if is_number(start := inliner.start(name))},
            fading=tuple(fading),
            simulated=tuple(self._simulated),
            state_events=tuple(name for name, trigger in triggers.items() if not is_number(trigger)),
            guards=tuple(guard for trigger in triggers.values() for guard in _guards(trigger)),
            delayed=tuple(sorted(laws.delayed & (self._used | {*map(rate_symbol, self._counted), *triggers}))),
            solved=tuple(self._solved),
            implicit=tuple(self._implicit),
            descriptions=(late,),
        )

    def _require_limits(self, laws: LateLaws, values: Values) -> None:
        """Refuse, by the name of the input at its root, a law or rate rule that could not be freed of time."""
        written = self._written
        for part in (part for name in self._moving if name in self._counted for part in self._rules.parts[name]):
            if why := laws.faults.get(part.origin) or laws.faults.get(rate_symbol(part.origin)):
                reached = self._rules.used_by([part])
                inputs = [k for k in written.assignment_rules if k in reached and k in laws.faults]
                inputs = [k for k in inputs if laws.faults.keys().isdisjoint(written.assignment_rules[k].needs)]
                inputs = inputs or [k for k, value in values.items() if k in reached and holds(value, "time")]
                what = f"The input {inputs[0]}" if inputs else part.place[0].upper() + part.place[1:]
                remedy = AT_TIME if self._request.at_time is None else None
                raise NoLongRunError("time-dependent", [*inputs, part.origin][0], f"{what} {why}.", remedy)

    def _late_trigger(self, event: InlinedEvent, laws: LateLaws) -> Expression:
        # A time that events keep moving is passed again and again.
        moved = {k for each in self._loose for k, value in each.assignments if not is_number(value)} - {*self._moving}
        timed = substituted(event.trigger, self._schedule.values)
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
        moving = [name for name in self._moving if name in self._counted and name not in values]
        before, starts = dict(self._simulated), dict[str, Expression]()
        for _ in range(_ROUNDS):
            late = self._late(laws, {**values, **starts})
            derivatives = Derivatives(late)
            field, obstacles = field_of(derivatives, False, {*self._moving} - self._counted)
            totals = late_totals(moving, derivatives, field)
            if names := [name for total in totals for name in total.weights if name in self._implicit]:
                raise unsolved(names[0], "the conserved totals depend on it")
            worths = [(total, exact_value(total, self._inliner, self._schedule)) for total in totals]
            if not may_simulate and any(value is None for _, value in worths):
                return None
            self._simulated = dict(before)
            if (new := self._starts(worths)) == starts:
                return replace(late, obstacles=obstacles * self._request.long_run, simulated=tuple(self._simulated))
            starts = new
        raise NoLongRunError("events", "model", "Which totals are conserved in the long run could not be settled.")

    def _starts(self, worths: list[tuple[LateTotal, Expression | None]]) -> Values:
        inliner, starts, owns = self._inliner, dict[str, Expression](), dict[str, Expression]()
        for total in (total for total, value in worths if value is None):
            what = (
                f"the total of {listing(total.weights, 4)}" if len(total.weights) > 1 else f"the value of {total.own}"
            )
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

    def _sampled(self, formula: Expression, name: str, what: str) -> Fraction:
        if self._implicit:
            raise unsolved(self._implicit[0], f"only a simulation could give {what}")
        needed = self._relevant & self._written.quantities.keys()
        if not self._simulated and (unset := [k for k in needed if self._inliner.start(k) == k]):
            message = f"Only a simulation could give {what}, and {min(unset)} has no initial value."
            raise NoLongRunError("undefined", name, message, f"--set {min(unset)}=VALUE")
        self._simulated[name] = None
        # A value that events keep switching may look still at every stop.
        events = [event.id for event in self._loose if event.targets.intersection(names_in(formula))]
        return self._samples.final(formula, name, what, events)

    @cached_property
    def _samples(self) -> Samples:
        written, end = self._written, self._request.at_time
        volumes = {q.compartment for q in written.quantities.values()}
        ids = [name for name in written.quantities if name in self._inliner.changing or name in volumes]
        is_open = self._is_open or (end is not None and bool(self._schedule.loose))
        stops = stops_of(self._switches, None if end is None else float(end), is_open)
        after = max(self._switches, default=0.0) if end is None and is_open else None
        return Samples(self._request.simulator, written, ids, stops, after)

    def _late(self, laws: LateLaws, values: Mapping[str, Expression | None]) -> Description:
        """Return the description with the late laws, and these values in place of the initial ones."""
        written, inliner, new = self._written, self._inliner, laws.definitions
        clocks = {name: value for name, value in values.items() if value is not None and holds(value, "time")}
        starts = {name: None if name in clocks else value for name, value in values.items()}
        # What was computed at the start stays what it was then, and so does an amount that only its volume dilutes.
        for name in dependents(dict(self._rules.starts), [*values, *new]) - values.keys():
            if name in written.quantities and name not in written.assignment_rules:
                inliner.pin(name)
                starts[name] = start if is_number(start := inliner.start(name)) else None
        for name in self._rules.parts.keys() & self._rules.definitions.keys():
            volume = written.quantities[name].compartment or ""
            if volume in {*starts, *dependents(dict(self._rules.starts), [*starts, *new])}:
                inliner.pin(name)
                amount = inliner.start(fold("times", name, volume))
                starts[name] = fold("divide", amount, volume) if is_number(amount) else None
        # A clock that has stopped keeps a rule, so that nothing else moves it.
        rates = {k: ZERO if k in self._schedule.values else new.get(rate_symbol(k)) for k in written.rate_rules}
        rules = {name: Definition(f) for name, f in (new | clocks).items() if name in written.quantities}
        return replace(
            written,
            quantities={k: replace(q, initial=starts[k]) if k in starts else q for k, q in written.quantities.items()},
            processes=tuple(replace(p, law=Definition(new[p.id])) if p.id in new else p for p in written.processes),
            assignment_rules={**written.assignment_rules, **rules},
            rate_rules={
                k: written.rate_rules[k] if f is None else Definition(f) for k, f in rates.items() if k not in clocks
            },
            events=(),
            pinned=frozenset(inliner.pinned - ({*self._moving} - self._schedule.values.keys())),
            is_late=True,
        )


def _with_settable_species(written: Description, assigned: set[str]) -> Description:
    """Let events set the species that no reaction changes, which are else taken as a constant amount over a volume."""
    rules = rules_of(written)
    inert = sorted(assigned & rules.definitions.keys())
    changing = dependents(dict(rules.definitions), [*rules.parts, *assigned]) | timed_names(rules) if inert else ()
    for name in inert:
        if written.quantities[name].compartment in changing:
            raise NoLongRunError("events", name, f"An event sets {name}, which only a moving volume changes otherwise.")
    return replace(written, rate_rules={**written.rate_rules, **dict.fromkeys(inert, Definition(ZERO))})


def _over_modes(runs: list[LongRun], modes: list[dict[str, Fraction]]) -> LongRun:
    """Join the long runs of the modes. The last has seen the switches and the pinned ids of all."""
    last = runs[-1]
    return replace(
        last,
        set={name: value for name, value in last.set.items() if all(run.set.get(name) == value for run in runs)},
        modes=tuple(modes),
        guards=tuple(dict.fromkeys(guard for run in runs for guard in run.guards)),
        descriptions=tuple(replace(run.descriptions[0], pinned=last.descriptions[0].pinned) for run in runs),
        fading=tuple(dict.fromkeys(name for run in runs for name in run.fading)),
        state_events=tuple(dict.fromkeys(name for run in runs for name in run.state_events)),
        delayed=tuple(dict.fromkeys(name for run in runs for name in run.delayed)),
    )


def _guards(trigger: Expression) -> list[Expression]:
    """Return formulas such that a trigger is constant near any state where none of them is zero."""
    if not isinstance(trigger, Apply):
        return [] if is_number(trigger) else [trigger]
    operator, operands = trigger
    if operator in numeric.LOGIC:
        return [guard for operand in operands for guard in _guards(operand)]
    if operator in numeric.RELATIONS:
        return [fold("minus", a, b) for a, b in pairwise(operands)]
    return [trigger]

"""A model sorted out for its long run: what moves, which variables are clocks, and what the events have done."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property

from ...crn.notation import listing
from ..derivatives import Derivatives
from ..description import Description, Event, holds
from ..formula.evaluation import Definition
from ..formula.expression import ZERO, Expression, rate_symbol
from ..rules import rules_of, yield_factor
from ..vector_field import closure
from .algebraic import unsolved, without_algebraic_rules
from .folding import fold, is_number
from .inlining import TimeFormulas, dependents, timed_names
from .outcome import Horizon, NoLongRunError
from .schedule import Assignments, InlinedEvent, Schedule, follow


class Subject:
    """What is the same in every mode.

    Attributes:
        written: The description, with no algebraic rule, and with a rate rule for each clock.
        moving: The ids whose derivative is not always zero.
        counted: Those of them that are not dropped as outputs.
        used: All that their derivatives use. A rate rule for x is named x'.
        clocks: The rate of each variable that something reads, and that depends on neither time nor a variable.
    """

    def __init__(self, written: Description, request: Horizon, with_clocks: bool) -> None:
        written, self.solved, self.implicit = without_algebraic_rules(written)
        if self.implicit and not request.long_run:
            raise unsolved(self.implicit[0], "so the model is not a system of differential equations alone")
        assigned = {name for event in written.events for name, _ in event.assignments}
        if wrong := sorted(assigned - (written.quantities.keys() - written.assignment_rules.keys())):
            raise NoLongRunError("events", wrong[0], f"An event sets {wrong[0]}, which has a rule or is not defined.")
        self.written = _with_rate_rules(written, assigned, written.steady_supplies if with_clocks else ())
        self.rules = rules = rules_of(self.written)
        self._request = request
        diluted = [
            (q.id, str(q.compartment))
            for q in written.quantities.values()
            if q.kind == "concentration" and q.compartment in assigned and q.id not in rules.definitions
        ]
        assigned |= {name for name, _ in diluted}
        general = Derivatives(rules, kept=assigned)
        self.moving = [name for name in general.variables if name in rules.parts]
        self.counted = [name for name in general.species(request.drop_outputs) if name in rules.parts]
        self.inliner = TimeFormulas(rules, assigned.union(self.moving))
        self._events = [event for each in written.events if (event := self._inlined(each, diluted)).trigger]
        parts = (part for name in self.counted for part in rules.parts[name])
        self.used = rules.used_by(parts) | {*map(rate_symbol, self.counted)}
        self.clocks = self._clock_rates() if with_clocks else {}

    @property
    def is_autonomous(self) -> bool:
        """Whether the equations can be taken as they are written."""
        rates = (rule.formula for name, rule in self.written.rate_rules.items() if rate_symbol(name) in self.used)
        is_timed = self.used & timed_names(self.rules) or any(holds(rate, "time", "delay") for rate in rates)
        return not (self.written.events or is_timed or self.solved or self.implicit or self.clocks)

    @cached_property
    def relevant(self) -> set[str]:
        """The ids on which the derivatives depend, by laws or by events."""
        causes: dict[str, set[str]] = {}
        for event in self._events:
            for name in event.targets:
                causes.setdefault(name, set()).update(event.reads)
        return closure([*self.used, *self.counted], lambda name: causes.get(name, ())) & self.written.quantities.keys()

    @cached_property
    def schedule(self) -> Schedule:
        """What the timed events have done."""
        inliner, end = self.inliner, self._request.at_time
        # Such an event only keeps a tally, and may go on for ever.
        idle = [k for k, event in enumerate(self._events) if not event.targets & self.relevant]
        for k, event in enumerate(self._events):
            if end is not None or k not in idle:
                _require_values(event, inliner.changing, k not in idle)
        starts = {name: inliner.start(name) for name in inliner.changing if name not in self.implicit}
        try:
            return follow(self._events, starts, self.moving, self.clocks, end)
        except NoLongRunError:
            if not (idle and self.moving and end is None):
                raise
            return follow(self._events, starts, self.moving, self.clocks, end, idle)

    @cached_property
    def loose(self) -> list[InlinedEvent]:
        """The events that matter and were not followed."""
        loose = [event for event in self.schedule.loose if event.targets & self.relevant]
        if loose and not self._request.long_run:
            message = f"Event {loose[0].id} changes {listing(sorted(loose[0].targets))} at times that are not known."
            raise NoLongRunError("events", loose[0].id, message, "--ignore-events")
        return loose

    def late(self, laws: Mapping[str, Expression], values: Mapping[str, Expression | None]) -> Description:
        """Return the description with these rules and laws, and these values in place of the initial ones."""
        written, inliner, known = self.written, self.inliner, self.schedule.values
        clocks = {name: value for name, value in values.items() if value is not None and holds(value, "time")}
        starts = {name: None if name in clocks else value for name, value in values.items()}
        # What was computed at the start stays what it was then, and so does an amount that only its volume dilutes.
        affected = dependents(self.rules.starts, [*values, *laws])
        for name in (affected & written.quantities.keys()) - values.keys() - written.assignment_rules.keys():
            inliner.pin(name)
            starts[name] = start if is_number(start := inliner.start(name)) else None
        for name in self.rules.parts.keys() & self.rules.definitions.keys():
            if (volume := str(written.quantities[name].compartment)) in affected:
                inliner.pin(name)
                amount = inliner.start(fold("times", name, volume))
                starts[name] = fold("divide", amount, volume) if is_number(amount) else None
        # A clock that has stopped keeps a rule, so that nothing else moves it.
        rates = {k: ZERO if k in known else laws.get(rate_symbol(k), r.formula) for k, r in written.rate_rules.items()}
        rules = {name: Definition(f) for name, f in {**laws, **clocks}.items() if name in written.quantities}
        return replace(
            written,
            quantities={k: replace(q, initial=starts[k]) if k in starts else q for k, q in written.quantities.items()},
            processes=tuple(replace(p, law=Definition(laws[p.id])) if p.id in laws else p for p in written.processes),
            assignment_rules={**written.assignment_rules, **rules},
            rate_rules={name: Definition(rate) for name, rate in rates.items() if name not in clocks},
            events=(),
            pinned=frozenset(inliner.pinned - ({*self.moving} - known.keys() - self._read_at_start())),
            is_late=True,
        )

    def _read_at_start(self) -> set[str]:
        """Return ids whose initial values may have gone into a pinned constant, or into what the schedule sets."""
        followed = (event for event in self._events if event.targets & self.schedule.values.keys())
        constants = self.inliner.pinned - {*self.moving} - self.written.assignment_rules.keys()
        read = {name for event in followed for name in event.reads} | constants | self.clocks.keys()
        return self.rules.reached(read, at_start=True)

    def _inlined(self, event: Event, diluted: Collection[tuple[str, str]]) -> InlinedEvent:
        now = self.inliner.now
        self.inliner.pin(*event.formulas, *(name for name, _ in event.assignments))
        assignments = {name: now(formula) for name, formula in event.assignments}
        return replace(
            InlinedEvent(**vars(event)),
            trigger=now(event.trigger),
            assignments=tuple(assignments.items()),
            delay=event.delay and now(event.delay),
            priority=event.priority and now(event.priority),
            diluted=tuple((name, volume) for name, volume in diluted if volume in assignments),
        )

    def _clock_rates(self) -> Assignments:
        volumes = {q.compartment for q in self.written.quantities.values()}
        read = (self.used.union(*(event.reads for event in self._events)) - volumes).intersection(self.moving)
        moved = dependents(self.rules.definitions, self.moving) | timed_names(self.rules)
        steady = {k: r.formula for k, r in self.written.rate_rules.items() if k in read and moved.isdisjoint(r.needs)}
        clocks = {name: self.inliner.now(rate) for name, rate in steady.items() if not holds(rate, "time", "delay")}
        self.inliner.pin(*clocks, *map(rate_symbol, clocks))
        return clocks


def _require_values(event: InlinedEvent, changing: Collection[str], matters: bool) -> None:
    if unset := sorted(name for name in event.reads if name not in changing and not name.endswith("'")):
        message = f"Event {event.id} needs {unset[0]}, which has no value."
        raise NoLongRunError("undefined", event.id, message, f"--set {unset[0]}=VALUE")
    if matters and any(holds(formula, "nonfinite") for formula in event.formulas):
        raise NoLongRunError("undefined", event.id, f"Event {event.id} holds a formula that has no finite value.")


def _with_rate_rules(written: Description, assigned: set[str], supplied: Collection[str]) -> Description:
    """Give a rate rule to each species that is `supplied` steadily, and to each that only events change.

    In a volume that a rule defines, the latter would be taken as a constant amount over that volume.
    """
    rules = rules_of(written)
    inert = sorted(assigned & rules.definitions.keys())
    changing = dependents(rules.definitions, [*rules.parts, *assigned]) | timed_names(rules)
    quantities, rates = dict(written.quantities), dict(written.rate_rules)
    for name in (*inert, *supplied):
        if (species := quantities[name]).compartment not in changing:
            parts = (part for part in rules.parts.get(name, ()) if part.factors)
            terms = (fold("times", part.factors[0], yield_factor(species), part.rate) for part in parts)
            quantities[name], rates[name] = replace(species, boundary=True), Definition(fold("plus", *terms))
        elif name in inert:
            raise NoLongRunError("events", name, f"An event sets {name}, which only a moving volume changes otherwise.")
    return replace(written, quantities=quantities, rate_rules=rates)

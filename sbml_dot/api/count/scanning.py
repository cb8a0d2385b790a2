"""A scan or a map of a model: its ranges, and its stages in the order in which they get their time."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

from ...counting import shares
from ...counting.regions.signs import has_both_signs
from ...counting.results import State
from ...counting.scan.changes import Change
from ...counting.scan.grid import grid
from ...counting.scan.jobs import ScanValues
from ...counting.scan.plane import Mapper, repellers
from ...counting.scan.sweep import Sweeper
from ...counting.scan.thresholds import threshold_formula
from ...crn.notation import listing
from ...equations.domain import poles_of, restrictions
from ...equations.formula.expression import names_in
from ...equations.formula.parsing import parse_number
from ...equations.model import Adjustments, Model
from ...errors import OptionError, TimeLimitError
from ...io import reading
from ...options import CountOptions
from ...report.count.grounds import stop_message
from ...report.count.scan_findings import POLE_CAVEAT, Axis, Map, ScanCycle, map_of, scan_of
from ...report.findings import Reason
from ...runtime import clock
from ...simulate.fate import Fate
from . import generality
from .outlook import LazyOutlook, Run, Scope, scope_of
from .result import SteadyStates
from .scan_counts import ModelCounts

_LARGEST = Fraction(10) ** 100
_NARROWEST = Fraction(1, 10**9)


def axes_of(options: CountOptions) -> list[Axis]:
    """Return the ranges that `--scan` asks for, with the ids as they were given."""
    axes = []
    for name, *texts in options.axes:
        low, high = (parse_number(text, f"each end of --scan {name}") for text in texts)
        asked = f"--scan {name}={':'.join(texts)}"
        if not low < high:
            raise OptionError(f"{asked}: the first end must be below the second")
        if any(end and not 1 / _LARGEST <= abs(end) <= _LARGEST for end in (low, high)):
            raise OptionError(f"{asked}: each end must be 0, or between 1e-100 and 1e100 in size")
        if high - low < _NARROWEST * max(abs(low), abs(high)):
            raise OptionError(f"{asked}: the ends must differ within their first nine digits")
        axes.append(Axis(name, low, high))
    return axes


def with_values(model: Model, axes: Sequence[Axis]) -> Model:
    """Check that the model has the ids to scan, and give each that has no value the middle of its range."""
    written = model.description
    try:
        by_id = {written.resolve(axis.id): axis for axis in axes}
    except OptionError as error:
        raise OptionError(str(error).replace("--set", "--scan")) from None
    if len(by_id) < len(axes):
        raise OptionError(f"--scan names {next(iter(by_id))} twice, but a map needs two ids")
    known = {*model.adjustments.set, *model.origin.state, *written.assignment_rules}
    unset = (name for name in by_id.keys() & written.quantities.keys() if written.quantities[name].initial is None)
    middles = {name: (by_id[name].low + by_id[name].high) / 2 for name in sorted(unset) if name not in known}
    return reading.read(model, Adjustments(middles)) if middles else model


def scanned(count: Callable[[], SteadyStates], axes: Sequence[Axis]) -> SteadyStates:
    """Return the model's own `count` with its scan or its map, as far as the clock and Ctrl-C let those come."""
    begun = time.monotonic()
    with shares.BEFORE_DRAWING.limit():
        result = count()
    if result.model is None or result.census is None or result.stop == "interrupted":
        return result
    stages, stop = _Stages(result, result.model, axes, time.monotonic() - begun), "time-limit"
    try:
        with suppress(TimeLimitError):
            stages.run(count)
    except KeyboardInterrupt:
        stop = "interrupted"
    result = stages.findings()
    if stop == "interrupted" or not stages.region.is_done:
        reason = Reason(stop, stop_message(stop, result.options.time_limit, "the map" if result.map else "the scan"))
        return replace(result, status="undecided", reason=reason)
    return result


class _Stages:
    """The diagram of the region's states, that of the outlook's, and the cycles. `findings` is true at every moment."""

    def __init__(self, result: SteadyStates, model: Model, axes: Sequence[Axis], seconds: float) -> None:
        self._result, self._model = result, model
        ids = [model.description.resolve(axis.id) for axis in axes]
        self._axes = [
            Axis(name, axis.low, axis.high, model.value_of(name), _is_idle(model, name))
            for name, axis in zip(ids, axes, strict=True)
        ]
        self._counts = ModelCounts(result, model, self._axes, seconds)
        self.region = self._diagram(self._counts, _seeds(result, result.states))
        self._outlook: Sweeper | Mapper | None = None
        self._scope, self._corners, self._caveat = Scope(), list[Model](), ""
        self._cycles: dict[ScanValues, ScanCycle] = {}
        self._lacks_cycles = False
        self._thresholds: list[tuple[Change, str | None]] = []

    def run(self, count: Callable[[], SteadyStates]) -> None:
        """Draw, and then prove. Raises TimeLimitError and KeyboardInterrupt."""
        for corner in product(*(((axis.id, axis.low), (axis.id, axis.high)) for axis in self._axes)):
            if (moved := self._model.at(dict(corner))).field:
                self._corners.append(moved)
        self._caveat = _caveat([self._model, *self._corners])
        self._counts.prepare()
        with _stage(shares.DRAWING):
            self.region.draw()
        own = self._result.outlook
        if self._result.stop == "time-limit" or (own and own.census and own.census.stop == "time-limit"):
            with _stage(shares.BEFORE_SCAN):
                self._count_again(count)
        with _stage(shares.SCAN_PREPARATION):
            if not self._counts.is_eliminated:
                self._counts.general = generality.all_parameters_of(self._result)
        begun = time.monotonic()
        with _stage(shares.SCAN_STAGE):
            self.region.prove()
        if self._result.options.outlook:
            with _stage(shares.SCAN_STAGE), clock.limit(shares.SCAN_OUTLOOK_SECONDS + 3 * (time.monotonic() - begun)):
                self._scan_outlook()
        with _stage(shares.SCAN_PREPARATION):
            self._name_thresholds()
        if self._result.options.simulate:
            with _stage(shares.SCAN_STAGE):
                self._find_cycles()
        if not self.region.is_done:
            self.region.prove()

    def findings(self) -> SteadyStates:
        """Return the result with all that is known."""
        general, caveat, scope = self._counts.general, self._caveat, self._scope
        result = replace(self._result, _general=general if general.method else None)

        def reported(diagram: Sweeper | Mapper) -> Any:
            if isinstance(diagram, Mapper):
                return map_of(diagram.plane, self._axes, self._cycles)
            return scan_of(diagram.result(), self._axes, self._cycles, self._thresholds)

        aside = f", with {listing(map(result.label, scope.growing), 3)} set aside" * bool(scope.growing)
        wider = self._outlook and replace(reported(self._outlook), signed=scope.signed, caveat=caveat + aside)
        whole = replace(reported(self.region), outlook=wider, caveat=caveat, lacks_cycles=self._lacks_cycles)
        return replace(result, map=whole) if isinstance(whole, Map) else replace(result, scan=whole)

    def _diagram(self, counts: ModelCounts, known: Sequence[State]) -> Sweeper | Mapper:
        first, *others = (grid(axis.low, axis.high, self._result.options.points) for axis in self._axes)
        if others:
            return Mapper(counts, (first, others[0]), known)
        return Sweeper(counts, first, self._axes[0].own, known)

    def _count_again(self, count: Callable[[], SteadyStates]) -> None:
        again = count()
        if again.census and again.at_least >= self._result.at_least:
            self._result, self.region.known = again, _seeds(again, again.states)
        if again.stop == "interrupted":
            raise KeyboardInterrupt
        self.region.draw()

    def _scan_outlook(self) -> None:
        scope = scope_of(self._result)
        # Other values may let what grows act on a rate, and may take a variable below zero.
        fields = filter(None, (moved.field for moved in self._corners))
        if any(field.inputs(x) & {*scope.growing} for field in fields for x in {*field.variables} - {*scope.growing}):
            scope = Scope(scope.signed)
        others = (LazyOutlook(self._result, moved, Run(Fate("not-simulated"))).scope for moved in self._corners)
        signed = {name for each in (scope, *others) for name in each.signed}
        self._scope = scope = Scope(tuple(x for x in self._model.species if x in signed), scope.growing)
        # It holds the positive states, and so is no easier.
        if not (scope.growing or scope.signed or any(census.settled for census in self.region.counted.values())):
            return
        counts = self._counts.of_outlook(*scope, self.region.counted)
        if counts.has_only_positive_states():
            self._outlook = self.region
            return
        self._outlook = self._diagram(counts, _seeds(self._result, self._result.shown_states))
        if isinstance(self._outlook, Sweeper):
            self._outlook.include(self.region.counted)
        self._outlook.prove()

    def _name_thresholds(self) -> None:
        diagram = self._outlook or self.region
        changes = [c for c in diagram.result().changes if c.threshold] if isinstance(diagram, Sweeper) else []
        self._thresholds = [(change, None) for change in changes]
        for k, change in enumerate(changes):
            name, model = self._axes[0].id, self._model.without(self._scope.growing)
            # An end may lie on the threshold itself.
            margin = (change.after.value - change.before.value) / 1000
            ends = change.before.value - margin, change.after.value + margin
            before, after = (model.at({name: end}).symbolic for end in ends)
            if before and after:
                self._thresholds[k] = change, threshold_formula((before, after), name, change.states)

    def _find_cycles(self) -> None:
        diagram = self._outlook or self.region
        both = diagram.counted, self.region.counted
        counted = {v: max((counts[v] for counts in both), key=lambda c: len(c.states)) for v in diagram.cells}
        if not any(map(repellers, counted.values())):
            return
        from ...simulate.cycles import cycles_of

        self._lacks_cycles = True
        for values, fate in cycles_of(
            self._model.without(self._scope.growing), [axis.id for axis in self._axes], counted
        ):
            self._cycles[values] = ScanCycle(fate.period or 0, fate.low or {}, fate.high or {})
        self._lacks_cycles = False


@contextmanager
def _stage(share: shares.Share) -> Iterator[None]:
    """Let a block run until its share of the time ends."""
    with suppress(TimeLimitError), share.limit():
        yield


def _seeds(result: SteadyStates, states: Sequence[State]) -> Sequence[State]:
    """Return the states to follow: those that are certified, or else the place where the run came to rest."""
    fate = result.simulation
    return states or ([State(fate.values)] if fate and fate.rests else [])


def _caveat(models: Sequence[Model]) -> str:
    """Return what must be said with the counts near these models."""
    fields = [model.field for model in models if model.field]
    has_pole = any(has_both_signs(field.sums.get(name, {})) for field in fields for name in poles_of(field))
    jumps = (each.kind == "jump" for field in fields if field.has_pieces for each in restrictions(field))
    caveats = {
        POLE_CAVEAT: has_pole,
        ", apart from any point where it sticks at a jump": any(jumps),
        ", with simulated totals": any(model.long_run and model.long_run.simulated for model in models),
    }
    return "".join(text for text, holds in caveats.items() if holds)


def _is_idle(model: Model, name: str) -> bool:
    """Tell whether an id is in no formula from which a rate or an initial value follows."""
    rules, written, run = model.given.rules, model.given.rules.description, model.long_run
    if name in written.pinned or written.simulated or written.algebraic_rules or (run and not run.is_ordinary):
        return False
    used = rules.used_by(part for parts in rules.parts.values() for part in parts)
    used = rules.reached({*used, *rules.parts}, at_start=True)
    laws = ((p.id, p.law) for p in written.processes if p.law and p.id in used)
    return name not in used | {f"{key}.{inner}" for key, law in laws for inner in names_in(law.formula)}

"""The outlook: the states with zeros and signs too, and the run that checks them."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ...counting import shares
from ...counting.results import Census, State
from ...counting.states import census
from ...equations.domain import nonnegative_variables
from ...equations.model import Model
from ...equations.vector_field import Field
from ...errors import TimeLimitError
from ...exact.elimination import rational, rref
from ...io.sbml.mathml import double_of
from ...report.count.findings import CountFindings, reported_total
from ...report.count.grounds import reason_of
from ...report.count.outlook import Outlook
from ...report.findings import Reason
from ...runtime import clock
from ...simulate.fate import Fate
from . import checking
from .long_run import census_over_modes

_TOO_LARGE = Reason("too-large", f"Past {checking.MOST_VARIABLES} variables, only the positive states are counted.")


class Scope(NamedTuple):
    """The variables that take both signs, and those that are set aside since they have no rest value of their own."""

    signed: tuple[str, ...] = ()
    growing: tuple[str, ...] = ()


def scope_of(result: CountFindings) -> Scope:
    """Return what the outlook of a result covers."""
    return result.ahead.scope if isinstance(result.ahead, LazyOutlook) else Scope()


def census_in(
    model: Model,
    scope: Scope,
    *,
    seed: int = 0,
    starts: Sequence[Mapping[str, float]] = (),
    known: Census | None = None,
    found: Callable[[State], None] | None = None,
) -> Census:
    """Return the census of the outlook. `known` is that of the model's positive states."""

    def count(one: Model) -> Census:
        field = (one.without(scope.growing) if scope.growing else one).field
        if field is None or any(total.value is None for total in field.totals):
            return Census(stop="singular")
        own = None if scope.growing or (model.long_run and model.long_run.modes) else known
        return census(
            field, region="nonnegative", signed=scope.signed, seed=seed, starts=starts, known=own, found=found
        )

    return census_over_modes(model, count)


class Run(NamedTuple):
    """Where the model's own start leads, and the certified state there if that has been looked for."""

    fate: Fate
    ends: Sequence[State] = ()


def run_of(model: Model, tell: Callable[[Fate | State], None] | None = None) -> Run:
    """Simulate a model, and certify its end. That takes little time, however hard the count is."""
    from ...simulate.run import fate

    with shares.RUN.limit():
        found = fate(model)
    if tell:
        tell(found)
    with shares.END_OF_RUN.limit():
        ends = checking.certified_ends(model, found)
    if tell and ends:
        tell(ends[0])
    return Run(found, ends)


class LazyOutlook:
    """Works out the run and the outlook when they are first asked for, within some seconds for both.

    Args:
        count: The count of the positive states.
        run: The run, if it has been made.
    """

    def __init__(self, count: CountFindings, model: Model, run: Run | None) -> None:
        options, positive = count.options, count.census
        self._model, self._options, self._positive, self._given_run = model, options, positive, run
        self._seconds = max(clock.remaining(), shares.LATE_OUTLOOK * options.time_limit)
        self._answer: tuple[Outlook, Fate | None] | None = None
        self._is_interrupted = count.stop == "interrupted"
        self._is_stable = count.stable_by_theorem
        self._uncounted = _without_count(count, model)

    def answer(self, found: Callable[[State], None] | None = None) -> tuple[Outlook, Fate | None]:
        """Return the outlook and the run. `found` is told of each state that this certifies."""
        if self._answer is None:
            run, scope, model = self._fate, self.scope, self._model
            if self._positive is None:
                self._answer = self._uncounted, run
                return self._answer
            counted = model.without(scope.growing) if scope.growing else model
            with self._limit():
                ends = self._run.ends if self._run else ()
                if run and scope.growing and not self._is_interrupted:
                    with shares.END_OF_RUN.limit():
                        ends = checking.certified_ends(counted, run)
                whole = self._census(self._positive, found)
                bound = whole.at_most
                if run and not self._is_interrupted:
                    whole, run = checking.checked(counted, whole, run, ends)
            most = None if scope.growing else self._positive.at_most
            is_missed = whole.at_most != bound or (most is not None and sum(s.is_positive for s in whole.states) > most)
            reason = checking.MISSED if is_missed else reason_of(whole, self._options.time_limit, model.field)
            if whole.stop == "too-large" and len(model.variables) > checking.MOST_VARIABLES and not is_missed:
                reason = reason and _TOO_LARGE
            if self._is_stable and not scope.growing:
                judged = (
                    replace(s, stability="stable") if s.is_positive and s.stability == "unknown" else s
                    for s in whole.states
                )
                whole = replace(whole, states=tuple(judged))
            self._answer = Outlook.of(counted, whole, reason, *scope), run
        return self._answer

    @cached_property
    def scope(self) -> Scope:
        """What the outlook covers."""
        model, positive, run = self._model, self._positive, self._fate
        if positive is None or model.field is None:
            return Scope()
        growing: tuple[str, ...] = ()
        written, below = model.description, {*(run.negative if run else ())}
        firsts: dict[str, object] = {v.id: v.initial for v in model.variables}
        if model.given.rules.description.is_late:
            # Its initial values only fix the totals.
            firsts = {q.id: q.initial for q in written.with_values(model.adjustments.set).quantities.values()}
        signed = {name for name, value in firsts.items() if isinstance(value, Fraction) and value < 0}
        # Only a schedule can take a variable where its equations cannot. Otherwise the run is in error.
        signed |= below if model.long_run else set()
        volumes = {quantity.compartment for quantity in written.quantities.values()}
        with suppress(TimeLimitError), self._limit():
            if doubtful := below | {v.id for v in model.variables if not v.compartment} - volumes:
                signed |= doubtful - nonnegative_variables(model.field)
            modes = [model.in_mode(mode) for mode in model.long_run.modes] if model.long_run else []
            if not positive.states and len(asides := {_without_rest(one, run) for one in modes or [model]}) == 1:
                (growing,) = asides
        return Scope(tuple(x for x in model.field.variables if x in signed and x not in growing), growing)

    @cached_property
    def _run(self) -> Run | None:
        if self._given_run or not self._options.simulate:
            return self._given_run
        if self._is_interrupted:
            return Run(Fate("not-simulated", message="Ctrl-C stopped the work"))
        with self._limit():
            return run_of(self._model)

    @property
    def _fate(self) -> Fate | None:
        return self._run.fate if self._run else None

    def _census(self, positive: Census, found: Callable[[State], None] | None) -> Census:
        run, scope = self._fate, self.scope
        lower = Census() if scope.growing else replace(positive, at_most=None)
        if self._is_interrupted or len(self._model.variables) > checking.MOST_VARIABLES:
            return replace(lower, stop=positive.stop or "too-large")
        starts = [run.values] if run and run.values else []
        try:
            with shares.BEFORE_CHECK.limit():
                clock.announce("counting the states with zeros too")
                whole = census_in(
                    self._model, scope, seed=self._options.seed, starts=starts, known=positive, found=found
                )
        except TimeLimitError:
            return replace(lower, stop="time-limit")
        if scope.growing:
            return whole
        # The positive states keep their places, and the stability that a theorem gave them.
        others = [state for state in whole.states if not any(checking.is_same(state, s) for s in positive.states)]
        states = (*positive.states, *others)
        return replace(whole, states=states, at_least=max(whole.at_least, positive.at_least, len(states)))

    @contextmanager
    def _limit(self) -> Iterator[None]:
        begun = time.monotonic()
        try:
            with clock.limit(self._seconds):
                yield
        finally:
            self._seconds -= time.monotonic() - begun


def _without_count(count: CountFindings, model: Model) -> Outlook:
    """Return the outlook of a model that has no census. One in which nothing changes rests where it is."""
    held = model.held_constant if [o.code for o in count.obstacles] == ["no-dynamics"] and not model.outputs else {}
    values = {name: double_of(value) for name, value in held.items() if value is not None}
    if not values or len(values) < len(held) or (model.long_run and model.long_run.modes):
        return Outlook(count.status, count.reason)
    return Outlook.of(model, Census(1, 1, (State(values),)), None, (), ())


def _without_rest(model: Model, run: Fate | None) -> tuple[str, ...]:
    """Return the outputs that no total ties to the other variables, and the volumes that only dilute."""
    if (field := model.field) is None:
        return ()
    inputs = {name: field.inputs(name) for name in field.variables}
    volumes = {q.compartment for q in model.description.quantities.values()}
    aside = {
        name
        for name, terms in field.derivatives.items()
        if name not in inputs[name] or (name in volumes and all(dict(monomial).get(name) == 1 for monomial in terms))
    }
    # A total such as (x - 4)·V fixes no level for a volume that never stops growing.
    endless = {x for x in aside if x in volumes and (inputs[x] == {x} or (run and x in run.growing))}
    while True:
        clock.check()
        needed = {x for name, used in inputs.items() if name not in aside for x in used}
        if not (kept := aside & needed or _tied(field, aside) - endless):
            break
        aside -= kept
    if not aside or len(aside) == len(inputs) or model.without(aside).field is None:
        return ()
    return tuple(name for name in field.variables if name in aside)


def _tied(field: Field, outputs: set[str]) -> set[str]:
    """Return the outputs that some combination of the totals holds with no other output."""
    names = [name for name in field.variables if name in outputs]
    totals = (reported_total(total, field).weights for total in field.totals if outputs & total.weights.keys())
    rows = [{k: rational(weights[x]) for k, x in enumerate(names) if x in weights} for weights in totals]
    return {names[k] for k, row in rref(rows, priority=lambda k: k).items() if len(row) == 1}

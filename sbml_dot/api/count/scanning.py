"""A scan of a model: its range, and the count at each value."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...counting import shares
from ...counting.degenerate.family import Eliminated
from ...counting.multistationarity.verdict import AllParameters
from ...counting.results import Census
from ...counting.scan.changes import is_judged
from ...counting.scan.sweep import sweep
from ...counting.states import census
from ...counting.strategy import Proof
from ...counting.system import Count, steady_system
from ...equations.formula.parsing import parse_number
from ...equations.model import Adjustments, Model
from ...equations.scan_family import ScanFamily, scan_family
from ...equations.vector_field import Field
from ...errors import OptionError, TimeLimitError
from ...io import reading
from ...options import CountOptions
from ...report.count.grounds import stop_message
from ...report.count.scan_findings import scan_of
from ...report.findings import Reason
from ...runtime import clock
from . import generality
from .result import SteadyStates
from .theorem import Theorem

_LARGEST = Fraction(10) ** 100
_NARROWEST = Fraction(1, 10**9)
_LEAST_SECONDS = 0.1
# A factor that gives a value at which no two constants happen to be equal.
_UNLIKELY = Fraction(7919, 10007)


class Span(NamedTuple):
    """The id to scan, as it was given, and the ends of its range."""

    id: str
    low: Fraction
    high: Fraction


def span_of(options: CountOptions) -> Span | None:
    """Return the range that `--scan` asks for."""
    if options.scan is None:
        return None
    name, *texts = options.scan_parts
    low, high = (parse_number(text, f"each end of --scan {name}") for text in texts)
    if not low < high:
        raise OptionError(f"--scan {options.scan}: the first end must be below the second")
    if any(end and not 1 / _LARGEST <= abs(end) <= _LARGEST for end in (low, high)):
        raise OptionError(f"--scan {options.scan}: each end must be 0, or between 1e-100 and 1e100 in size")
    if high - low < _NARROWEST * max(abs(low), abs(high)):
        raise OptionError(f"--scan {options.scan}: the ends must differ within their first nine digits")
    return Span(name, low, high)


def with_value(model: Model, span: Span) -> Model:
    """Check that the model has the id to scan, and give that the middle of the range if it has no value."""
    try:
        name = model.description.resolve(span.id)
    except OptionError as error:
        raise OptionError(str(error).replace("--set", "--scan")) from None
    written = model.description
    quantity = written.quantities.get(name)
    known = name in {*model.adjustments.set, *model.origin.state, *written.assignment_rules}
    if quantity and quantity.initial is None and not known:
        return reading.read(model, Adjustments({name: (span.low + span.high) / 2}))
    return model


def scanned(result: SteadyStates, model: Model, span: Span, seconds: float) -> SteadyStates:
    """Return a result with its scan. Its own count took these `seconds`."""
    options, name = result.options, model.description.resolve(span.id)
    with shares.SCAN_PREPARATION.limit():
        general = generality.all_parameters_of(result)
    counter = _Counter(result, model, span._replace(id=name), general)
    least = _LEAST_SECONDS + (2 * seconds if result.status == "counted" else 0)
    found = sweep(counter.count, span.low, span.high, options.points, least)
    scan = scan_of(name, _own_value(model, name), found)
    result = replace(result, scan=scan, _general=general if general.method else None)
    if found.stop:
        reason = Reason(found.stop, stop_message(found.stop, options.time_limit, "the scan"))
        return replace(result, status="undecided", reason=reason)
    return result


def _own_value(model: Model, name: str) -> Fraction | None:
    written = model.description.with_values(model.adjustments.set)
    for process in written.processes:
        for key, value in process.law.local.items() if process.law else ():
            if f"{process.id}.{key}" == name:
                return None if value is None else model.initial(value)
    return None if name in written.assignment_rules else model.initial(name)


class _Counter:
    """Counts at one value after another, with all that can be proved once for them all."""

    def __init__(self, result: SteadyStates, model: Model, span: Span, general: AllParameters) -> None:
        self._result, self._model, self._id, self._general = result, model, span.id, general
        self._count = partial(census, region=result.region, seed=result.options.seed)
        self._pencil: ScanFamily | None = None
        self._eliminated: Eliminated | None = None
        if span.high > 0:
            with suppress(TimeLimitError), shares.SCAN_PREPARATION.limit():
                clock.announce("preparing the scan")
                self._pencil = scan_family(model, {span.id: span.high * _UNLIKELY})
                if self._pencil and not self._pencil.field.calls and result.region == "positive":
                    self._eliminated = Eliminated.of(steady_system(self._pencil.field))

    def count(self, value: Fraction, starts: Sequence[Mapping[str, float]]) -> Census:
        """Return the census at a value; one without bounds if the model has no equations there."""
        if self._pencil and self._eliminated and value > 0:
            general = self._pencil.at({self._id: value})
            if known := self._eliminated.count(general.symbols):
                found = self._count(general, positive=known)
                # A state of unknown stability is a sign of a special value, at which the model may be another.
                if is_judged(found) or found.stop in ("time-limit", "interrupted"):
                    return found
        field = self._model.at({self._id: value}).field
        if field is None or any(total.value is None for total in field.totals):
            return Census()
        theorem = Theorem(field, lambda: reading.read(self._model, Adjustments({self._id: value})))
        proofs = self._bounds(field, value) + (theorem.proofs if "deficiency-one" in self._result.methods else [])
        guesses = starts or [state.values for state in self._result.states]
        return theorem.applied_to(self._count(field, starts=guesses, proofs=proofs))

    def _bounds(self, field: Field, value: Fraction) -> list[Proof]:
        """Return the proof for all parameters, if it covers this value: one of the sign that the model's own has."""
        general, own = self._general, self._model.field
        # An initial value that has a pencil moves the totals alone, and the proof is for any totals.
        covered = self._id in general.varying or (self._id in field.variables and self._pencil is not None)
        if not (general.method and own and covered) or field.either_sign:
            return []
        if field.variables != own.variables or (_own_value(self._model, self._id) or 0) * value <= 0:
            return []
        known = Count(0, int(general.verdict == "at-most-one"), methods=(general.method,))
        return [lambda: known]

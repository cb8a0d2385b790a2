"""A scan of a model: its range, and the count at each value."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ... import clock
from ...counting.census import Census
from ...counting.scan.sweep import sweep
from ...counting.states import census
from ...counting.system import Count
from ...equations.formula.parsing import parse_number
from ...equations.model import Adjustments, Model
from ...errors import OptionError
from ...io import reading
from ...options import CountOptions
from ...report.findings import Reason
from ...report.steady.findings import Scan
from ...report.steady.grounds import stop_message
from . import generality
from .result import SteadyStates
from .theorem import Theorem

_LARGEST = Fraction(10) ** 100
_NARROWEST = Fraction(1, 10**9)
_PROOF_SHARE = 0.1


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


def scanned(result: SteadyStates, model: Model, span: Span) -> SteadyStates:
    """Return a result with its scan."""
    options, name = result.options, model.description.resolve(span.id)
    with clock.limit(clock.remaining() * _PROOF_SHARE):
        general = generality.all_parameters_of(result)
    bound = {"none": 0, "at-most-one": 1}.get(general.verdict)
    covered = bound is not None and name in general.varying and not general.signed
    own = model.initial(name) if covered else None
    known = Count(0, bound, methods=(general.method,)) if general.method else Count()
    own_states = [state.values for state in result.states]

    def count_at(value: Fraction, starts: Sequence[Mapping[str, float]]) -> Census:
        field, _ = model.field_at({name: value})
        if field is None or any(total.value is None for total in field.totals):
            return Census()
        # The proof is for values of the sign that the model's own has, and says nothing of a new total.
        applies = own is not None and own * value > 0 and model.field and field.variables == model.field.variables
        theorem = Theorem(field, lambda: reading.read(model, Adjustments({name: value})))
        proofs = [lambda: known] if applies else theorem.proofs if "deficiency-one" in result.methods else []
        guesses = [start for start in starts or own_states if start.keys() >= set(field.variables)]
        return theorem.applied_to(
            census(field, region=options.region, seed=options.seed, starts=guesses, proofs=proofs)
        )

    found = sweep(count_at, span.low, span.high, options.points)
    result = replace(result, scan=Scan.of(name, found), _general=general if bound is not None else None)
    if found.stop:
        reason = Reason(found.stop, stop_message(found.stop, options.time_limit, "the scan"))
        return replace(result, status="undecided", reason=reason)
    return result

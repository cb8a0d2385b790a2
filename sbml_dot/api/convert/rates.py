"""What other rate constants do to a "none": the quick proof that every "none" gets, and `--search-parameters`."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

from ...crn.conclusions import directions_are_fixed
from ...equations.model import Model, keeping
from ...equations.rate_terms import RateTerms, rate_terms
from ...errors import TimeLimitError
from ...exact.logarithms import logarithm
from ...options import Options
from ...report.convert import parametric as wording
from ...report.convert.findings import OtherRates
from ...runtime import clock
from ...search.other_rates import RateSearch, plainly_none
from ...search.problem import Goal
from .searching import FEW_CATALYSTS, choices_of_catalysts, fixed_scale, request_for

RateValues = dict[str, Fraction]

# The search ends after this many proposals, or this many seconds after the first, and takes the nearest.
_MOST_PROPOSALS, _POLISHING_SECONDS = 12, 3.0
# To change one more constant is as bad as to change another by this further factor.
_ONE_MORE = 3.0


def holds_for_all(model: Model, options: Options) -> bool:
    """Tell whether a "none" is quickly seen to hold for all positive rate constants."""
    found = rate_terms(model)
    if found and found.general and not found.zeros and directions_are_fixed([term.flux for term in found.terms]):
        return True
    if found and found.zeros:
        found = rate_terms(model := _switched_on(model, found), found.zeros)
    goal = Goal.of(options.target, options.weakly_reversible, fixed_scale(model, options))
    return bool(found and found.general and not found.zeros and plainly_none(model.species, found.terms, goal))


def other_rates(model: Model, options: Options, confirm: Callable[[RateValues], bool]) -> OtherRates:
    """Search the constants of a model that has no target. `confirm` converts it again."""
    zeros: tuple[str, ...] = ()
    proved = []
    try:
        clock.announce("looking for other rate constants")
        zeros = found.zeros if (found := rate_terms(model)) else ()
        for each in [model, *([_switched_on(model, found)] if found and zeros else [])]:
            values, refuted = _explore(each, options, zeros, confirm)
            if values:
                values = _with_few_switched_on(values, zeros, confirm)
                before = {name: model.value_of(name) or Fraction(0) for name in values}
                return OtherRates("found", wording.rates_found(len(values)), values, before)
            proved.append(refuted)
    except TimeLimitError:
        return OtherRates("open", wording.rates_open(zeros if any(proved) else (), "time-limit"))
    if all(proved):
        return OtherRates("none", wording.rates_none(model, len(model.catalysts) <= FEW_CATALYSTS))
    cause = "no-parameters" if found and not (found.free or zeros) else ""
    return OtherRates("open", wording.rates_open(zeros if proved[0] else (), cause))


def _switched_on(model: Model, found: RateTerms) -> Model:
    # Unlike one another and unlike usual values, so that nothing cancels.
    return model.at({name: Fraction(101 + 2 * n, 100) for n, name in enumerate(found.zeros)})


def _with_few_switched_on(
    values: RateValues, zeros: tuple[str, ...], confirm: Callable[[RateValues], bool]
) -> RateValues:
    """Put each constant that was zero back to that, or else to 1, if a target remains."""
    with suppress(TimeLimitError), clock.limit(_POLISHING_SECONDS):
        for name in filter(values.__contains__, zeros):
            others = {key: value for key, value in values.items() if key != name}
            values = next(filter(confirm, [others, values | {name: Fraction(1)}]), values)
    return values


def _explore(
    model: Model, options: Options, zeros: tuple[str, ...], confirm: Callable[[RateValues], bool]
) -> tuple[RateValues | None, bool]:
    """Return values that give a target, if some are found, and whether it is proved that none do."""
    switched = {name: value for name in zeros if (value := model.value_of(name))}
    refuted = True
    for each in _readings(model):
        found = rate_terms(each, switched) if each.kinetics else None
        if found is None:
            refuted = False
            continue
        own = {name: value for name in found.free if (value := each.value_of(name))}
        sizes = {name: abs(value) ** found.free[name] for name, value in own.items()}
        search = RateSearch(request_for(each, options), each.required_kinetics.own.scale, found.terms, sizes)
        for factors in sorted(_some(search.proposals()), key=_distance):
            clock.check()
            values = switched | {name: own[name] * t ** found.free[name] for name, t in factors.items()}
            if values and confirm(values):
                return {name: values[name] for name in (*own, *values) if name in values}, False
        clock.check()
        refuted &= search.refuted and found.general and not (switched and found.zeros)
    return None, refuted


def _readings(model: Model) -> Iterator[Model]:
    yield model
    yield from (keeping(model, names) for names in choices_of_catalysts(model))


def _some(proposals: Iterator[RateValues]) -> list[RateValues]:
    """Return the first proposal, and those that soon follow it. Time is left to confirm them."""
    with clock.limit(0.8 * clock.remaining()):
        if (first := next(proposals, None)) is None:
            return []
        listed = [first]
        with suppress(TimeLimitError), clock.limit(_POLISHING_SECONDS):
            for factors in proposals:
                listed += [factors] * (factors not in listed)
                if len(listed) == _MOST_PROPOSALS:
                    break
    return listed


def _distance(factors: Mapping[str, Fraction]) -> float:
    return sum(abs(logarithm(t)) + math.log(_ONE_MORE) for t in factors.values())

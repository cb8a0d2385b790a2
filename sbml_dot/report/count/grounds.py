"""What a count rests on: the proof of its upper bound, and what it takes as given."""

import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from ...algebra.signomials import names_in
from ...counting.results import Census
from ...counting.system import narrowest
from ...crn.notation import listing, number_text
from ...equations.domain import restrictions
from ...equations.vector_field import Field, names_within, sum_text
from .. import premises
from ..findings import Reason
from . import long_run
from .findings import CountFindings

_LONGEST_SUM, _MOST_SUMS = 60, 4
METHODS = {
    "kernel": "an exact test that the terms of the equations cannot balance",
    "deficiency-one": "the Deficiency One Theorem, for a network with the same dynamics",
    "two-states": "an exact test that two steady states with the same totals cannot differ",
    "branch-and-prune": "a search by branch and prune, with every step checked under outward rounding",
    "elimination": "exact elimination",
    "continuum": "a proof that the steady states are not isolated",
}
_REGIONS = {
    "positive": "Only states in which every variable is above zero are counted.",
    "nonnegative": "States in which no variable is below zero are counted, wherever every law has a value.",
    "real": "States of any sign are counted, wherever every law has a value.",
}
_RESTRICTIONS = {
    "pole": "A rate is unbounded where a denominator is zero, so no trajectory crosses there. Only the side of the "
    "start is counted, where {}.",
    "root": "For the sake of a root or a logarithm, only states are counted where {}.",
    "species": "What a rule defines is proved never to fall below zero, so only states are counted where {}.",
    "undefined": "A law has no value where {}, so no state there is counted.",
    "jump": "A law may jump where {}. The model can stick there with no rate of change at zero, which is not counted.",
}
_STOPS = {
    "time-limit": "The time limit of {seconds:g} s ended before {work} was complete.",
    "interrupted": "Ctrl-C stopped the work before {work} was complete.",
    "singular": "The search could not settle some part of the range. The equations may be singular there, as at a "
    "fold or along a curve of steady states, or two states may be too close to tell apart.",
    "presumed": "A law, such as the root of a product, has values below zero that the count cannot cover.",
    "periodic": "A law takes sin or cos of a quantity for which no bound was found, so the states may repeat "
    "without end.",
    "too-large": "The equations are too large to search, and no theorem settles their count.",
}


def stop_message(stop: str, seconds: float, work: str = "the count") -> str:
    """Return why the bounds do not meet."""
    return f"{_STOPS[stop].format(seconds=seconds, work=work)} The bounds and the states that are given are proved."


def reason_of(census: Census, seconds: float, field: Field | None = None) -> Reason | None:
    """Return why a census is not a finished count, if it is not."""
    if census.settled and census.stop != "interrupted":
        return None
    stop: str = census.stop or "singular"
    message = stop_message(stop, seconds)
    if stop == "periodic" and field:
        waves = {name for name, call in field.calls.items() if call.function in ("sin", "cos")}
        rates = [x for x, f in field.derivatives.items() if waves & names_within(names_in(f), field.operands)]
        message = message.replace("A law", f"The rate of change of {listing(rates, 4)}")
    return Reason(stop, message)


def method(findings: CountFindings, whole: bool = False) -> str | None:
    """Return the sentence on what the upper bound, or the continuum, rests on. `whole` is for the outlook's."""
    census = findings.shown if whole and findings.census else findings.census
    if census and census.families:
        return f"Infinitely many are shown by {METHODS['continuum']}."
    if census is None or census.at_most is None:
        return None
    ways = "; and by ".join(METHODS[name] for name in census.methods) or "the signs of the terms"
    return f"{'Further' if census.at_most else 'Such'} states are ruled out by {ways}."


def assumptions(findings: CountFindings, whole: bool = False) -> Iterator[str]:
    """Yield a sentence on each thing that the count takes as given. `whole` is for the outlook."""
    model, census, field = findings.model, findings.shown if whole else findings.census, findings.counted_field
    if model is None or census is None or field is None:
        return
    outlook = findings.outlook if whole else None
    if outlook is None:
        yield _REGIONS[findings.region]
    elif outlook.signed:
        others = ", and no other variable" * (len(outlook.signed) + len(outlook.growing) < len(field.variables))
        yield f"{listing(map(findings.label, outlook.signed))} may be below zero{others}."
    else:
        yield _REGIONS["nonnegative"]
    counts = [census, *(findings.diagram.counts if findings.diagram else ())]
    if powers := narrowest(count.range for count in counts):
        which = "variable" if findings.region == "positive" and not outlook else "variable that is not zero"
        ends = f"between 1e{powers[0]} and 1e{powers[1]}"
        yield f"The search covers the states in which each {which} is {ends} in size."
    conditions: dict[str, list[str]] = {}
    for kind, formula, strict in restrictions(field):
        if kind != "undefined-at-zero" or outlook or findings.region != "positive":
            relation = "=" if kind not in ("pole", "root", "species") else ">" if strict else ">="
            conditions.setdefault(kind.removesuffix("-at-zero"), []).append(f"{_short(formula)} {relation} 0")
    yield from (_RESTRICTIONS[kind].format(listing(dict.fromkeys(c), _MOST_SUMS)) for kind, c in conditions.items())
    if any(total.accidental for total in findings.totals):
        yield "Some totals are conserved only at these constants. The least change of those can change the count."
    switched = next(iter(model.long_run.modes), {}) if model.long_run else {}
    if held := {name: value for name, value in field.held.items() if name not in switched}:
        yield f"Held constant: {_values(held)}."
    if field.held_amounts:
        yield f"Held constant as an amount, in a volume that changes: {_values(field.held_amounts)}."
    if model.turned_off:
        zeros = premises.zeros_text(name for off in model.turned_off for name in off.zeros)
        yield f"Turned off by {zeros}: {premises.places_text(model, model.turned_off)}."
    yield from model.adjustment_notes()
    if not whole:
        yield from long_run.sentences(model)


def _values(held: Mapping[str, Fraction | None]) -> str:
    return listing((name if value is None else f"{name} = {number_text(value)}" for name, value in held.items()), 12)


def sum_texts(field: Field, sums: Sequence[str]) -> list[str]:
    """Return some sums of a field as formulas, or in words if they are long."""
    return [_short(sum_text(field, name)) for name in sums]


def _short(formula: str) -> str:
    """Return a formula if it can be read at a glance, and otherwise name what it holds."""
    if len(formula) <= _LONGEST_SUM and "..." not in formula and formula.count("^0.5") < 2:
        return re.sub(
            r"(?<![\w.^/])\d+/\d+(?![\w.^])", lambda n: f"{float(Fraction(n[0])):.6g}", formula.replace("~", "")
        )
    names = dict.fromkeys(re.findall(r"(?<![\w.])[^\W\d]\w*(?![\w(])", formula))
    return f"[a long expression in {listing(names, 4)}]" if names else "[a long expression]"

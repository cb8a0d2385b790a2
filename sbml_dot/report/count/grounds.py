"""What a count rests on: the proof of its upper bound, and what it takes as given."""

from collections.abc import Iterator, Sequence

from ...counting.regions.signs import Choices, choices, has_both_signs
from ...counting.system import narrowest
from ...crn.notation import listing, number_text
from ...equations.vector_field import Field, sum_text
from .. import premises
from .findings import CountFindings

_LONGEST_SUM, _MOST_SUMS = 80, 8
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
_STOPS = {
    "time-limit": "The time limit of {seconds:g} s ended before {work} was complete.",
    "interrupted": "Ctrl-C stopped the work before {work} was complete.",
    "singular": "The search could not settle some part of the range. The equations may be singular there, as at a "
    "fold or along a curve of steady states, or two states may be too close to tell apart.",
    "presumed": "A law, such as the root of a product, has values below zero that the count cannot cover.",
    "too-large": "The equations are too large to search, and no theorem settles their count.",
}


def stop_message(stop: str, seconds: float, work: str = "the count") -> str:
    """Return why the bounds do not meet."""
    return f"{_STOPS[stop].format(seconds=seconds, work=work)} The bounds and the states that are given are proved."


def method(findings: CountFindings) -> str | None:
    """Return the sentence on what the upper bound, or the continuum, rests on."""
    census = findings.census
    if census and census.families:
        return f"Infinitely many are shown by {METHODS['continuum']}."
    if census is None or census.at_most is None:
        return None
    ways = "; and by ".join(METHODS[name] for name in census.methods) or "the signs of the terms"
    return f"{'Further' if census.at_most else 'Such'} states are ruled out by {ways}."


def assumptions(findings: CountFindings) -> Iterator[str]:
    """Yield a sentence on each thing that the count takes as given."""
    model, census, field = findings.model, findings.census, findings.counted_field
    if model is None or census is None or field is None:
        return
    yield _REGIONS[findings.region]
    counts = [census, *(point.census for point in (findings.scan.sweep.points if findings.scan else ()))]
    mixed = [name for name, terms in field.sums.items() if has_both_signs(terms)]
    if powers := narrowest(count.range for count in counts):
        which = "variable" if findings.region == "positive" else "variable that is not zero"
        sums = ", and so is each divisor or root with terms of both signs" if mixed else ""
        ends = f"between 1e{powers[0]} and 1e{powers[1]}"
        yield f"The search covers the states in which each {which} is {ends} in size{sums}."
    allowed = choices(field, findings.region)
    if poles := [name for name in mixed if name not in field.either_sign and name not in field.radicands]:
        yield (
            "No trajectory crosses a zero of a denominator, so each keeps the sign that it starts with. Only states "
            f"are counted where {_conditions(findings, field, poles, allowed)}."
        )
    if roots := [name for name in mixed if name in field.radicands]:
        yield f"For the sake of a root, only states are counted where {_conditions(findings, field, roots, allowed)}."
    if any(total.accidental for total in findings.totals):
        yield "Some totals are conserved only at these constants. The least change of those can change the count."
    if field.held:
        values = (name if value is None else f"{name} = {number_text(value)}" for name, value in field.held.items())
        yield f"Held constant: {listing(values, 12)}."
    if model.turned_off:
        zeros = premises.zeros_text(name for off in model.turned_off for name in off.zeros)
        yield f"Turned off by {zeros}: {premises.places_text(model, model.turned_off)}."
    yield from model.adjustment_notes()


def _conditions(findings: CountFindings, field: Field, sums: Sequence[str], allowed: Choices) -> str:
    texts = zip(sums, sum_texts(findings, field, sums), strict=True)
    return listing((f"{text} {'>=' if 0 in allowed[name] else '>'} 0" for name, text in texts), _MOST_SUMS)


def sum_texts(findings: CountFindings, field: Field, sums: Sequence[str]) -> list[str]:
    """Return some sums of a field as formulas, each cut short if it is long."""
    texts = (sum_text(field, name, findings.labels) for name in sums)
    return [text if len(text) <= _LONGEST_SUM else text[:_LONGEST_SUM] + " ..." for text in texts]

"""The answer in a sentence, the states in a table, and what they mean for a modeller."""

import math
from collections.abc import Iterator, Mapping, Sequence, Sized

from ...counting.regions.signs import has_both_signs
from ...counting.results import Census, State
from ...crn.notation import combination_text, count_text, listing, number_text
from ..outline import Section
from ..premises import zeros_text
from .findings import CountFindings
from .scan_findings import number_that_are

_MOST_SPECIES, _MOST_STATES, _MOST_TOTALS = 60, 24, 20
_STATES_ACROSS = 6
_LONGEST_ID = 24
_MOST_ESTIMATES = 20
_DIGITS = range(6, 17)


def noun(region: str) -> str:
    """Return what is counted, in the singular."""
    return f"{region} steady state"


def answer(findings: CountFindings, census: Census) -> str:
    """Return the count and the stabilities as one sentence."""
    field = findings.counted_field
    what, where = noun(findings.region), " with its totals" if field and field.totals else ""
    if census.families:
        return f"the model has infinitely many {what}s{where}."
    if census.at_most == 0:
        return f"the model has no {what}{where}."
    if census.settled:
        amount = f"exactly {count_text(census.at_least, what)}"
    elif census.at_most is not None:
        lower = f"at least {census.at_least} and " if census.at_least else ""
        amount = f"{lower}at most {count_text(census.at_most, what)}"
    elif census.at_least:
        amount = f"at least {count_text(census.at_least, what)}"
    else:
        return f"no {what} was found, and none is ruled out."
    return f"the model has {amount}{where}{_stabilities(findings, census) if census.at_least else ''}."


def _stabilities(findings: CountFindings, census: Census) -> str:
    stable, unstable = (number_that_are(census, kind) for kind in ("stable", "unstable"))
    if not census.states and findings.stable_by_theorem and findings.region == "positive":
        stable = census.at_least
    if census.at_least == 1:
        subject = "it" if census.settled else "that one"
        word = "stable" if stable else "unstable" if unstable else ""
        return f", and {subject} is {word}" if word else ", whose stability is not known"
    tally = {"stable": stable, "unstable": unstable, "of unknown stability": census.at_least - stable - unstable}
    *others, last = [f"{n} {word}" for word, n in tally.items() if n]
    return f": {', '.join(others)}{' and ' if others else ''}{last}"


def tables(findings: CountFindings, where: str) -> Iterator[Section]:
    """Yield the states side by side, a few to a table."""
    states = findings.states[:_MOST_STATES]
    shown = most_telling(states, _MOST_SPECIES)
    digits = next((n for n in _DIGITS if len({tuple(_cells(s, shown, n)) for s in states}) == len(states)), _DIGITS[0])
    for first in range(0, len(states), _STATES_ACROSS):
        group = states[first : first + _STATES_ACROSS]
        columns = [["", "stability", "leading eigenvalue", *map(findings.label, shown)]]
        for k, state in enumerate(group, first + 1):
            columns.append([f"state {k}", state.stability, _eigenvalue_text(state), *_cells(state, shown, digits)])
        if ids := {name for name in shown if findings.label(name) != name and len(name) <= _LONGEST_ID}:
            columns.append(["id", "", "", *(name if name in ids else "" for name in shown)])
        rows = list(zip(*columns, strict=True))
        if not any(state.eigenvalues for state in group):
            del rows[2]
        title = f"Steady states{where}{', continued' if first else ''}"
        yield Section(title, [] if first else list(_omissions(findings.states, len(shown))), rows)


def estimate(findings: CountFindings) -> Section:
    """Return the largest values of a positive state that is proved to exist, but was not enclosed."""
    title, values = "The positive steady state, not certified", findings.estimate
    if not values:
        return Section(title)
    shown = most_telling([State(values)], _MOST_ESTIMATES)
    sentences = [
        "The state could not be enclosed in so large a model, so these values were checked in floating point only.",
        f'They are the {len(shown)} largest of {len(values)}; --json gives them all, as "estimate".',
    ]
    if tiny := sum(not value for value in values.values()):
        sentences.append(f"It has 0 for the {count_text(tiny, 'value')} below 1e-300.")
    return Section(title, sentences, [("", "value"), *((findings.label(k), f"{values[k]:.6g}") for k in shown)])


def most_telling(states: Sequence[State], most: int) -> list[str]:
    """Return the variables in the model's order; if they are too many, those that differ most, or are largest."""

    def contrast(name: str) -> tuple[float, float]:
        values = [state.values.get(name, 0.0) for state in states]
        largest = max(map(abs, values))
        return round((max(values) - min(values)) / (largest or 1), 3), largest

    names = list(dict.fromkeys(name for state in states for name in state.values))
    kept = set(names if len(names) <= most else sorted(names, key=contrast, reverse=True)[:most])
    return [name for name in names if name in kept]


def _cells(state: State, names: Sequence[str], digits: int) -> list[str]:
    return [_value_text(state.values[name], digits) for name in names]


def _value_text(value: float, digits: int = 6) -> str:
    if value and not 1e-300 <= abs(value) <= 1e300:
        return f"{'-' * (value < 0)}({'below 1e-300' if abs(value) < 1 else 'above 1e300'})"
    return f"{value:.{digits}g}"


def _eigenvalue_text(state: State) -> str:
    z = state.eigenvalues[0] if state.eigenvalues else None
    return "" if z is None else f"{z.real:.3g}" + (f" ± {abs(z.imag):.3g}i" if z.imag else "")


def _omissions(states: Sequence[State], species: int) -> Iterator[str]:
    if len(states) > _MOST_STATES:
        yield f"These are the first {_MOST_STATES} of {len(states)} states; --json gives them all."
    if species < len(states[0].values):
        which = "differ most" if len(states) > 1 else "are largest"
        yield f"These are the {species} of {len(states[0].values)} variables that {which}; --json gives them all."


def families(findings: CountFindings) -> Section:
    """Return each continuum, by the variables that are zero on it and those that can be chosen along it."""
    sentences = []
    for family in findings.families[:_MOST_STATES]:
        zero, free = (_labels_text(findings, names) for names in (family.zero, family.free))
        there = f"With {zero} at zero, there" if zero else "There"
        example = f" One is {values_text(findings, family.example.values)}." if family.example else ""
        sentences.append(
            f"{there} is a continuum of steady states{free and f', along which {free} can vary'}.{example}"
        )
    sentences += _rest(findings.families, _MOST_STATES)
    if findings.families and findings.region != "positive":
        sentences.append("A smaller continuum on the edge of one of these is not listed.")
    if findings.families and findings.census and findings.census.stop:
        sentences.append("The list was cut short: there may be other continua, and other isolated states.")
    elif findings.families:
        sentences.append("Isolated states with the same zeros as a continuum may be missing from the list.")
    return Section("Continua", sentences)


def values_text(findings: CountFindings, values: Mapping[str, float]) -> str:
    """Return a state within a sentence."""
    return listing((f"{findings.label(name)} = {_value_text(value)}" for name, value in values.items()), 8)


def _labels_text(findings: CountFindings, names: Sequence[str]) -> str:
    return listing(map(findings.label, names))


def meaning(findings: CountFindings) -> Section:
    """Return what the states say about the model's behaviour, and what they do not."""
    census = findings.census or Census()
    return Section("What it means", [*_behaviour(findings, census), *_zeros(findings), *_uncertified(findings, census)])


def _behaviour(findings: CountFindings, census: Census) -> Iterator[str]:
    stable, what = number_that_are(census, "stable"), noun(findings.region)
    kept = " that keeps the totals" if findings.totals else ""
    if census.families:
        yield "On a continuum, where the model comes to rest can depend on where it starts, however small the change."
    if stable > 1:
        kind = "bistable" if stable == 2 and census.is_judged else "multistable"
        yield (
            f"The model is {kind}, so it can act as a switch: it returns to any one of its stable states after a "
            f"small disturbance{kept}, and a large one can move it to another."
        )
    elif stable == 1:
        yield (
            f"The model returns to its stable state after a small disturbance{kept}. That every start leads there "
            "is not proved."
        )
    elif census.states and census.is_judged:
        subject = f"The only {what}" if len(census.states) == 1 else f"Every {what}"
        leaving = {"positive": "lose some species altogether", "nonnegative": "go below zero"}.get(findings.region)
        ways = f"grow without bound, or {leaving}" if leaving else "or grow without bound"
        yield (
            f"{subject} is unstable: a small disturbance grows, so do not expect a simulation to settle, even if a "
            f"steady-state solver finds the state. The model may oscillate, {ways}."
        )
        yield from _spiral_note(census.states)
    elif census.at_most == 0 and findings.region == "positive":
        field = findings.counted_field
        limited = census.ranged or (field and any(map(has_both_signs, field.sums.values())))
        yield (
            f"{'Within the limits that are given below, the' if limited else 'The'} model cannot rest with every "
            "variable above zero: some run out, keep growing, or never settle."
        )
        if findings.model and findings.model.turned_off:
            zeros = zeros_text(name for off in findings.model.turned_off for name in off.zeros)
            yield f"That may be only because some reactions are off, with {zeros}."


def _spiral_note(states: Sequence[State]) -> Iterator[str]:
    leading = states[0].eigenvalues[0] if len(states) == 1 and states[0].eigenvalues else 0j
    if leading.imag:
        yield (
            f"Trajectories spiral away from it, at first with a period of about {2 * math.pi / abs(leading.imag):.3g}. "
            "That is how sustained oscillations usually begin; simulate to see whether they do."
        )


def _zeros(findings: CountFindings) -> Iterator[str]:
    for k, state in enumerate(findings.states[:_MOST_STATES], 1):
        if zero := state.zeros:
            everything = len(zero) == len(state.values) > 1
            names = "every variable" if everything else _labels_text(findings, zero)
            yield f"In state {k}, {names} {'is' if everything or len(zero) == 1 else 'are'} zero."


def _uncertified(findings: CountFindings, census: Census) -> Iterator[str]:
    if not census.families and (missing := census.at_least - len(census.states)):
        yield (
            f"{count_text(missing, 'state')} {'is' if missing == 1 else 'are'} proved to exist, but the values "
            f"were not certified{'' if findings.stable_by_theorem else ', nor the stability'}."
        )
    if number_that_are(census, "unknown"):
        yield (
            "Stability is unknown where the eigenvalues do not settle it: one has a real part that is zero or too "
            "near zero, a law has no derivative there, or the time or the model's size did not allow the proof."
        )


def totals(findings: CountFindings) -> Section:
    """Return the conserved totals, which fix the class."""
    lines = []
    for total in findings.totals[:_MOST_TOTALS]:
        weights = combination_text({findings.label(name): w for name, w in total.weights.items()})
        value = "" if total.value is None else number_text(total.value) if total.exact else f"~{float(total.value):.6g}"
        lines.append(f"{weights}{value and ' = '}{value}{' (only at these constants)' if total.accidental else ''}")
    return Section("Conserved totals, from the initial state", lines + _rest(findings.totals, _MOST_TOTALS))


def _rest(items: Sized, shown: int) -> list[str]:
    return [f"There are {len(items) - shown} more; --json gives them all."] if len(items) > shown else []

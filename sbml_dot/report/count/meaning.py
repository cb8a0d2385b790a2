"""What the states say about the model's behaviour, and what they do not."""

import math
from collections.abc import Iterator

from ...counting.results import Census
from ...crn.notation import count_text, listing
from ...equations.domain import restrictions
from ..outline import Section
from ..premises import zeros_text
from . import headline, long_run
from .findings import CountFindings
from .scan_findings import number_that_are


def section(findings: CountFindings) -> Section:
    """Return the sentences, which are about the outlook if there is one."""
    census = (findings.census and findings.shown) or Census()
    said = [*_behaviour(findings, census), *_set_aside(findings), *_negative(findings, census)]
    return Section(f"What it means{long_run.held(findings.model)}", [*said, *_uncertified(findings, census)])


def _behaviour(findings: CountFindings, census: Census) -> Iterator[str]:
    kept = " that keeps the totals" if findings.totals else ""
    region = "nonnegative" if findings.outlook else findings.region
    if census.families:
        yield "On a continuum, where the model comes to rest can depend on where it starts, however small the change."
    if kind := headline.switch_kind(findings):
        yield (
            f"The model is {kind}, so it can act as a switch: it returns to any one of its stable states after a "
            f"small disturbance{kept}, and a large one may move it to another."
        )
    elif resting := headline.resting_states(census):
        numbers = " or ".join(str(census.states.index(state) + 1) for state in resting[:8])
        which = "its stable state" if census.settled and census.at_least == 1 else f"state {numbers}"
        yield (
            f"The model returns to {which} after a small disturbance{kept}. That every start leads there is not proved."
        )
    elif census.states and census.is_judged and not number_that_are(census, "stable"):
        what = "steady state" if findings.outlook else f"{region} steady state"
        subject = f"The only {what}" if len(census.states) == 1 else f"Every {what}"
        if findings.outlook:
            yield f"{subject} is unstable: a small disturbance grows, even if a steady-state solver finds the state."
        else:
            leaving = {"positive": "lose some species altogether", "nonnegative": "go below zero"}.get(region)
            ways = f"grow without bound, or {leaving}" if leaving else "or grow without bound"
            yield (
                f"{subject} is unstable: a small disturbance grows, even if a steady-state solver finds the state. "
                f"The model may oscillate, {ways}."
            )
        leading = census.states[0].eigenvalues[0] if len(census.states) == 1 and census.states[0].eigenvalues else 0j
        if leading.imag and not (findings.simulation and findings.simulation.period):
            period = 2 * math.pi / abs(leading.imag)
            yield (
                f"Trajectories spiral away from it, at first with a period of about {period:.3g}. "
                "That is how sustained oscillations usually begin."
            )
    elif census.at_most == 0 and (findings.outlook or region == "positive"):
        field = findings.counted_field
        kinds = {each.kind for each in restrictions(field)} if field else set()
        limits = "Within the limits that are given below, the" if census.ranged or kinds else "The"
        if not findings.outlook:
            ways = "some run out, keep growing, or never settle"
            yield f"{limits} model cannot rest with every variable above zero: {ways}."
        elif not (census.ranged or kinds):
            yield "The model cannot rest: some variable keeps growing, falls below zero or never settles."
    is_signed = region == "real" or (findings.outlook and (findings.outlook.signed or findings.outlook.growing))
    if findings.at_most == 0 and not is_signed and findings.model and findings.model.turned_off:
        zeros = zeros_text(name for off in findings.model.turned_off for name in off.zeros)
        yield f"That no state is positive may be only because some reactions are off, with {zeros}."


def _set_aside(findings: CountFindings) -> Iterator[str]:
    if not (outlook := findings.outlook) or not outlook.growing:
        return
    one, names = len(outlook.growing) == 1, listing(map(findings.label, outlook.growing), 6)
    stops = any(not rate for state in outlook.states for rate in state.growth.values())
    yield (
        f"{names} {'has' if one else 'have'} no rest value of {'its' if one else 'their'} own, and no remaining rate "
        f"depends on {'it' if one else 'them'}."
        + " Where a rate of growth is 0, the final level depends on the way there."
        * stops
    )


def _negative(findings: CountFindings, census: Census) -> Iterator[str]:
    for k, state in enumerate(census.states, 1):
        if below := state.negative:
            yield f"In state {k}, a rule makes {listing(below)} negative, so that state has no physical meaning."


def _uncertified(findings: CountFindings, census: Census) -> Iterator[str]:
    if not census.families and (missing := census.at_least - len(census.states)):
        yield (
            f"{count_text(missing, 'state')} {'is' if missing == 1 else 'are'} proved to exist, but the values "
            f"were not certified{'' if findings.stable_by_theorem else ', nor the stability'}."
        )
    # Otherwise the section on the equations gives the cause.
    if number_that_are(census, "unknown") and (findings.long_run is None or findings.long_run.is_ordinary):
        yield (
            "Stability is unknown where the eigenvalues do not settle it: one has a real part that is zero or too "
            "near zero, a law has no derivative there, or the time or the model's size did not allow the proof."
        )

"""Where the model's own start leads, in words. All of it is simulated, and is said to be."""

from collections.abc import Iterator
from dataclasses import replace

from ...counting.regions.faces import face_at
from ...counting.results import State
from ...crn.notation import listing
from ...equations.model import Model
from ...simulate.fate import Fate
from ..naming import clear_names
from ..outline import Section
from . import long_run, states
from .findings import CountFindings
from .outlook import CompleteState


def verb(findings: CountFindings, fate: Fate) -> str:
    """Return what the model does, in a few words; "" if the run does not tell."""
    if fate.verdict == "grows":
        falling = {*fate.growing} & {*fate.negative}
        way = "growing" if not falling else "falling" if len(falling) == len(fate.growing) else "growing in size"
        return f"{listing(map(findings.label, fate.growing), 3)} keep{'s' * (len(fate.growing) == 1)} {way}"
    if fate.verdict == "oscillates":
        return f"it oscillates, with period {_time_text(findings, fate.period or 0)}"
    return f"it settles{_place(findings, fate)}" if fate.verdict == "settles" else ""


def section(findings: CountFindings, full: bool) -> Section:
    """Return the end of the run, with its values unless they are those of a state in the table."""
    fate, title = findings.simulation, f"From its own start{long_run.held(findings.model)} (simulated, not proved)"
    if fate is None:
        return Section(title)
    columns: dict[str, State] = {}
    if fate.low and fate.high:
        columns = {"lowest": State(fate.low), "highest": State(fate.high)}
    elif fate.values and fate.state is None and not findings.estimate:
        # Its fluxes are those of the counted equations, which a model that was refused may not end in.
        counted = findings.outlook.model if findings.outlook else None
        columns = {"at the end": CompleteState.at(State(fate.values), counted)}
    rows, omitted = states.table(findings, columns, full) if columns else ([], [])
    return Section(title, [" ".join(_sentences(findings, fate)), *omitted], rows)


def _sentences(findings: CountFindings, fate: Fate) -> Iterator[str]:
    if fate.verdict == "not-simulated":
        yield f"There was no simulation: {fate.message}."
    elif fate.verdict == "unsettled":
        yield f"By time {_time_text(findings, fate.time)} it had neither settled nor repeated itself: {fate.message}."
    elif fate.verdict == "oscillates":
        yield f"It ends on a cycle with period {_time_text(findings, fate.period or 0)}."
    elif fate.verdict == "settles":
        yield f"It settles{_place(findings, fate)}."
    if fate.growing:
        rest = f", while the rest settles{_place(findings, fate)}" if fate.rests and fate.values else ""
        yield f"{verb(findings, replace(fate, verdict='grows'))}{rest}."
    aside = findings.outlook.growing if findings.outlook and fate.state is not None else ()
    if levels := {name: fate.values[name] for name in aside if name in fate.values}:
        yield f"It ends with {states.values_text(findings, levels)}."
    if fate.state is not None and findings.shown_states[fate.state].stability == "unstable":
        yield "That state is unstable, so a slightly different start can end elsewhere."
    if fate.agrees is False:
        yield _disagreement(findings, fate)
    species = {
        v.id for v in (findings.model.variables if findings.model else ()) if v.compartment and (v.initial or 0) >= 0
    }
    if findings.outlook and findings.outlook.model:
        species &= {*findings.outlook.signed, *findings.outlook.growing}
    if below := [findings.label(name) for name in fate.negative if name in species]:
        yield f"On the way, {listing(below, 4)} went below zero, which an amount cannot."


def _place(findings: CountFindings, fate: Fate) -> str:
    return f" at state {fate.state + 1}" if fate.state is not None else " on a continuum" if fate.agrees else ""


def _disagreement(findings: CountFindings, fate: Fate) -> str:
    field = findings.counted_field
    if field and fate.values.keys() >= set(field.variables) and face_at(field, fate.values) is None:
        return "A law has no value at that end, so it is not among the steady states."
    return (
        "Warning: that end is no steady state of the counted equations. The model may still be changing very slowly, "
        "may be held where a law jumps or has no value, or the integrator may have gone wrong."
    )


def _time_text(findings: CountFindings, time: float) -> str:
    return f"{time:.4g} {findings.model.description.time_units if findings.model else ''}".strip()


def news(model: Model, found: Fate | State) -> str:
    """Return a line on the run or on a state, to show while the work goes on."""
    names = clear_names(model)
    state = found if isinstance(found, State) else State(found.values)
    values = ", ".join(f"{names.get(x, x)} = {states.value_text(state, x, 4)}" for x in states.most_telling([state], 8))
    if isinstance(found, State):
        return f"proved a steady state: {values}"
    if found.verdict == "oscillates":
        return f"simulated: it oscillates, with period {found.period:.4g}"
    if found.verdict == "grows":
        return f"simulated: it grows, in {listing(names.get(name, name) for name in found.growing)}"
    return f"simulated: it settles at {values}" if found.verdict == "settles" else ""

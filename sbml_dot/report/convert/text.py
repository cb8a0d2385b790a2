"""The report of `convert`, and the sections that `analyze` shares with it."""

from dataclasses import replace

from ...crn.notation import count_text, listing, number_text
from ...crn.structure import THEOREM_NAMES, conditions
from ...equations.model import Model
from ..count.long_run import qualified
from ..naming import clear_names, in_names, subject_of
from ..outline import Outline, Section
from . import parametric
from .conclusions import legend, none_reason
from .findings import NOT_EXAMINED, Findings, SteadyState


def outline_of(findings: Findings) -> Outline:
    """Return the verdict, what it means, the target, and the checks."""
    model, state = findings.model, findings.steady_state
    reason = [findings.reason.message] if findings.reason and findings.status != "unsupported" else []
    if model and findings.refutation:
        reason = [
            none_reason(model, findings.options, findings.refutation, bool(findings.any_rates), record=False).message
        ]
    outline = Outline.of(
        findings.status,
        qualified(model, _summary(findings)),
        subject_of(findings.source, model),
        Section("Why", reason),
        parametric.other_rates(findings),
        obstacles(model, most=5),
        conclusion(state, *_scope(findings)),
        _network(findings),
        _species(findings),
        _conditions(findings),
        Section("Checks", _checks(findings)),
        Section("Notes", [*findings.notes, *(model_notes(model) if model and model.kinetics else [])]),
        Section("What to try", findings.hints),
    )
    outline = in_names(outline, model)
    # After the target, and after the names, which would undo the typesetting.
    sections, titles = outline.sections, [section.title for section in outline.sections]
    place = titles.index("Species") + 1 if "Species" in titles else 0
    return replace(outline, sections=[*sections[:place], *parametric.sections(findings), *sections[place:]])


def _summary(findings: Findings) -> str:
    options = findings.options
    relation = "dynamically equivalent" if options.equivalent else "linearly conjugate"
    kind = f"{'weakly reversible, ' if options.weakly_reversible else ''}{relation} network"
    theorem = THEOREM_NAMES[findings.target]
    if findings.status == "none":
        within = "" if findings.any_complexes else " on the complexes searched"
        return f"no {kind}{within}{' with the given c' if options.scale else ''} satisfies {theorem}."
    return {
        "found": f"the model's own network satisfies {theorem}."
        if findings.own_network
        else f"a {kind} satisfies {theorem}.",
        "unsupported": "the model is not an autonomous mass-action system.",
        "undecided": f"it is not known whether a {kind} satisfies {theorem}.",
        "error": "the model could not be processed.",
    }[findings.status]


def _scope(findings: Findings) -> list[str]:
    """Return how far the conclusion reaches."""
    if findings.parametric and findings.parametric.varying and not findings.all_rates:
        return ["That is at the model's own values. For others, see the formulas."]
    if findings.status == "found":
        return [reach("The target and this conclusion are", findings.all_rates)]
    if findings.status == "none" and findings.steady_state.verdict == "unknown":
        return ["Having no target does not mean that there are several, only that this method cannot count them."]
    return legend(findings.model, [findings.steady_state.message])


def _network(findings: Findings) -> Section:
    structure = findings.structure
    if structure is None:
        return Section("Target network")
    shape = (
        f"{count_text(len(structure.network.complexes), 'complex')} in "
        f"{count_text(len(structure.classes), 'linkage class')}, deficiency {structure.deficiency}"
        f"{', weakly reversible' if structure.weakly_reversible else ''}."
    )
    added = f" Added to the model's own: {listing(findings.added_complexes, 20)}." if findings.added_complexes else ""
    ordered = sorted(structure.network.reactions, key=lambda r: structure.numbers[r.reactants])
    rows = [(r.id, str(r), number_text(r.rate or 0), str(structure.numbers[r.reactants])) for r in ordered]
    return Section("Target network", [shape + added], [("id", "reaction", "k*", "class"), *rows])


def _species(findings: Findings) -> Section:
    if findings.scale is None or findings.model is None:
        return Section("Species")
    names, values = findings.model.names, findings.steady_state.values
    columns = [["species", *findings.scale], ["c", *map(number_text, findings.scale.values())]]
    text = "The model's x is c times the target's x*."
    if values:
        columns.append(["steady state x", *(f"{values[name]:.6g}" for name in findings.scale)])
        if findings.structure and findings.structure.rank < len(values) - len(findings.catalysts):
            text += " The steady state is that of the initial state's class."
        if not findings.steady_state.certified:
            text += " Its values were checked in floating point only."
        if tiny := sum(not value for value in values.values()):
            text += f" {tiny} of them are positive but below 1e-300, and are shown as 0."
    shown = clear_names(findings.model)
    if names.keys() - shown.keys():
        columns.append(["name", *("" if key in shown else names.get(key, "") for key in findings.scale)])
    if shown.keys() & findings.scale.keys():
        columns.append(["id", *findings.scale])
    return Section("Species", [text], list(zip(*columns, strict=True)))


def _conditions(findings: Findings) -> Section:
    shown = {"model": findings.own_structure, "target": findings.structure}
    columns = {
        title: conditions(structure, findings.target, findings.options.weakly_reversible)
        for title, structure in shown.items()
        if structure
    }
    rows = [
        (alike[0].statement, *(yes_or_no(each.holds, each.detail) for each in alike))
        for alike in zip(*columns.values(), strict=True)
    ]
    return Section(f"Conditions of {THEOREM_NAMES[findings.target]}", table=[("condition", *columns), *rows])


def _checks(findings: Findings) -> list[str]:
    if findings.status != "found":
        return []
    return [
        "The equations and the conditions were certified in exact arithmetic.",
        *(["The formulas were certified as identities."] if findings.parametric and findings.parametric.trees else []),
        findings.simulation.message if findings.simulation else "The trajectory check was skipped.",
        *([f"The target was written to {findings.output}."] if findings.output else []),
    ]


def conclusion(state: SteadyState, *more: str) -> Section:
    """Return what is proved about steady states, with the state if it was computed."""
    if state == NOT_EXAMINED:
        return Section("Conclusion")
    return Section(
        "Conclusion", [state.message, *([f"This rests on {state.theorem}."] if state.theorem else []), *more]
    )


def reach(subject: str, all_rates: bool) -> str:
    """Return the sentence on the rate constants that something is proved for."""
    return f"{subject} proved for {'all positive rate constants' if all_rates else 'the given rate constants only'}."


def obstacles(model: Model | None, most: int | None = None) -> Section:
    """Return what keeps a model from being mass action."""
    messages = [obstacle.message for obstacle in model.obstacles] if model else []
    if most is not None and len(messages) > most + 1:
        messages[most:] = [f"There are {len(messages) - most} more; `sbml-dot analyze --json` lists them all."]
    return Section("Obstacles", messages)


def model_notes(model: Model | None) -> list[str]:
    """Return sentences on what was folded into the rate constants."""
    held = model.held_constant if model else {}
    values = (name if value is None else f"{name} = {number_text(value)}" for name, value in held.items())
    return [f"Held constant: {listing(values, 12)}."] if held else []


def yes_or_no(holds: bool, detail: str = "") -> str:
    """Return a table cell for a condition."""
    return ("yes" if holds else "no") + (f" ({detail})" if detail else "")

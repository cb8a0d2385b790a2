"""The report of `analyze`."""

from dataclasses import replace

from ...crn.notation import count_text, listing, number_text, sum_text
from ...crn.structure import THEOREM_NAMES, Structure, conditions, satisfies
from ...equations import vector_field
from ...equations.model import Model
from ..count.grounds import METHODS
from ..count.long_run import qualified
from ..naming import in_names, subject_of
from ..outline import Outline, Section
from .findings import NOT_EXAMINED, SteadyState, Survey
from .text import conclusion, model_notes, obstacles, reach, yes_or_no

_VERDICTS = {
    "mass-action": "mass action",
    "unvalued": "mass action",
    "assumed": "no rate laws",
    "other": "not mass action",
}
_NOTHING = {
    "mass-action": "Whether the terms can balance turns on the last digits of an irrational constant.",
    "unvalued": "No theorem settles the steady states for all values of the constants.",
    "assumed": "No theorem settles the steady states for all values of the constants.",
    "other": "The deficiency theorems need mass-action kinetics, and nothing is proved about the steady states.",
}
_PREMISES = {
    "unvalued": "Some constants have no value, so only what holds for all positive values is said. ",
    "assumed": "Each missing rate law is taken to be mass action, with any positive rate constants. ",
}
_THEOREMS = ("deficiency-zero", "deficiency-one", "boros")


def steady_state_of(survey: Survey, whole: Model) -> SteadyState:
    """Return the conclusion with its premise; where the theorems leave it open, what holds for all parameters.

    `whole` is the model with mass action for any law that is missing.
    """
    state, general = survey.steady_state, survey.all_parameters
    if state.verdict == "unknown" and general.verdict in ("none", "at-most-one"):
        message, method = _for_all_parameters(survey, whole), METHODS[general.method or "kernel"]
        state = SteadyState("none" if general.verdict == "none" else "unknown", message, method, totals=state.totals)
    elif state == NOT_EXAMINED:
        state = SteadyState("unknown", _NOTHING[survey.kinetics])
    lawless = any(process.law is None for process in survey.model.description.processes)
    premise = _PREMISES.get("assumed" if lawless and state.theorem else survey.kinetics, "")
    return replace(state, message=premise + state.message)


def outline_of(survey: Survey) -> Outline:
    """Return the network's figures, classes and laws, each theorem's verdict, and every obstacle."""
    model, structure = survey.model, survey.structure
    laws = [sum_text(((w, name) for name, w in law.items()), exact=True) for law in survey.conservation_laws]
    shown = bool(structure.network.reactions)
    summary = f"{'as drawn' if survey.basis == 'drawn' else 'with a reaction for each term'}, {_figures(structure)}."
    names = {k: q.name for k in structure.network.species if (q := model.description.quantities[k]).name.strip()}
    outline = Outline.of(
        _VERDICTS[survey.kinetics],
        qualified(
            model, summary if shown else f"{count_text(len(model.species), 'variable')}, and no network to show."
        ),
        subject_of(model.origin.source, model),
        conclusion(survey.steady_state, *_scope(survey)),
        *(_theorem(survey, name) for name in _THEOREMS if shown),
        _classes(structure),
        _reactions(structure),
        Section("Conservation laws of these reactions", laws),
        _implied(survey),
        Section("Species", table=[("id", "name"), *(pair for pair in names.items() if pair[0] != pair[1])]),
        obstacles(model, most=3 if survey.kinetics in _PREMISES else None),
        Section("Notes", [*survey.notes, *model_notes(model)]),
        Section("What to try", survey.hints),
    )
    return in_names(outline, model)


def _figures(structure: Structure) -> str:
    network = structure.network
    return (
        f"{count_text(len(network.species), 'species')}, {count_text(len(network.reactions), 'reaction')}, "
        f"{count_text(len(network.complexes), 'complex')}, {count_text(len(structure.classes), 'linkage class')}, "
        f"rank {structure.rank}, deficiency {structure.deficiency}, "
        f"{'' if structure.weakly_reversible else 'not '}weakly reversible"
    )


def _scope(survey: Survey) -> list[str]:
    """Return which network the theorem was applied to, and how far the conclusion reaches."""
    state, used, general = survey.steady_state, survey.proved_on, survey.all_parameters
    if state.verdict != "unique" or used is None:
        return []
    said = []
    if used.network.arrows != survey.structure.network.arrows:
        said.append("The theorem is applied to the network that the laws imply, not to the drawn one.")
    said.append(reach("It is", survey.all_rates))
    if general.verdict == "at-most-one" and not survey.all_rates:
        said.append(_for_all_parameters(survey, survey.model))
    return said


def _for_all_parameters(survey: Survey, whole: Model) -> str:
    general = survey.all_parameters
    claim = "no positive steady state" if general.verdict == "none" else "at most one positive steady state"
    varying = f"any values of {listing(general.varying, 12)} that keep their signs, and for "
    among = f" with no negative value of {listing(general.nonnegative, 12)}," if general.nonnegative else ""
    held = f", with {listing(general.fixed, 12)} as now" if general.fixed else ""
    text = (
        f"There is {claim}{among} for {varying * (bool(general.varying) and whole is survey.model)}any choice of the "
        f"conserved totals{held}. Exponents, volumes, stoichiometries and values that are zero stay as they are."
    )
    if general.signed and (symbolic := whole.symbolic):
        sums = listing((f"{vector_field.sum_text(symbolic, name, {})} = 0" for name in general.signed), 6)
        text += f" A class may hold one on each side of {sums}, which no trajectory crosses."
    return text


def _theorem(survey: Survey, name: str) -> Section:
    structure = survey.structure
    rows = [(each.statement, yes_or_no(each.holds, each.detail)) for each in conditions(structure, name)]
    subject = "The drawn network" if survey.basis == "drawn" else "The network"
    table = [("condition", "holds"), *rows]
    if survey.theorems[name] or not satisfies(structure, name):
        verdict = "meets" if survey.theorems[name] else "does not meet"
        return Section(f"{subject} {verdict} the conditions of {THEOREM_NAMES[name]}", table=table)
    if survey.kinetics == "other":
        why = "no (see the obstacles)"
    elif survey.implied:
        why = "no (they imply another network)"
    else:
        why = "not proved"
    table.append(("the laws are mass action on this network", why))
    return Section(f"The model does not meet the conditions of {THEOREM_NAMES[name]}", table=table)


def _implied(survey: Survey) -> Section:
    implied, drawn = survey.implied, survey.structure.network
    if implied is None:
        return Section("The network that the laws imply")
    paragraphs = [f"It has {_figures(implied)}."]
    if folded := [name for name in drawn.species if name not in implied.network.species]:
        paragraphs.append(f"Constant, and so folded into the rate constants: {listing(folded)}.")
    if gained := [r for r in implied.network.reactions if (r.reactants, r.products) not in drawn.arrows]:
        paragraphs.append(f"It has these reactions that are not drawn: {listing(gained)}.")
    if lost := [r for r in drawn.reactions if (r.reactants, r.products) not in implied.network.arrows]:
        paragraphs.append(f"It lacks these that are: {listing(lost)}.")
    return Section("The network that the laws imply", paragraphs)


def _classes(structure: Structure) -> Section:
    rows = [
        (
            *map(str, (number, len(each.complexes), each.rank, each.deficiency)),
            " ".join(
                f"{{{listing(part, 50)}}}{'*' if part in each.terminal_classes else ''}" for part in each.strong_classes
            ),
        )
        for number, each in enumerate(structure.classes, 1)
    ]
    head = ("class", "complexes", "rank", "deficiency", "strong classes (* is terminal)")
    return Section("Linkage classes", table=[head, *rows])


def _reactions(structure: Structure) -> Section:
    reactions = structure.network.reactions
    width = 4 if any(r.rate for r in reactions) else 3
    rows = [(r.id, str(r), str(structure.numbers[r.reactants]), number_text(r.rate or 0)) for r in reactions]
    return Section("Reactions", table=[row[:width] for row in [("id", "reaction", "class", "k"), *rows]])

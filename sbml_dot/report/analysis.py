"""The report of `analyze`."""

from ..crn.notation import counted, listing, number_text, sum_text
from ..crn.structure import Structure
from ..crn.theorems import THEOREM_NAMES, conditions, satisfies
from . import sections
from .findings import Survey
from .outline import Outline, Section


def outline_of(survey: Survey) -> Outline:
    """Return the network's figures, classes and laws, each theorem's verdict, and every obstacle."""
    model, structure = survey.model, survey.structure
    network = structure.network
    summary = (
        f"{counted(len(model.species), 'species')}, {counted(len(network.reactions), 'reaction')}, "
        f"{counted(len(network.complexes), 'complex')}, {counted(len(structure.classes), 'linkage class')}, "
        f"rank {structure.rank}, deficiency {structure.deficiency}, "
        f"{'' if structure.weakly_reversible else 'not '}weakly reversible."
    )
    laws = [sum_text(((w, name) for name, w in law.items()), exact=True) for law in survey.conservation_laws]
    shown = bool(network.reactions)
    return Outline.of(
        "mass action" if model.kinetics else "not mass action",
        summary if shown else f"{counted(len(model.species), 'variable')}, and no network to show.",
        sections.subject_of(model.origin.source, model),
        sections.conclusion(survey.steady_state),
        *(_theorem(structure, name) for name in ("deficiency-zero", "deficiency-one", "boros") if shown),
        _classes(structure),
        _reactions(structure),
        Section("Conservation laws of the reactions", laws),
        Section("Species", table=[("id", "name"), *model.names.items()]),
        sections.obstacles(model),
        Section("Notes", [*survey.notes, *sections.model_notes(model)]),
        Section("What to try", survey.hints),
    )


def _theorem(structure: Structure, name: str) -> Section:
    verdict = "meets" if satisfies(structure, name) else "does not meet"
    rows = [(each.statement, sections.yes_or_no(each.holds, each.detail)) for each in conditions(structure, name)]
    title = f"The network {verdict} the conditions of {THEOREM_NAMES[name]}"
    return Section(title, table=[("condition", "holds"), *rows])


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

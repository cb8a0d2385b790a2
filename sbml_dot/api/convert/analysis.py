"""The public `analyze`."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from ...crn.balance import conservation_laws
from ...crn.complexes import Complex
from ...crn.structure import LinkageClass, structure_of
from ...crn.theorems import THEOREM_NAMES
from ...equations import drawing
from ...equations.description import Obstacle
from ...equations.model import Model
from ...options import Number
from ...report import premises
from ...report.convert import analysis
from ...report.convert.conclusions import on_coincidences
from ...report.convert.findings import Laws, Survey
from ...report.convert.record import survey_record
from ...report.outline import Outline
from ...runtime import clock
from ..displayed import Displayed
from ..parameters import all_parameters
from ..sources import read
from . import hints, surveying
from .concluding import steady_state_of, totals_of

# For the proofs about all parameters, since `analyze` has no time limit of its own.
_PROOF_SECONDS = 5.0


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Survey, Displayed):
    """What `analyze` returns. Its figures are those of the network as it is drawn.

    >>> analysis = analyze("A -> B; k*A; B -> A; k*B; k = 1")
    >>> analysis.deficiency, analysis.theorems["deficiency-zero"], analysis.steady_state.verdict
    (0, True, 'unique')
    """

    @property
    def obstacles(self) -> tuple[Obstacle, ...]:
        """Every reason why `convert` cannot take the model, each with its place."""
        return self.model.obstacles

    @property
    def complexes(self) -> tuple[Complex, ...]:
        """The complexes, each a mapping from species to coefficients."""
        return self.structure.network.complexes

    @property
    def linkage_classes(self) -> tuple[LinkageClass, ...]:
        """The linkage classes, each with its strong and terminal classes, rank and deficiency."""
        return self.structure.classes

    @property
    def rank(self) -> int:
        """The dimension of the stoichiometric subspace."""
        return self.structure.rank

    @property
    def deficiency(self) -> int:
        """Complexes, less linkage classes, less rank."""
        return self.structure.deficiency

    @property
    def weakly_reversible(self) -> bool:
        """Whether every reaction lies on a cycle."""
        return self.structure.weakly_reversible

    def to_record(self) -> dict[str, Any]:
        """Return what `analyze --json` prints, as plain values."""
        return survey_record(self)

    def _outline(self) -> Outline:
        return analysis.outline_of(self)


def analyze(
    source: Any, *, set: Mapping[str, Number] | None = None, ignore_events: bool = False, drop_outputs: bool = False
) -> Analysis:
    """Describe the network as it is written, whatever its kinetics. The arguments are those of `read`.

    >>> analysis = analyze("example:michaelis-menten")
    >>> analysis.mass_action, analysis.obstacles[0].place
    (False, 'conversion')
    """
    model = read(source, set=set, ignore_events=ignore_events, drop_outputs=drop_outputs)
    lawless = any(process.law is None for process in model.description.processes)
    whole = drawing.with_mass_action(model) if lawless else model
    valued = whole if whole.kinetics else surveying.with_stand_ins(whole)
    outcome = _of_the_network(model, valued)
    if valued:
        kinetics: Laws = "assumed" if lawless else "mass-action" if valued is model else "unvalued"
        outcome = _with_theorems(replace(outcome, kinetics=kinetics), valued)
    with clock.limit(_PROOF_SECONDS):
        outcome = replace(outcome, all_parameters=all_parameters(whole))
    outcome = replace(outcome, steady_state=analysis.steady_state_of(outcome, whole))
    return replace(outcome, hints=hints.for_survey(outcome))


def _of_the_network(model: Model, valued: Model | None) -> Analysis:
    """Return what needs no kinetics, with no theorem met. Equations without reactions get a reaction for each term."""
    notes, unmet = premises.notes(model), dict.fromkeys(THEOREM_NAMES, False)
    system = None if model.drawn.reactions else model.system
    if not (model.drawn.reactions or system) and valued and surveying.signs_are_fixed(valued):
        system = valued.system
    if system and not system.cross_effects():
        network = system.canonical_network() if model.system else system.canonical_network().without_rates()
        present = {name for y in network.complexes for name in y}
        changes = (reaction.reactants.towards(reaction.products) for reaction in network.reactions)
        laws = conservation_laws([name for name in network.species if name in present], changes)
        return Analysis(model, "other", "constructed", structure_of(network), tuple(laws), unmet, notes=tuple(notes))
    notes += premises.on_drawing(model, drawing.unsteady(model))
    laws = drawing.conserved(model)
    return Analysis(model, "other", "drawn", structure_of(model.drawn), tuple(laws), unmet, notes=tuple(notes))


def _with_theorems(outcome: Analysis, valued: Model) -> Analysis:
    """Conclude from the network that the laws imply, since only that one has the model's dynamics."""
    given = outcome.kinetics == "mass-action"
    known, proofs = surveying.own_proofs(valued, all_rates=not given)
    if proofs and known.number != "none":
        best = proofs[0]
        known = best.with_values() if given else best.conclusion
        outcome = replace(outcome, proved_on=best.target, all_rates=best.all_rates or not given)
    elif given and known.number != "none":
        outcome = replace(outcome, notes=(*outcome.notes, *on_coincidences(valued, totals_of(valued)[1])))
    own = valued.required_kinetics.own.network
    if not given:
        known, own = replace(known, fall={}), own.without_rates()
    differs = bool(given or valued.drawn.reactions) and own.arrows != outcome.structure.network.arrows
    return replace(
        outcome,
        theorems=surveying.theorems_met(outcome.structure, outcome.conservation_laws, proofs),
        implied=structure_of(own) if differs else None,
        steady_state=steady_state_of(proofs[0].model if outcome.proved_on else valued, known),
    )

"""The public `analyze`: what the theorems prove from a model's network as it stands, with no search for another."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ...crn.balance import Combination, conservation_laws
from ...crn.complexes import Complex
from ...crn.conclusions import Conclusion, directions_are_fixed, target_survives
from ...crn.structure import THEOREM_NAMES, LinkageClass, Structure, satisfies, structure_of
from ...equations import drawing
from ...equations.description import Obstacle
from ...equations.model import Adjustments, Model, assemble, keeping
from ...options import Number, Options
from ...report import premises
from ...report.convert import analysis
from ...report.convert.conclusions import on_coincidences
from ...report.convert.findings import Laws, Survey
from ...report.convert.record import survey_record
from ...report.outline import Outline
from ...runtime import clock
from ..displayed import Displayed
from ..parameters import all_parameters
from ..sources import read_with
from . import hints, proving
from .proving import ProvedTarget
from .states import steady_state_of, totals_of

# For the proofs about all parameters, since `analyze` has no time limit of its own.
_PROOF_SECONDS = 5.0
_STRENGTH = ("open", "same", "at-most-one", "one", "none")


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
    source: Any,
    *,
    set: Mapping[str, Number] | None = None,
    ignore_events: bool = False,
    drop_outputs: bool = False,
    at_time: Number | None = None,
) -> Analysis:
    """Describe the network as it is written, whatever its kinetics. The arguments are those of `read`.

    >>> analysis = analyze("example:michaelis-menten")
    >>> analysis.mass_action, analysis.obstacles[0].place
    (False, 'conversion')
    """
    model = read_with(
        source, Options(set=set or {}, ignore_events=ignore_events, drop_outputs=drop_outputs, at_time=at_time)
    )
    lawless = any(process.law is None for process in model.description.processes)
    whole = drawing.with_mass_action(model) if lawless else model
    valued = whole if whole.kinetics else _with_stand_ins(whole)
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
    if not (model.drawn.reactions or system) and valued and _signs_are_fixed(valued):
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
    known, proofs = _own_proofs(valued, all_rates=not given)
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
        theorems=_theorems_met(outcome.structure, outcome.conservation_laws, proofs),
        implied=structure_of(own) if differs else None,
        steady_state=steady_state_of(proofs[0].model if outcome.proved_on else valued, known),
    )


def _with_stand_ins(model: Model) -> Model | None:
    """Return the model with some value for each constant that has none, if that makes it mass action.

    The values mean nothing. Only what is proved for all positive rate constants may be said of the result.
    """
    unset = drawing.unvalued(model)
    if not unset or model.symbolic is None:
        return None
    values = Adjustments({name: Fraction(101 + n * n) for n, name in enumerate(unset)})
    valued = assemble(model.description, model.origin, model.adjustments.then(values))
    variables = tuple(replace(variable, initial=model.initial(variable.id)) for variable in valued.variables)
    return replace(valued, variables=variables) if valued.kinetics else None


def _signs_are_fixed(model: Model) -> bool:
    """Tell whether each term of a mass-action model's equations has one sign for all positive rate constants."""
    columns, general = model.required_system.columns, model.general_fluxes
    return general is not None and all(
        value * columns.get(flux.source, {}).get(name, 0) > 0 for flux in general for name, value in flux.change.items()
    )


def _own_proofs(model: Model, all_rates: bool) -> tuple[Conclusion, list[ProvedTarget]]:
    """Return what the equations alone show, and what the network that the laws imply proves, the strongest first.

    That network is taken with its catalysts folded away, and with those that are drawn kept. With `all_rates`, only
    what holds for all positive rate constants is returned.
    """
    known = _for_all_rates(model, proving.from_equations(model)) if all_rates else proving.from_equations(model)
    proofs = []
    for each in _readings(model):
        own = each.required_kinetics.own
        structure = structure_of(own.network)
        proof = proving.conclude_from(model, each, own, structure, known) if satisfies(structure, "boros") else None
        if proof and all_rates and not proof.all_rates:
            proof = _uniqueness_only(proof)
        proofs += [proof] if proof else []
    return known, sorted(proofs, key=lambda p: (_STRENGTH.index(p.conclusion.number), p.stable), reverse=True)


def _theorems_met(shown: Structure, laws: Sequence[Combination], proofs: Sequence[ProvedTarget]) -> dict[str, bool]:
    """Tell of each theorem whether the network that is `shown` meets its conditions, and its conclusion is proved.

    The proof must be by the same theorem and about the same classes: the equations move only the network's species,
    and conserve no more than its `laws`.
    """
    present = {name for y in shown.network.complexes for name in y}
    alike = [
        proof.target
        for proof in proofs
        if proof.target.rank == shown.rank == len(present) - len(laws)
        and present.issuperset(proof.model.required_system.moving)
    ]
    return {
        name: satisfies(shown, name) and any(satisfies(target, name, shown.weakly_reversible) for target in alike)
        for name in THEOREM_NAMES
    }


def _readings(model: Model) -> Iterator[Model]:
    yield model
    drawn = {*model.drawn.species} - {*model.species}
    names = [name for name in model.catalysts if name in drawn] if drawn else []
    if names and (kept := keeping(model, names)).kinetics:
        yield kept


def _for_all_rates(model: Model, known: Conclusion) -> Conclusion:
    general = model.general_fluxes
    if known.general or (general is not None and directions_are_fixed(general)):
        return known
    return Conclusion()


def _uniqueness_only(proof: ProvedTarget) -> ProvedTarget | None:
    """Keep the bound from a target that all rates have, where the balance of the terms depends on them."""
    general = proof.model.general_fluxes
    if general is None or not satisfies(proof.target, "deficiency-one"):
        return None
    if not target_survives(general, proof.conjugacy, proof.target):
        return None
    return replace(proof, conclusion=Conclusion("at-most-one", target=proof.target))

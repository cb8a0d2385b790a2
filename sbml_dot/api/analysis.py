"""The public `analyze`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..crn import conclusions
from ..crn.balance import Combination, conservation_laws
from ..crn.complexes import Complex
from ..crn.network import Network
from ..crn.structure import LinkageClass, structure_of
from ..crn.theorems import THEOREM_NAMES, satisfies
from ..equations.description import Obstacle
from ..equations.model import Model
from ..options import Number
from ..report import analysis
from ..report.findings import SteadyState, Survey
from ..report.outline import Outline
from ..report.records import survey_record
from . import hints, proving
from .concluding import steady_state_of
from .displayed import Displayed
from .sources import read

_NOT_MASS_ACTION = SteadyState(
    "unknown", "The theorems need mass-action kinetics, so nothing follows about this model's dynamics."
)


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Survey, Displayed):
    """What `analyze` returns.

    >>> analysis = analyze("A -> B; k*A; B -> A; k*B; k = 1")
    >>> analysis.deficiency, analysis.theorems["deficiency-zero"], analysis.steady_state.verdict
    (0, True, 'unique')
    """

    @property
    def mass_action(self) -> bool:
        """Whether `convert` can take the model."""
        return self.model.mass_action

    @property
    def obstacles(self) -> tuple[Obstacle, ...]:
        """Every reason why it cannot, each with its place."""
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

    @property
    def theorems(self) -> dict[str, bool]:
        """Whether the network meets the conditions of each theorem."""
        return {name: satisfies(self.structure, name) for name in THEOREM_NAMES}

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
    constructed = not model.drawn.reactions and model.system is not None and not model.system.cross_effects()
    network = model.system.canonical_network() if constructed and model.system else model.drawn
    notes = [*model.adjustment_notes(), *model.notes, *(hints.on_implied_network(model) if model.kinetics else ())]
    if model.description.rate_rules and not constructed and network.reactions:
        notes.append("The network shows the reactions alone, not what rate rules do.")
    state, advice = _conclusion(model) if model.kinetics else (_NOT_MASS_ACTION, hints.for_obstacles(model))
    return Analysis(
        model,
        "constructed" if constructed else "drawn",
        structure_of(network),
        _laws(network),
        state,
        tuple(notes),
        advice,
    )


def _laws(network: Network) -> tuple[Combination, ...]:
    present = {name for y in network.complexes for name in y}
    changes = (reaction.reactants.towards(reaction.products) for reaction in network.reactions)
    return tuple(conservation_laws([name for name in network.species if name in present], changes))


def _conclusion(model: Model) -> tuple[SteadyState, tuple[str, ...]]:
    """Conclude from the network that the laws imply, since only that one has the model's dynamics."""
    known = proving.from_equations(model)
    own = model.required_kinetics.own
    structure = structure_of(own.network)
    if satisfies(structure, "boros"):
        known = proving.Proof(model, own, conclusions.from_target(known, structure)).with_values()
    state = steady_state_of(model, known)
    if state.verdict == "unknown":
        return state, ("`sbml-dot convert` looks for a linearly conjugate network that settles it.",)
    return state, ()

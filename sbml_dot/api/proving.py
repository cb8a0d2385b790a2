"""What the Deficiency One search proves of a mass-action model, with no wording and no simulation."""

from dataclasses import dataclass
from functools import cached_property

from .. import clock
from ..crn import conclusions
from ..crn.certification import certify
from ..crn.conclusions import Conclusion
from ..crn.network import Conjugacy
from ..crn.steady_state import has_positive_points
from ..crn.structure import structure_of
from ..crn.theorems import satisfies
from ..equations.model import Model
from ..errors import InternalError
from ..io.writing.target import with_ids
from ..options import Options
from ..search import strategy
from ..search.request import Found
from .searching import fixed_scale, request_for


@dataclass(frozen=True)
class Proof:
    """A target of `model`, and what follows from it. Each property is worked out when it is asked for."""

    model: Model
    conjugacy: Conjugacy
    conclusion: Conclusion

    @property
    def stable(self) -> bool:
        """Whether the one steady state is proved to be locally asymptotically stable within its class."""
        return self.conclusion.stable

    @cached_property
    def all_rates(self) -> bool:
        """Whether a target and the conclusion are proved for all positive rate constants."""
        return conclusions.holds_for_all_rates(self.conclusion, self.conjugacy, self.model.general_fluxes)

    @cached_property
    def exists(self) -> bool | None:
        """Whether the class of the initial state holds a positive steady state; None if that is not proved."""
        system, target = self.model.required_system, self.conclusion.target
        if self.conclusion.number != "one" or target is None:
            return False if self.conclusion.number == "none" else None
        initial = {v.id: v.initial for v in self.model.variables if v.initial is not None}
        if target.rank == len(system.species):
            return True
        return has_positive_points(system, initial) if len(initial) == len(system.species) else None

    def with_values(self) -> Conclusion:
        """Return the conclusion with the steady state in the class of the initial state, where there is one."""
        initial = {variable.id: variable.initial for variable in self.model.variables}
        return conclusions.with_values(self.conclusion, self.model.required_system, self.conjugacy.scale, initial)


def uniqueness(model: Model) -> Proof | None:
    """Return a proof that each class with positive states holds exactly one positive steady state, if one is found.

    Raises TimeLimitError when the clock ends.

    >>> import sbml_dot
    >>> proof = uniqueness(sbml_dot.read("example:binding"))
    >>> proof.exists, proof.stable, proof.all_rates
    (True, True, True)
    """
    if model.kinetics is None:
        return None
    own = model.kinetics.own
    structure = structure_of(own.network)
    # Such a network balances, which spares a large one the test.
    known = Conclusion() if structure.weakly_reversible else from_equations(model)
    if known.number == "none":
        return None
    options = Options()
    found = Found(own, 0, 1) if satisfies(structure, options.target) else strategy.search(request_for(model, options))
    if not isinstance(found, Found):
        return None
    proof = certified(model, found.conjugacy, known, options)
    return proof if proof.conclusion.number == "one" else None


def from_equations(model: Model) -> Conclusion:
    """Decide whether the terms of a mass-action model can balance."""
    return conclusions.from_equations(model.required_system, model.general_fluxes)


def certified(model: Model, conjugacy: Conjugacy, known: Conclusion, options: Options) -> Proof:
    """Check a target from the definitions, and add what it proves to what is `known`."""
    clock.announce("certifying the target")
    conjugacy = with_ids(conjugacy, model)
    certification = certify(model.required_system, conjugacy, options.target, options.weakly_reversible)
    fixed = fixed_scale(model, options)
    faults = [*certification.faults, *(f"c of {k} is not {c}" for k, c in fixed.items() if conjugacy.scale[k] != c)]
    if faults:
        raise InternalError(f"{model.origin.source}: the target fails its certification, so none is given: {faults[0]}")
    return Proof(model, conjugacy, conclusions.from_target(known, certification.structure))

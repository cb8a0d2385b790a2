"""What the Deficiency One search proves of a mass-action model, with no wording and no simulation."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from ...crn import conclusions, rounding
from ...crn.balance import has_positive_points
from ...crn.certification import certify
from ...crn.conclusions import Conclusion
from ...crn.network import Conjugacy
from ...crn.structure import Structure, satisfies, structure_of
from ...equations.model import Model
from ...errors import InternalError, TimeLimitError
from ...io.writing.target import with_ids
from ...options import Options
from ...runtime import clock
from ...search.problem import Found
from .formulas import holds_exactly
from .searching import doubt_of, fixed_scale, search
from .states import steady_values


@dataclass(frozen=True)
class ProvedTarget:
    """A target, and what follows from it. Each property is worked out when it is asked for.

    Attributes:
        model: The model that the target is conjugate to, in which any catalyst that it keeps is a variable.
    """

    model: Model
    conjugacy: Conjugacy
    target: Structure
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
        if self.conclusion.number != "one":
            return False if self.conclusion.number == "none" else None
        system = self.model.required_system
        initial = {v.id: v.initial for v in self.model.variables if v.initial is not None}
        if self.target.rank == len(system.moving):
            return True
        return has_positive_points(system, initial) if len(initial) == len(system.species) else None

    def with_values(self) -> Conclusion:
        """Return the conclusion with the steady state in the class of the initial state, where there is one."""
        known, system = self.conclusion, self.model.required_system
        if known.number != "one":
            return known
        try:
            if not self.exists:
                return replace(known, missing="no-initial-values" if self.exists is None else "no-positive-states")
            start = {v.id: v.initial for v in self.model.variables if v.initial is not None}
            if self.target.rank == len(system.moving):
                start |= dict.fromkeys(system.moving, Fraction(1))
            values = steady_values(system, self.target, self.conjugacy.scale, start)
        except TimeLimitError:
            return replace(known, missing="time-limit")
        if values is None:
            return replace(known, missing="precision")
        certified = values.certified and not self.model.required_kinetics.inexact
        return replace(known, values=values.state, certified=certified)


def uniqueness(model: Model) -> ProvedTarget | None:
    """Return a proof that each class with positive states holds exactly one positive steady state, if one is found.

    Raises TimeLimitError when the clock ends.

    >>> import sbml_dot
    >>> proof = uniqueness(sbml_dot.read("example:binding"))
    >>> proof.exists, proof.stable, proof.all_rates
    (True, True, True)
    """
    if model.kinetics is None:
        return None
    structure, options = structure_of(model.kinetics.own.network), Options()
    # Such a network balances, which spares a large one the test.
    known = Conclusion() if structure.weakly_reversible else from_equations(model)
    if known.number == "none":
        return None
    if satisfies(structure, options.target):
        proof = certify_target(model, model, model.kinetics.own, known, options)
    else:
        outcome = search(model, structure, options)
        if not isinstance(outcome.answer, Found):
            return None
        proof = certify_target(model, outcome.model, outcome.answer.conjugacy, known, options)
    return proof if proof and proof.conclusion.number == "one" else None


def from_equations(model: Model) -> Conclusion:
    """Decide whether the terms of a mass-action model can balance."""
    system = model.required_system
    known = conclusions.from_equations(system, rounding.corners(system, doubt_of(model)))
    # The symbolic form is worked out only where it is needed.
    return conclusions.generalise(known, system, model.general_fluxes) if known.number == "none" else known


def certify_target(
    folded: Model, model: Model, conjugacy: Conjugacy, known: Conclusion, options: Options
) -> ProvedTarget | None:
    """Check a target from the definitions, and conclude from it as `conclude_from` does."""
    clock.announce("certifying the target")
    conjugacy = with_ids(conjugacy, model, options.parametric)
    certification = certify(model.required_system, conjugacy, options.target, options.weakly_reversible)
    fixed = fixed_scale(model, options)
    faults = [*certification.faults, *(f"c of {k} is not {c}" for k, c in fixed.items() if conjugacy.scale[k] != c)]
    if faults:
        raise InternalError(f"{model.origin.source}: the target fails its certification, so none is given: {faults[0]}")
    proof = conclude_from(folded, model, conjugacy, certification.structure, known, fixed)
    if proof is None and holds_exactly(model, conjugacy, fixed):
        return _proved(folded, model, conjugacy, certification.structure, known)
    return proof


def conclude_from(
    folded: Model, model: Model, conjugacy: Conjugacy, target: Structure, known: Conclusion, fixed: Collection[str] = ()
) -> ProvedTarget | None:
    """Add what a target proves to what is `known` of `folded`. None if it is a target only by rounding.

    `model` is `folded`, or the same with catalysts kept. `fixed` names the entries of c that must be as they are.
    """
    if (doubt := doubt_of(model, fixed)) and not rounding.target_persists(
        model.required_system, doubt, conjugacy, target, fixed
    ):
        return None
    return _proved(folded, model, conjugacy, target, known)


def _proved(folded: Model, model: Model, conjugacy: Conjugacy, target: Structure, known: Conclusion) -> ProvedTarget:
    known = known if model is folded else from_equations(model)
    return ProvedTarget(model, conjugacy, target, conclusions.from_target(known, target))

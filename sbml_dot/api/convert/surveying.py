"""What the theorems prove from a model's network as it stands, with no search for another."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ...crn.all_rates import directions_are_fixed, target_survives
from ...crn.balance import Combination
from ...crn.conclusions import Conclusion
from ...crn.structure import Structure, structure_of
from ...crn.theorems import THEOREM_NAMES, satisfies
from ...equations import drawing
from ...equations.assembly import assemble, keeping
from ...equations.model import Adjustments, Model
from . import proving
from .proving import ProvedTarget

_STRENGTH = ("open", "same", "at-most-one", "one", "none")


def with_stand_ins(model: Model) -> Model | None:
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


def signs_are_fixed(model: Model) -> bool:
    """Tell whether each term of a mass-action model's equations has one sign for all positive rate constants."""
    columns, general = model.required_system.columns, model.general_fluxes
    return general is not None and all(
        value * columns.get(flux.source, {}).get(name, 0) > 0 for flux in general for name, value in flux.change.items()
    )


def own_proofs(model: Model, all_rates: bool) -> tuple[Conclusion, list[ProvedTarget]]:
    """Return what the equations alone show, and what the network that the laws imply proves, the strongest first.

    That network is taken with its catalysts folded away, and with those that are drawn kept. With `all_rates`, only
    what holds for all positive rate constants is returned.
    """
    known = _for_all_rates(model, proving.from_equations(model)) if all_rates else proving.from_equations(model)
    proofs = []
    for each in _readings(model):
        own = each.required_kinetics.own
        structure = structure_of(own.network)
        proof = proving.proved(model, each, own, structure, known) if satisfies(structure, "boros") else None
        if proof and all_rates and not proof.all_rates:
            proof = _weakened(proof)
        proofs += [proof] if proof else []
    return known, sorted(proofs, key=lambda p: (_STRENGTH.index(p.conclusion.number), p.stable), reverse=True)


def theorems_met(shown: Structure, laws: Sequence[Combination], proofs: Sequence[ProvedTarget]) -> dict[str, bool]:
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


def _weakened(proof: ProvedTarget) -> ProvedTarget | None:
    """Keep the bound from a target that all rates have, where the balance of the terms depends on them."""
    general = proof.model.general_fluxes
    if general is None or not satisfies(proof.target, "deficiency-one"):
        return None
    if not target_survives(general, proof.conjugacy, proof.target):
        return None
    return replace(proof, conclusion=Conclusion("at-most-one", target=proof.target))

"""The network that a model's mass-action laws imply."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from ..crn.complexes import Complex
from ..crn.network import Conjugacy, Network, Reaction
from ..crn.system import Flux, System
from .derivatives import Derivatives
from .formula.expression import MINUS_ONE, ONE, ZERO
from .rules import net_stoichiometry, yield_factor


def implied_network(
    derivatives: Derivatives, system: System, fluxes: Sequence[Flux]
) -> tuple[Conjugacy, list[Complex]]:
    """Return a network with exactly the equations `system`, and the products that the laws imply.

    Each term of a law becomes a reaction from its monomial. Rate rules, and terms that use up more of a
    species than their monomial holds, get the reactions of Hárs and Tóth.
    """
    description, kept = derivatives.rules.description, set(system.species)
    steps = {
        p.id: {name: derivatives.initial(n) or ZERO for name, n in net_stoichiometry(p).items() if name in kept}
        for p in description.processes
    }
    scale = _scale(derivatives, system.species, steps.values())
    reactions: dict[Complex, list[Reaction]] = {}
    rest: dict[Complex, list[Flux]] = {}
    scaled = fluxes if all(c == 1 for c in scale.values()) else [_rescale(flux, scale) for flux in fluxes]
    for flux in scaled:
        if reaction := _reaction(flux, steps.get(flux.origin, {})):
            reactions.setdefault(flux.source, []).append(reaction)
        else:
            rest.setdefault(flux.source, []).append(flux)
    products = [reaction.products for listed in reactions.values() for reaction in listed]
    for source, listed in rest.items():
        remainder = System.from_fluxes(system.species, listed)
        if remainder.cross_effects():
            # The terms are mass action only in sum, so the whole monomial starts afresh.
            reactions.pop(source, None)
            remainder = System.from_fluxes(system.species, [flux for flux in scaled if flux.source == source])
        unnamed = [Reaction(r.reactants, r.products, r.rate) for r in remainder.canonical_network().reactions]
        reactions.setdefault(source, []).extend(unnamed)
    place = {name: i for i, name in enumerate(f"{key}{end}" for key in steps for end in ("", "_reverse"))}
    ordered = sorted((r for listed in reactions.values() for r in listed), key=lambda r: place.get(r.id, len(place)))
    return Conjugacy(scale, Network(system.species, _merge_twins(ordered))), products


def _scale(
    derivatives: Derivatives, species: Sequence[str], steps: Iterable[Mapping[str, Fraction]]
) -> dict[str, Fraction]:
    """Return the c under which every reaction keeps its stoichiometry across compartments."""
    formulas = {name: yield_factor(derivatives.rules.description.quantities[name]) for name in species}
    values = {formula: abs(derivatives.initial(formula) or ONE) for formula in set(formulas.values())}
    factors = {name: values[formula] for name, formula in formulas.items()}
    if len(values) == 1 or all(len({factors[name] for name in step}) <= 1 for step in steps):
        return dict.fromkeys(species, ONE)
    return {name: factor / factors[species[0]] for name, factor in factors.items()}


def _rescale(flux: Flux, scale: Mapping[str, Fraction]) -> Flux:
    factor = flux.source.monomial(scale)
    return Flux(flux.origin, flux.source, {name: v * factor / scale[name] for name, v in flux.change.items()})


def _reaction(flux: Flux, step: Mapping[str, Fraction]) -> Reaction | None:
    step = {name: n for name, n in step.items() if n}
    if step.keys() != flux.change.keys():
        return None
    rate, *others = (_over(value, step[name]) for name, value in flux.change.items())
    products = flux.source.shifted(step if rate > 0 else {name: -n for name, n in step.items()})
    if products is None or any(other != rate for other in others):
        return None
    return Reaction(flux.source, products, abs(rate), flux.origin if rate > 0 else f"{flux.origin}_reverse")


def _over(value: Fraction, count: Fraction) -> Fraction:
    return value if count is ONE else -value if count is MINUS_ONE else value / count


def _merge_twins(reactions: Iterable[Reaction]) -> tuple[Reaction, ...]:
    """Add up the rates of reactions between the same two complexes."""
    merged: dict[tuple[Complex, Complex], Reaction] = {}
    for reaction in reactions:
        key = reaction.reactants, reaction.products
        if twin := merged.get(key):
            reaction = Reaction(*key, (twin.rate or ZERO) + (reaction.rate or ZERO), twin.id)
        merged[key] = reaction
    return tuple(merged.values())

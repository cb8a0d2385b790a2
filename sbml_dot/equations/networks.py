"""The two networks of a model: the one that is drawn, and the one that its rate laws imply."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from fractions import Fraction

from ..crn.complexes import Complex
from ..crn.network import Conjugacy, Network, Reaction
from ..crn.system import Flux, System
from .derivatives import Derivatives
from .description import Description, Process
from .directions import Directions
from .formula.expression import ONE, ZERO, Expression
from .rules import net_stoichiometry, yield_factor


def drawn_network(derivatives: Derivatives, drop_outputs: bool) -> Network:
    """Return the reactions as written, whatever their rates are: catalysts are in, and boundary species out.

    An irreversible arrow counts one way. A reversible one counts both ways unless its law can never be negative,
    since Antimony's -> marks every reaction reversible.
    """
    description, variables = derivatives.rules.description, set(derivatives.species(drop_outputs))
    left_out = {*description.rate_rules, *description.assignment_rules, *set(derivatives.variables) - variables}
    free = {k for k, q in description.quantities.items() if not (q.boundary or q.constant or k in left_out)}
    directions = Directions(derivatives)
    reactions = []
    for process in description.processes:
        reactants, products = sides_of(process, free, derivatives.initial)
        if reactants != products:
            reactions.append(Reaction(reactants, products, id=process.id))
            if process.reversible and directions.may_reverse(process):
                reactions.append(Reaction(products, reactants, id=f"{process.id}_reverse"))
    used = variables.union(*(side for r in reactions for side in (r.reactants, r.products)))
    return Network(tuple(name for name in description.quantities if name in used), tuple(reactions))


def drawn_complexes(derivatives: Derivatives, species: Iterable[str]) -> list[Complex]:
    """Return both sides, over `species`, of each reaction that changes one of them."""
    kept = set(species)
    pairs = (sides_of(process, kept, derivatives.initial) for process in derivatives.rules.description.processes)
    return [y for left, right in pairs if left != right for y in (left, right)]


def sides_of(
    process: Process, species: Container[str], initial: Callable[[Expression], Fraction | None]
) -> tuple[Complex, Complex]:
    """Return the reactants and the products over `species`, with the stoichiometries that they have at first."""

    def side(references: Iterable[tuple[str, Expression]]) -> dict[str, Fraction]:
        counts: dict[str, Fraction] = {}
        for name, formula in references:
            if name in species:
                count = initial(formula)
                count = ONE if count is None else count
                counts[name] = counts[name] + count if name in counts else count
        return counts

    left, right = side(process.reactants), side(process.products)
    # Old models write a product as a reactant with a negative count.
    for one, other in ((left, right), (right, left)):
        for name in [name for name, count in one.items() if count.numerator < 0]:
            other[name] = other.get(name, ZERO) - one.pop(name)
    return Complex(left), Complex(right)


def implied_network(
    description: Description, derivatives: Derivatives, system: System, fluxes: Sequence[Flux]
) -> tuple[Conjugacy, list[Complex]]:
    """Return a network with exactly the equations `system`, and the products that the laws imply.

    Each term of a law becomes a reaction from its monomial. Rate rules, and terms that use up more of a
    species than their monomial holds, get the reactions of Hárs and Tóth.
    """
    kept = set(system.species)
    steps = {
        p.id: {name: derivatives.initial(n) or ZERO for name, n in net_stoichiometry(p).items() if name in kept}
        for p in description.processes
    }
    scale = _scale(description, derivatives, system.species, steps.values())
    reactions: dict[Complex, list[Reaction]] = {}
    rest: dict[Complex, list[Flux]] = {}
    scaled = fluxes if all(c == 1 for c in scale.values()) else [_rescaled(flux, scale) for flux in fluxes]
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
    return Conjugacy(scale, Network(system.species, _merged(ordered))), products


def _scale(
    description: Description, derivatives: Derivatives, species: Sequence[str], steps: Iterable[Mapping[str, Fraction]]
) -> dict[str, Fraction]:
    """Return the c under which every reaction keeps its stoichiometry across compartments."""
    formulas = {name: yield_factor(description.quantities[name]) for name in species}
    values = {formula: abs(derivatives.initial(formula) or ONE) for formula in set(formulas.values())}
    factors = {name: values[formula] for name, formula in formulas.items()}
    if len(values) == 1 or all(len({factors[name] for name in step}) <= 1 for step in steps):
        return dict.fromkeys(species, ONE)
    return {name: factor / factors[species[0]] for name, factor in factors.items()}


def _rescaled(flux: Flux, scale: Mapping[str, Fraction]) -> Flux:
    factor = flux.source.monomial(scale)
    return Flux(flux.origin, flux.source, {name: v * factor / scale[name] for name, v in flux.change.items()})


def _reaction(flux: Flux, step: Mapping[str, Fraction]) -> Reaction | None:
    step = {name: n for name, n in step.items() if n}
    if step.keys() != flux.change.keys():
        return None
    rate, *others = (value / step[name] for name, value in flux.change.items())
    products = flux.source.shifted(step if rate > 0 else {name: -n for name, n in step.items()})
    if products is None or any(other != rate for other in others):
        return None
    return Reaction(flux.source, products, abs(rate), flux.origin if rate > 0 else f"{flux.origin}_reverse")


def _merged(reactions: Iterable[Reaction]) -> tuple[Reaction, ...]:
    """Add up the rates of reactions between the same two complexes."""
    merged: dict[tuple[Complex, Complex], Reaction] = {}
    for reaction in reactions:
        key = reaction.reactants, reaction.products
        if twin := merged.get(key):
            reaction = Reaction(*key, (twin.rate or ZERO) + (reaction.rate or ZERO), twin.id)
        merged[key] = reaction
    return tuple(merged.values())

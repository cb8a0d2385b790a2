"""Whether a target, and the balance of the terms, survive every positive choice of rate constants."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ..exact.cone import Cone
from ..exact.elimination import transposed
from ..runtime import clock
from .balance import NetChange, directions
from .complexes import Complex
from .network import Conjugacy
from .structure import Structure
from .system import Flux


def target_survives(fluxes: Sequence[Flux], conjugacy: Conjugacy, target: Structure) -> bool:
    """Tell whether each flux, scaled by 1/c, is a sum of reactions from its source within its class.

    Other rate constants then give a target with the same c and classes, and with every reaction of this one.
    Reactions within a class change neither its rank nor its having one terminal class.
    """
    scale = conjugacy.scale
    members = {y: linkage.complexes for linkage in target.classes for y in linkage.complexes}
    products = defaultdict(list)
    for reaction in conjugacy.network.reactions:
        products[reaction.reactants].append(reaction.products)

    def reaches(flux: Flux, ends: Sequence[Complex]) -> bool:
        clock.check()
        wanted = {name: v / scale[name] for name, v in flux.change.items()}
        steps = list(map(flux.source.towards, ends))
        # Most fluxes are one reaction of the target.
        if any(step.keys() == wanted.keys() and _same_direction(wanted, step) for step in steps):
            return True
        changes: list[NetChange] = [{name: -v for name, v in wanted.items()}, *steps]
        columns = directions(_moved(changes), changes)
        return not Cone(list(transposed(columns).values()), range(len(columns)), [0]).lost

    return all(
        flux.source in products and (reaches(flux, products[flux.source]) or reaches(flux, members[flux.source]))
        for flux in fluxes
    )


def directions_are_fixed(fluxes: Sequence[Flux]) -> bool:
    """Tell whether other rate constants only rescale the columns of M, which keeps the signs of its kernel."""
    changes = defaultdict(list)
    for flux in fluxes:
        changes[flux.source].append(flux.change)
    return all(len(listed) == 1 or len(directions(_moved(listed), listed)) == 1 for listed in changes.values())


def _same_direction(one: Mapping[str, Fraction], other: NetChange) -> bool:
    ratios = [value / other[name] for name, value in one.items()]
    return ratios[0] > 0 and ratios.count(ratios[0]) == len(ratios)


def _moved(changes: Sequence[NetChange]) -> list[str]:
    return sorted({name for change in changes for name in change})

"""Polynomial differential equations, held as dx/dt = M Ψ(x)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from .complexes import Complex
from .network import Network, Reaction


@dataclass(frozen=True)
class Flux:
    """One monomial of one reaction or rule: it adds `change`·Ψ_source(x) to dx/dt.

    `change` holds the rate constant, and `origin` the id of the reaction or of the rule's variable.
    """

    origin: str
    source: Complex
    change: Mapping[str, Fraction]


@dataclass(frozen=True)
class System:
    """The equations dx/dt = M Ψ(x). `columns` maps each source complex to the nonzero entries of its M_i."""

    species: tuple[str, ...]
    columns: Mapping[Complex, Mapping[str, Fraction]]

    @classmethod
    def from_fluxes(cls, species: Iterable[str], fluxes: Iterable[Flux]) -> "System":
        """Sum fluxes, leaving out what cancels."""
        sums: dict[Complex, dict[str, Fraction]] = {}
        for flux in fluxes:
            column = sums.setdefault(flux.source, {})
            for name, value in flux.change.items():
                column[name] = column[name] + value if name in column else value
        nonzero = {y: {name: v for name, v in column.items() if v} for y, column in sums.items()}
        return cls(tuple(species), {y: column for y, column in nonzero.items() if column})

    @classmethod
    def from_network(cls, network: Network) -> "System":
        """Return the mass-action equations of a network with rates."""
        steps = ((r, r.reactants.towards(r.products)) for r in network.reactions)
        fluxes = (Flux(r.id, r.reactants, {k: r.rate * n for k, n in step.items()}) for r, step in steps if r.rate)
        return cls.from_fluxes(network.species, fluxes)

    @cached_property
    def moving(self) -> tuple[str, ...]:
        """The species that have terms: all but the catalysts that are kept in the complexes."""
        moved = {name for column in self.columns.values() for name in column}
        return tuple(name for name in self.species if name in moved)

    def equations(self) -> dict[str, dict[Complex, Fraction]]:
        """Return each species' right-hand side, as coefficients by monomial."""
        rows: dict[str, dict[Complex, Fraction]] = {name: {} for name in self.species}
        for source, column in self.columns.items():
            for name, value in column.items():
                rows[name][source] = value
        return rows

    def cross_effects(self) -> list[tuple[str, Complex]]:
        """Return each species and monomial whose term is negative and lacks that species."""
        return [
            (name, y) for y, column in self.columns.items() for name, v in column.items() if v < 0 and name not in y
        ]

    def canonical_network(self) -> Network:
        """Return the network of Hárs and Tóth, one reaction y → y ± e_k per term. Needs no cross effects."""
        reactions: list[Reaction] = []
        for source, column in self.columns.items():
            for name, value in column.items():
                products = Complex({**source, name: source.get(name, 0) + (1 if value > 0 else -1)})
                reactions.append(Reaction(source, products, abs(value), f"r{len(reactions) + 1}"))
        return Network(self.species, tuple(reactions))


def by_source(fluxes: Iterable[Flux]) -> dict[Complex, list[Flux]]:
    """Return the fluxes of each monomial."""
    terms: dict[Complex, list[Flux]] = {}
    for flux in fluxes:
        terms.setdefault(flux.source, []).append(flux)
    return terms

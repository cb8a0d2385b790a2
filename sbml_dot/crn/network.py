"""Reactions, networks, and the conjugacy that ties a network to a system."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ..runtime.keyed import Keyed
from .complexes import Complex


@dataclass(frozen=True)
class Reaction(Keyed):
    """An irreversible reaction. `rate` is its mass-action constant, or None under other kinetics."""

    reactants: Complex
    products: Complex
    rate: Fraction | None = None
    id: str = ""

    def __str__(self) -> str:
        return f"{self.reactants} -> {self.products}"


@dataclass(frozen=True)
class Network:
    """Reactions over an ordered set of species."""

    species: tuple[str, ...]
    reactions: tuple[Reaction, ...]

    @cached_property
    def complexes(self) -> tuple[Complex, ...]:
        """The complexes, in order of first appearance."""
        return tuple(dict.fromkeys(side for r in self.reactions for side in (r.reactants, r.products)))

    @cached_property
    def arrows(self) -> frozenset[tuple[Complex, Complex]]:
        """The reactants and products of the reactions, without their rates and ids."""
        return frozenset((r.reactants, r.products) for r in self.reactions)

    def without_rates(self) -> "Network":
        """Return the same reactions with no rate constants."""
        return Network(self.species, tuple(Reaction(r.reactants, r.products, id=r.id) for r in self.reactions))


@dataclass(frozen=True)
class Conjugacy:
    """A network with rates k*, whose state x* gives the original's as x = diag(scale)·x*."""

    scale: Mapping[str, Fraction]
    network: Network

"""What the search is asked and what it answers, and a system as it sees it: numbered, and in blocks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from ..crn.balance import vectors_of
from ..crn.complexes import Coefficient, Complex
from ..crn.network import Conjugacy, Network
from ..crn.rounding import ERROR, corners
from ..crn.system import Flux, System, by_source
from ..exact.cone import Cone
from ..exact.elimination import ZERO, Vector, blocks, nullspace, rational, transpose

# The products that each source reacts to, all by number.
Edges = dict[int, list[int]]
# Entries of d = 1/c, by the number of the species.
Fixed = Mapping[int, fmpq]


@dataclass(frozen=True)
class Goal:
    """What a target must be like.

    Attributes:
        cap: The largest weight of a linkage class, which is its deficiency plus one; None for any.
        scale: The entries of c that are fixed.
    """

    cap: int | None
    weakly_reversible: bool
    scale: Mapping[str, Fraction]

    @classmethod
    def of(cls, target: str, weakly_reversible: bool, scale: Mapping[str, Fraction]) -> "Goal":
        """Return the goal of a `--target`."""
        cap = {"deficiency-zero": 1, "deficiency-one": 2, "boros": None}[target]
        return cls(cap, weakly_reversible or cap == 1, scale)

    def admits(self, weight: int) -> bool:
        """Tell whether a class may be this heavy."""
        return self.cap is None or weight <= self.cap


def mask_of(numbers: Iterable[int]) -> int:
    """Return a set of species as the bits of an integer."""
    return sum(1 << k for k in numbers)


def bits_of(mask: int) -> list[int]:
    """Return the species whose bits are set."""
    numbers = []
    while mask:
        numbers.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return numbers


class Problem:
    """The sources come first among the complexes, and sinks are numbered as they are met.

    Attributes:
        points: Each complex as coefficients by species.
        columns: Each source's column of M over its `sizes`, so that its largest entry is ±1.
        present: The species of each complex, as bits.
        rises: The species that each source's term raises, as bits; `falls` holds those that it lowers.
        blocks: The sources of each block, which a linkage class holds whole. `weights` has the nullity of each.
        costs: How unwelcome each sink is that the search has met.
        play: How far each entry of `columns`, by source and species, may be from the truth for `inexact` terms.
    """

    def __init__(self, system: System, goal: Goal, inexact: Sequence[Flux] = ()) -> None:
        self.system, self.goal = system, goal
        self.species = system.species
        self.index = {name: k for k, name in enumerate(self.species)}
        self.fixed: Fixed = {self.index[name]: 1 / rational(c) for name, c in goal.scale.items()}
        self.complexes: list[Complex] = []
        self.points: list[dict[int, Coefficient]] = []
        self.present: list[int] = []
        self._numbers: dict[Complex, int] = {}
        self._vectors: dict[tuple[int, int], Vector] = {}
        self.costs: dict[int, int] = {}
        self.sources = range(len(system.columns))
        self.sizes: list[fmpq] = []
        self.columns: list[Vector] = []
        for source, column in system.columns.items():
            self.number(source)
            entries = {self.index[name]: rational(value) for name, value in column.items()}
            self.sizes.append(max(map(abs, entries.values())))
            self.columns.append({k: value / self.sizes[-1] for k, value in entries.items()})
        self.rises = [mask_of(k for k, value in column.items() if value > 0) for column in self.columns]
        self.falls = [mask_of(column) & ~up for column, up in zip(self.columns, self.rises, strict=True)]
        found = blocks(transpose(self.columns).values(), len(self.sources))
        self.blocks, self.weights = [members for members, _ in found], [nullity for _, nullity in found]
        self.block_of = {i: g for g, members in enumerate(self.blocks) for i in members}
        self.rank = len(self.sources) - sum(self.weights)
        self._inexact = vectors_of(self.species, (flux.change for flux in inexact))
        self._corners = {
            self._numbers[source]: vectors_of(self.species, (flux.change for flux in listed))
            for source, listed in by_source(corners(system, inexact)).items()
        }
        self.play: dict[tuple[int, int], fmpq] = {}
        for flux, change in zip(inexact, self._inexact, strict=True):
            i = self._numbers[flux.source]
            for k, value in change.items():
                self.play[i, k] = self.play.get((i, k), ZERO) + rational(ERROR) * abs(value) / self.sizes[i]

    def number(self, y: Complex) -> int:
        """Return the number of a complex, giving it one if it is new."""
        if y not in self._numbers:
            self._numbers[y] = len(self.complexes)
            self.complexes.append(y)
            self.points.append({self.index[name]: n for name, n in y.terms})
            self.present.append(mask_of(self.points[-1]))
        return self._numbers[y]

    def vector(self, i: int, j: int) -> Vector:
        """Return y_j − y_i."""
        if (i, j) not in self._vectors:
            change = self.complexes[i].towards(self.complexes[j])
            self._vectors[i, j] = {self.index[name]: rational(n) for name, n in change.items()}
        return self._vectors[i, j]

    @cached_property
    def laws(self) -> list[Vector]:
        """A basis of the conserved combinations, without those that only the rounding may have made."""
        return list(nullspace([*self.columns, *self._inexact], range(len(self.species))).values())

    @cached_property
    def laws_of(self) -> dict[int, Vector]:
        """The weight of each species in each law that holds it."""
        return transpose(self.laws)

    @cached_property
    def recurrent(self) -> list[list[int]]:
        """The sources of each block that could lie in a terminal class: those in the support of ker M ≥ 0.

        An inexact column counts with each of the corners that it lies between.
        """
        found = []
        for members, nullity in zip(self.blocks, self.weights, strict=True):
            listed = [(i, column) for i in members for column in self._corners.get(i) or [self.columns[i]]]
            rows = list(transpose(column for _, column in listed).values())
            support = Cone(rows, range(len(listed))).point if nullity else {}
            found.append(sorted({listed[position][0] for position in support}))
        return found


@dataclass(frozen=True)
class Request:
    """A system, the target that is sought, and the complexes that may be used.

    Attributes:
        own: The network that the model's laws imply.
        complexes: The model's own complexes, which are tier 2.
        added: Complexes that the user gave. They belong to every tier.
        last_tier: From 1, the sources alone, to 4, every complex up to `max_degree`.
        inexact: Terms that may each be off by `rounding.ERROR` of themselves. Only `strategy.refutation` heeds them.
    """

    system: System
    goal: Goal
    own: Network
    complexes: Sequence[Complex] = ()
    added: Sequence[Complex] = ()
    last_tier: int = 4
    max_degree: int = 4
    inexact: Sequence[Flux] = ()

    def sinks(self, tier: int) -> list[Complex]:
        """Return the non-sources of the tiers up to this one, without those that only tier 4 has."""
        listed = [*self.added, *(self.complexes if tier > 1 else ())]
        if tier > 2:
            # Each source with one species more or less, as its term moves it.
            listed += [Complex(), *(reaction.products for reaction in self.system.canonical_network().reactions)]
        return [y for y in dict.fromkeys(listed) if y not in self.system.columns]


@dataclass(frozen=True)
class Found:
    """A target, not yet certified.

    Attributes:
        least: Whether less deficiency was ruled out within the tiers that were searched.
        floor: A deficiency that no target can go below, whatever its complexes.
    """

    conjugacy: Conjugacy
    deficiency: int
    tier: int
    least: bool = True
    floor: int = 0

    @property
    def lowest(self) -> bool:
        """Whether it is proved that no other complexes could lower the deficiency."""
        return self.deficiency == self.floor


@dataclass(frozen=True)
class Refuted:
    """There is no target within `tier`, or on any complexes. `code` and `message` give the proof.

    Attributes:
        degree: How far tier 4 was searched.
        cut_short: Whether the time limit kept the search from going further.
    """

    code: str
    message: str
    tier: int
    any_complexes: bool
    degree: int = 0
    cut_short: bool = False


@dataclass(frozen=True)
class Undecided:
    """No answer, with a `reason.code` and a whole sentence on why."""

    code: str
    message: str
    tier: int


Answer = Found | Refuted | Undecided

"""What either formulation is asked, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..crn.complexes import Complex
from ..crn.network import Conjugacy, Network
from ..crn.system import Flux, System
from .problem import Goal
from .sinks import single_steps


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
        listed = [*self.added, *(self.complexes if tier > 1 else ()), *(single_steps(self.system) if tier > 2 else ())]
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

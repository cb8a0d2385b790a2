"""What a count of a model's steady states gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from ..runtime.keyed import Keyed
from .system import Method, Stop

Region = Literal["positive", "nonnegative", "real"]
Stability = Literal["stable", "unstable", "unknown"]


@dataclass(frozen=True)
class State(Keyed):
    """A steady state that is proved to exist.

    Attributes:
        values: Each variable's value, to a double's precision. A value is 0.0 only if it is exactly zero.
        stability: Within the class. It is proved unless "unknown".
        eigenvalues: Those of the Jacobian on the class, by falling real part.
    """

    values: Mapping[str, float]
    stability: Stability = "unknown"
    eigenvalues: tuple[complex, ...] = ()

    @property
    def zeros(self) -> tuple[str, ...]:
        """The variables that are exactly zero."""
        return tuple(name for name, value in self.values.items() if value == 0)


@dataclass(frozen=True)
class Family(Keyed):
    """Infinitely many steady states: the variables that are `zero` on them, and those that are `free` along them."""

    zero: tuple[str, ...]
    free: tuple[str, ...]
    example: State | None = None


@dataclass(frozen=True)
class Census:
    """Proved bounds on the steady states in a region of the initial state's class. The fields are those of `Count`.

    Attributes:
        states: The isolated states that were enclosed. `at_least` is more where a theorem alone gives one.
        families: The continua, but for smaller ones on their edges. With any, a `stop` means a list cut short.
    """

    at_least: int = 0
    at_most: int | None = None
    states: tuple[State, ...] = ()
    families: tuple[Family, ...] = ()
    methods: tuple[Method, ...] = ()
    ranged: bool = False
    stop: Stop | None = None

    @property
    def settled(self) -> bool:
        """Whether the bounds meet, or there are infinitely many."""
        return bool(self.families) or self.at_least == self.at_most

    @property
    def has_several(self) -> bool:
        """Whether there are proved to be two states or more."""
        return self.at_least > 1 or bool(self.families)

    @property
    def is_judged(self) -> bool:
        """Whether the count is settled, and the stability of every state is known."""
        known = sum(state.stability != "unknown" for state in self.states)
        return self.settled and not self.families and known == self.at_least

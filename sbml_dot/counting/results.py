"""What a count of a model's steady states gives."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from flint import arb

from ..runtime.keyed import Keyed
from .system import Method, Stop

Region = Literal["positive", "nonnegative", "real"]
Stability = Literal["stable", "unstable", "unknown"]


@dataclass(frozen=True)
class State(Keyed):
    """A steady state that is proved to exist.

    Attributes:
        values: Each variable's value, to a double's precision. One that is too small is 0.0, as a true zero is, and
            one that is too large is the largest double.
        stability: Within the class. It is proved unless "unknown".
        eigenvalues: Those of the Jacobian on the class, by falling real part.
        log10: The logarithm of the size of each value that a double cannot hold.
        mode: The values that events on the state have set there, if they can set others too.
        negative: The species that rules give, and that are below zero here.
        on_seam: Whether pieces of a law meet here.
    """

    values: Mapping[str, float]
    stability: Stability = "unknown"
    eigenvalues: tuple[complex, ...] = ()
    log10: Mapping[str, float] = field(default_factory=dict)
    mode: Mapping[str, Fraction] = field(default_factory=dict)
    negative: tuple[str, ...] = ()
    on_seam: bool = False

    @classmethod
    def of(cls, balls: Mapping[str, arb]) -> "State":
        """Return the state in these balls, each of which is exactly zero or has one sign."""
        values, log10 = {name: float(ball) for name, ball in balls.items()}, {}
        for name, ball in balls.items():
            if not ball.is_zero() and not sys.float_info.min <= abs(values[name]) < math.inf:
                # Even the logarithm may be past a double.
                log10[name] = min(max(float(abs(ball).log()), -sys.float_info.max), sys.float_info.max) / math.log(10)
                values[name] = math.copysign(0.0 if log10[name] < 0 else sys.float_info.max, 1 if ball > 0 else -1)
        return cls(values, log10=log10)

    @property
    def is_positive(self) -> bool:
        """Whether every variable is above zero."""
        return not self.zeros and all(math.copysign(1, value) > 0 for value in self.values.values())

    @property
    def zeros(self) -> tuple[str, ...]:
        """The variables that are exactly zero."""
        return tuple(name for name, value in self.values.items() if value == 0 and name not in self.log10)


@dataclass(frozen=True)
class Family(Keyed):
    """Infinitely many steady states: the variables that are `zero` on them, and those that are `free` along them."""

    zero: tuple[str, ...]
    free: tuple[str, ...]
    example: State | None = None
    mode: Mapping[str, Fraction] = field(default_factory=dict)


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
    range: tuple[int, int] | None = None
    stop: Stop | None = None

    @property
    def ranged(self) -> bool:
        """Whether the upper bound rests on a range."""
        return self.range is not None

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

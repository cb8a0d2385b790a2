"""What was done to make a model autonomous, or why it cannot be."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, NamedTuple

from ..description import Description, Obstacle
from ..formula.expression import Expression

Mode = Mapping[str, Fraction]
# Gives the values of some ids at each of some rising times, as far as it gets. Past the last argument it may give up.
Simulator = Callable[[Description, Sequence[str], Sequence[float], float], list[list[float]]]

AT_TIME = "--at-time T"


class Horizon(NamedTuple):
    """What is asked for. With `long_run`, the equations need only have the right steady states, and not the flow."""

    at_time: Fraction | None
    long_run: bool
    ignore_events: bool
    drop_outputs: bool
    simulator: Simulator | None


class NoLongRunError(Exception):
    """The model has no long run, or none that can be worked out."""

    def __init__(self, code: str, place: str, message: str, remedy: str | None = None) -> None:
        super().__init__(code, place, message, remedy)
        self.obstacle = Obstacle(code, place, message, remedy)


@dataclass(frozen=True)
class LongRun:
    """Which equations stand for a model in the long run, or at one time. Numbers that are not rational are rounded.

    Attributes:
        at_time: The time at which the clock is held, if it is.
        after: The time of the last timed event or switch in a law; 0 if there is none.
        stops: The times of all of those, and others that a simulation must not step over.
        set: The values that events have left, and those of the inputs that rules make of time.
        first: What the ids in `set` were at the start, if no rule defines them.
        clocks: The variables that go on changing at a constant rate, and were taken as time.
        fading: The rules and laws that only tend to what is counted.
        simulated: The ids whose values, or whose totals, come from a simulation.
        modes: Each choice of values that events on the state can make. Empty unless there are several.
        state_events: The events that the state triggers.
        guards: The differences whose signs decide those triggers.
        delayed: The rules and laws in which delay(x, τ) was taken as x.
        solved: The ids for which an algebraic rule was solved.
        implicit: The ids whose "derivative" is an algebraic rule that could not be solved.
        descriptions: The autonomous equations, of each mode if there are several.
    """

    at_time: Fraction | None = None
    after: float = 0.0
    stops: tuple[float, ...] = field(default=(), repr=False)
    set: Mapping[str, Fraction] = field(default_factory=dict)
    first: Mapping[str, Fraction] = field(default_factory=dict, repr=False)
    clocks: tuple[str, ...] = ()
    fading: tuple[str, ...] = ()
    simulated: tuple[str, ...] = ()
    modes: tuple[Mode, ...] = ()
    state_events: tuple[str, ...] = ()
    guards: tuple[Expression, ...] = field(default=(), repr=False)
    delayed: tuple[str, ...] = ()
    solved: tuple[str, ...] = ()
    implicit: tuple[str, ...] = ()
    descriptions: tuple[Description, ...] = field(default=(), repr=False)

    @property
    def totals(self) -> Literal["exact", "simulated"]:
        """Whether the totals and the constants are all exact."""
        return "simulated" if self.simulated else "exact"

    @property
    def is_ordinary(self) -> bool:
        """Whether the equations give the flow itself, and not only its steady states."""
        return not (self.modes or self.state_events or self.delayed or self.implicit)

    def description_in(self, mode: Mode) -> Description:
        """Return the equations of a mode, or else of the first."""
        return self.descriptions[self.modes.index(mode) if mode in self.modes else 0]

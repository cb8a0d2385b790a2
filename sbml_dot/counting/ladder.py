"""Count the positive roots of a system, by the cheapest proof that serves."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from .. import clock
from ..errors import InternalError, TimeLimitError
from .degenerate import count_exactly
from .kernel import has_positive_kernel
from .solving import Guess, Solver
from .system import Count, System

# A bound from elsewhere. None means that it has none to give; one that runs out of time is asked again with more.
Proof = Callable[[], Count | None]

_FIRST_SECONDS = 0.25


def count_roots(system: System, *, seed: int = 0, starts: Iterable[Guess] = (), proofs: Sequence[Proof] = ()) -> Count:
    """Return proved bounds on the number of positive roots. The time limit and Ctrl-C end it with the bounds so far."""
    climb = _Climb(system, proofs)
    try:
        climb.run(seed, starts)
    except TimeLimitError:
        return climb.count if climb.count.settled else replace(climb.count, stop="time-limit")
    except KeyboardInterrupt:
        return replace(climb.count, stop="interrupted")
    if climb.count.settled:
        return climb.count
    return replace(climb.count, stop="too-large" if climb.solver and climb.solver.too_large else "singular")


def combined(one: Count, other: Count) -> Count:
    """Return what two true counts of the same roots show together."""
    if one.continuum or other.continuum:
        return one if one.continuum else other
    at_least = max(one.at_least, other.at_least)
    bounds = [count for count in (one, other) if count.at_most is not None]
    if any(count.at_most < at_least and not count.ranged for count in bounds):  # type: ignore[operator]
        raise InternalError("two proofs give different numbers of steady states, so no count is given")
    # A root outside the range can take the lower bound past an upper one that rests on it.
    bounds = [count for count in bounds if count.at_most >= at_least]  # type: ignore[operator]
    upper = min(bounds, key=lambda count: (count.at_most, count.ranged), default=Count())
    return Count(at_least, upper.at_most, max(one.roots, other.roots, key=len), upper.methods, upper.ranged)


class _Climb:
    """The rungs take turns, each for longer every time, since none can tell beforehand how long it needs."""

    def __init__(self, system: System, proofs: Sequence[Proof]) -> None:
        self._system = system
        self._proofs = list(proofs)
        self._proved = Count()
        self.solver: Solver | None = None

    @property
    def count(self) -> Count:
        """The bounds so far."""
        return combined(self._proved, self.solver.count) if self.solver else self._proved

    @property
    def _done(self) -> bool:
        count = self.count
        return count.continuum or count.at_most == len(count.roots)

    def run(self, seed: int, starts: Iterable[Guess]) -> None:
        system = self._system
        clock.announce("testing whether the terms can balance")
        if not has_positive_kernel([*system.equations, *system.implied, *system.sum_equations()]):
            self._proved = Count(0, 0, methods=("kernel",))
            return
        clock.announce("looking for steady states")
        self.solver = solver = Solver(system, seed, starts)
        solver.look(6)
        self._proofs.insert(0, partial(count_exactly, system, seed=seed, quick=True))
        seconds = _FIRST_SECONDS
        while not self._done and (self._proofs or solver.workable):
            self._ask(seconds)
            clock.announce("searching for further steady states")
            end = time.monotonic() + 2 * seconds
            while not self._done and solver.workable and time.monotonic() < end:
                solver.step()
            if not self._done:
                solver.look(20)
            if seconds == _FIRST_SECONDS:
                self._proofs.append(partial(count_exactly, system, seed=seed))
            seconds *= 3

    def _ask(self, seconds: float) -> None:
        for proof in list(self._proofs):
            if self._done:
                return
            with suppress(TimeLimitError), clock.limit(seconds):
                self._proved = combined(self._proved, proof() or Count())
                self._proofs.remove(proof)
            clock.check()

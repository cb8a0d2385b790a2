"""Count the positive roots of a system, by the cheapest proof that serves."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..errors import InternalError, TimeLimitError
from ..runtime import clock
from .degenerate import count_exactly
from .kernel import has_positive_kernel
from .parts import MOST_UNKNOWNS, Guess
from .solving import Solver
from .system import Count, SignomialSystem

# A proof from elsewhere that there is at most one root. None means that it has none to give; one that runs out of
# time is asked again with more.
Proof = Callable[[], Count | None]

_FIRST_SECONDS = 0.1
# Each turn is this many times as long as the last, and the search gets this many times as long as another rung.
_GROWTH = 4
# Exact elimination is tried on more variables than these only where the search cannot end.
_FEW_VARIABLES, _SOME_VARIABLES = 5, 12
# How long a root is looked for once a theorem has settled the count.
_ENCLOSING_SECONDS = 5.0


def count_roots(
    system: SignomialSystem, *, seed: int = 0, starts: Iterable[Guess] = (), proofs: Sequence[Proof] = ()
) -> Count:
    """Return proved bounds on the number of positive roots. The time limit and Ctrl-C end it with the bounds so far."""
    climb = _Climb(system, seed, proofs)
    try:
        climb.run(starts)
    except TimeLimitError:
        return climb.count if climb.count.settled else replace(climb.count, stop="time-limit")
    except KeyboardInterrupt:
        return replace(climb.count, stop="interrupted")
    if climb.count.settled:
        return climb.count
    return replace(climb.count, stop="too-large" if climb.solver and climb.solver.too_large else "singular")


def combined(one: Count, other: Count) -> Count:
    """Return what two true counts of the same roots show together."""
    at_least = math.inf if one.continuum or other.continuum else max(one.at_least, other.at_least)
    bounds = [(count.at_most, count) for count in (one, other) if count.at_most is not None]
    if any(most < at_least and not count.ranged for most, count in bounds):
        raise InternalError("two proofs give different numbers of steady states, so no count is given")
    if one.continuum or other.continuum:
        return one if one.continuum else other
    # A root outside the range can take the lower bound past an upper one that rests on it.
    standing = [count for most, count in bounds if most >= at_least]
    upper = min(standing, key=lambda count: (count.at_most, count.ranged), default=Count())
    return Count(int(at_least), upper.at_most, max(one.roots, other.roots, key=len), upper.methods, upper.ranged)


class _Climb:
    """The rungs take turns, each for longer every time, since none can tell beforehand how long it needs."""

    def __init__(self, system: SignomialSystem, seed: int, proofs: Sequence[Proof]) -> None:
        self._system, self._seed = system, seed
        self._proofs = list(proofs)
        self._eliminations: list[Proof] = [partial(count_exactly, system, seed=seed)]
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

    def run(self, starts: Iterable[Guess]) -> None:
        """Climb until the count is settled and its roots are enclosed, or nothing is left to try."""
        system = self._system
        clock.announce("testing whether the terms can balance")
        if not has_positive_kernel([*system.equations, *system.implied, *system.sum_equations()]):
            self._proved = Count(0, 0, methods=("kernel",))
            return
        if len(system.unknowns) > MOST_UNKNOWNS:
            self._ask(self._proofs, clock.remaining() / 2)
        with clock.limit(self._allowance):
            clock.announce("looking for steady states")
            self.solver = Solver(system, self._seed, starts)
            self.solver.look(6)
        if len(system.variables) <= _FEW_VARIABLES:
            self._ask([partial(count_exactly, system, seed=self._seed, quick=True)], math.inf)
        if not self._done and not self.count.roots and len(system.variables) > _FEW_VARIABLES:
            with clock.limit(self._allowance):
                self.solver.follow_flow()
        self._take_turns(self.solver)

    @property
    def _allowance(self) -> float:
        return _ENCLOSING_SECONDS if self.count.settled else math.inf

    def _take_turns(self, solver: Solver) -> None:
        seconds = _FIRST_SECONDS
        while not self._done and (solver.workable or self._proofs or self._eliminations):
            if self.count.at_least > 1 or self.count.settled:
                self._proofs.clear()
            self._ask(self._proofs, seconds)
            if self.count.settled:
                with clock.limit(_ENCLOSING_SECONDS):
                    self._search(solver, math.inf)
                return
            self._search(solver, _GROWTH * seconds)
            if solver.doubtful or not solver.workable or len(self._system.variables) <= _SOME_VARIABLES:
                if solver.too_large and not solver.workable:
                    self._eliminations.clear()
                self._ask(self._eliminations, seconds if solver.workable else math.inf)
            seconds *= _GROWTH

    def _search(self, solver: Solver, seconds: float) -> None:
        end = time.monotonic() + seconds
        while not self._done and solver.workable and time.monotonic() < end:
            clock.announce(f"searching for steady states ({self.count.at_least} so far)")
            solver.step()
        if not self._done:
            solver.look(20)
            solver.look_further(round(40 * math.sqrt(min(seconds, 10))))

    def _ask(self, proofs: list[Proof], seconds: float) -> None:
        """Give each proof some seconds, and take off the list those that end within them."""
        for proof in list(proofs):
            if self._done:
                return
            with suppress(TimeLimitError), clock.limit(seconds):
                self._proved = combined(self._proved, proof() or Count())
                proofs.remove(proof)
            clock.check()

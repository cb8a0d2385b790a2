"""Count the positive roots of a system, by the cheapest proof that serves."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial

from ..errors import InternalError, TimeLimitError
from ..runtime import clock
from . import shares
from .block_roots import MOST_UNKNOWNS, Guess
from .degenerate import count_exactly
from .roots.loops import sign_changes
from .rows import has_positive_kernel
from .solving import Solver
from .system import Count, Root, SignomialSystem, Stop

# A proof from elsewhere that there is at most one root. None means that it has none to give; one that runs out of
# time is asked again with more.
Proof = Callable[[], Count | None]

# Each turn is this many times as long as the last, and the search gets this many times as long as another rung.
_GROWTH = 4
# Exact elimination is tried on more variables than these only where the search cannot end.
_FEW_VARIABLES, _SOME_VARIABLES = 5, 12
# Random starts for Newton's method: at first, and after each turn of the search.
_FIRST_STARTS, _MORE_STARTS = 6, 20


def count_roots(
    system: SignomialSystem,
    *,
    seed: int = 0,
    starts: Iterable[Guess] = (),
    proofs: Sequence[Proof] = (),
    found: Callable[[Root], None] | None = None,
) -> Count:
    """Return proved bounds on the number of positive roots. The time limit and Ctrl-C end it with the bounds so far.

    Args:
        found: Is called with each root that the search proves, as it does so.
    """
    ladder = _Ladder(system, seed, partial(Solver, system, seed, starts, found), proofs)
    try:
        ladder.climb()
        ladder.leave_range()
        stop: Stop = ladder.solver.stop if ladder.solver else "singular"
    except TimeLimitError:
        stop = "time-limit"
    except KeyboardInterrupt:
        return replace(ladder.count, stop="interrupted")
    return ladder.count if ladder.count.settled else replace(ladder.count, stop=stop)


def combined(one: Count, other: Count) -> Count:
    """Return what two true counts of the same roots show together."""
    at_least = math.inf if one.continuum or other.continuum else max(one.at_least, other.at_least)
    bounds = [(count.at_most, count) for count in (one, other) if count.at_most is not None]
    if any(most < at_least and not count.range for most, count in bounds):
        raise InternalError("two proofs give different numbers of steady states, so no count is given")
    if one.continuum or other.continuum:
        return one if one.continuum else other
    # A root outside the range can take the lower bound past an upper one that rests on it.
    standing = [count for most, count in bounds if most >= at_least]
    upper = min(
        standing, key=lambda count: (count.at_most, count.range[0] if count.range else -math.inf), default=Count()
    )
    return Count(int(at_least), upper.at_most, max(one.roots, other.roots, key=len), upper.methods, upper.range)


class _Ladder:
    """The quick rungs are tried once. The others take ever longer turns, since none can tell how long it needs."""

    def __init__(
        self, system: SignomialSystem, seed: int, solve: Callable[[], Solver], proofs: Sequence[Proof]
    ) -> None:
        self._system, self._seed, self._solve, self._proofs = system, seed, solve, list(proofs)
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

    def climb(self) -> None:
        """Go on until the count is settled and its roots are enclosed, or nothing is left to try."""
        for rung in (self._kernel_test, self._theorems_if_large, self._newton, self._quick_elimination_or_flow):
            if not self._done:
                rung()
        self._take_turns()
        if not self.count.settled:
            self._proved = combined(self._proved, Count(sign_changes(self._system)))

    def _take_turns(self) -> None:
        seconds, solver = shares.FIRST_RUNG.most, self.solver
        while solver and not self._done and (solver.workable or self._proofs or self._eliminations):
            self._theorems(seconds)
            if self.count.settled:
                with shares.ENCLOSING.limit():
                    self._branch_and_prune(solver, math.inf)
                return
            self._branch_and_prune(solver, _GROWTH * seconds)
            self._elimination(solver, seconds)
            seconds *= _GROWTH

    def leave_range(self) -> None:
        """Spend a little more on a count that rests on a range. A root outside it can open further blocks."""
        for widen in (False, True):
            if not (solver := self.solver) or not self.count.range:
                return
            with suppress(TimeLimitError), shares.OUTSIDE_RANGE.limit():
                if widen:
                    solver.widen()
                while solver.workable and (self.count.range or not self._done):
                    clock.announce("ruling out extreme values")
                    solver.step()
            if not self._done:
                self._take_turns()

    def _kernel_test(self) -> None:
        clock.announce("testing whether the terms can balance")
        if not has_positive_kernel([*self._system.equations, *self._system.implied, *self._system.sum_equations()]):
            self._proved = Count(0, 0, methods=("kernel",))

    def _theorems_if_large(self) -> None:
        if len(self._system.unknowns) > MOST_UNKNOWNS:
            self._theorems(shares.LARGE_MODEL.seconds)

    def _newton(self) -> None:
        with shares.ENCLOSING.limit() if self.count.settled else nullcontext():
            clock.announce("looking for steady states")
            self.solver = self._solve()
            self.solver.look(_FIRST_STARTS)

    def _quick_elimination_or_flow(self) -> None:
        if len(self._system.variables) <= _FEW_VARIABLES:
            self._ask([partial(count_exactly, self._system, seed=self._seed, quick=True)], math.inf)
        elif self.solver and not self.count.roots:
            with shares.ENCLOSING.limit() if self.count.settled else nullcontext():
                self.solver.follow_flow()

    def _theorems(self, seconds: float) -> None:
        if self.count.at_least > 1 or self.count.settled:
            self._proofs.clear()
        self._ask(self._proofs, seconds)

    def _branch_and_prune(self, solver: Solver, seconds: float) -> None:
        end = time.monotonic() + seconds
        while not self._done and solver.workable and time.monotonic() < end:
            clock.announce(f"searching for steady states ({self.count.at_least} so far)")
            solver.step()
        if not self._done:
            solver.look(_MORE_STARTS)
            solver.look_further(round(2 * _MORE_STARTS * math.sqrt(min(seconds, 10))))

    def _elimination(self, solver: Solver, seconds: float) -> None:
        if not self._done:
            solver.eliminate(partial(count_exactly, seed=self._seed, quick=True))
        if solver.too_large and not solver.workable:
            self._eliminations.clear()
        if solver.doubtful or not solver.workable or len(self._system.variables) <= _SOME_VARIABLES:
            self._ask(self._eliminations, seconds if solver.workable else math.inf)

    def _ask(self, proofs: list[Proof], seconds: float) -> None:
        """Give each proof some seconds, and take off the list those that end within them."""
        for proof in list(proofs):
            if not self._done:
                with suppress(TimeLimitError), clock.limit(seconds):
                    self._proved = combined(self._proved, proof() or Count())
                    proofs.remove(proof)
                clock.check()

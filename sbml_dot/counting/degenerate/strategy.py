"""Which exact method to try, and within what limits."""

import math

from ...errors import InternalError
from ...runtime import isolation
from ..system import Count, SignomialSystem
from .elimination import eliminated
from .ring import Budget, TooLargeError, UndecidedError
from .slices import continuum_by_slice

# Some tens of milliseconds at the most.
QUICK = Budget(degree=80, words=4000, total=40_000)
# Memory is the limit here: the clock ends the child process.
FULL = Budget(degree=1500, words=10**7, total=math.inf, precision=2**16)


def count_exactly(system: SignomialSystem, *, seed: int = 0, quick: bool = False) -> Count | None:
    """Return the number of positive roots, or a proof that there are infinitely many; None if neither is found.

    The system may have any number of equations, and the answer needs no range. Raises TimeLimitError.

    Args:
        quick: Give up on whatever would take more than some milliseconds.
    """
    count = _attempt(system, QUICK, seed)
    if count or quick:
        return count
    try:
        return continuum_by_slice(system, seed) or isolation.run(_attempt, system, FULL, seed)
    except InternalError:
        return None


def _attempt(system: SignomialSystem, budget: Budget, seed: int) -> Count | None:
    try:
        return eliminated(system, budget, seed)
    except (TooLargeError, UndecidedError):
        return None

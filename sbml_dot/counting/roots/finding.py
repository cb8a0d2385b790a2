"""Find and prove roots, with no claim that they are all."""

from collections.abc import Iterable

from ..parts import Guess
from ..solving import Solver
from ..system import Root, SignomialSystem


def find_roots(system: SignomialSystem, *, seed: int = 0, starts: Iterable[Guess] = (), tries: int = 20) -> list[Root]:
    """Return the distinct positive roots that Newton's method reaches from the `starts` and `tries` random points."""
    solver = Solver(system, seed, starts)
    solver.look(tries)
    if not solver.count.roots:
        solver.follow_flow()
    return list(solver.count.roots)

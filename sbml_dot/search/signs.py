"""Which reactions and sinks the signs of M allow. Sets of species are bits, so that a test takes a few operations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from ..crn.complexes import Complex
from ..exact.cone import Cone
from ..exact.elimination import transpose
from ..runtime import clock
from .problem import Problem, bits_of


class SignedReaction(NamedTuple):
    """A reaction to `target`, with the species that it may raise and lower, and those that it surely does.

    The two pairs differ only for a sink that is not yet wholly chosen.
    """

    target: int
    up: int
    down: int
    surely_up: int
    surely_down: int


# The reactions that are still possible from each source.
Steps = dict[int, list[SignedReaction]]


def _step_between(problem: Problem, i: int, j: int) -> SignedReaction:
    """Return the reaction from complex i to complex j."""
    up, down = problem.present[j] & ~problem.present[i], 0
    product = problem.points[j]
    for k, n in problem.points[i].items():
        other = product.get(k, 0)
        if other > n:
            up |= 1 << k
        elif other < n:
            down |= 1 << k
    return SignedReaction(j, up, down, up, down)


def steps_into(problem: Problem, targets: Iterable[int]) -> dict[int, dict[int, SignedReaction]]:
    """Return the reactions into each target, by source, that conserve what M does and make only what it can."""
    reach = [problem.present[i] | problem.rises[i] for i in problem.sources]
    makers: dict[int, list[int]] = defaultdict(list)
    for i in problem.sources:
        for k in bits_of(reach[i]):
            makers[k].append(i)
    found = {}
    conserving = cache(partial(_is_conserving, problem))
    for j in targets:
        clock.check()
        few: Sequence[int] = min((makers[k] for k in problem.points[j]), key=len, default=problem.sources)
        steps = ((i, _step_between(problem, i, j)) for i in few if i != j and not problem.present[j] & ~reach[i])
        found[j] = {i: step for i, step in steps if conserving(step.up, step.down)}
    return found


def _is_conserving(problem: Problem, up: int, down: int) -> bool:
    """Tell whether im M has a vector with these signs. Every reaction of a target is one, under c."""
    signed = [(k, sign) for mask, sign in ((up, 1), (down, -1)) for k in bits_of(mask) if k in problem.laws_of]
    rows = transpose({law: sign * weight for law, weight in problem.laws_of[k].items()} for k, sign in signed)
    columns = range(len(signed))
    return all(len(row) > 1 for row in rows.values()) and not Cone(list(rows.values()), columns, columns).lost


def steps_among_sources(problem: Problem) -> Steps:
    """Return the reactions between sources whose blocks are light enough to share a class."""
    steps: Steps = {i: [] for i in problem.sources}
    for j, into in steps_into(problem, problem.sources).items():
        for i, step in into.items():
            shared = {problem.block_of[i], problem.block_of[j]}
            if problem.goal.admits(sum(problem.weights[g] for g in shared)):
                steps[i].append(step)
    return steps


def _moves(steps: Iterable[SignedReaction]) -> tuple[int, int]:
    """Return the species that some step raises, and those that some step lowers."""
    up = down = 0
    for step in steps:
        up |= step.up
        down |= step.down
    return up, down


def usable(problem: Problem, i: int, steps: list[SignedReaction]) -> list[SignedReaction]:
    """Return the steps that can take part in a sum with the signs of M_i; none if there is no such sum.

    A step may move a species against its term only if another step moves it back.
    """
    rises, falls = problem.rises[i], problem.falls[i]
    while True:
        up, down = _moves(steps)
        if rises & ~up or falls & ~down:
            return []
        not_up, not_down = ~(rises | down), ~(falls | up)
        kept = [step for step in steps if not (step.surely_up & not_up or step.surely_down & not_down)]
        if len(kept) == len(steps):
            return kept
        steps = kept


def up_to_degree(problem: Problem, steps: Steps, sources: Iterable[int], degree: int) -> Iterator[Complex]:
    """Yield each complex of at most this degree that one of `sources` could react to as its class's sink.

    A class has one sink, so a species that no reaction to a source moves as its term needs is the sink's to
    move, and one that no such reaction moves back must be left alone.
    """
    for i in sources:
        up, down = _moves(steps[i])
        rises, falls = problem.rises[i], problem.falls[i]
        ranges = []
        for k in bits_of(problem.present[i] | rises):
            bit, n = 1 << k, int(problem.points[i].get(k, 0))
            low = n + 1 if bit & rises & ~up else 0 if bit & (falls | up) else n
            high = n - 1 if bit & falls & ~down else degree if bit & (rises | down) else n
            ranges.append((problem.species[k], low, high))
        least = {name: low for name, low, _ in ranges}
        room = [(name, high - low) for name, low, high in ranges if high > low]
        for more in shares(room, degree - sum(least.values())):
            clock.check()
            yield Complex({name: n + more.get(name, 0) for name, n in least.items()})


def shares(room: list[tuple[str, int]], total: int) -> Iterator[dict[str, int]]:
    """Yield every way to hand out at most `total`, with no name past its room."""
    if total >= 0:
        yield {}
    for position, (name, most) in enumerate(room if total > 0 else ()):
        for n in range(1, min(most, total) + 1):
            for rest in shares(room[position + 1 :], total - n):
                yield {name: n, **rest}

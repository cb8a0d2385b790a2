"""Proofs that no target exists on any set of complexes, whole or fractional."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ..exact.cone import Cone
from ..exact.elimination import ZERO, Vector, transpose
from .candidates import Candidate, narrow
from .decision import Conflict, decide
from .problem import Problem, bits_of, mask_of
from .signs import SignedReaction, Steps

# The range of a sink's coefficient for each species that is not yet free to be anything. Sources have
# whole coefficients, so n + 1/2 stands for every number between n and n + 1.
_Bounds = Mapping[int, tuple[float, float]]

TOO_MANY_RELATIONS = "too-many-relations"

_ANY = (0.0, math.inf)
_SINK = -1
# Sources examined for one block before it is given the benefit of the doubt.
_EFFORT = 20_000


def heavy_block(problem: Problem) -> Conflict | None:
    """Return a block that is too heavy for any class, if there is one."""
    weighed = zip(problem.blocks, problem.weights, strict=True)
    heavy = [block for block, weight in weighed if not problem.goal.admits(weight)]
    return Conflict(TOO_MANY_RELATIONS, min(heavy, key=len)) if heavy else None


def plain_conflict(problem: Problem) -> Conflict | None:
    """Return a reason that needs no search, if there is one."""
    if heavy := heavy_block(problem):
        return heavy
    if problem.goal.weakly_reversible:
        transient = sorted(set(problem.sources).difference(*problem.recurrent))
        if transient:
            return Conflict("no-return", transient)
    return conservation_conflict(problem, problem.blocks, problem.laws)


def conservation_conflict(problem: Problem, blocks: Sequence[Sequence[int]], laws: Sequence[Vector]) -> Conflict | None:
    """Two sources of a block share a class, so every conserved quantity must weigh them alike, under c."""
    unit = len(problem.species)
    rows: list[Vector] = []
    origins, laws_of = [], transpose(laws)
    for first, *others in blocks:
        for other in others:
            by_law: dict[int, Vector] = {}
            for k, change in problem.vector(first, other).items():
                column, factor = (unit, change / problem.fixed[k]) if k in problem.fixed else (k, change)
                for law, weight in laws_of.get(k, {}).items():
                    row = by_law.setdefault(law, {})
                    row[column] = row.get(column, ZERO) + factor * weight
            rows += [{k: value for k, value in row.items() if value} for row in by_law.values()]
            origins += [(first, other, law) for law in by_law]
    everything = range(unit + 1)
    cone = Cone(rows, everything, everything, traced=True)
    used = [origins[r] for r in cone.certificate(cone.lost[:1])] if cone.lost else []
    sources = sorted({i for first, other, _ in used for i in (first, other)})
    return Conflict("conservation", sources, [laws[law] for law in sorted({law for *_, law in used})]) if used else None


def sinkless_blocks(problem: Problem, steps: Steps, with_sink: Sequence[Candidate]) -> set[int]:
    """Return blocks that can share a class with no sink at all. `with_sink` spares those known to have one."""
    known = {problem.block_of[i] for candidate in with_sink for i in candidate.steps}
    return {
        g
        for g, weight in enumerate(problem.weights)
        if weight and g not in known and not (problem.goal.admits(weight + 1) and _may_drain(problem, steps, g))
    }


def sinkless_conflict(problem: Problem, without_sink: Sequence[Candidate], sinkless: set[int]) -> Conflict | None:
    """Return why the blocks that no sink can serve cannot be served by sources either, if they cannot."""
    exempt = set(range(len(problem.blocks))) - sinkless
    answer = decide(problem, without_sink, problem.fixed, exempt=exempt) if sinkless else None
    return answer if isinstance(answer, Conflict) else None


def _may_drain(problem: Problem, steps: Steps, g: int) -> bool:
    """Tell whether the signs allow some sink for block g, by splitting the space of all complexes."""
    start = Candidate(_SINK, frozenset({g}), frozenset({_SINK}), _downstream(problem, steps, g))
    first = _with_box(problem, start, {})
    pending: list[tuple[_Bounds, Candidate]] = [({}, first)] if first else []
    effort = _EFFORT
    while pending:
        box, candidate = pending.pop()
        best = None
        # The split that leaves the fewest cases goes first.
        for k, n in _open_comparisons(problem, candidate):
            low, high = box.get(k, _ANY)
            boxes = [{**box, k: (a, b)} for a, b in ((low, n - 0.5), (n, n), (n + 0.5, high)) if a <= b]
            cases = [(each, kept) for each in boxes if (kept := _with_box(problem, candidate, each))]
            effort -= len(boxes) * len(candidate.steps)
            best = cases if best is None or len(cases) < len(best) else best
            if len(best) <= 1 or effort < 0:
                break
        if best is None or effort < 0:
            return True
        pending += best
    return False


def _downstream(problem: Problem, steps: Steps, g: int) -> Steps:
    """Return the steps of the blocks that g could lead to within a class that has a sink."""
    found, pending = {g}, [g]
    while pending:
        ends = {problem.block_of[step.target] for i in problem.blocks[pending.pop()] for step in steps[i]}
        new = [h for h in ends - found if problem.goal.admits(problem.weights[g] + problem.weights[h] + 1)]
        found.update(new)
        pending += new
    return {i: steps[i] for h in (g, *sorted(found - {g})) for i in problem.blocks[h]}


def _with_box(problem: Problem, candidate: Candidate, box: _Bounds) -> Candidate | None:
    surely = mask_of(k for k, (low, _) in box.items() if low)
    maybe = ~mask_of(k for k, (_, high) in box.items() if not high)
    steps = {}
    for i, listed in candidate.steps.items():
        own = [(k, n, *box.get(k, _ANY)) for k, n in problem.points[i].items()]
        step = SignedReaction(
            _SINK,
            up=maybe & problem.rises[i] & ~problem.present[i] | mask_of(k for k, n, _, high in own if high > n),
            down=mask_of(k for k, n, low, _ in own if low < n),
            surely_up=surely & ~problem.present[i] | mask_of(k for k, n, low, _ in own if low > n),
            surely_down=mask_of(k for k, n, _, high in own if high < n),
        )
        steps[i] = [*(s for s in listed if s.target != _SINK), step]
    return narrow(problem, replace(candidate, steps=steps))


def _open_comparisons(problem: Problem, candidate: Candidate) -> Iterator[tuple[int, int]]:
    """Return each species and count at which the box leaves open how a reaction to the sink moves it."""
    found = (
        (k, int(problem.points[i].get(k, 0)))
        for i, listed in candidate.steps.items()
        for step in listed
        if step.target == _SINK
        for k in bits_of(step.up & ~step.surely_up | step.down & ~step.surely_down)
    )
    return iter(dict.fromkeys(found))

"""The linkage classes that a target could have, each named by where its reactions end."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from ..crn.complexes import Complex
from ..runtime import clock
from .problem import Problem
from .signs import SignedReaction, Steps, steps_among_sources, steps_into, usable


@dataclass(frozen=True)
class Candidate:
    """A linkage class, with every source that could join it.

    Attributes:
        sink: Its terminal complex, or None if its terminal class is made of sources.
        required: The blocks that it must hold. Under a cap, all its other blocks weigh nothing.
        roots: Complexes of which one is in its terminal class.
        steps: The reactions that its sources could have.
    """

    sink: int | None
    required: frozenset[int]
    roots: frozenset[int]
    steps: Steps


def narrow(problem: Problem, candidate: Candidate) -> Candidate | None:
    """Drop each block with a source that cannot be given its signs, or cannot reach a root, until none is."""
    steps = candidate.steps
    needed = [i for g in candidate.required for i in problem.blocks[g]]
    while steps and all(i in steps for i in needed):
        clock.check()
        kept = {
            i: usable(problem, i, [s for s in listed if s.target in steps or s.target == candidate.sink])
            for i, listed in steps.items()
        }
        reaching = _reaching(candidate.roots, _sources_into(kept), kept.__contains__)
        lost = {problem.block_of[i] for i in kept if not (kept[i] and i in reaching)}
        lost.update(g for g in {problem.block_of[i] for i in kept} if any(i not in kept for i in problem.blocks[g]))
        if not lost:
            return replace(candidate, steps=kept)
        steps = {i: listed for i, listed in kept.items() if problem.block_of[i] not in lost}
    return None


def _sources_into(steps: Steps) -> dict[int, list[int]]:
    into = defaultdict(list)
    for i, listed in steps.items():
        for step in listed:
            into[step.target].append(i)
    return into


def _reaching(roots: Iterable[int], into: Mapping[int, Iterable[int]], within: Callable[[int], bool]) -> set[int]:
    found = set(roots)
    pending = list(found)
    while pending:
        for i in into.get(pending.pop(), ()):
            if i not in found and within(i):
                found.add(i)
                pending.append(i)
    return found


class Catalogue:
    """The candidates that end among sources, and those that end in the sinks that have been added.

    Attributes:
        steps: The reactions between sources that the signs allow.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.steps = steps_among_sources(problem)
        self.with_sink: list[Candidate] = []
        self._into = _sources_into(self.steps)
        uncapped = problem.goal.cap is None
        self._light = {i for i, g in problem.block_of.items() if uncapped or not problem.weights[g]}
        self.without_sink = self._ending_among_sources()

    @cached_property
    def floor(self) -> int:
        """A deficiency that no sinks can take a target below: each class without one ends in a block of its own."""
        problem = self._problem
        ends = {g for candidate in self.without_sink for g in candidate.required if problem.recurrent[g]}
        return sum(problem.weights) - len(ends)

    def add_sinks(self, complexes: Iterable[Complex], tier: int) -> bool:
        """Add the classes that end in these complexes of a tier, and tell whether there are any."""
        problem, count = self._problem, len(self.with_sink)
        numbers = dict.fromkeys(map(problem.number, complexes))
        new = [j for j in numbers if j not in problem.sources and j not in problem.costs]
        for j, into in steps_into(problem, new).items():
            problem.costs[j] = 1 if tier <= 2 else tier + min(int(problem.complexes[j].degree), 8)
            self.with_sink += self._ending_in(j, into)
        return len(self.with_sink) > count

    def _ending_among_sources(self) -> list[Candidate]:
        recurrent = self._problem.recurrent
        choices: dict[frozenset[int], None] = {}
        for g, roots in enumerate(recurrent):
            if roots:
                partners = self._partners(frozenset({g}), roots, self._problem.weights[g])
                choices |= dict.fromkeys([frozenset({g}), *(frozenset({g, h}) for h in partners)])
        found = (
            self._candidate(None, required, frozenset(i for g in required for i in recurrent[g]), {})
            for required in choices
        )
        return list(filter(None, found))

    def _ending_in(self, sink: int, into: Mapping[int, SignedReaction]) -> list[Candidate]:
        """Return the classes that end in `sink`, given the reactions `into` it."""
        problem = self._problem
        entries = {}
        for i, step in into.items():
            light_enough = problem.goal.admits(problem.weights[problem.block_of[i]] + 1)
            if light_enough and step in usable(problem, i, [step, *self.steps[i]]):
                entries[i] = step
        if not entries:
            return []
        self._into[sink] = list(entries)
        choices = [frozenset(), *(frozenset({h}) for h in self._partners(frozenset(), [sink], 1))]
        found = (self._candidate(sink, required, frozenset({sink}), entries) for required in choices)
        return list(filter(None, found))

    def _partners(self, required: frozenset[int], roots: Iterable[int], weight: int) -> Iterator[int]:
        """Yield the blocks of positive weight that could lead to the roots without passing another."""
        problem = self._problem
        reaching = self._leading_to(roots, required)
        met = {problem.block_of[i] for j in reaching for i in self._into.get(j, ()) if i not in reaching}
        return (h for h in sorted(met) if problem.goal.admits(weight + problem.weights[h]))

    def _leading_to(self, roots: Iterable[int], required: frozenset[int]) -> set[int]:
        heavy = {i for g in required for i in self._problem.blocks[g]}
        return _reaching(roots, self._into, lambda i: i in self._light or i in heavy)

    def _candidate(
        self, sink: int | None, required: frozenset[int], roots: frozenset[int], entries: Mapping[int, SignedReaction]
    ) -> Candidate | None:
        problem = self._problem

        def steps_of(i: int) -> list[SignedReaction]:
            return [*self.steps[i], entries[i]] if i in entries else self.steps[i]

        # Most choices fail on their own sources, which is much quicker to see.
        needed = {i for g in required for i in problem.blocks[g]}
        for i in needed:
            near = [s for s in steps_of(i) if s.target in self._light or s.target in needed or s.target == sink]
            if not usable(problem, i, near):
                return None
        members = sorted(self._leading_to(roots, required) - {sink})
        return narrow(problem, Candidate(sink, required, roots, {i: steps_of(i) for i in members}))

"""Decide whether given candidate classes make a target: prune them, let CBC choose, check, cut, and repeat.

Each cut comes from a Farkas vector of (LC), so it removes no target; none is left once the MILP is infeasible.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import networkx as nx

from ..exact.elimination import Vector
from ..runtime import clock
from .candidates import Candidate, narrow
from .conjugacy import Multipliers, Solution, effect
from .partition import Choice, Edge, Partition
from .problem import Edges, Fixed, Problem


@dataclass(frozen=True)
class Layout:
    """The complexes of each linkage class, and reactions within them that give a target."""

    classes: list[list[int]]
    edges: Edges


@dataclass(frozen=True)
class Conflict:
    """Why there is no target: a `reason.code`, and the sources and conservation laws that the proof uses."""

    code: str
    sources: Sequence[int]
    laws: Sequence[Vector] = ()


def decide(
    problem: Problem,
    candidates: Sequence[Candidate],
    fixed: Fixed,
    most: int | None = None,
    exempt: Collection[int] = (),
) -> Layout | Conflict:
    """Return a target of least deficiency, at `most` this, that is made of these candidates, or why there is none.

    The `exempt` blocks may stay out of every class, and their equations need not hold.
    """
    pruned = _prune(problem, candidates, fixed, exempt)
    if isinstance(pruned, Conflict):
        return pruned
    partition = Partition(problem, pruned, exempt)
    if most is not None:
        partition.require_sinkless(sum(problem.weights) - most)
    blamed: set[int] = set()
    best = None
    while (choice := partition.solve()) is not None:
        check = _PartitionCheck(problem, partition, choice, fixed, exempt)
        if not check.blamed:
            return check.layout
        # A guess gives cuts for a tenth of the time of a solve. CBC still has the last word.
        while check.blamed and (choice := partition.guess()) is not None:
            blamed |= check.blamed
            check = _PartitionCheck(problem, partition, choice, fixed, exempt)
        blamed |= check.blamed
        if not check.blamed:
            best = check.layout
            partition.require_sinkless(sum(problem.weights) - deficiency_of(problem, best) + 1)
    return best or Conflict("no-partition", sorted(blamed) or problem.sources)


def deficiency_of(problem: Problem, layout: Layout) -> int:
    """Return the nullity of M less the number of classes without a sink."""
    return sum(problem.weights) - sum(max(members) in problem.sources for members in layout.classes)


def graph_of(members: Iterable[int], edges: Mapping[int, Iterable[int]]) -> "nx.DiGraph[int]":
    """Return the reaction graph of one linkage class. Its attracting components are its terminal classes."""
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(members)
    graph.add_edges_from([(i, j) for i in graph for j in edges.get(i, ())])
    return graph


def _prune(
    problem: Problem, candidates: Sequence[Candidate], fixed: Fixed, exempt: Collection[int]
) -> list[Candidate] | Conflict:
    """Drop the reactions that (LC) cannot use even with all others at hand, and what rests on them."""
    while True:
        offered: dict[int, set[int]] = defaultdict(set)
        for candidate in candidates:
            for i, steps in candidate.steps.items():
                offered[i].update(step.target for step in steps)
        bound = [g for g in range(len(problem.blocks)) if g not in exempt]
        if homeless := [problem.blocks[g] for g in bound if problem.blocks[g][0] not in offered]:
            return Conflict("no-class", min(homeless, key=len))
        edges = {i: sorted(offered[i]) for g in bound for i in problem.blocks[g]}
        solution = Solution(problem, edges, fixed)
        if not solution.solved:
            proofs = Solution(problem, edges, fixed, traced=True).contradictions()
            return Conflict("no-scale", min((list(proof) for proof in proofs), key=len))
        unused = {(i, j) for i in edges for j in edges[i] if (i, j) not in solution.rates}
        if not unused:
            return list(candidates)
        candidates = list(filter(None, (_without(problem, candidate, unused) for candidate in candidates)))


def _without(problem: Problem, candidate: Candidate, unused: Collection[Edge]) -> Candidate | None:
    steps = {i: [s for s in listed if (i, s.target) not in unused] for i, listed in candidate.steps.items()}
    return candidate if steps == candidate.steps else narrow(problem, replace(candidate, steps=steps))


class _PartitionCheck:
    """Checks a partition exactly, and adds cuts that rule out whatever fails for the same reason.

    Attributes:
        blamed: The sources at fault; none if `layout` is a target.
    """

    def __init__(
        self, problem: Problem, partition: Partition, choice: Choice, fixed: Fixed, exempt: Collection[int]
    ) -> None:
        self._problem, self._partition = problem, partition
        self.blamed: set[int] = set()
        clock.check()
        classes: dict[int, list[int]] = {}
        self._allowed: Edges = {}
        for c, sources in choice.items():
            candidate = partition.candidates[c]
            classes[c] = sources if candidate.sink is None else [*sources, candidate.sink]
            members = set(classes[c])
            self._allowed |= {i: [s.target for s in candidate.steps[i] if s.target in members] for i in sources}
        bound = {i: ends for i, ends in self._allowed.items() if problem.block_of[i] not in exempt}
        self._solution = Solution(problem, bound, fixed, traced=True)
        self.layout = Layout(list(classes.values()), self._allowed | self._solution.support)
        for proof in self._solution.contradictions():
            partition.require_one_of(self._breaking(proof))
            self.blamed.update(proof)
        if self._solution.solved:
            for c, members_of_class in classes.items():
                clock.check()
                self._check_class(partition.candidates[c], members_of_class)

    def _check_class(self, candidate: Candidate, members: list[int]) -> None:
        ends = list(nx.attracting_components(graph_of(members, self.layout.edges)))
        if self._problem.goal.weakly_reversible:
            for closed in (end for end in ends if len(end) < len(members)):
                outside = next(i for i in members if i not in closed)
                self._partition.separate(min(closed), outside, self._opening(closed))
                self.blamed |= {*closed, outside}
        elif len(ends) > 1:
            rooted = [end for end in ends if not candidate.roots.isdisjoint(end)]
            for closed in (end for end in ends if end not in rooted):
                self._partition.end_in(min(closed), closed, self._opening(closed))
                self.blamed |= closed
            for closed in rooted[1:]:
                unless = [*self._opening(rooted[0]), *self._opening(closed)]
                self._partition.separate(min(rooted[0]), min(closed), unless)
                self.blamed |= rooted[0] | closed

    def _breaking(self, proof: Multipliers) -> list[Edge]:
        edges = self._partition.edges
        return [(i, j) for i in proof for j in edges[i] if effect(self._problem, proof, i, j) < 0]

    def _opening(self, closed: set[int]) -> list[Edge]:
        """Return the blocked reactions without which no reaction can leave `closed`."""
        proof = self._solution.exclusion({(i, j) for i in closed for j in self._allowed[i] if j not in closed})
        leaving = [(i, j) for i in sorted(closed) for j in self._partition.edges[i] if j not in closed]
        return self._breaking(proof) + [edge for edge in leaving if not effect(self._problem, proof, *edge)]

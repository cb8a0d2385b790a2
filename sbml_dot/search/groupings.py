"""The linkage classes that a target could have at any rate constants. If there are none, no constants give a target.

Each column of M is a positive sum of given terms. In a target, the sources of a class have at most cap - 1 affine
relations; the classes have independent subspaces, whose dimensions add up to at most the rank of M; and each class can
give its sources' columns. The last is tested with every product of a rate constant and an entry of d as an unknown of
its own, and with the sink as an unknown point, so it holds for all complexes. A column that can vanish may be left out.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import networkx as nx
from flint import fmpq

from ..exact.cone import Cone
from ..exact.elimination import ONE, Vector, add_multiple, rref
from ..runtime import clock
from .decision import graph_of
from .lasting import Groups
from .problem import Problem

Members = tuple[int, ...]
# Of a linear system whose rows are a source and a species: a source, an unknown, and its factor for each species.
Entries = tuple[int, Hashable, Mapping[int, fmpq]]

UNIT = "unit"


class Ray(NamedTuple):
    """A term of a column. Its factor is positive, or may also be zero if it is `optional`."""

    vector: Vector
    optional: bool = False


class Shape(NamedTuple):
    """What some sources can be as a class: its least dimension, and those of them that must react to a sink."""

    dimension: int
    sinkless: bool
    draining: Members = ()


def positive_solution(entries: Iterable[Entries], essential: Iterable[Hashable]) -> dict[Hashable, fmpq] | None:
    """Return the nonzero unknowns of a nonnegative solution of largest support; None if an essential one is zero."""
    clock.check()
    columns = {key: n for n, key in enumerate(dict.fromkeys(essential))}
    needed = range(len(columns))
    rows: dict[tuple[int, int], Vector] = {}
    for i, key, vector in entries:
        column = columns.setdefault(key, len(columns))
        for k, value in vector.items():
            add_multiple(rows.setdefault((i, k), {}), value, {column: ONE})
    cone = Cone([row for row in rows.values() if row], range(len(columns)), needed)
    return None if cone.lost else {key: cone.point[n] for key, n in columns.items() if n in cone.point}


def reactions_within(problem: Problem, members: Members, sink: Members = ()) -> list[Entries]:
    """Return every reaction among some sources and to their sink, if they have one, with the pair as its unknown."""
    return [(i, (i, j), problem.vector(i, j)) for i in members for j in members + sink if j != i]


def has_one_end(problem: Problem, members: Members, solution: Mapping[Hashable, fmpq]) -> bool:
    """Tell whether the reactions of a solution make a class of the kind that the goal asks for."""
    edges = {i: [j for j in members if (i, j) in solution] for i in members}
    end, *others = nx.attracting_components(graph_of(members, edges))
    return not others and (len(end) == len(members) or not problem.goal.weakly_reversible)


class Groupings:
    """Lists the ways to divide the sources of a problem, whose own columns are not used.

    Attributes:
        useless: Classes that the caller has no more use for.
        steps: How many classes were looked at.
    """

    def __init__(self, problem: Problem, rays: Sequence[Sequence[Ray]], groups: Groups) -> None:
        self._problem, self.rays, self._groups = problem, rays, groups
        self.useless: set[Members] = set()
        self.steps = 0
        self.shape, self._hull = cache(self._shape), cache(self._hull_of)
        self._may_vanish = {i for i in problem.sources if self._fits([i], [], exact=True)}
        self._rank = min(self._rank_of(problem.sources), len(problem.sources) - sum(groups.weights))

    def partitions(self) -> Iterator[list[Members] | None]:
        """Yield each partition that passes the tests, and None now and then, so that the caller can give up."""
        units = sorted(self._groups.members, key=len, reverse=True)
        for classes in self._divide(units, [], self._rank):
            shapes = []
            for members in classes or ():
                if not (shape := self.shape(members)):
                    self.useless.add(members)
                    break
                shapes.append(shape.dimension)
            yield classes if classes and len(shapes) == len(classes) and sum(shapes) <= self._rank else None

    def has_class(self, members: Members, sink: Members = ()) -> bool:
        """Tell whether these sources pass for a class, with this sink or with none."""
        solution = self._solve(members, reactions_within(self._problem, members, sink), shared=True)
        return solution is not None and has_one_end(self._problem, members + sink, solution)

    def hull(self, members: Members) -> list[Vector]:
        """Return a basis of the differences of some complexes."""
        return self._hull(members)

    def _hull_of(self, members: Members) -> list[Vector]:
        return list(rref(self._problem.vector(members[0], j) for j in members[1:]).values())

    def _divide(self, units: Sequence[Members], span: list[Vector], budget: int) -> Iterator[list[Members] | None]:
        if not units:
            yield []
            return
        cap = self._problem.goal.cap
        for members, rest in self._classes(units[0], units[1:], span, budget):
            left = budget - max(1, len(self._hull(members)))
            staying = sum(i not in self._may_vanish for unit in rest for i in unit)
            yield None
            if left >= 0 and members not in self.useless and staying <= (cap + 1 if cap else staying) * left:
                for others in self._divide(rest, [*span, *self._hull(members)], left):
                    yield None if others is None else [members, *others]
                    if members in self.useless:
                        break
        if len(units[0]) == 1 and units[0][0] in self._may_vanish:
            yield from self._divide(units[1:], span, budget)

    def _classes(
        self, first: Members, others: Sequence[Members], span: list[Vector], budget: int
    ) -> Iterator[tuple[Members, list[Members]]]:
        """Yield the unions of `first` with other units that the geometry allows, the smallest first."""
        level: list[tuple[int, ...]] = [()]
        while level:
            allowed = []
            for chosen in level:
                clock.check()
                self.steps += 1
                members = tuple(sorted([*first, *(i for n in chosen for i in others[n])]))
                hull = self._hull(members)
                light = len(hull) <= budget and self._problem.goal.admits(len(members) - len(hull))
                if light and (not (span and hull) or len(rref([*span, *hull])) == len(span) + len(hull)):
                    allowed.append(chosen)
                    yield members, [unit for n, unit in enumerate(others) if n not in chosen]
            level = [(*chosen, n) for chosen in allowed for n in range(max(chosen, default=-1) + 1, len(others))]

    def _shape(self, members: Members) -> Shape | None:
        problem, hull, rank = self._problem, len(self._hull(members)), self._rank_of(members)
        moved = {k for i in members for ray in self.rays[i] for k in ray.vector}
        if hull > rank or not all(moved.issuperset(vector) for vector in self._hull(members)):
            return None
        within = reactions_within(problem, members)
        draining = tuple(i for i in members if not self._fits([i], within))
        if not draining and len(members) > 1 and self.has_class(members):
            return Shape(hull, sinkless=True)
        backwards = [(i, ("back", key), {k: -v for k, v in vector.items()}) for i, key, vector in within]
        inside = all(self._fits([i], [*within, *backwards]) for i in draining)
        dimension = max(1, hull + (not inside), len(members) + 1 - (problem.goal.cap or len(members)))
        if problem.goal.weakly_reversible or dimension > rank:
            return None
        # A column can be rescaled, so each of these reacts to the sink at the rate 1.
        to_sink: list[Entries] = [(i, UNIT, {k: -ONE * int(n) for k, n in problem.points[i].items()}) for i in draining]
        to_sink += [
            (i, ("sink", k), {k: ONE}) for i in draining for k in moved.union(*(problem.points[j] for j in members))
        ]
        return Shape(dimension, False, draining) if self._fits(draining, [*within, *to_sink]) else None

    def _rank_of(self, sources: Iterable[int]) -> int:
        return len(rref(ray.vector for i in sources for ray in self.rays[i]))

    def _fits(self, sources: Sequence[int], entries: Sequence[Entries], exact: bool = False) -> bool:
        return self._solve(sources, [each for each in entries if each[0] in sources], exact=exact) is not None

    def _solve(
        self, sources: Sequence[int], entries: Sequence[Entries], shared: bool = False, exact: bool = False
    ) -> dict[Hashable, fmpq] | None:
        """Solve for reactions that add up to the columns. If `shared`, one term of each has d as its factor."""
        listed, essential = list(entries), list[Hashable]([UNIT])
        fixed = dict.fromkeys(range(len(self._problem.species)), ONE) if exact else self._problem.fixed
        for i in sources:
            for r, (vector, optional) in enumerate(self.rays[i]):
                for k, value in vector.items():
                    is_unit = shared and r == 0 and not optional
                    key = ("d" if is_unit else (i, r), None if k in fixed else k, "term")
                    listed.append((i, key, {k: -value * fixed.get(k, ONE)}))
                    essential += [] if optional else [key]
        return positive_solution(listed, essential)

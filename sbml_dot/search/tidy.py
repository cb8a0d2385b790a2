"""From reactions that give a target to a target that is easy to read: few reactions, and c simple and near 1."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction

import networkx as nx
from flint import fmpq

from ..crn.complexes import Complex
from ..crn.network import Conjugacy, Network
from ..exact.elimination import ONE, ZERO, Vector, fraction, nullspace, rational
from .conjugacy import ConjugacyEquations, Solution, conjugacy_of
from .decision import Layout, graph_of
from .problem import Fixed, Problem

# With c free, each attempt to drop a reaction solves the whole system, so larger targets fix c first.
_FEW_REACTIONS = 80


def tidy(problem: Problem, layout: Layout, fixed: Fixed, own: Network | None) -> Conjugacy:
    """Return a target with the classes of `layout`. Reactions are dropped only given the `own` ones, which go last."""
    draft = _Draft(problem, layout, own.arrows if own else ())
    if own and len(fixed) < len(problem.species) and sum(map(len, layout.edges.values())) <= _FEW_REACTIONS:
        draft.thin(fixed)
    inverse = draft.simple_inverse(fixed)
    if own:
        draft.thin(inverse)
    return conjugacy_of(problem, draft.edges, inverse)


class _Draft:
    """Reactions that give a target, and changes that are kept only if they still do."""

    def __init__(self, problem: Problem, layout: Layout, own: Collection[tuple[Complex, Complex]]) -> None:
        self._problem, self._classes, self._own = problem, layout.classes, own
        self._class_of = {i: position for position, members in enumerate(layout.classes) for i in members}
        self.edges = dict(layout.edges)

    def thin(self, fixed: Fixed) -> None:
        """Drop every reaction that can go, the least natural first."""
        coupled = len(fixed) < len(self._problem.species)
        listed = [(i, j) for i, targets in self.edges.items() for j in targets]
        for i, j in sorted(listed, key=self._oddness, reverse=True):
            if j in self.edges[i] and len(self.edges[i]) > 1:
                fewer = {i: [target for target in self.edges[i] if target != j]}
                self._attempt(self.edges | fewer if coupled else fewer, fixed)

    def simple_inverse(self, fixed: Fixed) -> Vector:
        """Return a whole d, moving each of its degrees of freedom in turn to the simplest value that works."""
        problem = self._problem
        if len(fixed) == len(problem.species):
            return dict(fixed)
        inverse = {**fixed, **Solution(problem, self.edges, fixed).inverse}
        moving = defaultdict(list)
        for i in problem.sources:
            for k in problem.columns[i]:
                moving[k].append(i)
        for free, direction in _degrees_of_freedom(ConjugacyEquations(problem, self.edges, fixed)).items():
            touched = sorted({i for k in direction for i in moving[k]})
            for shift in _shifts(inverse, free, direction):
                before = {k: inverse[k] for k in direction}
                inverse |= {k: before[k] + shift * slope for k, slope in direction.items()}
                positive = all(inverse[k] > 0 for k in direction)
                if not shift or (positive and self._attempt({i: self.edges[i] for i in touched}, inverse)):
                    break
                inverse |= before
        return inverse

    def _oddness(self, edge: tuple[int, int]) -> tuple[bool, fmpq, tuple[int, int]]:
        ends = self._problem.complexes[edge[0]], self._problem.complexes[edge[1]]
        return ends not in self._own, sum(map(abs, self._problem.vector(*edge).values()), ZERO), edge

    def _attempt(self, edges: Mapping[int, Sequence[int]], fixed: Fixed) -> bool:
        solution = Solution(self._problem, edges, fixed)
        if not solution.solved:
            return False
        before = {i: self.edges[i] for i in edges if solution.support[i] != self.edges[i]}
        self.edges |= solution.support
        if all(self._is_sound(self._classes[position]) for position in {self._class_of[i] for i in before}):
            return True
        self.edges |= before
        return False

    def _is_sound(self, members: list[int]) -> bool:
        end, *others = nx.attracting_components(graph_of(members, self.edges))
        return not others and (len(end) == len(members) or not self._problem.goal.weakly_reversible)


def _degrees_of_freedom(equations: ConjugacyEquations) -> dict[int, Vector]:
    """Return a basis of the changes in d that the reactions can follow, each by the entry that it alone moves."""
    unit = equations.unit
    # With the rates eliminated first, the rows that remain hold d alone.
    basis = nullspace(equations.rows, equations.columns, lambda k: 0 if k > unit else 1 if k < unit else 2)
    return {
        free: {k: slope for k, slope in vector.items() if k < unit} for free, vector in basis.items() if free < unit
    }


def _shifts(inverse: Vector, free: int, direction: Vector) -> Iterator[fmpq]:
    """Yield moves along `direction`: those that bring most entries to 1, then ever closer simple fractions."""
    to_one = Counter((ONE - inverse[k]) / slope for k, slope in sorted(direction.items()))
    yield from (shift for shift, _ in to_one.most_common(3))
    now = fraction(inverse[free])
    size = max(now, 1 / now)
    power = 10 ** max(0, int((size.numerator // size.denominator).bit_length() * 0.30103) - 1)
    rounded = [(size / power).limit_denominator(most) * power for most in (1, 4, 12, 100, 10**4, 10**8)]
    for value in dict.fromkeys([Fraction(2), Fraction(3), Fraction(10), *rounded]):
        if value:
            yield rational(value if now > 1 else 1 / value) - inverse[free]

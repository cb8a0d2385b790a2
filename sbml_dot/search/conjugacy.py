"""The equations (LC), Σ_j b_ij (y_j − y_i) = diag(d) M_i, solved exactly over given reactions."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from flint import fmpq
from networkx.utils import UnionFind

from ..crn.network import Conjugacy, Network, Reaction
from ..exact.cone import Cone
from ..exact.elimination import ONE, Vector, dot, fraction
from .problem import Edges, Fixed, Problem

# A Farkas vector: a weight for each species, at each source that takes part.
Multipliers = dict[int, Vector]


class ConjugacyEquations:
    """(LC) for some sources, as rows. Column k is d_k, column `unit` stands for 1, and the rates follow.

    Attributes:
        places: The source and species of each row.
        reactions: The column of each reaction.
        unknown: The columns of d that occur, with `unit` if a fixed entry does.
    """

    def __init__(self, problem: Problem, edges: Mapping[int, Sequence[int]], fixed: Fixed) -> None:
        self.unit = len(problem.species)
        self.rows: list[Vector] = []
        self.places: list[tuple[int, int]] = []
        self.reactions: dict[tuple[int, int], int] = {}
        self.unknown: set[int] = set()
        for i, targets in edges.items():
            rows: dict[int, Vector] = defaultdict(dict)
            for k, value in problem.columns[i].items():
                rows[k] = {self.unit: -value * fixed[k]} if k in fixed else {k: -value}
                self.unknown.update(rows[k])
            for j in targets:
                column = self.reactions[i, j] = self.unit + 1 + len(self.reactions)
                for k, value in problem.vector(i, j).items():
                    rows[k][column] = value
            self.rows += rows.values()
            self.places += [(i, k) for k in rows]
        self._slack: list[int] = []
        if problem.play:
            self._loosen(problem, fixed)

    def _loosen(self, problem: Problem, fixed: Fixed) -> None:
        """Let an inexact entry be off by play·(p − d_k), where p + q = 2 d_k. These further rows have no place."""
        for row, place in zip(self.rows[:], self.places, strict=True):
            if (k := place[1]) in problem.columns[place[0]] and (play := problem.play.get(place)):
                column, factor = (self.unit, fixed[k]) if k in fixed else (k, ONE)
                p = self.unit + 1 + len(self.reactions) + len(self._slack)
                self._slack += [p, p + 1]
                row |= {p: play, column: row[column] - play * factor}
                self.rows.append({p: ONE, p + 1: ONE, column: -2 * factor})

    @property
    def columns(self) -> list[int]:
        """Every column that occurs."""
        return [*sorted(self.unknown), *self.reactions.values(), *self._slack]


class Solution:
    """A solution of (LC) that uses as many of `edges` as any does.

    Attributes:
        solved: Whether there is one with d > 0.
        inverse: The entries of d that occur and are not fixed.
        rates: The positive b_ij, for the columns of `problem`.
        support: The reactions with a positive rate.
    """

    def __init__(
        self, problem: Problem, edges: Mapping[int, Sequence[int]], fixed: Fixed, traced: bool = False
    ) -> None:
        self.inverse: Vector = {}
        self.rates: dict[tuple[int, int], fmpq] = {}
        self.support: Edges = {i: [] for i in edges}
        self._parts: list[tuple[ConjugacyEquations, Cone]] = []
        for sources in _independent_parts(problem, edges, fixed):
            equations = ConjugacyEquations(problem, {i: edges[i] for i in sources}, fixed)
            cone = Cone(equations.rows, equations.columns, equations.unknown, traced)
            self._parts.append((equations, cone))
            if not cone.lost:
                self._read(equations, cone.point)
        self.solved = not any(cone.lost for _, cone in self._parts)

    def _read(self, equations: ConjugacyEquations, point: Vector) -> None:
        unit = point.get(equations.unit) or point[min(equations.unknown)]
        self.inverse |= {k: point[k] / unit for k in equations.unknown - {equations.unit}}
        for (i, j), column in equations.reactions.items():
            if column in point:
                self.rates[i, j] = point[column] / unit
                self.support[i].append(j)

    def contradictions(self) -> list[Multipliers]:
        """Return a proof for each independent part that has no solution. Needs `traced`."""
        return [_by_source(part, cone.certificate(cone.lost[:1])) for part, cone in self._parts if cone.lost]

    def exclusion(self, unused: Collection[tuple[int, int]]) -> Multipliers:
        """Return a proof that no solution uses these of the given reactions. Needs `traced`."""
        proof: Multipliers = {}
        for part, cone in self._parts:
            if columns := {part.reactions[edge] for edge in unused if edge in part.reactions}:
                proof |= _by_source(part, cone.certificate(columns))
        return proof


def conjugacy_of(problem: Problem, edges: Edges, fixed: Fixed) -> Conjugacy:
    """Return a solution on `edges`, which must have one. The rates are k*_ij = b_ij Ψ_i(c)."""
    solution = Solution(problem, edges, fixed)
    inverse = {**fixed, **solution.inverse}
    scale = {name: 1 / fraction(inverse[k]) for k, name in enumerate(problem.species)}
    complexes = problem.complexes
    reactions = (
        Reaction(complexes[i], complexes[j], fraction(b * problem.sizes[i]) * complexes[i].monomial(scale))
        for (i, j), b in sorted(solution.rates.items())
    )
    return Conjugacy(scale, Network(problem.species, tuple(reactions)))


def effect(problem: Problem, proof: Multipliers, i: int, j: int) -> fmpq:
    """Return what a reaction adds to a proof's sum. If negative it breaks the proof; if positive it is unused."""
    return dot(problem.vector(i, j), proof.get(i, {}))


def _by_source(equations: ConjugacyEquations, weights: Vector) -> Multipliers:
    proof: Multipliers = defaultdict(dict)
    for r, weight in sorted(weights.items()):
        if r < len(equations.places):
            i, k = equations.places[r]
            proof[i][k] = weight
    return dict(proof)


def _independent_parts(problem: Problem, sources: Iterable[int], fixed: Fixed) -> list[list[int]]:
    """Group the sources that share a free entry of d."""
    joined = UnionFind()
    first: dict[int, int] = {}
    for i in sources:
        joined.union(i, *(first.setdefault(k, i) for k in problem.columns[i] if k not in fixed))
    return sorted(sorted(part) for part in joined.to_sets())


def equivalence(problem: Problem) -> Fixed:
    """Return the d that is 1 wherever the goal leaves it free."""
    return dict.fromkeys(range(len(problem.species)), ONE) | dict(problem.fixed)

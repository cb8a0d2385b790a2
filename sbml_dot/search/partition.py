"""The partition MILP: which candidate classes a target has, and which blocks join each."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from ..runtime import clock
from .candidates import Candidate
from .cbc import BinaryProgram, BinaryRow, maximise
from .problem import Edges, Problem, bits_of

Edge = tuple[int, int]
# The sources of each chosen candidate, by its position.
Choice = dict[int, list[int]]

_FEW_CANDIDATES = 25
_PATIENCE = 300


class Partition:
    """Variable c says that candidate c is a class; the later ones, that a block joins it.

    A target's deficiency is the nullity of M less its number of classes without a sink, so that number is
    maximised. Ties go to the sinks that `Problem.costs` rates lowest.
    """

    def __init__(self, problem: Problem, candidates: Sequence[Candidate], exempt: Collection[int]) -> None:
        self._problem, self.candidates = problem, candidates
        self._count = len(candidates)
        self._program = BinaryProgram()
        # Those that the program has yet to be given.
        self._rows: list[BinaryRow] = []
        # The variable for each block and candidate that offers it a place.
        self._joins: dict[int, dict[int, int]] = defaultdict(dict)
        self._both: dict[tuple[int, int], int] = {}
        self._homes: dict[Edge, list[int]] = defaultdict(list)
        self.edges: Edges = defaultdict(list)
        for c, candidate in enumerate(candidates):
            clock.check()
            self._offer(c, candidate)
            self._cover(c, candidate)
        for i, j in self._homes:
            self.edges[i].append(j)
        self._one_place_each(exempt)
        costs = problem.costs
        prize = 1 + len(problem.blocks) * max(costs.values(), default=0)
        self._gains = {c: prize if each.sink is None else -costs[each.sink] for c, each in enumerate(candidates)}
        self._preferences = {v: self._gains[c] for places in self._joins.values() for c, v in places.items()}
        # Among many sinks, proving a choice the cheapest would take CBC several times as long as making one.
        if len(candidates) > _FEW_CANDIDATES:
            self._gains = {c: 1 for c, each in enumerate(candidates) if each.sink is None}

    def solve(self) -> Choice | None:
        """Return a best partition that meets every cut, or None."""
        return self._choice(maximise(self._gains, self._current_program()))

    def guess(self) -> Choice | None:
        """Return some partition that meets every cut, if one is quickly seen. None proves nothing."""
        return self._choice(self._current_program().guess(self._preferences, _PATIENCE))

    def require_sinkless(self, count: int) -> None:
        """Ask for at least this many classes without a sink."""
        self._rows.append(BinaryRow([c for c, each in enumerate(self.candidates) if each.sink is None], [], count))

    def require_one_of(self, edges: Iterable[Edge]) -> None:
        """Cut: one of these reactions lies within a class."""
        self._rows.append(BinaryRow(sorted(self._allowing(edges)), [], 1))

    def end_in(self, i: int, closed: Collection[int], unless: Iterable[Edge]) -> None:
        """Cut: the class of source i has a root in `closed`, unless one of the reactions lies within a class."""
        allowing = self._allowing(unless)
        places = self._joins[self._problem.block_of[i]]
        barred = {v for c, v in places.items() if self.candidates[c].roots.isdisjoint(closed)}
        self._rows.append(BinaryRow(sorted(allowing), sorted(barred - allowing), 0))

    def separate(self, i: int, j: int, unless: Iterable[Edge]) -> None:
        """Cut: sources i and j are in different classes, unless one of the reactions lies within a class."""
        allowing = self._allowing(unless)
        one, other = (self._joins[self._problem.block_of[source]] for source in (i, j))
        for c in one.keys() & other.keys():
            if allowing.isdisjoint(pair := {one[c], other[c]}):
                self._rows.append(BinaryRow(sorted(allowing), sorted(pair), 1 - len(pair)))

    def _current_program(self) -> BinaryProgram:
        self._program.add(self._rows)
        self._rows = []
        return self._program

    def _choice(self, ones: set[int] | None) -> Choice | None:
        if ones is None:
            return None
        block_of = self._problem.block_of
        return {
            c: [i for i in candidate.steps if self._joins[block_of[i]][c] in ones]
            for c, candidate in enumerate(self.candidates)
            if c in ones
        }

    def _new_variable(self, *within: int) -> int:
        self._rows += [BinaryRow([v], [self._count], 0) for v in within]
        self._count += 1
        return self._count - 1

    def _offer(self, c: int, candidate: Candidate) -> None:
        for i, steps in candidate.steps.items():
            g = self._problem.block_of[i]
            if c not in self._joins[g]:
                self._joins[g][c] = c if g in candidate.required else self._new_variable(c)
            for step in steps:
                self._homes[i, step.target].append(c)

    def _variable(self, c: int, j: int) -> int:
        """Return the variable that puts complex j in candidate c."""
        return c if j == self.candidates[c].sink else self._joins[self._problem.block_of[j]][c]

    def _cover(self, c: int, candidate: Candidate) -> None:
        """A source needs a product for each species that its term moves, and a sink needs a source."""
        problem = self._problem
        needs: list[tuple[int, set[int]]] = []
        exits: dict[int, set[int]] = defaultdict(set)
        for i, steps in candidate.steps.items():
            own = self._variable(c, i)
            ends = [(step, self._variable(c, step.target)) for step in steps]
            needs += [(own, {v for s, v in ends if s.up >> k & 1}) for k in bits_of(problem.rises[i])]
            needs += [(own, {v for s, v in ends if s.down >> k & 1}) for k in bits_of(problem.falls[i])]
            exits[own].update(v for _, v in ends if v != own)
        needs += [(own, others) for own, others in exits.items() if own != c]
        if candidate.sink is not None:
            entries = (i for i, steps in candidate.steps.items() if any(s.target == candidate.sink for s in steps))
            needs.append((c, {self._variable(c, i) for i in entries}))
        open_needs = ((own, tuple(sorted(some))) for own, some in needs if own not in some and c not in some)
        self._rows += [BinaryRow(some, [own], 0) for own, some in dict.fromkeys(open_needs)]

    def _one_place_each(self, exempt: Collection[int]) -> None:
        for g in range(len(self._problem.blocks)):
            places = list(self._joins[g].values())
            self._rows += [BinaryRow([], places, -1), BinaryRow(places, [], 0 if g in exempt else 1)]
        sharing = defaultdict(list)
        for c, candidate in enumerate(self.candidates):
            sharing[candidate.sink].append(c)
        self._rows += [BinaryRow([], rivals, -1) for sink, rivals in sharing.items() if sink is not None]

    def _allowing(self, edges: Iterable[Edge]) -> set[int]:
        """Return variables of which one can be 1 exactly when one of the reactions lies within a class."""
        found = set()
        for i, j in edges:
            for c in self._homes[i, j]:
                low, high = sorted((self._variable(c, i), self._variable(c, j)))
                if low not in (c, high) and (low, high) not in self._both:
                    self._both[low, high] = self._new_variable(low, high)
                found.add(self._both.get((low, high), high))
        return found

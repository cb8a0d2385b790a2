"""Count over two ids: on a grid, and then along each border between neighbours that differ."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

from ..results import Census, State
from .grid import geometric, is_logarithmic, short_decimal
from .jobs import UNREACHED, CountAt, Job, ScanValues, better, is_late, run_jobs
from .sweep import Counts

# How often the way between two neighbours that differ is halved.
_HALVINGS = 3

# The places in the grid of two neighbours, the lower first.
GridEdge = tuple[tuple[int, int], tuple[int, int]]


class Regime(NamedTuple):
    """What a map tells apart. `states` is None unless the count is finite and settled."""

    states: int | None
    stable: int
    may_oscillate: bool


def regime_of(census: Census) -> Regime:
    """Return the regime of a count."""
    stable = sum(state.stability == "stable" for state in census.states)
    settled = census.settled and not census.families
    return Regime(census.at_least if settled else None, stable, bool(repellers(census)))


def repellers(census: Census) -> list[State]:
    """Return the states around which a cycle is likely: those with two unstable directions, as past a Hopf point."""
    unstable = (state for state in census.states if state.stability == "unstable")
    return [state for state in unstable if sum(z.real > 0 for z in state.eigenvalues) > 1]


def sides_of(i: int, j: int) -> list[GridEdge]:
    """Return the bottom, right, top and left of the square that has this lower left corner."""
    return [((i, j), (i + 1, j)), ((i + 1, j), (i + 1, j + 1)), ((i, j + 1), (i + 1, j + 1)), ((i, j), (i, j + 1))]


@dataclass(frozen=True)
class Plane:
    """Counts over two parameters. Nothing is known between them.

    Attributes:
        grids: The values of each id.
        counts: At every pair of those values, and at further pairs on the lines between them.
        edges: All counted pairs from one end of each edge to the other.
    """

    grids: tuple[Sequence[Fraction], ...]
    counts: dict[ScanValues, Census]
    edges: dict[GridEdge, list[ScanValues]]

    @cached_property
    def cells(self) -> list[ScanValues]:
        """The pairs of the grid, with the second id running fastest."""
        return list(product(*self.grids))

    @property
    def squares(self) -> Iterator[tuple[int, int]]:
        """The lower left corner of each square of the grid."""
        return product(range(len(self.grids[0]) - 1), range(len(self.grids[1]) - 1))


class Mapper:
    """Fills a `Plane`, which is true at every moment. Its methods raise TimeLimitError and KeyboardInterrupt.

    Attributes:
        known: The states at the model's own values.
        cells: The pairs of the grid.
        counted: The count at each pair.
        is_done: Whether the grid is counted and the borders are refined, as far as more time would help.
    """

    def __init__(self, counts: Counts, grids: tuple[Sequence[Fraction], ...], known: Sequence[State]) -> None:
        self._counts, self.known = counts, known
        self.plane = plane = Plane(grids, dict.fromkeys(product(*grids), UNREACHED), {})
        for edge in (edge for corner in plane.squares for edge in sides_of(*corner)):
            plane.edges[edge] = [(grids[0][i], grids[1][j]) for i, j in edge]
        self.cells, self.counted, self.is_done = plane.cells, plane.counts, False
        self._depths: dict[ScanValues, int] = {}

    def draw(self) -> None:
        """If the counts will be slow, certify states first, in each column from those of the column before."""
        across, up = self.plane.grids
        for k, a in enumerate(across if self._counts.is_slow else ()):
            jobs = [self._job((a, b), (across[max(k - 1, 0)], b)) for b in up]
            list(self._run(self._counts.find, jobs, f"drawing column {k + 1} of {len(across)}"))

    def prove(self) -> None:
        """Count where that is still to do, and refine the borders."""
        for _ in range(2):
            late = [self._job(values, values) for values, census in self.counted.items() if is_late(census)]
            list(self._run(self._counts.count, late, "mapping"))
        self._refine(self.plane.edges, everywhere=False)
        searched: set[GridEdge] = set()
        # The tip of a region, as at a cusp, passes between the points of the grid. So it is followed square by square.
        places = self._tips()
        while edges := {side for place in places for side in self._around(place)} - searched:
            self._refine(edges, everywhere=True)
            searched |= edges
            places = [edge for edge in edges if self._is_crossed(edge)]
        self.is_done = not any(is_late(self.counted[values]) for values in self.cells)

    def _refine(self, edges: Collection[GridEdge], everywhere: bool) -> None:
        """Count halfway between the neighbours on some edges, or only between those that differ, and so on."""
        ratios = [is_logarithmic(grid[0], grid[-1]) for grid in self.plane.grids]
        while edges:
            halves = []
            for edge in sorted(edges):
                for ends in pairwise(self.plane.edges[edge]):
                    one, other = (self.counted[end] for end in ends)
                    is_wanted = (one.is_judged or other.is_judged) and not (is_late(one) or is_late(other))
                    if is_wanted and (everywhere or regime_of(one) != regime_of(other)):
                        depth = 1 + max(self._depths.get(end, 0) for end in ends)
                        if depth <= _HALVINGS:
                            halves.append((edge, depth, self._job(tuple(map(_middle, *ends, ratios)), *ends)))
            for k in self._run(self._counts.count, [job for _, _, job in halves], "refining the borders"):
                edge, depth, job = halves[k]
                self.plane.edges[edge], self._depths[job.values] = sorted({*self.plane.edges[edge], job.values}), depth
            edges = {edge for edge, _, _ in halves}

    def _tips(self) -> list[GridEdge]:
        """Return the edges at each point of the grid that differs from three of its neighbours or more."""
        borders = defaultdict(list)
        for edge, pairs in self.plane.edges.items():
            one, other = self.counted[pairs[0]], self.counted[pairs[-1]]
            for end in edge if one.is_judged and other.is_judged and regime_of(one) != regime_of(other) else ():
                borders[end].append(edge)
        return [edge for edges in borders.values() if len(edges) > 2 for edge in edges]

    def _around(self, edge: GridEdge) -> Iterable[GridEdge]:
        """Return the sides of the squares that have an edge as a side."""
        (i, j), (k, _) = edge
        squares = sides_of(i, j), sides_of(i, j - 1) if k > i else sides_of(i - 1, j)
        return (side for sides in squares if all(side in self.plane.edges for side in sides) for side in sides)

    def _is_crossed(self, edge: GridEdge) -> bool:
        """Tell whether a region passes between the ends of an edge."""
        first, *inner, last = (self.counted[pair] for pair in self.plane.edges[edge])
        return bool({regime_of(census) for census in inner if census.is_judged} - {regime_of(first), regime_of(last)})

    def _job(self, values: ScanValues, *near: ScanValues) -> Job:
        if self._counts.is_eliminated:
            return Job(values)
        states = [state for pair in near for state in self.counted[pair].states] or self.known
        return Job(values, [state.values for state in states])

    def _run(self, count_at: CountAt, jobs: Sequence[Job], phase: str) -> Iterator[int]:
        """Keep each count as it comes, and yield its index."""
        counts, spare = self.counted, 4 * len(self.plane.grids[0])
        for k, census in run_jobs(count_at, jobs, phase, spare=spare, least_seconds=self._counts.least_seconds):
            counts[jobs[k].values] = better(counts.get(jobs[k].values, UNREACHED), census)
            yield k


def _middle(low: Fraction, high: Fraction, in_ratios: bool) -> Fraction:
    if low == high:
        return low
    middle = geometric(low, high, 0.5) if in_ratios else (low + high) / 2
    return short_decimal(middle, min(middle - low, high - middle) / 100)

"""Rate constants that give a target, near the model's own; or a proof that there are none. A find is only a proposal.

The equations are sums of terms, each a multiple of some parameters. `groupings` lists the classes that could work. For
given classes, (LC) is linear in the rates b and in the parameters once d is given, and also in d if each parameter that
moves changes one species.
"""

import math
import sys
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from decimal import Context
from fractions import Fraction
from functools import cache
from itertools import islice

from flint import fmpq

from ..crn.balance import falling_combination, vector_of
from ..crn.complexes import Complex
from ..crn.conclusions import directions_are_fixed
from ..crn.system import Flux, System, by_source
from ..equations.rate_terms import RateTerm
from ..exact.elimination import ONE, Vector, fraction, nullspace, rational, rref
from ..exact.logarithms import logarithm
from ..runtime import clock
from . import impossibility, lasting
from .groupings import UNIT, Entries, Groupings, Members, Ray, has_one_end, positive_solution, reactions_within
from .problem import Fixed, Goal, Problem, Request
from .signs import shares

# By how much each parameter's terms are multiplied.
RateFactors = dict[str, Fraction]
# The sources of a linkage class, and its sink if it has one.
_Class = tuple[Members, Members]
# Gives all the factors of a target that has some given ones, if there is one.
_Fit = Callable[[Mapping[str, fmpq]], dict[str, fmpq] | None]

# Classes to look at, sinks to try for one, and choices of sinks for one partition.
_MOST_STEPS, _MOST_SINKS, _MOST_CHOICES = 60_000, 300, 12
_GRID = 16


def plainly_none(species: Sequence[str], terms: Sequence[RateTerm], goal: Goal) -> bool:
    """Tell whether the columns that keep their direction rule out a target. That holds with catalysts kept, too."""
    fluxes = [term.flux for term in terms]
    if _may_become_constant(terms):
        return False
    if (
        goal.weakly_reversible
        and not any(term.optional for term in terms)
        and falling_combination(species, (f.change for f in fluxes))
    ):
        return True
    sure = {term.flux.source for term in terms if not term.optional}
    columns = {
        y: listed[0].change for y, listed in by_source(fluxes).items() if y in sure and directions_are_fixed(listed)
    }
    problem = Problem(System(tuple(species), columns), goal)
    return _is_ruled_out(problem, lasting.Groups(problem.blocks, problem.weights, False), fluxes)


def _is_ruled_out(problem: Problem, groups: lasting.Groups, fluxes: Sequence[Flux]) -> bool:
    if not all(map(problem.goal.admits, groups.weights)):
        return True
    laws = nullspace((vector_of(flux.change, problem.index) for flux in fluxes), range(len(problem.species)))
    return bool(impossibility.conservation_conflict(problem, groups.members, list(laws.values())))


def _may_become_constant(terms: Sequence[RateTerm]) -> bool:
    """Tell whether all terms of a reactant could cancel. It is then folded away, which makes another problem."""
    signs: dict[tuple[str, Complex], set[bool]] = {}
    present = set()
    for term in terms:
        for name, value in term.flux.change.items():
            signs.setdefault((name, term.flux.source), set()).add(value > 0)
            present |= set() if term.optional else {(name, term.flux.source)}
    moving = {name for name, source in present if len(signs[name, source]) == 1}
    return any(name in term.flux.source for name in {name for name, _ in signs} - moving for term in terms)


class RateSearch:
    """Looks through the partitions of one model's sources.

    Args:
        values: The parameters that may change, each with the number that its terms are proportional to.

    Attributes:
        refuted: Whether `proposals` has ended with a proof that no factors of the terms give a target.
    """

    def __init__(
        self, request: Request, scale: Mapping[str, Fraction], terms: Sequence[RateTerm], values: Mapping[str, Fraction]
    ) -> None:
        self._request, self._terms, self._values = request, sorted(terms, key=lambda term: term.optional), values
        self._fluxes = [term.flux for term in self._terms]
        columns = {source: listed[0].change for source, listed in by_source(self._fluxes).items()}
        self._problem = problem = Problem(System(request.system.species, columns), request.goal)
        self._own_inverse = {k: 1 / rational(scale[name]) for name, k in problem.index.items()} | dict(problem.fixed)
        self._parts: list[tuple[int, str | None, Vector]] = []
        self._rays: list[list[Ray]] = [[] for _ in problem.sources]
        self._free = _affine_choice(self._terms, values)
        self._moved: dict[str, set[int]] = {name: set() for name in self._free}
        for term in self._terms:
            i, vector = problem.number(term.flux.source), vector_of(term.flux.change, problem.index)
            name = next((name for name in term.powers if name in self._moved), None)
            self._parts.append((i, name, vector))
            self._rays[i].append(Ray(vector, term.optional))
            self._moved.get(name or "", set()).update(vector)
        self.refuted = False

    def proposals(self) -> Iterator[RateFactors]:
        """Yield the factors of the parameters that change, for one target after another."""
        problem = self._problem
        sure, optional = ([term.flux for term in self._terms if term.optional == kind] for kind in (False, True))
        groups = lasting.despite_factors(problem, sure, optional)
        if groups is None:
            return
        possible = _may_become_constant(self._terms)
        if not _is_ruled_out(problem, groups, self._fluxes):
            groupings = Groupings(problem, self._rays, groups)
            completions = cache(lambda members: list(self._completions(groupings, members)))
            for classes in groupings.partitions():
                if groupings.steps > _MOST_STEPS or (possible and not self._free):
                    return
                if classes:
                    possible = True
                    if unusable := next((members for members in classes if not completions(members)), None):
                        groupings.useless.add(unusable)
                    else:
                        choices = _independent(groupings, [completions(members) for members in classes], [])
                        for chosen in islice(choices, _MOST_CHOICES):
                            yield from self._nearest(chosen)
        self.refuted = not possible

    def _completions(self, groupings: Groupings, members: Members) -> Iterator[_Class]:
        """Yield the sources alone if they can be a class, or else with each sink that an ordinary search would try."""
        problem, shape = self._problem, groupings.shape(members)
        if shape and shape.sinkless:
            yield members, ()
        if shape is None or shape.sinkless:
            return
        for sink in map(problem.number, islice(self._sinks(members, shape.draining), _MOST_SINKS)):
            whole = (*members, sink)
            light = problem.goal.admits(len(whole) - len(groupings.hull(whole)))
            if sink not in members and light and groupings.has_class(members, (sink,)):
                yield members, (sink,)

    def _sinks(self, members: Members, draining: Members) -> Iterator[Complex]:
        """Yield the complexes that the signs allow: a sink must move what no other reaction can, and nothing else."""
        problem, request = self._problem, self._request
        ranges = {}
        present = {k for i in members for k in problem.points[i]}
        for k in sorted(present.union(*(ray.vector for i in members for ray in self._rays[i]))):
            counts = {i: int(problem.points[i].get(k, 0)) for i in members}
            low, high = 0, sys.maxsize
            for i in draining:
                signs = {ray.vector[k] > 0 for ray in self._rays[i] if k in ray.vector}
                if counts[i] == max(counts.values()) and False not in signs:
                    low = max(low, counts[i] + bool(signs))
                if counts[i] == min(counts.values()) and True not in signs:
                    high = min(high, counts[i] - bool(signs))
            ranges[problem.species[k]] = low, high
        listed = request.sinks(min(request.last_tier, 3)) + list(request.system.columns)
        if request.last_tier > 3:
            room = [(name, min(high, request.max_degree) - low) for name, (low, high) in ranges.items()]
            more = shares(room, request.max_degree - sum(low for low, _ in ranges.values()))
            wider = (
                Complex({k: low + n.get(k, 0) for k, (low, _) in ranges.items()})
                for n in islice(more, 20 * _MOST_SINKS)
            )
            listed += sorted(wider, key=Complex.order)
        for y in dict.fromkeys(listed):
            if ranges.keys() >= y.keys() and all(low <= y.get(name, 0) <= high for name, (low, high) in ranges.items()):
                yield y

    def _nearest(self, classes: Sequence[_Class]) -> Iterator[RateFactors]:
        """Yield factors for these classes, if some are found: as many at 1 as can be, and the others near it."""
        problem = self._problem
        if (relaxed := self._solve(classes, {}, problem.fixed)) is None:
            return
        wide = {name: ONE for name, moved in self._moved.items() if len(moved) > 1}
        tied = self._solve(classes, wide, problem.fixed) if wide else None
        for inverse in (*([tied[0]] if tied else []), self._own_inverse, relaxed[0]):

            def attempt(pinned: Mapping[str, fmpq], inverse: Fixed = inverse) -> dict[str, fmpq] | None:
                solution = self._solve(classes, pinned, problem.fixed if pinned.keys() >= wide.keys() else inverse)
                return solution[1] if solution else None

            if factors := attempt({}):
                for order in (self._free, self._free[::-1]):
                    yield {name: fraction(t) for name, t in self._pin(order, factors, attempt).items() if t != 1}
                return

    def _pin(self, order: Sequence[str], factors: dict[str, fmpq], attempt: _Fit) -> dict[str, fmpq]:
        pinned: dict[str, fmpq] = {}
        for name in order:
            if found := attempt(pinned | {name: ONE}):
                pinned[name], factors = ONE, found
        for name in (name for name in order if name not in pinned):
            # The factors that work form an interval, which holds the one in hand and not 1.
            grid = _round_factors(self._values[name], fraction(factors[name]))
            low, high = 0, len(grid)
            while low < high:
                middle = (low + high) // 2
                if found := attempt(pinned | {name: grid[middle]}):
                    high, factors = middle, found
                else:
                    low = middle + 1
            pinned[name] = factors[name]
        return pinned

    def _solve(
        self, classes: Sequence[_Class], pinned: Mapping[str, fmpq], inverse: Fixed
    ) -> tuple[Vector, dict[str, fmpq]] | None:
        """Return d and the factors. Each product of two unknowns is an unknown of its own, which may be too lenient."""
        problem = self._problem
        entries: list[Entries] = [
            each for members, sink in classes for each in reactions_within(problem, members, sink)
        ]
        keys: list[Hashable] = [UNIT, *(("", k) for k in range(len(problem.species)) if k not in inverse)]
        for i, name, vector in self._parts:
            unknown, factor = ("", pinned.get(name or "", ONE)) if name is None or name in pinned else (name, ONE)
            for k, value in vector.items():
                keys.append((unknown, k) if k not in inverse else (unknown, None) if unknown else UNIT)
                entries.append((i, keys[-1], {k: -value * factor * inverse.get(k, ONE)}))
        point = positive_solution(entries, keys)
        if point is None or not all(has_one_end(problem, members + sink, point) for members, sink in classes):
            return None
        d = {k: point.get(("", k), point[UNIT]) / point[UNIT] for k in range(len(problem.species))} | dict(inverse)
        factors = dict(pinned)
        for name in self._moved.keys() - pinned.keys():
            k = min(self._moved[name])
            factors[name] = point[name, None] / point[UNIT] if k in inverse else point[name, k] / point["", k]
        return d, factors


def _independent(
    groupings: Groupings, choices: Sequence[Sequence[_Class]], chosen: list[_Class]
) -> Iterator[list[_Class]]:
    """Yield each way to go on choosing classes whose complexes differ and whose subspaces are independent."""
    clock.check()
    hull = [vector for members, sink in chosen for vector in groupings.hull(members + sink)]
    complexes = [j for members, sink in chosen for j in members + sink]
    if len(rref(hull)) == len(hull) and len({*complexes}) == len(complexes):
        if len(chosen) == len(choices):
            yield chosen
        for each in choices[len(chosen)] if len(chosen) < len(choices) else ():
            yield from _independent(groupings, choices, [*chosen, each])


def _affine_choice(terms: Sequence[RateTerm], values: Collection[str]) -> list[str]:
    """Return parameters of which no term holds two. Those that few terms share go first."""
    uses = Counter(name for term in terms for name in term.powers if name in values)
    chosen, taken = [], set[int]()
    for name in sorted(uses, key=uses.__getitem__):
        if taken.isdisjoint(own := {n for n, term in enumerate(terms) if name in term.powers}):
            chosen.append(name)
            taken |= own
    return chosen


def _round_factors(value: Fraction, last: Fraction) -> list[fmpq]:
    """Return factors between 1 and `last` that take a value to numbers of two digits, the nearest to 1 first."""
    steps = (
        value * Fraction(math.exp(max(-600, min(600, logarithm(last) * (n / _GRID) ** 2)))) for n in range(1, _GRID + 1)
    )
    factors = dict.fromkeys(Fraction(Context(prec=2).divide(*step.as_integer_ratio())) / value for step in steps)
    return [rational(t) for t in factors if (t - 1) * (last - t) > 0 or t == last]

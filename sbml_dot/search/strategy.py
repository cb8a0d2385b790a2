"""The exact search, tier by tier. The steps have their numbers from "The search" in docs/method.md."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..crn import rounding
from ..crn.system import Flux
from ..errors import TimeLimitError
from ..runtime import clock
from . import impossibility, lasting, reasons, signs
from .candidates import Catalogue
from .conjugacy import conjugacy_of, equivalence
from .decision import Conflict, Layout, decide, deficiency_of
from .problem import Fixed, Found, Problem, Refuted, Request
from .tidy import tidy

_LISTED_TIERS = 3


def search(request: Request, known: Found | None = None) -> Found | Refuted:
    """Return a target of least deficiency, or a proof that there is none.

    The least is taken over tiers 1 to 3. Ties go to a `known` target, and then to the narrowest tier. Tier 4 is
    tried only if these have no target. Raises TimeLimitError if the time ends before there is any answer.
    """
    answer: Found | Refuted | None = known
    try:
        for better in _answers(request, known):
            answer = better
    except TimeLimitError:
        if answer is None:
            raise
        return replace(answer, least=False) if isinstance(answer, Found) else replace(answer, cut_short=True)
    assert answer
    return answer


def refutation(request: Request) -> Refuted | None:
    """Return a proof that there is no target whatever the errors of the `inexact` terms are, if one is found."""
    unsure = {flux.source for flux in request.inexact}
    system = request.system
    sure = Problem(replace(system, columns={y: m for y, m in system.columns.items() if y not in unsure}), request.goal)
    # More columns only join blocks, and make them heavier.
    if heavy := impossibility.heavy_block(sure):
        return _refute(sure, heavy, tier=1, any_complexes=True)
    whole = Problem(system, request.goal)
    heavy = impossibility.heavy_block(whole)
    if heavy and rounding.block_persists(system, [whole.complexes[i] for i in heavy.sources], request.inexact):
        return _refute(whole, heavy, tier=1, any_complexes=True)
    if not rounding.stay_independent(system, request.inexact):
        groups = lasting.despite_errors(whole, request.inexact)
        if groups and (conflict := _lasting_conflict(Problem(system, request.goal, request.inexact), groups)):
            return _refute(whole, conflict, tier=1, any_complexes=True)
        if not (groups and groups.complete):
            return None
    # The blocks are then the true ones, and loosened equations admit every true target.
    last = None
    for answer in _answers(request, None, request.inexact):
        if isinstance(answer, Found):
            return None
        last = answer
    return last


def _lasting_conflict(problem: Problem, groups: lasting.Groups) -> Conflict | None:
    for members, weight in zip(groups.members, groups.weights, strict=True):
        if not problem.goal.admits(weight):
            return Conflict(impossibility.TOO_MANY_RELATIONS, problem.blocks[problem.block_of[members[0]]])
    return impossibility.conservation_conflict(problem, groups.members, problem.laws)


def _answers(request: Request, known: Found | None, inexact: Sequence[Flux] = ()) -> Iterator[Found | Refuted]:
    """Yield answers that each improve on the last, so that the time limit can take only the next one away."""
    clock.announce("finding the blocks of the equations")
    problem = Problem(request.system, request.goal, inexact)
    # Step 1.
    if known is None and (plain := impossibility.plain_conflict(problem)):
        yield _refute(problem, plain, tier=1, any_complexes=True)
        return
    # Every block that could end a class without a sink does so.
    if known and known.deficiency == sum(problem.weights) - sum(map(bool, problem.recurrent)):
        yield replace(known, floor=known.deficiency)
        return
    clock.announce("searching tier 1 of the complexes")
    search = _TargetSearch(request, problem, known)
    yield from search.listed_tiers()
    if not search.best:
        yield from search.other_complexes()
    else:
        # No other complex can serve a network that has no sinks.
        yield replace(search.best, floor=search.best.deficiency) if request.goal.weakly_reversible else search.best


class _TargetSearch:
    """Adds sinks to a catalogue of classes, and looks for a target each time that it grows.

    Attributes:
        best: The target of least deficiency so far.
    """

    def __init__(self, request: Request, problem: Problem, known: Found | None) -> None:
        self._request, self._problem = request, problem
        self._catalogue = Catalogue(problem)
        self._last_listed = 1 if request.goal.weakly_reversible else min(request.last_tier, _LISTED_TIERS)
        self.best = known and replace(known, floor=self._catalogue.floor)
        # Why the catalogue as it stands holds no target, or no better one.
        self._conflict = Conflict("no-partition", problem.sources)

    def listed_tiers(self) -> Iterator[Found]:
        """Yield ever better targets from tiers 1 to 3."""
        for tier in range(1, self._last_listed + 1):
            if self._is_finished():
                break
            clock.announce(f"searching tier {tier} of the complexes")
            # Step 2. A weakly reversible network has no sink.
            listed = [] if self._request.goal.weakly_reversible else self._request.sinks(tier)
            if self._catalogue.add_sinks(listed, tier) or tier == 1:
                yield from self._improve(tier)

    def other_complexes(self) -> Iterator[Found | Refuted]:
        """Where the listed tiers have no target, yield ever wider refutations, and then the targets of tier 4."""
        problem, request, catalogue = self._problem, self._request, self._catalogue
        yield _refute(problem, self._conflict, self._last_listed, any_complexes=request.goal.weakly_reversible)
        if request.goal.weakly_reversible:
            return
        clock.announce("testing whether any other complex could help")
        sinkless = impossibility.sinkless_blocks(problem, catalogue.steps, catalogue.with_sink)
        if general := impossibility.sinkless_conflict(problem, catalogue.without_sink, sinkless):
            yield _refute(problem, general, self._last_listed, any_complexes=True)
            return
        sources = [i for i in problem.sources if problem.block_of[i] not in sinkless]
        # By rising degree, so that simple sinks are met first. The last round costs more than all the others.
        for degree in range(1, request.max_degree + 1 if request.last_tier > _LISTED_TIERS else 0):
            if self._is_finished():
                break
            clock.announce(f"searching the complexes up to degree {degree}")
            if catalogue.add_sinks(signs.up_to_degree(problem, catalogue.steps, sources, degree), request.last_tier):
                yield from self._improve(request.last_tier)
            if not self.best:
                yield _refute(problem, self._conflict, request.last_tier, degree=degree)

    def _is_finished(self) -> bool:
        return self.best is not None and self.best.deficiency == self._catalogue.floor

    def _improve(self, tier: int) -> Iterator[Found]:
        """Yield a target that is better than the best, as it is found and then tidied, if there is one."""
        problem = self._problem
        layout = self._decide(problem.fixed, most=self.best.deficiency - 1 if self.best else None)
        if isinstance(layout, Conflict):
            self._conflict = layout
            return
        untidy = conjugacy_of(problem, layout.edges, problem.fixed)
        self.best = Found(untidy, deficiency_of(problem, layout), tier, floor=self._catalogue.floor)
        yield self.best
        # Step 6.
        clock.announce("simplifying the target")
        fixed, ones = problem.fixed, equivalence(problem)
        if fixed != ones and isinstance(equivalent := self._decide(ones, most=self.best.deficiency), Layout):
            layout, fixed = equivalent, ones
        self.best = replace(self.best, conjugacy=tidy(problem, layout, fixed, self._request.own))
        yield self.best

    def _decide(self, fixed: Fixed, most: int | None) -> Layout | Conflict:
        """Take steps 3 to 5."""
        return decide(self._problem, [*self._catalogue.without_sink, *self._catalogue.with_sink], fixed, most)


def _refute(problem: Problem, conflict: Conflict, tier: int, any_complexes: bool = False, degree: int = 0) -> Refuted:
    return Refuted(conflict.code, reasons.cause(problem, conflict), tier, any_complexes, degree)

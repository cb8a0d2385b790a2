"""The exact search, tier by tier."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from .. import clock
from ..crn.complexes import Complex
from ..errors import TimeLimitError
from . import impossibility, reasons, sinks
from .candidates import Candidate, Catalogue
from .conjugacy import conjugacy_of, equivalence
from .decision import Conflict, Layout, Question, decide, deficiency_of
from .problem import Fixed, Problem
from .request import Found, Refuted, Request
from .signs import Steps, steps_among_sources, steps_into
from .tidy import tidy

_LISTED_TIERS = 3


def search(request: Request, known: Found | None = None) -> Found | Refuted:
    """Return a target of least deficiency, or a proof that there is none.

    The least is taken over tiers 1 to 3. Ties go to a `known` target, and then to the narrowest tier. Tier 4 is
    tried only if these have no target. Raises TimeLimitError if the time ends before there is any answer.
    """
    return _Search(request, known).answer()


class _Search:
    def __init__(self, request: Request, known: Found | None) -> None:
        self._request = request
        self._problem = Problem(request.system, request.goal)
        self._costs: dict[int, int] = {}
        self._with_sink: list[Candidate] = []
        self._best = known
        self._conflict = Conflict("no-partition", self._problem.sources)
        # How far the search has come.
        self._tier, self._degree = 1, 0

    @cached_property
    def _steps(self) -> Steps:
        return steps_among_sources(self._problem)

    @cached_property
    def _catalogue(self) -> Catalogue:
        return Catalogue(self._problem, self._steps)

    @cached_property
    def _without_sink(self) -> list[Candidate]:
        return self._catalogue.without_sink()

    def answer(self) -> Found | Refuted:
        listed = False
        try:
            clock.announce("finding the blocks of the equations")
            if self._best is None and (plain := impossibility.plain_conflict(self._problem)):
                return self._refuted(plain, any_complexes=True)
            self._search_listed_tiers()
            listed = True
            # A weakly reversible network has no sink, so no other complex could help it.
            if self._best or self._problem.goal.weakly_reversible:
                return self._best or self._refuted(self._conflict, any_complexes=True)
            return self._search_beyond()
        except TimeLimitError:
            if self._best:
                return replace(self._best, least=False)
            if not listed:
                raise
        return replace(self._refuted(self._conflict), cut_short=True)

    def _search_listed_tiers(self) -> None:
        request = self._request
        for tier in range(1, 2 if request.goal.weakly_reversible else min(request.last_tier, _LISTED_TIERS) + 1):
            if self._is_settled():
                break
            clock.announce(f"searching tier {tier} of the complexes")
            widened = not request.goal.weakly_reversible and self._widen(request.sinks(tier), tier)
            if tier == 1 or widened:
                self._attempt(tier)
            self._tier = tier

    def _search_beyond(self) -> Found | Refuted:
        problem, request = self._problem, self._request
        clock.announce("testing whether any other complex could help")
        sinkless = impossibility.sinkless_blocks(problem, self._steps, self._with_sink)
        if general := impossibility.sinkless_conflict(problem, self._without_sink, sinkless):
            return self._refuted(general, any_complexes=True)
        sources = [i for i in problem.sources if problem.block_of[i] not in sinkless]
        # By rising degree, so that simple sinks are met first. The last round costs more than all the others.
        for degree in range(1, request.max_degree + 1 if request.last_tier > _LISTED_TIERS else 0):
            if self._is_settled():
                break
            clock.announce(f"searching the complexes up to degree {degree}")
            if self._widen(sinks.up_to_degree(problem, self._steps, sources, degree), request.last_tier):
                self._attempt(request.last_tier)
            self._tier, self._degree = request.last_tier, degree
        return self._best or self._refuted(self._conflict)

    def _is_settled(self) -> bool:
        """Tell whether the best target has a class without a sink for every block that could end one."""
        problem = self._problem
        return bool(self._best and self._best.deficiency == sum(problem.weights) - sum(map(bool, problem.recurrent)))

    def _widen(self, complexes: Iterable[Complex], tier: int) -> bool:
        """Add the classes that end in these complexes, and tell whether there are any."""
        problem, count = self._problem, len(self._with_sink)
        numbers = dict.fromkeys(map(problem.number, complexes))
        new = [j for j in numbers if j not in problem.sources and j not in self._costs]
        for j, into in steps_into(problem, new).items():
            self._costs[j] = 1 if tier <= 2 else tier + min(int(problem.complexes[j].degree), 8)
            self._with_sink += self._catalogue.with_sink(j, into)
        return len(self._with_sink) > count

    def _attempt(self, tier: int) -> None:
        """Look for a target that is better than the best so far, and keep it or the reason why there is none."""
        problem = self._problem
        layout = self._decide(problem.fixed, self._best.deficiency - 1 if self._best else None)
        if isinstance(layout, Conflict):
            self._conflict = layout
            return
        deficiency = deficiency_of(problem, layout)
        # Kept at once, so that the time limit cannot take the answer away while it is made prettier.
        self._best = Found(conjugacy_of(problem, layout.edges, problem.fixed), deficiency, tier)
        clock.announce("simplifying the target")
        fixed, ones = problem.fixed, equivalence(problem)
        if fixed != ones and isinstance(equivalent := self._decide(ones, deficiency), Layout):
            layout, fixed = equivalent, ones
        self._best = Found(tidy(problem, layout, fixed, self._request.own), deficiency, tier)

    def _decide(self, fixed: Fixed, most: int | None) -> Layout | Conflict:
        return decide(self._problem, [*self._without_sink, *self._with_sink], Question(fixed, self._costs, most))

    def _refuted(self, conflict: Conflict, any_complexes: bool = False) -> Refuted:
        return Refuted(conflict.code, reasons.cause(self._problem, conflict), self._tier, any_complexes, self._degree)

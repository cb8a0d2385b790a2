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

    The least is taken over tiers 1 to 3, and ties go to the narrowest. A `known` target wins them all. Tier 4 is
    tried only if there is no other. Raises TimeLimitError unless there is an answer that holds for tiers 1 to 3.
    """
    return _Search(request, known).answer()


class _Search:
    def __init__(self, request: Request, known: Found | None) -> None:
        self._request = request
        self._problem = Problem(request.system, request.goal)
        self._costs: dict[int, int] = {}
        self._with_sink: list[Candidate] = []
        self._best = known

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
        try:
            clock.announce("finding the blocks of the equations")
            if self._best is None and (plain := impossibility.plain_conflict(self._problem)):
                return self._refuted(plain, 1, any_complexes=True)
            conflict, tier = self._listed_tiers()
        except TimeLimitError:
            if self._best is None:
                raise
            return replace(self._best, least=False)
        if self._best:
            return self._best
        if self._problem.goal.weakly_reversible:
            return self._refuted(conflict, tier, any_complexes=True)
        try:
            return self._beyond(conflict, tier)
        except TimeLimitError:
            return (self._best and replace(self._best, least=False)) or self._refuted(
                conflict, tier, cut_short=self._request.last_tier > tier
            )

    def _is_settled(self) -> bool:
        """Tell whether the best target has a class without a sink for every block that could end one."""
        problem = self._problem
        return bool(self._best and self._best.deficiency == sum(problem.weights) - sum(map(bool, problem.recurrent)))

    def _listed_tiers(self) -> tuple[Conflict, int]:
        problem, request = self._problem, self._request
        conflict = Conflict("no-partition", problem.sources)
        # A weakly reversible network has no sink.
        last = 1 if problem.goal.weakly_reversible else min(request.last_tier, _LISTED_TIERS)
        for tier in range(1, last + 1):
            if self._is_settled():
                break
            clock.announce(f"searching tier {tier} of the complexes")
            widened = not problem.goal.weakly_reversible and self._widen(request.sinks(tier), tier)
            if tier == 1 or widened:
                conflict = self._attempt(tier) or conflict
        return conflict, last

    def _beyond(self, conflict: Conflict, tier: int) -> Found | Refuted:
        problem, request = self._problem, self._request
        clock.announce("testing whether any other complex could help")
        sinkless = impossibility.sinkless_blocks(problem, self._steps, self._with_sink)
        if general := impossibility.sinkless_conflict(problem, self._without_sink, sinkless):
            return self._refuted(general, tier, any_complexes=True)
        if request.last_tier > _LISTED_TIERS:
            tier = request.last_tier
            sources = [i for i in problem.sources if problem.block_of[i] not in sinkless]
            # By rising degree, so that simple sinks are met first. The last round costs more than all the others.
            for degree in range(1, request.max_degree + 1):
                if self._is_settled():
                    break
                clock.announce(f"searching the complexes up to degree {degree}")
                if self._widen(sinks.up_to_degree(problem, self._steps, sources, degree), tier):
                    conflict = self._attempt(tier) or conflict
        return self._best or self._refuted(conflict, tier)

    def _widen(self, complexes: Iterable[Complex], tier: int) -> bool:
        """Add the classes that end in these complexes, and tell whether there are any."""
        problem, count = self._problem, len(self._with_sink)
        numbers = dict.fromkeys(map(problem.number, complexes))
        new = [j for j in numbers if j not in problem.sources and j not in self._costs]
        for j, into in steps_into(problem, new).items():
            self._costs[j] = 1 if tier <= 2 else tier + min(int(problem.complexes[j].degree), 8)
            self._with_sink += self._catalogue.with_sink(j, into)
        return len(self._with_sink) > count

    def _attempt(self, tier: int) -> Conflict | None:
        """Look for a target that is better than the best so far, and keep it."""
        problem = self._problem
        layout = self._decide(problem.fixed, self._best.deficiency - 1 if self._best else None)
        if isinstance(layout, Conflict):
            return layout
        deficiency = deficiency_of(problem, layout)
        # Kept at once, so that the time limit cannot take the answer away while it is made prettier.
        self._best = Found(conjugacy_of(problem, layout.edges, problem.fixed), deficiency, tier)
        clock.announce("simplifying the target")
        fixed, ones = problem.fixed, equivalence(problem)
        if fixed != ones and isinstance(equivalent := self._decide(ones, deficiency), Layout):
            layout, fixed = equivalent, ones
        self._best = Found(tidy(problem, layout, fixed, self._request.own), deficiency, tier)
        return None

    def _decide(self, fixed: Fixed, most: int | None) -> Layout | Conflict:
        return decide(self._problem, [*self._without_sink, *self._with_sink], Question(fixed, self._costs, most))

    def _refuted(self, conflict: Conflict, tier: int, any_complexes: bool = False, cut_short: bool = False) -> Refuted:
        message = f"{reasons.cause(self._problem, conflict)} {reasons.coverage(self._request, tier, any_complexes)}"
        if cut_short:
            message += " The time limit ended before wider sets were searched."
        return Refuted(conflict.code, message, tier, any_complexes)

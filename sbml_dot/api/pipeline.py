"""One conversion: read, search, certify, conclude, simulate."""

import time
from contextlib import suppress
from dataclasses import replace
from typing import Any

from .. import clock
from ..crn.conclusions import Conclusion
from ..crn.structure import structure_of
from ..crn.theorems import satisfies
from ..equations.model import Model, Variable
from ..errors import InternalError, OutputError, TimeLimitError
from ..io.reading import name_of
from ..io.sbml.building import runnable_sbml
from ..options import Options
from ..report.findings import Reason, Refutation
from ..report.refutations import none_reason
from ..search.request import Found, Refuted
from . import hints, proving
from .concluding import steady_state_of
from .result import Result
from .searching import answer_to, request_for
from .sources import read_with

# A target that was found as the time ended still gets this long to be certified.
_GRACE_SECONDS = 1.0


def run(source: Any, options: Options) -> Result:
    """Return the result of a source. Bad input raises; running out of time does not."""
    deadline = time.monotonic() + options.time_limit
    result = Result(name_of(source), options, "undecided")
    try:
        with clock.until(deadline):
            model = read_with(source, options)
            result = replace(result, model=model, notes=(*model.adjustment_notes(), *model.notes))
            if model.obstacles:
                return _unsupported(result, model)
            request = request_for(model, options)
            clock.announce("examining the model's own network")
            own = structure_of(model.required_kinetics.own.network)
            result = replace(result, own_structure=own, notes=(*result.notes, *hints.on_implied_network(model)))
            # Before the search, so that this conclusion outlives a search that uses up the time.
            known = Conclusion()
            with suppress(TimeLimitError), clock.limit(clock.remaining() / 2):
                clock.announce("testing whether the terms can balance")
                known = proving.from_equations(model)
                result = replace(result, steady_state=steady_state_of(model, known))
            answer = answer_to(request, options, model.required_kinetics.own, own)
            result = replace(result, tier=answer.tier)
            if isinstance(answer, Refuted):
                return _refuted(result, model, answer)
        if not isinstance(answer, Found):
            reason = Reason(answer.code, answer.message)
            return replace(result, reason=reason, hints=hints.for_undecided(answer.code, options))
        with clock.until(deadline + _GRACE_SECONDS):
            result = _certified(result, model, known, answer)
    except TimeLimitError as error:
        reason = Reason(error.code, f"After {options.time_limit:g} s, {error}.")
        return replace(result, reason=reason, hints=hints.for_undecided(error.code, options))
    with clock.until(deadline):
        return _simulated(result, model) if options.simulate else result


def _unsupported(result: Result, model: Model) -> Result:
    first, *others = model.obstacles
    advice = hints.for_obstacles(model)
    more = [f"There are {len(others)} more obstacles." if len(others) > 1 else others[0].message] if others else []
    remedy = advice[:1] if all(obstacle.remedy for obstacle in model.obstacles) else ()
    reason = Reason(first.code, " ".join([first.message, *more, *remedy]))
    return replace(result, status="unsupported", reason=reason, hints=advice)


def _refuted(result: Result, model: Model, answer: Refuted) -> Result:
    return replace(
        result,
        status="none",
        reason=none_reason(model, result.options, Refutation(answer, answer)),
        refutation=Refutation(answer, answer),
        any_complexes=answer.any_complexes,
        hints=hints.for_none(model, result.options, answer),
    )


def _certified(result: Result, model: Model, known: Conclusion, found: Found) -> Result:
    options, kinetics = result.options, model.required_kinetics
    own = found.conjugacy is kinetics.own
    proof = proving.certified(model, found.conjugacy, known, options)
    conjugacy, structure = proof.conjugacy, proof.conclusion.target
    clock.announce("drawing conclusions")
    state = steady_state_of(model, proof.with_values())
    all_rates = False
    with suppress(TimeLimitError):
        all_rates = proof.all_rates
    notes = [] if found.least else ["A target of less deficiency is not ruled out."]
    before = result.own_structure
    if before and before.deficiency > found.deficiency and satisfies(before, options.target, options.weakly_reversible):
        notes.append(f"The model's own network satisfies the theorem too, with deficiency {before.deficiency}.")
    listed = {*kinetics.complexes}
    return replace(
        result,
        status="found",
        scale=dict(conjugacy.scale),
        reactions=conjugacy.network.reactions,
        structure=structure,
        own_network=own,
        added_complexes=tuple(y for y in conjugacy.network.complexes if y not in listed),
        steady_state=state,
        all_rates=all_rates,
        notes=(*result.notes, *notes),
        hints=hints.for_found(model, known),
    )


def _simulated(result: Result, model: Model) -> Result:
    # Imported late, since most models never need the simulator.
    from ..simulate.comparison import Side, compare, not_simulated

    try:
        clock.announce("writing the target")
        written = Side(result.to_sbml(), [Variable(variable.id) for variable in model.variables])
        original = Side(runnable_sbml(model), model.variables)
        outcome = compare(model.required_system, original, written, result.scale or {}, result.options.seed)
    except (OutputError, TimeLimitError) as error:
        outcome = not_simulated(str(error))
    if outcome.verdict == "mismatch":
        raise InternalError(
            f"{result.source}: the certified target does not reproduce the model as libRoadRunner runs it, so the "
            f"two read the model differently and no answer is given. {outcome.message}",
            "mismatch",
        )
    return replace(result, simulation=outcome)

"""The public `convert`: read, search, certify, conclude, simulate."""

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from ...crn.conclusions import Conclusion
from ...crn.structure import satisfies, structure_of
from ...equations.model import Model, Variable
from ...errors import InternalError, OutputError, TimeLimitError
from ...io import files
from ...io.reading import name_of
from ...io.sbml.building import counted_sbml
from ...options import Options
from ...report import premises
from ...report.convert.conclusions import INEXACT, none_reason
from ...report.convert.findings import OtherRates, Refutation
from ...report.convert.parametric import rates_none
from ...report.findings import Reason
from ...runtime import clock
from ...search.problem import Found
from ...simulate.comparison import Side, compare, not_simulated, too_large
from ..displayed import AnyPath
from ..sources import read_with
from . import hints, proving, rates, searching
from .formulas import parametric_of
from .proving import ProvedTarget
from .result import Result
from .states import steady_state_of

# A target that was found as the time ended still gets this long to be certified.
_GRACE_SECONDS = 1.0


def convert(source: Any, output: AnyPath | None = None, **options: Any) -> Result:
    """Find a linearly conjugate network that satisfies the Deficiency One Theorem, or prove that there is none.

    Args:
        source: Anything that `read` takes.
        output: A file for the target, as `Result.write` takes it. Nothing is written without a target.
        **options: The command's flags with underscores: `target`, `weakly_reversible`, `equivalent`,
            `complexes`, `max_degree`, `add_complex` (a list), `formulation`, `epsilon`, `seed`, `set` and
            `scale` (mappings), `ignore_events`, `drop_outputs`, `at_time`, `parametric`, `search_parameters`,
            `sbml_level`, `time_limit`, and `simulate`.

    Returns:
        A result whose `status` is "found", "none", "unsupported" or "undecided".

    Raises:
        SbmlDotError: The source cannot be read, an option is wrong, or the output cannot be written.

    >>> convert("example:johnston-2").steady_state.verdict
    'unique'
    >>> convert("example:johnston-2", equivalent=True).status
    'none'
    """
    checked = Options.from_keywords(options)
    if output is not None:
        files.require_writable(Path(output).expanduser())
    result = run(source, checked)
    if output is None or result.status != "found":
        return result
    result.write(output)
    return replace(result, output=str(output))


def run(source: Any, options: Options) -> Result:
    """Return the result of a source. Bad input raises; running out of time does not."""
    deadline = time.monotonic() + options.time_limit
    result = Result(name_of(source), options, "undecided")
    try:
        with clock.until(deadline):
            model = read_with(source, options)
            result = replace(result, model=model, notes=tuple(premises.notes(model)))
            if model.obstacles:
                return _as_unsupported(result, model)
            clock.announce("examining the model's own network")
            own = structure_of(model.required_kinetics.own.network)
            result = replace(result, own_structure=own)
            # Before the search, so that this conclusion outlives a search that uses up the time.
            known = Conclusion()
            with suppress(TimeLimitError), clock.limit(clock.remaining() / 2):
                clock.announce("testing whether the terms can balance")
                # A weakly reversible network balances, which spares a large one the test.
                balances = own.weakly_reversible and not model.required_kinetics.inexact
                known = Conclusion(balanced=True) if balances else proving.from_equations(model)
                result = replace(result, steady_state=steady_state_of(model, known))
            outcome = searching.search(model, own, options)
            answer = outcome.answer
            if isinstance(answer, Refutation):
                return _as_refuted(result, model, answer)
        result = replace(result, tier=answer.tier)
        if not isinstance(answer, Found):
            return _as_undecided(result, Reason(answer.code, answer.message))
        with clock.until(deadline + _GRACE_SECONDS):
            proof = proving.certify_target(model, outcome.model, answer.conjugacy, known, options)
            if proof is None:
                return _as_undecided(result, INEXACT)
            result = _as_found(replace(result, own_structure=outcome.own), model, proof, answer)
    except TimeLimitError as error:
        return _as_undecided(result, Reason(error.code, f"After {options.time_limit:g} s, {error}."))
    with clock.until(deadline):
        if options.parametric:
            fixed = searching.fixed_scale(proof.model, options)
            result = replace(result, parametric=parametric_of(proof.model, proof.conjugacy, proof.target, fixed))
        return _with_simulation(result, proof.model) if options.simulate else result


def _as_unsupported(result: Result, model: Model) -> Result:
    first, *others = model.obstacles
    if all(obstacle.code == INEXACT.code for obstacle in model.obstacles):
        return _as_undecided(result, Reason(first.code, first.message))
    advice = hints.for_obstacles(model)
    more = [f"There are {len(others)} more obstacles." if len(others) > 1 else others[0].message] if others else []
    remedy = advice[:1] if all(obstacle.remedy for obstacle in model.obstacles) else ()
    reason = Reason(first.code, " ".join([first.message, *more, *remedy]))
    return replace(result, status="unsupported", reason=reason, hints=(*advice, *hints.for_unsupported(model)))


def _as_undecided(result: Result, reason: Reason) -> Result:
    return replace(result, reason=reason, hints=(*hints.for_undecided(reason.code, result.options), *_counting(result)))


def _counting(result: Result) -> tuple[str, ...]:
    model = result.model
    return hints.for_counting(model) if model and model.kinetics and result.steady_state.verdict == "unknown" else ()


def _as_refuted(result: Result, model: Model, refutation: Refutation) -> Result:
    narrowest, options, any_rates, other = refutation.narrowest, result.options, False, None
    with suppress(TimeLimitError), clock.limit(clock.remaining() / 2):
        any_rates = not narrowest.cut_short and rates.holds_for_all(model, options)
    if options.search_parameters and any_rates:
        other = OtherRates("none", rates_none(model, narrowest.any_complexes))
    elif options.search_parameters:
        plain = replace(options, search_parameters=False, parametric=False, simulate=False)

        def has_target(values: Mapping[str, Fraction]) -> bool:
            return run(model, replace(plain, set=values)).status == "found"

        other = rates.other_rates(model, options, has_target)
        any_rates = other.verdict == "none"
    advice = hints.for_none(model, options, narrowest, any_rates)
    return replace(
        result,
        status="none",
        tier=(refutation.folded if narrowest.any_complexes else narrowest).tier,
        reason=none_reason(model, options, refutation, any_rates),
        any_rates=any_rates,
        other_rates=other,
        refutation=refutation,
        any_complexes=narrowest.any_complexes,
        notes=(*result.notes, *premises.on_implied_network(model)),
        hints=(*advice, *_counting(result)),
    )


def _as_found(result: Result, folded: Model, proof: ProvedTarget, found: Found) -> Result:
    options, model, network = result.options, proof.model, proof.conjugacy.network
    clock.announce("drawing conclusions")
    state = steady_state_of(model, proof.with_values())
    all_rates = False
    with suppress(TimeLimitError):
        all_rates = proof.all_rates
    kept = tuple(name for name in model.species if name in folded.held_constant)
    notes = [*premises.on_catalysts(kept), *premises.on_implied_network(model), *premises.on_deficiency(found)]
    before = result.own_structure
    if before and before.deficiency > found.deficiency and satisfies(before, options.target, options.weakly_reversible):
        notes.append(f"The model's own network satisfies the theorem too, with deficiency {before.deficiency}.")
    listed = {*model.required_kinetics.complexes}
    result = replace(
        result,
        status="found",
        model=model,
        catalysts=kept,
        scale=dict(proof.conjugacy.scale),
        reactions=network.reactions,
        structure=proof.target,
        own_network=found.conjugacy is model.required_kinetics.own,
        added_complexes=tuple(y for y in network.complexes if y not in listed),
        steady_state=state,
        all_rates=all_rates,
        notes=(*result.notes, *notes),
    )
    advice = (*hints.for_found(folded, proof.conclusion), *_counting(result), *hints.for_formulas(options))
    return replace(result, hints=advice)


def _with_simulation(result: Result, model: Model) -> Result:
    if refusal := too_large(model.required_system):
        return replace(result, simulation=refusal)
    try:
        clock.announce("writing the target")
        written = Side(result.to_sbml(), [Variable(variable.id) for variable in model.variables])
        original = Side(counted_sbml(model), model.variables)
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

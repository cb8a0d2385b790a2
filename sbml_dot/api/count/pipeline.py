"""One count: read, count, then scan or search if asked."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from ...counting import shares
from ...counting.results import Census, State
from ...counting.states import census
from ...crn.notation import listing
from ...equations.description import Obstacle
from ...equations.model import Model
from ...errors import TimeLimitError
from ...io.reading import name_of
from ...options import CountOptions
from ...report.count.grounds import reason_of, stop_message
from ...report.count.outlook import CountStatus, Outlook
from ...report.count.plotted import check_species
from ...report.findings import Reason
from ...runtime import clock
from ...simulate.fate import Fate
from .. import sources
from . import generality, scanning
from .long_run import census_over_modes
from .outlook import LazyOutlook, Run, run_of
from .result import SteadyStates
from .theorem import Theorem

# Is told of the run, and of each state as it is certified.
Listener = Callable[[Model, Fate | State], None]


def steady_states(source: Any, **options: Any) -> SteadyStates:
    """Count a model's steady states, with proof, and tell which are stable.

    Args:
        source: Anything that `read` takes.
        **options: The command's flags with underscores: `region`, `simulate`, `at_time`, `search_parameters`, `scan`
            (as "k=5:7" or ("k", 5, 7); a list of two for a map), `points`, `species`, `set` (a mapping),
            `ignore_events`, `drop_outputs`, `time_limit` and `seed`.

    Returns:
        A result whose `status` is "counted", "unsupported" or "undecided". The time limit and Ctrl-C give
        "undecided", with the bounds and the states so far. These are about the positive states. With no `region`,
        `outlook` has all the others too, and `simulation` says where the model's own start leads.

    Raises:
        SbmlDotError: The source cannot be read, or an option is wrong.

    >>> result = steady_states("example:schloegl")
    >>> [(round(state.values["X"], 9), state.stability) for state in result.states]
    [(1.0, 'stable'), (2.0, 'unstable'), (3.0, 'stable')]
    """
    return run(source, CountOptions.from_keywords(options), lazy=True)


def run(source: Any, options: CountOptions, lazy: bool = False, listener: Listener | None = None) -> SteadyStates:
    """Return the result of a source. Bad input raises; running out of time does not.

    Args:
        lazy: Leave the outlook and the run until they are used. Otherwise they share the time limit with the count.
    """
    axes = scanning.axes_of(options)
    deadline = time.monotonic() + options.time_limit
    result = SteadyStates(name_of(source), options, "undecided")
    at_once = options.outlook and (not lazy or bool(axes) or options.search_parameters)
    ran = None
    try:
        with clock.until(deadline):
            model = sources.read_with(source, options)
            model = scanning.with_values(model, axes)
            check_species(model, options.species)
            result = replace(result, model=model)
            found = partial(listener, model) if listener else None
            if at_once and options.simulate:
                # First, so that a count which takes all the time cannot cost this answer.
                ran = run_of(model, found)
            count = partial(_counted, result, model, ran, found, at_once)
            with (shares.BEFORE_PARAMETER_SEARCH if options.search_parameters else shares.Share()).limit():
                result = scanning.scanned(count, axes) if axes else count()
            if options.search_parameters and result.stop != "interrupted":
                result = replace(result, _general=generality.all_parameters_of(result, search=True))
    except (TimeLimitError, KeyboardInterrupt) as error:
        stop = "time-limit" if isinstance(error, TimeLimitError) else "interrupted"
        reason = Reason(stop, stop_message(stop, options.time_limit, "the work" if result.census else "the count"))
        result = replace(result, status="undecided", reason=reason)
    with clock.until(deadline):
        if options.outlook and result.model and not result.ahead:
            result = replace(result, ahead=LazyOutlook(result, result.model, ran))
        return replace(result, spare_seconds=shares.ALL_PARAMETERS.seconds)


def _counted(
    result: SteadyStates, model: Model, ran: Run | None, found: Callable[[State], None] | None, at_once: bool
) -> SteadyStates:
    """Return the count at the model's own values, with its outlook if that is wanted `at_once`."""
    with (shares.BEFORE_OUTLOOK if at_once else shares.Share()).limit():
        result = _with_census(result, model, found)
    if not result.options.outlook:
        return result
    result = replace(result, ahead=(ahead := LazyOutlook(result, model, ran)))
    return _with_outlook(result, ahead.answer(found)[0]) if at_once else result


def _with_outlook(result: SteadyStates, outlook: Outlook) -> SteadyStates:
    """Return a result that has what its outlook has shown of the positive states."""
    own, states = result.census, [state for state in outlook.states if state.is_positive]
    if own and not outlook.growing and (len(states) > len(own.states) or not own.settled):
        is_missed = own.at_most is not None and len(states) > own.at_most
        own = replace(own, at_least=max(own.at_least, len(states)), states=tuple(states))
        reason = outlook.reason if is_missed else reason_of(own, result.options.time_limit, result.counted_field)
        own = replace(own, at_most=None) if is_missed else own
        result = replace(result, status="undecided" if reason else "counted", reason=reason, census=own)
    if outlook.reason and outlook.reason.code == "interrupted":
        return replace(result, status="undecided", reason=outlook.reason)
    return result


def _with_census(result: SteadyStates, model: Model, found: Callable[[State], None] | None) -> SteadyStates:
    options = result.options
    clock.announce("deriving the equations")
    if model.field is None:
        return _with_obstacles(result, model.field_obstacles)
    if any(total.value is None for total in model.field.totals):
        return replace(result, status="unsupported", reason=_missing_initial_values(model))
    theorems = []

    def count(one: Model) -> Census:
        if one.field is None:
            return Census(stop="singular")
        theorems.append(theorem := Theorem(one.field, one))
        positive = theorem.count_if_large()
        asked = partial(census, region=options.region, seed=options.seed, found=found)
        return theorem.applied_to(asked(one.field, proofs=theorem.proofs, positive=positive))

    counted = census_over_modes(model, count)
    theorem = theorems[0] if model.long_run is None or model.long_run.is_ordinary else None
    reason = reason_of(counted, options.time_limit, model.field)
    return replace(
        result,
        status="undecided" if reason else "counted",
        reason=reason,
        census=counted,
        stable_by_theorem=bool(theorem and theorem.stable),
        estimate=theorem.estimate if theorem else None,
    )


def _with_obstacles(result: SteadyStates, obstacles: tuple[Obstacle, ...]) -> SteadyStates:
    first, *others = sorted(obstacles, key=lambda obstacle: obstacle.code == "inexact")
    more = [f"There are {len(others)} more obstacles."] if len(others) > 1 else [other.message for other in others]
    reason = Reason(first.code, " ".join([first.message, *more]))
    # Constants that cannot be told apart leave a count open, though the laws are of the right kind.
    status: CountStatus = "undecided" if first.code == "inexact" else "unsupported"
    return replace(result, status=status, reason=reason, obstacles=obstacles)


def _missing_initial_values(model: Model) -> Reason:
    held = {name for total in (model.field.totals if model.field else ()) for name in total.weights}
    unset = [variable.id for variable in model.variables if variable.initial is None and variable.id in held]
    return Reason(
        "undefined",
        f"The count depends on the conserved totals, and there is no initial value for {listing(unset)}. "
        f"Give each one, as in --set {unset[0]}=1.",
    )

"""One count: read, count, then scan or search if asked."""

import time
from dataclasses import replace
from typing import Any

from ...counting import shares
from ...counting.states import census
from ...crn.notation import listing
from ...equations.description import Obstacle
from ...equations.model import Model
from ...errors import TimeLimitError
from ...io.reading import name_of
from ...options import CountOptions
from ...report.count.findings import CountStatus
from ...report.count.grounds import stop_message
from ...report.findings import Reason
from ...runtime import clock
from .. import sources
from . import generality, scanning
from .result import SteadyStates
from .theorem import Theorem

_READING = ("set", "ignore_events", "drop_outputs")


def steady_states(source: Any, **options: Any) -> SteadyStates:
    """Count a model's steady states, with proof, and tell which are stable.

    Args:
        source: Anything that `read` takes. Its laws may hold sums, products, quotients and real powers.
        **options: The command's flags with underscores: `region`, `search_parameters`, `scan` (as "k=5:7" or
            ("k", 5, 7)), `points`, `set` (a mapping), `ignore_events`, `drop_outputs`, `time_limit` and `seed`.

    Returns:
        A result whose `status` is "counted", "unsupported" or "undecided". The time limit and Ctrl-C give
        "undecided", with the bounds and the states so far.

    Raises:
        SbmlDotError: The source cannot be read, or an option is wrong.

    >>> result = steady_states("example:schloegl")
    >>> [(round(state.values["X"], 9), state.stability) for state in result.states]
    [(1.0, 'stable'), (2.0, 'unstable'), (3.0, 'stable')]
    """
    return run(source, CountOptions.from_keywords(options))


def run(source: Any, options: CountOptions) -> SteadyStates:
    """Return the result of a source. Bad input raises; running out of time does not."""
    span = scanning.span_of(options)
    deadline = time.monotonic() + options.time_limit
    result = SteadyStates(name_of(source), options, "undecided")
    try:
        with clock.until(deadline):
            model = sources.read(source, **{name: getattr(options, name) for name in _READING})
            model = scanning.with_value(model, span) if span else model
            result = replace(result, model=model)
            begun = time.monotonic()
            before_search = shares.BEFORE_PARAMETER_SEARCH if options.search_parameters else shares.Share()
            with (shares.BEFORE_SCAN if span else before_search).limit():
                result = _with_census(result, model)
            if span and result.census and result.stop != "interrupted":
                with before_search.limit():
                    result = scanning.scanned(result, model, span, time.monotonic() - begun)
            if options.search_parameters and result.stop != "interrupted":
                result = replace(result, _general=generality.all_parameters_of(result, search=True))
    except (TimeLimitError, KeyboardInterrupt) as error:
        stop = "time-limit" if isinstance(error, TimeLimitError) else "interrupted"
        reason = Reason(stop, stop_message(stop, options.time_limit, "the work" if result.census else "the count"))
        result = replace(result, status="undecided", reason=reason)
    with clock.until(deadline):
        return replace(result, spare_seconds=shares.ALL_PARAMETERS.seconds)


def _with_census(result: SteadyStates, model: Model) -> SteadyStates:
    options = result.options
    clock.announce("deriving the equations")
    if model.field is None:
        return _with_obstacles(result, model.field_obstacles)
    if any(total.value is None for total in model.field.totals):
        return replace(result, status="unsupported", reason=_missing_initial_values(model))
    theorem = Theorem(model.field, lambda: model)
    positive = theorem.count_if_large()
    found = census(model.field, region=options.region, seed=options.seed, proofs=theorem.proofs, positive=positive)
    stop = None if found.settled and found.stop != "interrupted" else found.stop or "singular"
    return replace(
        result,
        status="undecided" if stop else "counted",
        reason=Reason(stop, stop_message(stop, options.time_limit)) if stop else None,
        census=theorem.applied_to(found),
        stable_by_theorem=theorem.stable,
        estimate=theorem.estimate,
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

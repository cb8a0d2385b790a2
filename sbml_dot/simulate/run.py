"""Run the user's own model from its own start, in a child process."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..equations.model import Model, Variable
from ..errors import InternalError, TimeLimitError
from ..io.sbml.building import runnable_sbml
from ..runtime import clock, isolation
from .fate import Fate, fate_of
from .runner import Runner, configure, refusal_text
from .stepping import Stepper

T = TypeVar("T")

# libRoadRunner compiles every reaction, and its integrator keeps dense matrices of the variables.
_MOST_VARIABLES, _MOST_REACTIONS = 1500, 5000
# For `values_at`: the relative tolerance, and the steps in all and at a time.
_TIGHT, _MOST_STEPS, _LEG_STEPS = 1e-12, 200_000, 1000
# How much further down a variable is followed when it may have gone negative by error alone.
_DEEPER = 1e-120
_OUT_OF_TIME = "its share of the time limit ended"
# The share of its time after which a run stops stepping, so as to say how far it came.
_STEPPING_SHARE = 0.85


def fate(model: Model, stops: Sequence[float] = (), after: float = 0.0, also: Collection[str] = ()) -> Fate:
    """Return where the model's start leads, in its variables, the ids `also`, and whatever else changes.

    Args:
        stops: The times at which its schedule acts.
        after: When its schedule is over; infinite if it never is.
    """
    wanted = {*model.species, *also}
    try:
        clock.announce("simulating from the model's own start")
        return _in_child(_follow, model, _changeable(model, wanted), wanted, model.outputs, stops, after)
    except TimeLimitError:
        return Fate("not-simulated", message=_OUT_OF_TIME)
    except InternalError as error:
        return Fate("not-simulated", message=str(error))


def values_at(model: Model, times: Sequence[float]) -> list[dict[str, float]]:
    """Return the value of every quantity at each of some rising times, after its events, as far as the run gets."""
    try:
        clock.announce("simulating the model's schedule")
        return _in_child(_values_at, model, _changeable(model, model.description.quantities), times)
    except InternalError:
        return []


def _changeable(model: Model, wanted: Collection[str]) -> list[Variable]:
    """Return the quantities that reactions or rate rules can change, and those `wanted`."""
    written = model.description
    return [
        Variable(q.id, q.name, q.kind, None, q.compartment)
        for q in written.quantities.values()
        if q.id in wanted
        or q.id in written.rate_rules
        or (q.compartment and not (q.boundary or q.constant or q.id in written.assignment_rules))
    ]


def _in_child(work: Callable[..., T], model: Model, variables: Sequence[Variable], *arguments: Any) -> T:
    if not variables:
        raise InternalError("the model has no variables")
    if len(model.variables) > _MOST_VARIABLES or len(model.description.processes) > _MOST_REACTIONS:
        raise InternalError(
            f"past {_MOST_VARIABLES:,} variables or {_MOST_REACTIONS:,} reactions, the simulator takes too much memory"
        )
    return isolation.run(partial(_with_runner, work, runnable_sbml(model), variables, *arguments))


def _with_runner(work: Callable[..., T], sbml: str, variables: Sequence[Variable], *arguments: Any) -> T:
    configure()
    with clock.limit(clock.remaining() * _STEPPING_SHARE), np.errstate(all="ignore"):
        try:
            runner = Runner(sbml, variables, np.ones(len(variables)))
        except RuntimeError as refusal:
            raise InternalError(f"libRoadRunner cannot load the model ({refusal_text(refusal)})") from None
        return work(runner, [variable.id for variable in variables], *arguments)


def _follow(
    runner: Runner,
    names: list[str],
    wanted: Collection[str],
    outputs: Collection[str],
    stops: Sequence[float],
    after: float,
) -> Fate:
    start = dict(zip(names, runner.state().tolist(), strict=True))
    stepper = partial(Stepper, runner, stops=stops, forced=math.isinf(after))
    found = fate_of(names, stepper().advance, outputs, after)
    # A population that falls below its tolerance can come out negative, and run away from there.
    if (doubtful := [name for name in found.negative if start[name] >= 0]) and clock.remaining():
        runner.restart({})
        deeper = stepper(depths=np.where(np.isin(names, doubtful), _DEEPER, 1.0))
        again = fate_of(names, deeper.advance, outputs, after)
        found = again if len(again.negative) < len(found.negative) and again.time >= found.time / 2 else found
    if not found.time:
        return Fate("not-simulated", message="the integrator fails at once" if clock.remaining() else _OUT_OF_TIME)
    still = {name for name in names if name not in wanted and found.values.get(name) == start[name]}
    return found.without(still, found.message if clock.remaining() else _OUT_OF_TIME)


def _values_at(runner: Runner, names: list[str], times: Sequence[float]) -> list[dict[str, float]]:
    stepper, budget = Stepper(runner, _TIGHT, times), _MOST_STEPS
    rows: list[dict[str, float]] = []
    for time in times:
        now = -math.inf
        while now < time:
            # In short legs, since only the last step is needed.
            steps, _ = stepper.advance(min(time, max(10 * now, 1.0)), _LEG_STEPS)
            if (budget := budget - len(steps)) < 0 or steps[-1] == now:
                return rows
            now = steps[-1]
        rows.append(dict(zip(names, runner.state().tolist(), strict=True)))
    return rows

"""Run the user's own model from its own start, in a child process."""

import gc
import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ..crn.notation import listing
from ..equations.model import Model, Variable
from ..equations.obstacles import of_formulas
from ..errors import InternalError, TimeLimitError
from ..io.sbml.building import counted_sbml, runnable_sbml
from ..runtime import clock, isolation
from ..runtime.arrays import Array
from .fate import Fate, fate_of
from .runner import Runner, configure, place, refusal_text
from .stepping import Stepper

# libRoadRunner compiles every reaction, and its integrator keeps dense matrices of the variables.
_MOST_VARIABLES, _MOST_REACTIONS = 1500, 5000
# How much further down a variable is followed when it may have gone negative by error alone.
_DEEPER = 1e-120
_OUT_OF_TIME = "its share of the time limit ended"
# The share of its time after which a run stops stepping, so as to say how far it came.
_STEPPING_SHARE = 0.85


def fate(model: Model) -> Fate:
    """Return where the model's start leads, in its variables and in the ids that make its modes."""
    long_run, variables = model.long_run, list(model.variables)
    if long_run and not variables:
        # An event has stopped every rate.
        held = (model.description.quantities[name] for name in model.held_constant)
        variables = [Variable(q.id, q.name, q.kind, None, q.compartment) for q in held]
    if not variables:
        return Fate("not-simulated", message="the model gives no rate of change to integrate")
    if len(variables) > _MOST_VARIABLES or len(model.description.processes) > _MOST_REACTIONS:
        sizes = f"{_MOST_VARIABLES:,} variables or {_MOST_REACTIONS:,} reactions"
        return Fate("not-simulated", message=f"past {sizes}, the simulator takes too much memory")
    # The library would take whatever is missing as zero.
    faults = of_formulas(model.given, model.species, lambda expansion: expansion.signomial)
    if any(fault.code in ("undefined", "no-law") for fault in faults):
        return Fate("not-simulated", message="a law, or a value that a law needs, is missing")
    if unset := [v.id for v in model.variables if v.initial is None and v.id in model.given.inputs]:
        return Fate("not-simulated", message=f"there is no initial value for {listing(unset)}")
    if long_run and long_run.delayed:
        return Fate("not-simulated", message="libRoadRunner cannot integrate delays")
    after = math.inf if long_run is None and model.description.may_have_long_run and _is_driven(model) else 0.0
    stops, end = long_run.stops if long_run else (), long_run.at_time if long_run else None
    if long_run and end is None:
        after = max(stops, default=0.0)
        modes = (model.description.quantities[name] for name in next(iter(long_run.modes), ()))
        variables += [Variable(q.id, q.name, q.kind, None, q.compartment) for q in modes if q.id not in model.species]
    try:
        clock.announce("simulating from the model's own start")
        # The library takes few algebraic rules, but it does take one that has been solved.
        is_solved = long_run and long_run.solved and not (model.description.events or stops or long_run.fading)
        sbml = counted_sbml(model) if is_solved else runnable_sbml(model)
        hold = None if end is None else (float(end), counted_sbml(model))
        return isolation.run(_follow, sbml, variables, model.outputs, stops, after, hold)
    except TimeLimitError:
        return Fate("not-simulated", message=_OUT_OF_TIME)
    except InternalError as error:
        return Fate("not-simulated", message=str(error))


def _is_driven(model: Model) -> bool:
    """Whether a model that has no long run may go on being disturbed."""
    return bool(model.given.rules.description.obstacles) and not model.adjustments.ignore_events


def _follow(
    sbml: str,
    variables: Sequence[Variable],
    outputs: Collection[str],
    stops: Sequence[float],
    after: float,
    hold: tuple[float, str] | None,
) -> Fate:
    """Return the fate. `hold` has a time, and the equations that take over from then on."""
    configure()
    # This process ends with the run, and a collection would copy every page that it shares with its parent.
    gc.disable()
    names = [variable.id for variable in variables]

    def run(depths: Array | float) -> tuple[Array, Fate]:
        runner = Runner(sbml, variables, np.ones(len(variables)))
        start = runner.state()
        if hold:
            if not Stepper(runner, stops=stops, depths=depths).reaches(hold[0]):
                return start, Fate("not-simulated", message=f"the integrator does not get to time {hold[0]:g}")
            values, runner = runner.state(), Runner(hold[1], variables, np.ones(len(variables)))
            place(runner.live, variables, dict(zip(names, values, strict=True)))
        stepper = Stepper(runner, stops=() if hold else stops, forced=math.isinf(after), depths=depths)
        return start, fate_of(names, stepper.advance, outputs, after)

    with clock.limit(clock.remaining() * _STEPPING_SHARE), np.errstate(all="ignore"):
        try:
            start, found = run(1.0)
        except RuntimeError as refusal:
            return Fate("not-simulated", message=f"libRoadRunner cannot load the model ({refusal_text(refusal)})")
        # A population that falls below its tolerance can come out negative, and run away from there.
        if (doubtful := np.isin(names, found.negative) & (start >= 0)).any() and clock.remaining():
            again = run(np.where(doubtful, _DEEPER, 1.0))[1]
            found = again if len(again.negative) < len(found.negative) and again.time >= found.time / 2 else found
        if not found.time and found.verdict != "not-simulated":
            return Fate("not-simulated", message="the integrator fails at once" if clock.remaining() else _OUT_OF_TIME)
        return found if clock.remaining() or not found.message else replace(found, message=_OUT_OF_TIME)

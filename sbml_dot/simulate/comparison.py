"""Simulate the user's model and the written target, and compare x with T·x*."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..crn.notation import counted
from ..crn.system import System
from ..equations.model import Variable
from ..errors import InternalError, TimeLimitError
from ..io.sbml.mathml import double_of
from ..runtime import clock, isolation
from ..runtime.arrays import Array
from .outcome import TOLERANCE, Simulation, Trajectories
from .runner import Runner, configure
from .starts import Start, starts

_USUAL, _TIGHT = 1e-10, 1e-13
_FEWEST_TIMES = 10
# libRoadRunner compiles every reaction, and its integrator keeps dense matrices of the species.
_MOST_SPECIES = 2500
# A coarse run that strays this far from a tight one shows a trajectory too sensitive to compare further.
_UNRELIABLE = 1e-5


@dataclass(frozen=True)
class Side:
    """SBML text, and its variables in the original's order."""

    sbml: str
    variables: Sequence[Variable]


def compare(
    system: System, original: Side, target: Side, scale: Mapping[str, Fraction], seed: int, own_start: bool = True
) -> Simulation:
    """Return whether the trajectories match. `system` only sets the time scales."""
    if refusal := too_large(system):
        return refusal
    factors = np.array([double_of(scale[variable.id]) for variable in original.variables])
    try:
        clock.announce("simulating both models")
        return isolation.run(_simulate, original, target, factors, starts(system, original.variables, seed, own_start))
    except TimeLimitError:
        return not_simulated("the time limit ended first")
    except InternalError as error:
        return not_simulated(str(error))


def too_large(system: System) -> Simulation | None:
    """Return the outcome for a model that is past what the simulator can hold, or None."""
    count = len(system.species)
    if count <= _MOST_SPECIES:
        return None
    return not_simulated(f"the model has {count:,} species, and past {_MOST_SPECIES:,} that takes gigabytes of memory")


def not_simulated(cause: str) -> Simulation:
    """Return the outcome of a check that could not be made."""
    return Simulation("not-simulated", None, f"The trajectories could not be simulated: {cause}.")


def _simulate(original: Side, target: Side, factors: Array, listed: Sequence[Start]) -> Simulation:
    configure()
    runners = []
    for label, side, scale in (("original", original, np.ones_like(factors)), ("target", target, factors)):
        try:
            runners.append(Runner(side.sbml, side.variables, scale))
        except RuntimeError as refusal:
            # After the cause, the message names the C++ function.
            cause = " ".join(str(refusal).partition(", at ")[0].split())[:200]
            return not_simulated(f"libRoadRunner cannot load the {label} ({cause})")
    species = tuple(variable.id for variable in original.variables)
    with np.errstate(all="ignore"):
        runs = tuple(filter(None, (_run(runners, species, start) for start in listed)))
    if not runs:
        return not_simulated("the integrator fails at once from every start")
    worst = max(runs, key=lambda run: run.errors.max())
    error = float(worst.errors.max())
    if error <= TOLERANCE:
        tried = counted(len(runs), "start")
        return Simulation("match", error, f"Trajectories from {tried} match, to a relative error of {error:.2g}.", runs)
    row, column = np.unravel_index(worst.errors.argmax(), worst.errors.shape)
    place = f"in {species[column]} at t = {worst.times[row]:.3g} from {worst.start}"
    return Simulation("mismatch", error, f"Trajectories differ, by a relative error of {error:.2g} {place}.", runs)


def _run(runners: Sequence[Runner], species: tuple[str, ...], start: Start) -> Trajectories | None:
    magnitudes = np.abs(start.state)
    sizes = np.where(magnitudes > 0, magnitudes, 1e-4 * min(magnitudes[magnitudes > 0], default=1e-3))
    state = None if start.as_written else start.state
    x, mapped = _aligned(*(runner.trajectory(state, start.times, sizes, _USUAL) for runner in runners))
    if _errors(x, mapped, sizes).max() > TOLERANCE / 10:
        # Is it the models or the integrator? A nudge also exposes a start on an unstable state.
        nudge = 1 + 1e-11 * np.cos(np.arange(len(species)))
        nudged = runners[0].trajectory(x[0] * nudge, start.times, sizes, _USUAL)
        tight = [runner.trajectory(state, start.times, sizes, _TIGHT) for runner in runners]
        coarse, nudged, x, mapped = _aligned(mapped, nudged, *tight)
        noise = np.maximum(_errors(x, nudged, sizes), _errors(mapped, coarse, sizes)).max(axis=1)
        errors = _errors(x, mapped, sizes).max(axis=1)
        doubtful = (noise > _UNRELIABLE) | ((errors > TOLERANCE) & (errors < 10 * np.maximum.accumulate(noise)))
        end = int(doubtful.argmax()) if doubtful.any() else len(x)
        x, mapped = x[:end], mapped[:end]
    if len(x) < _FEWEST_TIMES:
        return None
    return Trajectories(start.label, species, start.times[: len(x)], x, mapped, _errors(x, mapped, sizes))


def _aligned(*trajectories: Array) -> list[Array]:
    length = min(map(len, trajectories))
    return [each[:length] for each in trajectories]


def _errors(one: Array, other: Array, sizes: Array) -> Array:
    """Return each difference over the largest size that its species has had so far."""
    reached = np.maximum.accumulate(np.maximum(np.abs(one), np.abs(other)))
    floor = np.maximum(sizes * 1e-2, reached[-1] * 1e-6)
    return np.asarray(np.nan_to_num(np.abs(one - other) / np.maximum(reached, floor), nan=1.0))

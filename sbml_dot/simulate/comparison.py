"""Simulate the user's model and the written target from a few starts, and compare x with c·x*."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from importlib import import_module
from statistics import geometric_mean
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..crn.notation import count_text
from ..crn.system import System
from ..equations.model import Variable
from ..errors import InternalError, TimeLimitError
from ..exact.logarithms import logarithm
from ..io.sbml.mathml import double_of
from ..runtime import clock, isolation
from ..runtime.arrays import Array

if TYPE_CHECKING:
    from .runner import Runner

TOLERANCE = 1e-6
_USUAL, _TIGHT = 1e-10, 1e-13
_FEWEST_TIMES = 10
# libRoadRunner compiles every reaction, and its integrator keeps dense matrices of the species.
_MOST_SPECIES = 2500
# A coarse run that strays this far from a tight one shows a trajectory too sensitive to compare further.
_UNRELIABLE = 1e-5
_RANDOM_STARTS = 3
# A horizon spans this many of the slowest time scale, but no more than the second number of the fastest.
_SLOW_SPANS, _FAST_SPANS = 30.0, 1e8


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Both trajectories from one start: a row for each time, a column for each species."""

    start: str
    species: tuple[str, ...]
    times: Array
    original: Array
    mapped: Array
    errors: Array


@dataclass(frozen=True)
class Simulation:
    """Whether x = c·x* held. `error` is the largest relative error, and `message` a whole sentence."""

    verdict: Literal["match", "mismatch", "not-simulated"]
    error: float | None
    message: str
    runs: tuple[Trajectories, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Side:
    """SBML text, and its variables in the original's order."""

    sbml: str
    variables: Sequence[Variable]


@dataclass(frozen=True, eq=False)
class Start:
    """A first state, with the times at which to compare. `as_written` leaves each file its own values."""

    label: str
    state: Array
    times: Array
    as_written: bool = False


def compare(
    system: System, original: Side, target: Side, scale: Mapping[str, Fraction], seed: int, own_start: bool = True
) -> Simulation:
    """Return whether the trajectories match. `system` only sets the time scales."""
    if refusal := too_large(system):
        return refusal
    factors = np.array([double_of(scale[variable.id]) for variable in original.variables])
    try:
        clock.announce("simulating both models")
        # Loaded only now, and before the fork, so that each child need not load it again.
        import_module(".runner", __package__)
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
    from .runner import Runner, configure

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
        tried = count_text(len(runs), "start")
        return Simulation("match", error, f"Trajectories from {tried} match, to a relative error of {error:.2g}.", runs)
    row, column = np.unravel_index(worst.errors.argmax(), worst.errors.shape)
    place = f"in {species[column]} at t = {worst.times[row]:.3g} from {worst.start}"
    return Simulation("mismatch", error, f"Trajectories differ, by a relative error of {error:.2g} {place}.", runs)


def _run(runners: "Sequence[Runner]", species: tuple[str, ...], start: Start) -> Trajectories | None:
    magnitudes = np.abs(start.state)
    sizes = np.where(magnitudes > 0, magnitudes, 1e-4 * min(magnitudes[magnitudes > 0], default=1e-3))
    state = None if start.as_written else start.state
    x, mapped = _cut_to_shortest(*(runner.trajectory(state, start.times, sizes, _USUAL) for runner in runners))
    if _errors(x, mapped, sizes).max() > TOLERANCE / 10:
        # Is it the models or the integrator? A nudge also exposes a start on an unstable state.
        nudge = 1 + 1e-11 * np.cos(np.arange(len(species)))
        nudged = runners[0].trajectory(x[0] * nudge, start.times, sizes, _USUAL)
        tight = [runner.trajectory(state, start.times, sizes, _TIGHT) for runner in runners]
        coarse, nudged, x, mapped = _cut_to_shortest(mapped, nudged, *tight)
        noise = np.maximum(_errors(x, nudged, sizes), _errors(mapped, coarse, sizes)).max(axis=1)
        errors = _errors(x, mapped, sizes).max(axis=1)
        doubtful = (noise > _UNRELIABLE) | ((errors > TOLERANCE) & (errors < 10 * np.maximum.accumulate(noise)))
        end = int(doubtful.argmax()) if doubtful.any() else len(x)
        x, mapped = x[:end], mapped[:end]
    if len(x) < _FEWEST_TIMES:
        return None
    return Trajectories(start.label, species, start.times[: len(x)], x, mapped, _errors(x, mapped, sizes))


def _cut_to_shortest(*trajectories: Array) -> list[Array]:
    length = min(map(len, trajectories))
    return [each[:length] for each in trajectories]


def _errors(one: Array, other: Array, sizes: Array) -> Array:
    """Return each difference over the largest size that its species has had so far."""
    reached = np.maximum.accumulate(np.maximum(np.abs(one), np.abs(other)))
    floor = np.maximum(sizes * 1e-2, reached[-1] * 1e-6)
    return np.asarray(np.nan_to_num(np.abs(one - other) / np.maximum(reached, floor), nan=1.0))


def starts(system: System, variables: Sequence[Variable], seed: int, own: bool) -> list[Start]:
    """Return the model's `own` initial state if it has one, and seeded positive states of like size."""
    initial = [math.nan if v.initial is None else double_of(v.initial) for v in variables]
    usual = geometric_mean([value for value in initial if 0 < value < math.inf] or [1.0])
    typical = np.array([value if 0 < value < math.inf else usual for value in initial])
    draw = random.Random(seed)
    states = [typical * [3 ** draw.uniform(-1, 1) for _ in variables] for _ in range(_RANDOM_STARTS)]
    listed = [Start(f"random state {n}", state, _times_for(system, state)) for n, state in enumerate(states, 1)]
    if own and all(map(math.isfinite, initial)):
        listed.insert(0, Start("the initial state", np.array(initial), _times_for(system, typical), True))
    return listed


def _times_for(system: System, state: Array) -> Array:
    """Return times from well within the fastest turnover at a positive state to past the slowest."""
    rates = _turnover(system, dict(zip(system.species, np.log(state).tolist(), strict=True)))
    fast, slow = max(rates), min(rates)
    end = float(f"{min(_SLOW_SPANS / slow, _FAST_SPANS / fast):.1g}")
    return np.array(sorted({*np.linspace(0, end, 101), *np.geomspace(1e-3 / fast, end, 80, endpoint=False)}))


def _turnover(system: System, logs: Mapping[str, float]) -> list[float]:
    """Return how fast the terms would replace each species, were none to cancel."""
    rates = dict.fromkeys(system.moving, 0.0)
    for source, column in system.columns.items():
        monomial = sum(float(n) * logs[name] for name, n in source.terms)
        for name, value in column.items():
            rates[name] += math.exp(max(-600.0, min(600.0, logarithm(abs(value)) + monomial - logs[name])))
    return list(rates.values())

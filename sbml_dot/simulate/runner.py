"""One model in libRoadRunner, which is Tellurium's simulator."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
import roadrunner

from ..equations.long_run.folding import Simplifier
from ..equations.model import Model, Variable
from ..equations.observables import evaluate
from ..errors import OptionError
from ..io.sources.live import accessors_of
from ..runtime.arrays import Array, Indices

# Past this many times its size, a species has blown up.
_GROWTH = 1e18
_STEPS_BETWEEN_TIMES = 5000
# When an input that only tends to its limit is taken to be there. Much later, time would round too coarsely.
_FADED = 1e6


def configure() -> None:
    """Set the library up for short runs. This is global, so only a child process may call it."""
    roadrunner.Logger.disableLogging()
    roadrunner.Config.setValue(roadrunner.Config.LOADSBMLOPTIONS_MUTABLE_INITIAL_CONDITIONS, False)
    roadrunner.Config.setValue(roadrunner.Config.LOADSBMLOPTIONS_CONSERVED_MOIETIES, False)
    # There would be one for every pair of a species and a reaction.
    roadrunner.Config.setValue(roadrunner.Config.ROADRUNNER_DISABLE_PYTHON_DYNAMIC_PROPERTIES, True)


def refusal_text(refusal: RuntimeError) -> str:
    """Return why the library did not load a model. After the cause, its message names the C++ function."""
    return " ".join(str(refusal).partition(", at ")[0].split())[:200]


def place(runner: Any, variables: Sequence[Variable], values: Mapping[str, float]) -> None:
    """Set a live model's current values. New initial values would not do: parameters may be computed from those."""
    accessors = accessors_of(runner)
    # A concentration is stored as an amount, so compartments go first.
    for variable in sorted(variables, key=lambda variable: variable.kind != "value"):
        name, value = variable.id, float(values[variable.id])
        try:
            _, write, position = accessors[name, variable.kind]
            write(np.array([position], np.int32), np.array([value]))
        except (KeyError, TypeError):
            # A stoichiometry is in no array, and the array setter for boundary amounts cannot be called from Python.
            runner.setValue(f"[{name}]" if variable.kind == "concentration" else name, value)


def put(runner: Any, model: Model, state: Mapping[str, float]) -> None:
    """Give a user's live model a state, and every constant that the count took otherwise than that model has it."""
    if not isinstance(runner, roadrunner.RoadRunner) or runner.model is None:
        raise OptionError(f"a state goes into a loaded Tellurium or RoadRunner model, not {type(runner).__name__}")
    counted, accessors = model.given.rules.description, accessors_of(runner)
    # Early releases of the library cannot list stoichiometries.
    known = {*(name for name, _ in accessors), *getattr(runner.model, "getStoichiometryIds", tuple)()}
    if missing := [name for name in state if name not in known]:
        raise OptionError(f"the simulator has no {missing[0]}, so it holds another model")
    ruled = {*runner.getAssignmentRuleIds()}
    if fixed := [name for name in model.adjustments.set if name in ruled or name not in known]:
        raise OptionError(f"a loaded simulator cannot take a new value for {fixed[0]}. Use to_tellurium instead")
    long_run, time = model.long_run, 0.0
    if long_run and long_run.at_time is not None:
        time = float(long_run.at_time)
    elif long_run:
        time = max(2 * max(long_run.stops, default=0.0), _FADED * bool(long_run.fading))
    ruled |= {*model.given.variables}
    others = [name for name, q in counted.quantities.items() if name not in ruled and (name, q.kind) in accessors]
    # A clock is a rule in time, and what is held as an amount follows its volume.
    rules, now = counted.assignment_rules, Simplifier(lambda name: name, counted.functions, Fraction(time))
    found = evaluate(model.given, state, {}, (now(rules[name].formula) if name in rules else name for name in others))
    values = {name: value for name, value in zip(others, found, strict=True) if not math.isnan(value)} | dict(state)
    if time:
        # The events that are due by then must fire before the values are set, and not after.
        runner.model.setTime(time)
        runner.oneStep(time, 1e-9 * time, False)
    place(runner, [Variable(name, kind=counted.quantities[name].kind) for name in values], values)


class Runner:
    """Integrates SBML text, and reads `variables` as their ids mean them, times `scale`."""

    def __init__(self, sbml: str, variables: Sequence[Variable], scale: Array) -> None:
        self.live: Any = roadrunner.RoadRunner(sbml)
        self._variables, self._scale = variables, scale
        self._known = accessors_of(self.live)
        self._reads, self._positions = self._layout()
        self._start = dict(zip((variable.id for variable in variables), (self.state() / scale).tolist(), strict=True))
        self.live.integrator.maximum_num_steps = _STEPS_BETWEEN_TIMES

    def trajectory(self, state: Array | None, times: Array, sizes: Array, tolerance: float) -> Array:
        """Return a row for each time until the integrator fails. With no `state`, start as the file says."""
        runner = self.live
        names = [variable.id for variable in self._variables]
        self.restart({} if state is None else dict(zip(names, state / self._scale, strict=True)))
        self.set_tolerances(sizes, tolerance)
        runner.integrator.restart(0.0)
        rows, ceiling = [self.state()], _GROWTH * max(1.0, sizes.max())
        for now, step in zip(times.tolist(), np.diff(times).tolist(), strict=False):
            try:
                runner.integrator.integrate(now, step)
            except RuntimeError:
                break
            row = self.state()
            if not abs(row).max() < ceiling:
                break
            rows.append(row)
        return np.array(rows)

    def restart(self, values: Mapping[str, float]) -> None:
        """Go back to the file's start, and then set these variables and global parameters."""
        self.live.resetAll()
        # That leaves what a rate rule changes as it is.
        values = {**self._start, **values}
        known = {variable.id: variable for variable in self._variables}
        place(self.live, [known.get(name) or Variable(name, kind="value") for name in values], values)

    def raw(self) -> list[Array]:
        """Return the library's arrays of present values, which is quick enough for every step."""
        return [read() for read in self._reads]

    def values_of(self, raws: Sequence[list[Array]]) -> Array:
        """Return the variables' values (m, n) in what `raw` gave at m moments."""
        return np.asarray(
            np.hstack([np.array(part) for part in zip(*raws, strict=True)])[:, self._positions] * self._scale
        )

    def state(self) -> Array:
        """Return the variables' present values (n)."""
        return np.asarray(np.concatenate(self.raw())[self._positions] * self._scale)

    def _layout(self) -> tuple[list[Callable[[], Any]], Indices]:
        """Return the functions that read arrays of values, and where each variable is when those are joined."""
        starts: dict[Callable[[], Any], int] = {}
        positions, length = [], 0
        for variable in self._variables:
            # A stoichiometry under a rate rule is in none of the library's arrays.
            read, _, position = self._known.get((variable.id, variable.kind)) or (
                partial(self._read, variable.id),
                0,
                0,
            )
            if read not in starts:
                starts[read], length = length, length + len(read())
            positions.append(starts[read] + position)
        return list(starts), np.array(positions)

    def _read(self, name: str) -> list[float]:
        return [self.live[name]]

    def set_tolerances(self, sizes: Array, tolerance: float) -> None:
        """Set the relative tolerance, and the absolute ones for variables of these sizes (n)."""
        runner = self.live
        amounts = {
            v.id: size * self._volume(v)
            for v, size in zip(self._variables, (sizes / self._scale).tolist(), strict=True)
        }
        # The others are constants and dropped outputs, which nothing compared depends on.
        other = max(amounts.values()) * 1e4
        states = map(runner.model.getStateVectorId, range(len(runner.integrator.getAbsoluteToleranceVector())))
        runner.integrator.relative_tolerance = tolerance
        runner.integrator.absolute_tolerance = [1e-4 * tolerance * amounts.get(name, other) for name in states]

    def _volume(self, variable: Variable) -> float:
        """Return the amount in one unit of a variable. With no compartment named, the model has only one."""
        if variable.kind != "concentration":
            return 1.0
        position = self._known[variable.compartment, "value"].position if variable.compartment else 0
        return float(abs(self.live.model.getCompartmentVolumes()[position]))

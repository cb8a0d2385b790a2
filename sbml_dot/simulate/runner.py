"""One model in libRoadRunner, which is Tellurium's simulator."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import roadrunner

from ..equations.model import Variable
from ..io.sources.live import accessors_of
from ..runtime.arrays import Array

# Past this many times its size, a species has blown up.
_GROWTH = 1e18
_STEPS_BETWEEN_TIMES = 5000


def configure() -> None:
    """Set the library up for short runs. This is global, so only a child process may call it."""
    roadrunner.Logger.disableLogging()
    roadrunner.Config.setValue(roadrunner.Config.LOADSBMLOPTIONS_MUTABLE_INITIAL_CONDITIONS, False)
    roadrunner.Config.setValue(roadrunner.Config.LOADSBMLOPTIONS_CONSERVED_MOIETIES, False)
    # There would be one for every pair of a species and a reaction.
    roadrunner.Config.setValue(roadrunner.Config.ROADRUNNER_DISABLE_PYTHON_DYNAMIC_PROPERTIES, True)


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


class Runner:
    """Integrates SBML text, and reads `variables` as their ids mean them, times `scale`."""

    def __init__(self, sbml: str, variables: Sequence[Variable], scale: Array) -> None:
        self._runner: Any = roadrunner.RoadRunner(sbml)
        self._variables, self._scale = variables, scale
        self._known = accessors_of(self._runner)
        self._accessors = [self._known.get((v.id, v.kind)) for v in variables]
        self._arrays = {accessor.read for accessor in self._accessors if accessor}
        self._runner.integrator.maximum_num_steps = _STEPS_BETWEEN_TIMES

    def trajectory(self, state: Array | None, times: Array, sizes: Array, tolerance: float) -> Array:
        """Return a row for each time until the integrator fails. With no `state`, start as the file says."""
        runner = self._runner
        runner.resetAll()
        if state is not None:
            place(runner, self._variables, {v.id: x for v, x in zip(self._variables, state / self._scale, strict=True)})
        self._set_tolerances(sizes, tolerance)
        runner.integrator.restart(0.0)
        rows, ceiling = [self._state()], _GROWTH * max(1.0, sizes.max())
        for now, step in zip(times.tolist(), np.diff(times).tolist(), strict=False):
            try:
                runner.integrator.integrate(now, step)
            except RuntimeError:
                break
            row = self._state()
            if not abs(row).max() < ceiling:
                break
            rows.append(row)
        return np.array(rows)

    def _state(self) -> Array:
        arrays = {read: read().tolist() for read in self._arrays}
        # A stoichiometry under a rate rule is in none of the arrays.
        pairs = zip(self._variables, self._accessors, strict=True)
        values = [arrays[at.read][at.position] if at else self._runner[variable.id] for variable, at in pairs]
        return np.multiply(values, self._scale, dtype=float)

    def _set_tolerances(self, sizes: Array, tolerance: float) -> None:
        runner = self._runner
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
        return float(abs(self._runner.model.getCompartmentVolumes()[position]))

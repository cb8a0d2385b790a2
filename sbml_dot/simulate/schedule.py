"""Simulate a model through its events and switches, for the totals that they leave."""

from collections.abc import Sequence
from itertools import pairwise
from time import process_time
from typing import Any

from ..equations.description import Description
from ..errors import CrashError
from ..io.sbml.building import valued_sbml
from ..runtime import clock, isolation

_RELATIVE, _ABSOLUTE, _STEPS_BETWEEN_STOPS = 1e-12, 1e-15, 50_000
# What a run may take beyond the time that is needed. One that events keep resetting never speeds up.
_SPARE_SECONDS = 0.5


def values_at(description: Description, ids: Sequence[str], times: Sequence[float], needed: float) -> list[list[float]]:
    """Return the values of some ids at each time from 0, until libRoadRunner fails, or is slow past `needed`."""
    kinds = [(name, description.quantities[name].kind) for name in ids]
    try:
        return isolation.run(_integrate, valued_sbml(description), kinds, times, needed)
    except CrashError:
        return []


def _integrate(sbml: str, kinds: Sequence[tuple[str, str]], times: Sequence[float], needed: float) -> list[list[float]]:
    import roadrunner

    from ..io.sources.live import accessors_of
    from .runner import configure

    configure()
    rows: list[list[float]] = []
    try:
        runner: Any = roadrunner.RoadRunner(sbml)
        integrator, accessors = runner.integrator, accessors_of(runner)
        amounts = [*runner.model.getFloatingSpeciesAmounts(), *runner.model.getCompartmentVolumes()]
        integrator.relative_tolerance, integrator.maximum_num_steps = _RELATIVE, _STEPS_BETWEEN_STOPS
        integrator.absolute_tolerance = _ABSOLUTE * min([1.0, *(abs(x) for x in amounts if x)])
        integrator.restart(0.0)
        begun = process_time()
        for before, time in pairwise([0.0, *times]):
            clock.check()
            if before >= needed and process_time() - begun > _SPARE_SECONDS:
                break
            if time > before:
                integrator.integrate(before, time - before)
            rows.append([float(accessors[key].read()[accessors[key].position]) for key in kinds])
    except RuntimeError:
        pass
    return rows

"""Simulate a model through its events and switches, for the totals that they leave."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from time import process_time
from typing import Any

from ..equations.description import Description
from ..errors import CrashError
from ..io.sbml.building import valued_sbml
from ..io.sources.live import accessors_of
from ..runtime import clock, isolation

# Relative. At the tightest, no step may be short enough to cross a jump in a law.
_TOLERANCES = (1e-12, 1e-9, 1e-7)
_STEPS_BETWEEN_STOPS = 50_000
# CVODE refuses to start on a shorter step.
_APART = 1 + 1e-14
# What a run may take beyond the time that is needed. One that events keep resetting never speeds up.
_SPARE_SECONDS = 0.5


def values_at(description: Description, ids: Sequence[str], times: Sequence[float], needed: float) -> list[list[float]]:
    """Return the values of some ids at each time from 0, until libRoadRunner fails, or is slow past `needed`."""
    try:
        return isolation.run(_integrate, description, ids, times, needed)
    except CrashError:
        return []


def _integrate(
    description: Description, ids: Sequence[str], times: Sequence[float], needed: float
) -> list[list[float]]:
    import roadrunner

    from .runner import configure

    configure()
    rows: list[list[float]] = []
    # A fresh start would lose an event that waits for its delay.
    sbml, afresh = valued_sbml(description), not any(event.delay for event in description.events)
    for tolerance in _TOLERANCES:
        try:
            runner = roadrunner.RoadRunner(sbml)
        except RuntimeError:
            break
        known = accessors_of(runner)
        accessors = [known[name, description.quantities[name].kind] for name in ids]
        stops = _stops(runner, times, needed, tolerance, afresh)
        rows = [[float(at.read()[at.position]) for at in accessors] for _ in stops]
        if rows and times[len(rows) - 1] >= needed:
            break
    return rows


def _stops(runner: Any, times: Sequence[float], needed: float, tolerance: float, afresh: bool) -> Iterator[float]:
    """Take a model to one time after another."""
    integrator, begun = runner.integrator, process_time()
    amounts = [*runner.model.getFloatingSpeciesAmounts(), *runner.model.getCompartmentVolumes()]
    integrator.relative_tolerance, integrator.maximum_num_steps = tolerance, _STEPS_BETWEEN_STOPS
    integrator.absolute_tolerance = 1e-3 * tolerance * min([1.0, *(abs(x) for x in amounts if x)])
    for before, time in pairwise([0.0, *times]):
        clock.check()
        if before >= needed and time > before and process_time() - begun > _SPARE_SECONDS:
            return
        try:
            # CVODE steps past a stop and interpolates back, so only a fresh start sees a short pulse that follows.
            if (afresh and before) or not time:
                integrator.restart(before)
            if time > before * _APART:
                integrator.maximum_time_step = time - before
                integrator.integrate(before, time - before)
        except RuntimeError:
            return
        yield time

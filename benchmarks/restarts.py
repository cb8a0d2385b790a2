"""`steady-states` beside 100 random starts of Tellurium's `steadyState()`, on the rows that have a positive state.

Usage: python -m benchmarks.restarts [ID...]
"""

import statistics
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import roadrunner

import sbml_dot
from sbml_dot.runtime import clock, isolation
from sbml_dot.runtime.arrays import Array

from .counting import counted, reference_rows, warm_up
from .measuring import biomodels, table

STARTS = 100
# For one model, since the simulator can hang.
SECONDS = 10.0


def starts_in_class(result: sbml_dot.SteadyStates) -> Array:
    """Return points with the model's totals, scattered over some two decades around the middle of its states."""
    names = list(result.states[0].values)
    middle = np.log([[state.values[name] for name in names] for state in result.states]).mean(axis=0)
    points = np.exp(middle + 2.3 * np.random.default_rng(0).standard_normal((STARTS, len(names))))
    totals = result.to_record()["totals"]
    weights = np.array([[_number(total["weights"].get(name, "0")) for name in names] for total in totals])
    values = np.array([_number(total["value"]) for total in totals])
    for point in points if totals else ():
        for _ in range(200):
            step = weights.T @ np.linalg.lstsq((weights * point) @ weights.T, values - weights @ point)[0]
            point *= np.exp(step / max(1, np.abs(step).max()))
            if np.abs(step).max() < 1e-12:
                break
    return points


def _number(text: str) -> float:
    top, _, bottom = text.partition("/")
    return int(top) / int(bottom) if bottom else float(top)


def by_restarts(path: Path, ids: list[str], starts: Array) -> tuple[list[list[float]], float]:
    """Return where `steadyState()` ends from each start at which it succeeds, and the seconds, loading included."""
    begin = time.perf_counter()
    model = roadrunner.RoadRunner(str(path))
    with suppress(RuntimeError):
        model.conservedMoietyAnalysis = True
    ends = []
    for start in starts:
        with suppress(RuntimeError):
            # Twice, since setting a species moves a total or another species until the rest are in place.
            for name, value in [*zip(ids, start, strict=True)] * 2:
                model[name] = value
            model.steadyState()
            ends.append([model[name] for name in ids])
    return ends, time.perf_counter() - begin


def _reached(result: sbml_dot.SteadyStates, path: Path) -> tuple[int, float] | None:
    variables = result.model.variables
    ids = [f"[{v.id}]" if v.kind == "concentration" else v.id for v in variables]
    try:
        with clock.limit(SECONDS):
            ends, seconds = isolation.run(by_restarts, path, ids, starts_in_class(result))
    except sbml_dot.SbmlDotError:
        return None
    states = [[state.values[v.id] for v in variables] for state in result.states]
    return sum(any(np.allclose(end, state, rtol=1e-2, atol=0) for end in ends) for state in states), seconds


def main(numbers: list[str]) -> None:
    """A state is reached if some start ends within 1% of it in every variable."""
    warm_up()
    runs, failed = [], []
    with biomodels() as paths:
        files = {path.stem: path for path in paths}
        for row in (row for row in reference_rows(numbers) if row["positive"] not in ("0", "?")):
            _, result, seconds, _ = counted(row, files[row["id"]], 30)
            if reached := _reached(result, files[row["id"]]):
                runs.append((row["id"], len(result.states), reached[0], seconds, reached[1]))
            else:
                failed.append(row["id"])
    table(
        ["", f"states found in {len(runs)} models", "median s", "total s"],
        (
            (name, sum(run[k] for run in runs), statistics.median(times), sum(times))
            for name, k in (("sbml-dot", 1), ("Tellurium", 2))
            for times in [[run[k + 2] for run in runs]]
        ),
    )
    table(["Tellurium misses a state of", "states", "reached"], [run[:3] for run in runs if run[2] < run[1]])
    print(f"\nThe simulator failed, or took over {SECONDS:g} s, on: {', '.join(failed) or 'none'}")


if __name__ == "__main__":
    main(sys.argv[1:])

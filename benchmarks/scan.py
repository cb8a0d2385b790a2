"""Scans and maps: against single counts, against COPASI, and on one core and two. Name the parts to run, or none."""

import logging
import os
import statistics
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import sbml_dot
from sbml_dot.runtime import clock
from sbml_dot.runtime.arrays import Array

from .measuring import biomodels, table, timed

# Every range holds the model's own value, and at least one change of count.
SCANS = {
    "BIOMD0000000026": "M=300:700",
    "BIOMD0000000029": "Km2=20:80",
    "BIOMD0000000116": "parameter_0=5:20",
    "BIOMD0000000275": "Ka=0.1:0.4",
    "BIOMD0000000679": "alpha=0.4:1.6",
    "BIOMD0000000680": "alpha=0.4:1.6",
    "BIOMD0000000919": "alpha=0.06:0.24",
    "BIOMD0000001060": "S1=2:8",
    "example:schloegl": "k3=5:7",
    "example:toggle-switch": "aU=2:8",
}
# Too large to eliminate, so each value needs a search of its own.
HARD = ("BIOMD0000000545", "ks1=0.1:0.4")

Paths = dict[str, Path]


def _clocks() -> Array:
    """Return the wall time, and the processor time of this process and its workers."""
    return np.array([time.perf_counter(), sum(os.times()[:4])])


def cost(paths: Paths) -> None:
    """A scan of the positive states at 50 points against one count. Both include reading the file."""

    def rows() -> Iterator[tuple[str, str, int, bool, float, float, float]]:
        for name, span in SCANS.items():
            count = partial(sbml_dot.steady_states, paths.get(name, name), region="positive", simulate=False)
            result = count(scan=span)
            assert result.status == "counted" and result.scan and result.scan.changes, name
            one, scan = timed(count, 5), timed(partial(count, scan=span), 2)
            yield name, span, len(result.scan.changes), result.scan.complete, one, scan, scan / one

    table(["model", "scan", "changes", "complete", "one count, s", "scan, s", "ratio"], measured := list(rows()))
    print(f"\nMedian ratio: {statistics.median(row[-1] for row in measured):.1f}")


def copasi(paths: Paths) -> None:
    """The branches of BIOMD64, up to Ctrl-C at the end of the drawing, against COPASI's solver at the same values."""
    import basico

    path, phases = paths["BIOMD0000000064"], set()

    def press(phase: str) -> None:
        phases.add(phase.partition(",")[0])
        if "drawing" in phases and phase.startswith("testing whether"):
            raise KeyboardInterrupt

    begun = _clocks()
    with clock.watched(press):
        scan = sbml_dot.steady_states(path, scan="GLCo=1:100").scan
    ours, begun = _clocks() - begun, _clocks()
    assert scan
    logging.disable()
    basico.load_model(str(path))
    name = next(name for name, key in basico.get_species()["sbml_id"].items() if key == "GLCo")
    solved = 0
    for point in scan.points:
        basico.set_species(name, exact=True, initial_concentration=point.value)
        solved += basico.run_steadystate() in (1, 2)
    theirs, drawn = _clocks() - begun, [point.at_least for point in scan.points]
    rows = [("sbml-dot, certified", sum(map(bool, drawn)), sum(drawn), *ours), ("COPASI", solved, solved, *theirs)]
    table(["BIOMD64, GLCo=1:100", "values of 50 with a state", "states", "seconds", "processor"], rows)


def plane(_: Paths) -> None:
    """A map of 25 by 25 values, with its borders, against one count."""
    count = partial(sbml_dot.steady_states, "example:toggle-switch")
    draw = partial(count, scan=["aU=1:10", "aV=1:10"])
    found, rows = draw().map, []
    assert found
    for work, repeats in ((count, 20), (draw, 3)):
        begun = _clocks()
        rows.append(np.array([timed(work, repeats), (_clocks() - begun)[1] / repeats]))
    named = zip(
        ("one count", f"map, with {len(found.refinements)} more", "ratio"), (*rows, rows[1] / rows[0]), strict=True
    )
    table(["toggle switch, 25 by 25", "seconds", "processor"], [(name, *row) for name, row in named])


def cores(paths: Paths) -> None:
    """A hard scan on one core and on two. The processor times give the ratio that an idle machine would have."""
    allowed, rows = sorted(os.sched_getaffinity(0)), []
    scan = partial(sbml_dot.steady_states, paths[HARD[0]], scan=HARD[1], region="positive", time_limit=600)
    scan(points=2)
    for number in (1, 2):
        os.sched_setaffinity(0, allowed[:number])
        before = os.times()
        assert scan().status == "counted"
        own, system, *children, wall = (end - start for start, end in zip(before, os.times(), strict=True))
        rows.append((number, wall, own + system, sum(children)))
    os.sched_setaffinity(0, allowed)
    table([f"{' '.join(HARD)}: cores", "seconds", "processor, main", "processor, workers"], rows)
    (_, first, *alone), (_, second, main, workers) = rows
    print(f"\nRatio: {first / second:.2f}; by processor time: {sum(alone) / (main + workers / 2):.2f}")


if __name__ == "__main__":
    with biomodels() as files:
        for part in (cost, copasi, plane, cores):
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part({path.stem: path for path in files})

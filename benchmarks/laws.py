"""The corpus's models with functions or switches. Exits with 1 if a state is not steady in libRoadRunner.

Usage: python -m benchmarks.laws [SECONDS [NUMBER...]]
"""

import json
import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path

import libsbml
import roadrunner

import sbml_dot

from .measuring import biomodels, corpus_file, table, timed
from .outlook import is_listed

# A state is steady if each derivative is less than what moving the variables by this share makes of it.
_NUDGE, _LATE = 1e-7, 1e12


def is_steady(path: Path, state: dict, long_run: dict | None, clocks: Sequence[str]) -> bool | None:
    """Whether libRoadRunner's derivatives vanish at a state, once the schedule is over. None if it cannot tell."""
    document = libsbml.readSBMLFromFile(str(path))
    if "symbols/delay" in libsbml.writeSBMLToString(document):
        return None
    try:
        runner = roadrunner.RoadRunner(str(path))
    except RuntimeError:
        return None

    def put(name: str, value: float) -> None:
        species = document.getModel().getSpecies(name)
        runner[f"[{name}]" if species and not species.getHasOnlySubstanceUnits() else name] = value

    if long_run:
        runner.model.setTime(_LATE)
        for name in clocks:
            put(name, _LATE)
        for name, value in (long_run["set"] | state.get("mode", {})).items():
            if not document.getModel().getAssignmentRule(name):
                put(name, float(Fraction(value)))
    values = state["values"]

    def rates(**moved: float) -> list[float]:
        for name, value in (values | moved).items():
            put(name, value)
        every = runner.getRatesOfChange()
        places = {runner.model.getStateVectorId(k): k for k in range(len(every))}
        return [every[places[name]] for name in values]

    here, near = rates(), [rates(**{name: value * (1 + _NUDGE)}) for name, value in values.items()]
    if not all(map(math.isfinite, here)):
        return None
    # In doubles, 1 − tanh(50) is zero.
    floor = 1e-20 * max(1, *map(abs, values.values()))
    return all(abs(f) <= sum(abs(other[k] - f) for other in near) + floor for k, f in enumerate(here))


def measured(path: Path, end: dict, seconds: float) -> dict:
    """Count one model, with its outlook and its run."""
    result = sbml_dot.steady_states(path, time_limit=seconds)
    record = result.to_record()
    clocks, long_run = (), record["long_run"]
    if long_run:
        # A species that has stopped moving is a constant of the long run.
        held = record["model"]["held_constant"]
        long_run["set"] |= {name: held[name] for name in long_run["simulated"] if held.get(name) is not None}
        clocks = result.model.long_run.clocks
    outlook = record["outlook"] or {"continuum": False, "states": []}
    steady = [is_steady(path, state, long_run, clocks) for state in outlook["states"][:20]]
    return {
        "model": int(end["id"][5:]),
        "status": record["status"],
        "why": (record["reason"] or {}).get("code", ""),
        "listed": is_listed(outlook, end["ends"]) if end["fate"] in ("settles", "zeros") else None,
        "steady": steady.count(True),
        "not steady": steady.count(False),
        "no value": steady.count(None),
    }


def main(seconds: float, numbers: list[str]) -> int:
    """Print the models that fall short, and the figures."""
    roadrunner.Logger.disableLogging()
    ends = [
        end for end in map(json.loads, corpus_file("ends.jsonl").read_text().splitlines()) if end["group"] == "laws"
    ]
    ends = [end for end in ends if not numbers or end["id"][5:].lstrip("0") in numbers]
    with biomodels() as files:
        paths = {path.stem: path for path in files}
        neuron = paths["BIOMD0000000020"]
        ours = timed(partial(sbml_dot.steady_states, neuron, region="real"), 3)
        # libRoadRunner keeps what it has compiled, so it is warmed up on another model.
        roadrunner.RoadRunner(str(paths["BIOMD0000000010"]))
        loading = timed(partial(roadrunner.RoadRunner, str(neuron)))
        rows = [measured(paths[end["id"]], end, seconds) for end in ends]
    short = [row for row in rows if row["status"] != "counted" or row["listed"] is False or row["not steady"]]
    table(list(rows[0]), (list(row.values()) for row in short))
    figures = [
        ("models", len(rows)),
        ("counted", sum(row["status"] == "counted" for row in rows)),
        ("ends", sum(row["listed"] is not None for row in rows)),
        *((key, sum(row[key] or 0 for row in rows)) for key in ("listed", "steady", "not steady", "no value")),
        ("Hodgkin-Huxley over all real numbers / libRoadRunner's loading", ours / loading),
    ]
    table(["figure", "value"], figures)
    return int(any(row["not steady"] for row in rows))


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 10.0, sys.argv[2:]))

"""The long run of each corpus model with events, time or delays, and its states in libRoadRunner late in time.

python -m benchmarks.long_run [--models 1 7] [--sample 20] [--rows FILE]

The check runs the model's own file through its schedule, so that libRoadRunner sets the parameters and not we. Then it
places the state, moves time on, and compares each derivative with how much it responds to the variables.
"""

import argparse
import json
import os
import random
import time
from collections import Counter
from functools import partial
from itertools import pairwise
from pathlib import Path
from statistics import median

import numpy as np
import roadrunner

import sbml_dot
from sbml_dot.api.sources import read_with
from sbml_dot.equations.model import Variable
from sbml_dot.io.sbml.building import counted_sbml, runnable_sbml
from sbml_dot.options import CountOptions, Options
from sbml_dot.simulate.runner import place

from .measuring import biomodels, corpus_file, table, timed

LATE, NUDGE, STEADY = 1e13, 1e-6, 1e-7


def _late_runner(model) -> roadrunner.RoadRunner:
    long_run = model.long_run
    # libRoadRunner has no delays.
    runner = roadrunner.RoadRunner(counted_sbml(model) if long_run.delayed else runnable_sbml(model))
    runner.integrator.maximum_num_steps = 10**6
    runner.integrator.restart(0.0)
    if model.description.events and not long_run.delayed:
        for before, now in pairwise(sorted({0.0, *long_run.stops, long_run.after * 1.001 + 1e-6})):
            runner.integrator.integrate(before, now - before)
    runner.model.setTime(LATE)
    return runner


def _imbalance(runner: roadrunner.RoadRunner, model, state) -> float:
    """Return the largest derivative at a state, as a share of its response to a change of each variable by itself."""
    long_run, quantities = model.long_run, model.description.quantities
    unfollowed = [name for name in long_run.simulated if name not in state.values and name not in model.species]
    values = {**{name: model.initial(name) for name in unfollowed}, **state.mode, **state.values}
    variables = [Variable(name, kind=quantities[name].kind) for name in values]
    size = len(runner.getRatesOfChange())
    order = [k for k in range(size) if runner.model.getStateVectorId(k) in state.values]

    def rates(point: dict) -> np.ndarray:
        place(runner, variables, point)
        return runner.getRatesOfChange()[order]

    at_rest = rates(values)
    nudged = (rates(values | {name: state.values[name] * (1 + NUDGE)}) for name in state.values)
    response = sum(abs(each - at_rest) for each in nudged) / NUDGE
    # An input that fades like 1/t is not quite gone.
    floor = 1e-10 / STEADY if long_run.fading else 1e-300
    return float(np.max(abs(at_rest) / (response + floor), initial=0.0))


def _row(path: Path, seconds: float) -> dict:
    start = time.process_time()
    result = sbml_dot.steady_states(path, time_limit=seconds, simulate=False)
    row = {"id": path.stem, "status": result.status, "why": result.reason.message if result.reason else ""}
    row["seconds"] = time.process_time() - start
    if not (result.census and result.model.long_run):
        return row | {"totals": "-", "states": 0, "unsteady": []}
    outlook = result.outlook
    states = [*outlook.states, *(family.example for family in outlook.families if family.example)]
    states = [state for state in states if not state.log10]
    runner = _late_runner(result.model) if states else None
    shares = [_imbalance(runner, result.model, state) for state in states]
    unsteady = [share for share in shares if not share < STEADY]
    return row | {"totals": result.long_run.totals, "states": len(states), "unsteady": unsteady}


def _overhead(path: Path) -> float:
    """Return the time to read a model for a count, against that to read it as written."""
    options = (CountOptions(), Options()) * 3
    seconds = [timed(partial(read_with, path, each)) for each in options]
    return min(seconds[::2]) / min(seconds[1::2])


def main() -> None:
    """Print each model that is not counted, each state that is not steady, and the shares."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--models", nargs="+", type=int, help="these BioModels numbers, even if their rows are saved")
    parser.add_argument("--sample", type=int, help="this many models, at random")
    parser.add_argument("--rows", type=Path, help="a file of rows to add to; the models in it are not run again")
    parser.add_argument("--time-limit", type=float, default=10.0)
    arguments = parser.parse_args()
    ends = [json.loads(line) for line in corpus_file("ends.jsonl").read_text().splitlines()]
    plain = random.Random(0).sample([end["id"] for end in ends if end["group"] == "plain"], 20)
    ids = [end["id"] for end in ends if end["group"] == "time"]
    ids = [name for name in ids if not arguments.models or int(name[5:]) in arguments.models]
    ids = sorted(random.Random(0).sample(ids, arguments.sample)) if arguments.sample else ids
    saved = arguments.rows.read_text().splitlines() if arguments.rows and arguments.rows.exists() else []
    known = {row["id"]: row for row in map(json.loads, saved)}
    roadrunner.Logger.disableLogging()
    with biomodels() as files:
        ratios = [_overhead(path) for path in files if path.stem in plain and not arguments.models]
        for path in files:
            if path.stem in ids and (arguments.models or path.stem not in known):
                known[path.stem] = _row(path, arguments.time_limit)
                with (arguments.rows or Path(os.devnull)).open("a") as file:
                    print(json.dumps(known[path.stem]), file=file)
    rows = [known[name] for name in ids]
    odd = [row for row in rows if row["status"] != "counted" or row["unsteady"]]
    table(
        ["model", "status", "not steady", "why"], ((r["id"], r["status"], r["unsteady"], r["why"][:110]) for r in odd)
    )
    counted = Counter(row["totals"] for row in rows if row["status"] == "counted")
    states, unsteady = sum(row["states"] for row in rows), sum(len(row["unsteady"]) for row in rows)
    table(
        ["models", "counted", "%", "with simulated totals", "states", "not steady"],
        [(len(rows), counted.total(), 100 * counted.total() / len(rows), counted["simulated"], states, unsteady)],
    )
    if ratios:
        table(["models without time", "reading for a count / as written, median"], [(len(ratios), median(ratios))])


if __name__ == "__main__":
    main()

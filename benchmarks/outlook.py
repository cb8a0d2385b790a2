"""The outlook against the ends that libRoadRunner reaches in the corpus, and what the outlook and the run cost.

python -m benchmarks.outlook ends [--group plain time] [--models 64 797] [--sample 40] [--rows FILE]
python -m benchmarks.outlook speed [--sample 60] [--released FOLDER]
python -m benchmarks.outlook limits
"""

import argparse
import json
import os
import random
import resource
import statistics
import subprocess
import sys
from collections import Counter
from functools import partial
from pathlib import Path

from .measuring import COMMAND, biomodels, corpus_file, cost_of, scratch, table
from .models import binding_chain, saved

# Prints the least processor time of each count of the positive states, with whichever sbml_dot is on the path.
_POSITIVE = """
import sys, time, sbml_dot
def once(path):
    start = time.process_time()
    sbml_dot.steady_states(path, time_limit=1, **eval(sys.argv[1])).to_json()
    return time.process_time() - start
for path in sys.argv[2:]:
    print(min(once(path), once(path)))
"""


def is_listed(outlook: dict, ends: dict) -> bool:
    """Whether the outlook has a continuum, or a state within 1e-3 of each value plus 1e-9 of the largest."""
    numbers = {name: value for name, value in ends.items() if value != "grows"}
    floor = 1e-9 * max(map(abs, numbers.values()), default=0)
    return outlook["continuum"] or any(
        all(abs(x - numbers[k]) <= 1e-3 * abs(numbers[k]) + floor for k, x in state["values"].items() if k in numbers)
        for state in outlook["states"]
    )


def _processor() -> float:
    return sum(sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))


def _row(path: Path, end: dict, seconds: float) -> dict:
    from sbml_dot.api.count import pipeline
    from sbml_dot.options import CountOptions

    start, row = _processor(), {"id": end["id"], "group": end["group"], "fate": end["fate"]}
    try:
        result = pipeline.run(path, CountOptions(time_limit=seconds))
        record = result.to_record()
        headline = str(result).partition("\n")[0]
    except Exception as error:
        return row | {"listed": False, "status": "error", "outlook": "error", "why": repr(error), "run": "error"}
    outlook = record["outlook"] or {"status": "undecided", "reason": record["reason"], "continuum": False, "states": []}
    run = record["simulation"] or {"verdict": "not-simulated", "agrees": None}
    return row | {
        "listed": is_listed(outlook, end.get("ends") or {}),
        "status": record["status"],
        "outlook": outlook["status"],
        "why": "{code}: {message}".format(**outlook["reason"]) if outlook["reason"] else "",
        "run": run["verdict"],
        "agrees": run["agrees"],
        "seconds": round(_processor() - start, 2),
        "headline": headline,
    }


def _chosen(arguments: argparse.Namespace) -> list[dict]:
    rows = [json.loads(line) for line in corpus_file("ends.jsonl").read_text().splitlines()]
    if arguments.models:
        return [row for row in rows if int(row["id"][5:]) in arguments.models]
    rows = [row for row in rows if row["group"] in arguments.group and row["fate"] in arguments.fate]
    return random.Random(0).sample(rows, min(arguments.sample, len(rows))) if arguments.sample else rows


def ends(arguments: argparse.Namespace, paths: dict[str, Path]) -> None:
    """Print each end that is not listed, each run that disagrees with its count, and the shares."""
    saved, chosen = arguments.rows, _chosen(arguments)
    lines = saved.read_text().splitlines() if saved and saved.exists() else []
    known = {row["id"]: row for row in map(json.loads, lines)}
    for end in chosen:
        if end["id"] not in known or arguments.models or (arguments.misses and not known[end["id"]]["listed"]):
            known[end["id"]] = _row(paths[end["id"]], end, arguments.time_limit)
            with (saved or Path(os.devnull)).open("a") as file:
                print(json.dumps(known[end["id"]]), file=file)
    rows = [known[end["id"]] for end in chosen]
    resting = [row for row in rows if row["fate"] in ("settles", "zeros")]
    odd = [row for row in rows if (row in resting and not row["listed"]) or row.get("agrees") is False]
    table(
        ["model", "group", "listed", "outlook", "run", "agrees", "why"],
        ([*(r.get(key) for key in ("id", "group", "listed", "outlook", "run", "agrees")), r["why"][:90]] for r in odd),
    )
    listed = sum(row["listed"] for row in resting)
    table(
        ["models", "counted", "ends at rest", "listed", "%"],
        [
            (
                len(rows),
                sum(r["status"] == "counted" for r in rows),
                len(resting),
                listed,
                100 * listed / (len(resting) or 1),
            )
        ],
    )
    table(
        ["reference", "run", "models"],
        [(*k, n) for k, n in sorted(Counter((r["fate"], r["run"]) for r in rows).items())],
    )


def _load(file: str) -> None:
    import roadrunner

    roadrunner.RoadRunner(file)


def speed(arguments: argparse.Namespace, paths: dict[str, Path]) -> None:
    """Print the medians of some ratios of processor time, on models with neither events nor time."""
    import roadrunner

    import sbml_dot
    from sbml_dot.runtime import isolation
    from sbml_dot.simulate.run import fate

    files = [str(paths[row["id"]]) for row in _chosen(arguments) if row["group"] == "plain"]

    def counts(options: dict, folder: Path | None = None) -> list[float]:
        command = [sys.executable, "-c", _POSITIVE, repr(options), *files]
        environment = os.environ | ({"PYTHONPATH": str(folder)} if folder else {})
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=True)
        return list(map(float, done.stdout.split()))

    def cost(work) -> float:
        start = _processor()
        work()
        return _processor() - start

    positive = counts({"region": "positive"})
    pairs = {"the outlook without the run / --region positive": (counts({"simulate": False}), positive)}
    if arguments.released:
        pairs["--region positive / the released version"] = (
            positive,
            counts({"region": "positive"}, arguments.released),
        )
    runs = [cost(partial(fate, sbml_dot.read(file))) for file in files]
    roadrunner.Logger.disableLogging()
    loads = [cost(partial(isolation.run, _load, file)) for file in files]
    pairs["the run / that loading in a child process, as the run's is"] = (runs, loads)
    pairs["the run / libRoadRunner's loading"] = (runs, [cost(partial(roadrunner.RoadRunner, f)) for f in files])
    table(
        [f"{len(files)} models", "median, s", "against, s", "median ratio"],
        [
            (name, *map(statistics.median, (ours, theirs, [a / b for a, b in zip(ours, theirs, strict=True)])))
            for name, (ours, theirs) in pairs.items()
        ],
    )


def limits(arguments: argparse.Namespace, paths: dict[str, Path]) -> None:
    """Print the time and the memory of the whole command on oscillators, on chaos and on long chains."""
    texts = {
        "Lorenz": "x' = 10*(y - x); y' = x*(28 - z) - y; z' = x*y - 8*z/3; x = 1; y = 1; z = 1",
        "stiff van der Pol": "x' = y; y' = 1000*(1 - x^2)*y - x; x = 2; y = 0",
    }
    with scratch() as folder:
        sources = {f"BIOMD{n}": paths[f"BIOMD{n:010}"] for n in (5, 10, 35, 56, 206)}
        sources |= {f"chain of {n}": saved(binding_chain(n), folder / f"{n}.xml") for n in (1000, 10_000)}
        for name, text in texts.items():
            sources[name] = folder / f"{len(sources)}.ant"
            sources[name].write_text(text)
        costs = (
            (n, cost_of(*COMMAND, "steady-states", p, "--time-limit", arguments.time_limit)) for n, p in sources.items()
        )
        table(
            ["model", "s", "MB", "answer"], ((n, c.seconds, c.megabytes, c.output.partition("\n")[0]) for n, c in costs)
        )


def main() -> None:
    """Run the part that is asked for."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=["ends", "speed", "limits"], nargs="?", default="ends")
    parser.add_argument("--group", nargs="+", default=["plain", "time"])
    parser.add_argument("--fate", nargs="+", default=["settles", "zeros"], help="also: grows, ?")
    parser.add_argument("--models", nargs="+", type=int, help="these BioModels numbers, even if their rows are saved")
    parser.add_argument("--sample", type=int, help="this many models, at random")
    parser.add_argument("--rows", type=Path, help="a file of rows to add to; the models in it are not run again")
    parser.add_argument("--misses", action="store_true", help="run again the saved models whose end was not listed")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--released", type=Path, help="a folder that holds the sbml_dot of the last release")
    arguments = parser.parse_args()
    with biomodels() as files:
        {"ends": ends, "speed": speed, "limits": limits}[arguments.part](arguments, {path.stem: path for path in files})


if __name__ == "__main__":
    main()

"""`steady-states` on the whole reference table, against libsbml's bare parse. Exits with 1 on any wrong bound.

Usage: python -m benchmarks.counting [SECONDS [ID...]]
"""

import csv
import resource
import statistics
import sys
import time
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import libsbml

import sbml_dot

from .measuring import biomodels, corpus_file, table, timed


class Outcome(NamedTuple):
    """One row of the table, with our result and the times of the count and of the parse."""

    row: dict[str, str]
    result: sbml_dot.SteadyStates
    seconds: float
    parse: float


def reference_rows(numbers: list[str]) -> list[dict[str, str]]:
    """Return the rows of steady-states.tsv with these numbers, or all of them."""
    with corpus_file("steady-states.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return [row for row in rows if not numbers or row["id"].removeprefix("BIOMD").lstrip("0") in numbers]


def warm_up() -> None:
    """Load the libraries, which only the first count of a process waits for."""
    for name in ("toggle-switch", "repressilator", "futile-cycle"):
        sbml_dot.steady_states(f"example:{name}").to_record()


def counted(row: dict[str, str], path: Path, limit: float) -> Outcome:
    """Count one model, reading included."""
    parse = timed(partial(libsbml.readSBMLFromFile, str(path)))
    start = time.perf_counter()
    result = sbml_dot.steady_states(path, time_limit=limit, region="positive")
    return Outcome(row, result, time.perf_counter() - start, parse)


def disagreement(outcome: Outcome) -> str | None:
    """Say how a result contradicts the reference, if it does."""
    row, result = outcome.row, outcome.result
    if row["positive"] == "?" or result.status == "unsupported":
        return None
    known = int(row["positive"])
    if result.continuum or result.at_least > known or (result.at_most is not None and result.at_most < known):
        return f"the reference has {known}"
    kinds = Counter(state.stability for state in result.states)
    if row["stable"] != "?" and not kinds["stable"] <= int(row["stable"]) <= known - kinds["unstable"]:
        return f"the reference has {row['stable']} stable"
    return None


def summary(outcomes: list[Outcome], limit: float) -> list[tuple[str, object]]:
    """Return the figures of a run."""
    done = [each for each in outcomes if each.result.status == "counted"]
    states = [state for each in outcomes for state in each.result.states]
    ours, bare = (statistics.median(times) for times in zip(*((e.seconds, e.parse) for e in outcomes), strict=True))
    return [
        ("rows", len(outcomes)),
        ("counted", len(done)),
        ("counted, of those that the reference knows", sum(each.row["positive"] != "?" for each in done)),
        ("counted within 3 s", sum(each.seconds <= 3 for each in done)),
        ("counted, resting on a range, %", 100 * sum(each.result.census.ranged for each in done) / len(done)),
        ("unsupported", sum(each.result.status == "unsupported" for each in outcomes)),
        ("states", len(states)),
        ("states of unknown stability", sum(state.stability == "unknown" for state in states)),
        ("median count, ms", ours * 1000),
        ("median parse, ms", bare * 1000),
        ("ratio of the medians", ours / bare),
        ("median of the ratios", statistics.median(each.seconds / each.parse for each in outcomes)),
        ("longest past the limit, s", max(0.0, *(each.seconds - limit for each in outcomes))),
        ("peak memory of the run, MB", max(resource.getrusage(who).ru_maxrss for who in (0, -1)) / 1024),
    ]


def main(limit: float, numbers: list[str]) -> int:
    """Print the figures, and the rows that are slow, open or wrong."""
    warm_up()
    outcomes, whole = [], []
    with biomodels() as paths:
        files = {path.stem: path for path in paths}
        for row in reference_rows(numbers):
            outcome = counted(row, files[row["id"]], limit)
            whole.append(outcome.seconds + timed(outcome.result.to_record))
            # Without the model, so that the peak memory is that of one count.
            outcomes.append(outcome._replace(result=replace(outcome.result, model=None)))
    more = [
        ("median with the record and its all_parameters, ms", statistics.median(whole) * 1000),
        ("longest past the limit with the record, s", max(0.0, max(whole) - limit)),
    ]
    table(["figure", "value"], [*summary(outcomes, limit), *more])
    notable = [
        e for e in outcomes if e.seconds > 1 or e.result.status != "counted" or e.result.census.range or disagreement(e)
    ]
    table(
        ["model", "variables", "at least", "at most", "s", "remark"],
        (
            (row["id"], row["variables"], result.at_least, result.at_most, seconds, _remark(outcome))
            for outcome in notable
            for row, result, seconds, _ in [outcome]
        ),
    )
    return int(any(map(disagreement, outcomes)))


def _remark(outcome: Outcome) -> str:
    if wrong := disagreement(outcome):
        return f"WRONG: {wrong}"
    return outcome.result.reason.code if outcome.result.reason else f"range {outcome.result.census.range}"


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 30.0, sys.argv[2:]))

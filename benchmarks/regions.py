"""The nonnegative steady states of each corpus model whose boundary states are known, against the reference."""

import csv
import statistics
import time
from collections import Counter

import sbml_dot

from .measuring import biomodels, corpus_file, table, timed


def main() -> None:
    """Print each disagreement, the stability of the states with zeros, and the cost beside the positive count."""
    with corpus_file("steady-states.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["boundary"] != "?"]
    differing, seconds, ratios, sides = [], [], [], Counter[str]()
    with biomodels() as files:
        paths = {path.stem: path for path in files}
        for row in rows:
            path, start = paths[row["id"]], time.perf_counter()
            result = sbml_dot.steady_states(path, region="nonnegative", time_limit=30)
            seconds.append(time.perf_counter() - start)
            ratios.append(seconds[-1] / timed(lambda path=path: sbml_dot.steady_states(path, time_limit=30)))
            boundary = [state for state in result.states if not all(state.values.values())]
            sides.update(state.stability for state in boundary)
            expected = int(row["positive"]) + int(row["boundary"])
            if (result.at_least, result.at_most, len(boundary)) != (expected, expected, int(row["boundary"])):
                differing.append((row["id"], expected, result.at_least, result.at_most))
    if differing:
        table(["model", "reference", "at least", "at most"], differing)
    table(
        ["models", "agree", "median, s", "slowest, s", "median ratio to the positive count"],
        [(len(rows), len(rows) - len(differing), statistics.median(seconds), max(seconds), statistics.median(ratios))],
    )
    table(["states with zeros", "number"], sorted(sides.items()))


if __name__ == "__main__":
    main()

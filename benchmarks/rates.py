"""`convert --parametric` and `--search-parameters`. A number after the name of a part takes every so-manieth case."""

import random
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import sbml_dot
from tests.networks import spoiled
from tests.parametric import check_trajectories, other_values

from .measuring import biomodels, corpus_file, table, timed


def _mass_action(paths: list[Path], found: bool) -> Iterator[Path]:
    rows = (line.split("\t") for line in corpus_file("biomodels.tsv").read_text().splitlines())
    ids = {row[0] for row in rows if row[1].startswith("mass-action")}
    for path in (path for path in paths if path.stem in ids):
        if (sbml_dot.convert(path, ignore_events=True, simulate=False).status == "found") == found:
            yield path


def formulas(step: int) -> None:
    """Every corpus model with a target, checked at random values that meet its conditions."""
    counts, ratios = Counter[str](), []
    with biomodels() as paths:
        for path in _mass_action(paths[::step], found=True):
            convert = partial(sbml_dot.convert, path, ignore_events=True, simulate=False)
            ratios.append(timed(partial(convert, parametric=True), 3) / timed(convert, 3))
            result = convert(parametric=True)
            values = other_values(result, random.Random(0)) if result.parametric.verdict == "found" else None
            counts["targets"] += 1
            counts["with formulas"] += result.parametric.verdict == "found"
            counts["for all positive values"] += result.parametric.conditions == ()
            counts["equations agree"] += values is not None
            counts["trajectories match"] += values is not None and check_trajectories(result, values)
    table(
        [*counts, "time over a plain conversion, median", "worst"],
        [(*counts.values(), statistics.median(ratios), max(ratios))],
    )


def planted(step: int) -> None:
    """Systems of 4 species and up to 10 sources, with a constant for each term, spoiled until they have no target."""
    verdicts, times, changed = Counter[str](), [], []
    for seed in range(0, 100, step):
        source, start = spoiled(seed), time.process_time()
        other = sbml_dot.convert(source, search_parameters=True, time_limit=20).other_rates
        verdicts[other.verdict] += 1
        times.append(time.process_time() - start)
        changed += [len(other.set)] if other.set else []
    row = (
        *(verdicts[v] for v in ("found", "open", "none")),
        statistics.median(times),
        max(times),
        statistics.median(changed),
    )
    table(["found", "open", "none", "median, s", "slowest, s", "constants changed, median"], [row])


def corpus(step: int) -> None:
    """Every corpus model that is mass action and has no target, with 10 s for each."""
    verdicts = Counter[str]()
    with biomodels() as paths:
        for path in _mass_action(paths[::step], found=False):
            convert = partial(sbml_dot.convert, path, ignore_events=True, time_limit=10)
            verdicts["none, without the flag"] += bool(convert().any_rates)
            verdicts[convert(search_parameters=True).other_rates.verdict] += 1
    head = ["found", "none", "open", "none, without the flag"]
    table(head, [[verdicts[name] for name in head]])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (formulas, planted, corpus)}
    for name in sys.argv[1:2] or parts:
        parts[name](int(sys.argv[2]) if sys.argv[2:] else 1)

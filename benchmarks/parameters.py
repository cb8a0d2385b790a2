"""Verdicts for all parameters on the corpus, and witnesses for known switches.

Name the parts to run. `verdicts` and `witnesses` run by default; `agreement` and `searches` take some minutes.
"""

import random
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import sbml_dot
from sbml_dot.api.parameters import all_parameters
from sbml_dot.counting.multistationarity.verdict import AllParameters
from sbml_dot.counting.states import census
from sbml_dot.equations.model import Model
from sbml_dot.runtime import clock

from .counting import reference_rows
from .measuring import biomodels, table
from .switches import SWITCHES


def corpus(*references: str) -> Iterator[tuple[dict[str, str], Model]]:
    """Yield the rows of steady-states.tsv with these verdicts, or all rows, each with its model."""
    with biomodels() as files:
        paths = {path.stem: path for path in files}
        for row in reference_rows([]):
            if not references or row["all_parameters"] in references:
                yield row, sbml_dot.read(paths[row["id"]])


def judged(model: Model, seconds: float, **options: Any) -> tuple[AllParameters, float]:
    """Return the verdict, and the processor time that it took, symbolic form included."""
    start = time.process_time()
    with clock.limit(seconds):
        return all_parameters(model, **options), time.process_time() - start


def at_least(model: Model, values: Any, seconds: float) -> float:
    """Return a proved lower bound on the number of positive states at these values."""
    field = sbml_dot.read(model, set=values).field
    assert field is not None
    with clock.limit(seconds):
        counted = census(field)
    return float("inf") if counted.families else counted.at_least


def verdicts() -> None:
    """What every record gets, beside the reference. No count is given, so a proof is tried on `several` rows too."""
    found = [(row["all_parameters"], *judged(model, 5)) for row, model in corpus()]
    tally = Counter((reference, general.verdict, general.method or "") for reference, general, _ in found)
    table(["reference", "verdict", "method", "rows"], ((*key, count) for key, count in sorted(tally.items())))
    times = [seconds for *_, seconds in found]
    print(f"\nMedian {statistics.median(times) * 1000:.0f} ms, longest {max(times):.1f} s")
    assert all(want in ("?", got) or (want, got) == ("several", "open") for want, got, _ in tally)


def witnesses() -> None:
    """A search for each known switch, and a count at the values that it gives."""
    models = {name: sbml_dot.read(text) for name, text in SWITCHES.items()}
    with biomodels() as files:
        models |= {path.stem: sbml_dot.read(path) for path in files if path.stem == "BIOMD0000000028"}
    rows = []
    for name, model in models.items():
        general, seconds = judged(model, 10, search=True)
        states = at_least(model, general.set, 2) if general.verdict == "several" else 0
        rows.append((name, seconds, states, " ".join(f"{key}={float(v):g}" for key, v in general.set.items())))
    table(["network", "search, s", "states", "values"], rows)
    times = [row[1] for row in rows]
    found = sum(row[2] > 1 for row in rows)
    print(f"\n{found} of {len(rows)}; median {statistics.median(times):.1f} s, longest {max(times):.1f} s")


def agreement() -> None:
    """Count at random values for each proof: every parameter and initial value moves by up to 30 times."""
    rng, checked = random.Random(0), 0
    for row, model in corpus("none", "at-most-one", "?"):
        general, _ = judged(model, 5)
        if general.verdict == "open" or model.symbolic is None:
            continue
        own = {s.id: s.value for s in model.symbolic.symbols.values() if getattr(s, "value", None)}
        own |= {variable.id: variable.initial or Fraction(1, 10) for variable in model.variables}
        for _ in range(3):
            values = {key: v * Fraction(f"{30 ** rng.uniform(-1, 1):.2g}") for key, v in own.items()}
            values = {key: v for key, v in values.items() if key not in model.symbolic.fixed}
            assert at_least(model, values, 1) <= (general.verdict == "at-most-one"), (row["id"], values)
            checked += 1
    print(f"\n{checked} counts at random values agree with their proofs")


def searches() -> None:
    """Search each row that the reference leaves open, for 10 s, and count at each witness."""
    tally: Counter[str] = Counter()
    for row, model in corpus("?"):
        general, _ = judged(model, 10, search=True)
        repeats = general.verdict != "several" or at_least(model, general.set, 10) > 1
        tally[general.verdict if repeats else f"{row['id']}: a witness that a count of 10 s does not repeat"] += 1
    table(["verdict", "rows"], sorted(tally.items()))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (verdicts, witnesses, agreement, searches)}
    for chosen in sys.argv[1:] or ["verdicts", "witnesses"]:
        parts[chosen]()

"""A scan of 50 points, with its brackets, against one count of the same bistable model."""

import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import sbml_dot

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


def rows(paths: dict[str, Path]) -> Iterator[tuple[object, ...]]:
    """Both include reading the file, and neither the start of Python."""
    for name, span in SCANS.items():
        count = partial(sbml_dot.steady_states, paths.get(name, name))
        result = count(scan=span)
        assert result.status == "counted" and result.scan and result.scan.changes, name
        one, scan = timed(count, 5), timed(partial(count, scan=span), 2)
        yield name, span, len(result.scan.changes), len(result.scan.refinements), one, scan, scan / one


if __name__ == "__main__":
    with biomodels() as files:
        measured = list(rows({path.stem: path for path in files}))
    table(["model", "scan", "changes", "further counts", "one count, s", "scan, s", "ratio"], measured)
    print(f"\nMedian ratio: {statistics.median(row[-1] for row in measured):.1f}")  # type: ignore[type-var]

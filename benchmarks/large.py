"""Large networks through both commands, against libsbml's bare parse of the same file.

With names as arguments, as in `python -m benchmarks.large protein`, only those families are run.
"""

import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from .measuring import COMMAND, PYTHON, cost_of, scratch, table
from .models import assembly_line, binding_chain, dense_random, lattice, protein, saved

SIZES = [
    (protein, 9),
    (binding_chain, 1000),
    (binding_chain, 10_000),
    (assembly_line, 1000),
    (assembly_line, 10_000),
    (lattice, 40),
    (dense_random, 200),
]
# These are also simulated and counted.
SIMULATED = {(protein, 9): "convert", (binding_chain, 10_000): "convert --time-limit 25"}
PARSE = """import libsbml, sys, time
start = time.process_time()
document = libsbml.readSBMLFromFile(sys.argv[1])
print(time.process_time() - start)"""
# Files are made in a process of their own, since the peak memory of a child starts from its parent's.
MAKE = "import sys, benchmarks.large as large; large.make(*sys.argv[1:])"


def make(position: str, path: str) -> None:
    """Write one of the models."""
    family, size = SIZES[int(position)]
    saved(family(size), Path(path))


def _converted(record: dict) -> str:
    simulation = record["simulation"] and record["simulation"]["verdict"]
    return ", ".join(filter(None, [record["status"], record["steady_state"]["values"] and "values", simulation]))


def _counted(record: dict) -> str:
    return f"{record['status']}, {record['at_least']}" + (", not certified" if record["estimate"] else "")


def rows(chosen: Sequence[str]) -> Iterator[Sequence[object]]:
    """The whole command, start-up included, and its largest process."""
    for position, (family, size) in enumerate(SIZES):
        if chosen and family.__name__ not in chosen:
            continue
        with scratch() as folder:
            path = folder / "model.xml"
            cost_of(*PYTHON, MAKE, position, path)
            parse = float(cost_of(*PYTHON, PARSE, path).output)
            runs = [("convert --no-simulate", _converted)]
            if simulating := SIMULATED.get((family, size)):
                runs += [(simulating, _converted), ("steady-states", _counted)]
            for command, outcome in runs:
                cost = cost_of(*COMMAND, *command.split(), path, "--json")
                answer = outcome(json.loads(cost.output))
                figures = cost.seconds, cost.processor, cost.processor / parse, cost.megabytes
                yield family.__name__, size, f"`{command}`", answer, *figures


if __name__ == "__main__":
    table(["family", "size", "command", "answer", "wall, s", "CPU, s", "times the parse", "MB"], rows(sys.argv[1:]))

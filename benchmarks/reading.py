"""The reader against libsbml's bare parse, its growth, and how soon it refuses what is past a limit."""

import gzip
import tracemalloc
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import libsbml

import sbml_dot

from .measuring import COMMAND, biomodels, cost_of, scratch, table, timed
from .models import binding_chain, saved


def _read(path: Path) -> None:
    with suppress(sbml_dot.InputError):
        sbml_dot.read(path)


def _convert(path: Path) -> None:
    with suppress(sbml_dot.InputError):
        sbml_dot.convert(path, simulate=False)


def corpus() -> None:
    """They take turns on each file, so that a change in the machine's speed falls on all."""
    _convert(Path("absent"))
    steps = (lambda path: libsbml.readSBMLFromFile(str(path)), _read, _convert)
    with biomodels() as paths:
        times = [[timed(partial(step, path)) for step in steps] for path in paths]
    bare, read, converted = map(sum, zip(*times, strict=True))
    table(
        ["files", "libsbml, s", "`read`, s", "ratio", "`convert` without simulation, s", "ratio"],
        [(len(times), bare, read, read / bare, converted, converted / bare)],
    )


def growth() -> None:
    """Memory is the peak of Python's heap, which leaves out the fixed cost of the libraries."""
    rows = []
    with scratch() as folder:
        for size in (300, 3000):
            path = saved(binding_chain(size), folder / "chain.xml")
            seconds = timed(partial(_read, path), 3)
            tracemalloc.start()
            _read(path)
            rows.append((size, seconds, tracemalloc.get_traced_memory()[1] / 2**20))
            tracemalloc.stop()
    table(["reactions", "s", "MB"], [*rows, ("ratio", rows[1][1] / rows[0][1], rows[1][2] / rows[0][2])])


def _past_limits() -> Iterator[tuple[str, bytes]]:
    head, _, rest = sbml_dot.read("A -> ; 777").origin.sbml.partition('<cn type="integer"> 777 </cn>')
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    texts = {
        "MathML 100,000 deep": f"{head}{'<apply><minus/>' * 10**5}<ci>A</ci>{'</apply>' * 10**5}{rest}",
        "`(A+B+C+D+1)^400`": "A -> B + C + D; (A+B+C+D+1)^400",
        "`(A+B+C+D+1)^100`": "A -> B + C + D; (A+B+C+D+1)^100",
        "`10^10^10`": "dx/dt = -10^10^10 x",
        "expanding entities": f'<!DOCTYPE sbml [<!ENTITY e0 "x">{entities}]><sbml>&e9;</sbml>',
        "an XPPAUT array of 10^9": "x[1..1000000000]'=-x[j]\ndone",
        "XPPAUT functions that double 40 times": "f(u)=u*u\nx'=" + "f(" * 40 + "x" + ")" * 40,
        "circular rules": "dx/dt = -p; p := q; q := p",
    }
    yield from ((name, text.encode()) for name, text in texts.items())
    yield "1 GB of gzipped spaces", gzip.compress(b" " * 2**24) * 64


def refusals() -> None:
    """The whole command, start-up included."""
    rows = []
    with scratch() as folder:
        for name, data in _past_limits():
            (folder / "model").write_bytes(data)
            cost = cost_of(*COMMAND, "convert", folder / "model")
            rows.append((name, cost.status, cost.seconds, cost.megabytes))
    table(["input", "exit status", "s", "MB"], rows)


if __name__ == "__main__":
    refusals()
    corpus()
    growth()

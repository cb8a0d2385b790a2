"""Timing, peak memory and tables. Memory needs Linux."""

import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

PYTHON = [sys.executable, "-c"]
COMMAND = [sys.executable, "-m", "sbml_dot"]


class Cost(NamedTuple):
    """Wall time, the peak resident memory of the largest process, and the processor time of all."""

    seconds: float
    megabytes: float
    status: int
    output: str
    processor: float


def timed(work: Callable[[], object], repeats: int = 1) -> float:
    """Return the least wall time of some calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def cost_of(*command: object) -> Cost:
    """Run a command in a new process."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        return Cost(seconds, usage.ru_maxrss / 1024, process.returncode, output.read(), usage.ru_utime + usage.ru_stime)


def corpus_file(name: str) -> Path:
    """Return a file of the corpus."""
    if "SBML_DOT_CORPUS" not in os.environ:
        raise SystemExit("Set SBML_DOT_CORPUS to the folder with biomodels.tar.xz and biomodels.tsv.")
    return Path(os.environ["SBML_DOT_CORPUS"], name)


@contextmanager
def scratch() -> Iterator[Path]:
    """Give a folder that is removed afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@contextmanager
def biomodels() -> Iterator[list[Path]]:
    """Give the unpacked corpus."""
    with scratch() as folder, tarfile.open(corpus_file("biomodels.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
        yield sorted(folder.rglob("*.xml"))


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n| {' | '.join(head)} |\n|{'---|' * len(head)}")
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3g}" if value < 1000 else f"{value:.0f}"
    return str(value)

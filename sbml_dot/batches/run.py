"""The public `batch`."""

import hashlib
import os
import sys
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..api.convert.searching import parsed_scale
from ..api.displayed import AnyPath
from ..equations.formula.parsing import parse_complex, parse_number
from ..errors import InputError, OptionError, SbmlDotError
from ..options import MEMORY_LIMIT, TASKS, CountOptions, Options
from ..report.record import to_json
from ..version import VERSION
from . import cluster, executors, folder, work
from .inputs import Input, estimate, inputs_of
from .records import Records, load, write_summaries
from .work import Products, Task

_TASKS_PER_WORKER = 3
_WATCH_SECONDS = 1.0


def batch(
    paths: AnyPath | Iterable[AnyPath],
    output: AnyPath,
    *,
    task: str = "convert",
    jobs: int | None = None,
    scheduler: str | None = None,
    memory_limit: int = MEMORY_LIMIT,
    progress: bool = False,
    **options: Any,
) -> Records:
    """Do one task for many models, and return the records. The same call again does only what is missing.

    Args:
        paths: Files, folders, tar and zip archives, BioModels ids and examples.
        output: The folder for results.jsonl, results.csv, index.html, and each model's files.
        task: "convert" or "steady-states".
        jobs: How many models to work on at once; by default one for each core.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        memory_limit: Megabytes for each model. It is enforced on Linux.
        progress: Show a progress bar on standard error.
        **options: Those of `convert`, or those of `steady_states` but for `scan`.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as results:
    ...     [record.status for record in batch(["example:binding", "example:schloegl"], results)]
    ['found', 'none']
    """
    names = [os.fsdecode(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    if task not in TASKS:
        raise OptionError(f"--task must be one of {', '.join(TASKS)}, not {task!r}")
    checked, place = TASKS[task].from_keywords(options), Path(output).expanduser()
    _check(names, place, checked, {"--jobs": 1 if jobs is None else jobs, "--memory-limit": memory_limit})
    with (
        cluster.connect(scheduler) if scheduler else executors.local(jobs) as executor,
        folder.open_folder(place, map(Path, names), task) as opened,
    ):
        total = estimate(names, place) if progress else None
        with _Bar(total=total, unit=" models", disable=not progress, file=sys.stderr, leave=False) as bar:
            run = _Dispatcher(opened, executor, checked, memory_limit, bar)
            for given in inputs_of(names, place):
                run.take(given)
            run.finish()
        opened.compact(run.seen)
        records = load(place)
        write_summaries(records)
    if not run.seen:
        raise InputError(f"there is no model file in {', '.join(names) or 'an empty list'}", "missing")
    return records


def _check(names: list[str], place: Path, options: Options | CountOptions, counts: dict[str, int]) -> None:
    """Refuse at once what would fail for every model."""
    for flag, count in counts.items():
        if not isinstance(count, int) or count < 1:
            raise OptionError(f"{flag} must be a whole number, 1 or more, not {count!r}")
    if any(Path(name).resolve() == place.resolve() for name in names):
        raise OptionError(f"{place} is an input, so it cannot take the results. Try -o {place / 'results'}")
    for name, value in options.set.items():
        parse_number(value, f"--set {name}")
    if isinstance(options, Options):
        parsed_scale(options)
        for text in options.add_complex:
            parse_complex(text)
    elif options.scan:
        raise OptionError("--scan follows an id of one model, so a batch cannot take it. Use sbml-dot steady-states")


class _Bar(tqdm):  # type: ignore[misc]
    # tqdm's monitor thread would outlive the batch, and make every later fork unsafe.
    monitor_interval = 0


class _Dispatcher:
    """Keeps the workers busy, with only a few models in memory at a time."""

    def __init__(
        self,
        opened: folder.Folder,
        executor: executors.Executor,
        options: Options | CountOptions,
        memory_limit: int,
        bar: Any,
    ) -> None:
        self._folder, self._executor, self._options, self._memory_limit = (opened, executor, options, memory_limit)
        self._bar = bar
        # All that decides a record, besides its model.
        self._settings = to_json({"version": VERSION, **options.to_record()}).encode()
        self._running: dict[Future[Products], str] = {}
        self.seen: set[str] = set()

    def take(self, given: Input) -> None:
        if given.source in self.seen:
            return
        self.seen.add(given.source)
        fingerprint, stem = self._fingerprint(given), self._folder.stem_for(given.source)
        if self._folder.has(given.source, fingerprint):
            self._bar.update()
        elif isinstance(given.content, SbmlDotError):
            self._keep(work.error_products(given.source, self._options, given.content), fingerprint)
        else:
            future = self._executor.submit(Task(given.content, self._options, stem, self._memory_limit))
            self._running[future] = fingerprint
            self._collect(0)
            self._wait_for_fewer_than(_TASKS_PER_WORKER)

    def finish(self) -> None:
        self._wait_for_fewer_than(0)

    def _wait_for_fewer_than(self, tasks_per_worker: int) -> None:
        while self._running and len(self._running) >= tasks_per_worker * self._executor.capacity():
            self._collect(_WATCH_SECONDS)

    def _collect(self, seconds: float) -> None:
        done = wait(self._running, seconds, FIRST_COMPLETED).done
        # What was finished is kept before a failure ends the run.
        for future in sorted(done, key=lambda each: each.exception() is not None):
            self._keep(future.result(), self._running.pop(future))

    def _keep(self, products: Products, fingerprint: str) -> None:
        self._folder.add(products, fingerprint)
        self._bar.update()

    def _fingerprint(self, given: Input) -> str:
        """Return a digest of the settings and the model."""
        content = given.content
        parts = (
            [str(content).encode(errors="replace")]
            if isinstance(content, SbmlDotError)
            else [content.data, *content.included.values()]
        )
        return hashlib.sha256(
            b"".join([self._settings, *(hashlib.sha256(part).digest() for part in parts)])
        ).hexdigest()

"""The public `batch`."""

import hashlib
import os
import sys
from collections.abc import Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..api.result import AnyPath
from ..api.searching import parsed_scale
from ..api.sources import adjustments_of
from ..equations.formula.parsing import parse_complex
from ..errors import InputError, OptionError, SbmlDotError
from ..options import MEMORY_LIMIT, Options
from ..report.records import options_record, to_json
from ..version import VERSION
from . import executors, folder, work
from .inputs import Input, estimate, inputs_of
from .records import Records, load
from .summaries import write_summaries
from .work import Outcome, Task


def batch(
    paths: AnyPath | Iterable[AnyPath],
    output: AnyPath,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    memory_limit: int = MEMORY_LIMIT,
    progress: bool = False,
    **options: Any,
) -> Records:
    """Convert many models into a folder, and return its records. The same call again does only what is missing.

    Args:
        paths: Files, folders, tar and zip archives, BioModels ids and examples.
        output: The folder for results.jsonl, results.csv, index.html, and each find's target and report.
        jobs: How many models to work on at once; by default one for each core.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        memory_limit: Megabytes for each model. It is enforced on Linux.
        progress: Show a progress bar on standard error.
        **options: Those of `convert`.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as results:
    ...     [record.status for record in batch(["example:binding", "example:schloegl"], results)]
    ['found', 'none']
    """
    names = [os.fsdecode(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    checked, place = Options.from_keywords(options), Path(output).expanduser()
    _check(names, place, checked, {"--jobs": 1 if jobs is None else jobs, "--memory-limit": memory_limit})
    with (
        executors.cluster(scheduler) if scheduler else executors.local(jobs) as executor,
        folder.opened(place, map(Path, names)) as opened,
    ):
        total = estimate(names, place) if progress else None
        with _Bar(total=total, unit=" models", disable=not progress, file=sys.stderr, leave=False) as bar:
            run = _Run(opened, executor, checked, memory_limit, bar)
            for given in inputs_of(names, place):
                run.take(given)
            run.finish()
        opened.compact(run.seen)
        records = load(place)
        write_summaries(records)
    if not run.seen:
        raise InputError(f"there is no model file in {', '.join(names) or 'an empty list'}", "missing")
    return records


def _check(names: list[str], place: Path, options: Options, counts: dict[str, int]) -> None:
    """Refuse at once what would fail for every model."""
    for flag, count in counts.items():
        if not isinstance(count, int) or count < 1:
            raise OptionError(f"{flag} must be a whole number, 1 or more, not {count!r}")
    if any(Path(name).resolve() == place.resolve() for name in names):
        raise OptionError(f"{place} is an input, so it cannot take the results. Try -o {place / 'results'}")
    adjustments_of(options)
    parsed_scale(options)
    for text in options.add_complex:
        parse_complex(text)


class _Bar(tqdm):  # type: ignore[misc]
    # tqdm's monitor thread would outlive the batch, and make every later fork unsafe.
    monitor_interval = 0


class _Run:
    """Keeps the workers busy, with only a few models in memory at a time."""

    def __init__(
        self, opened: folder.Folder, executor: executors.Executor, options: Options, memory_limit: int, bar: Any
    ) -> None:
        self._folder, self._executor, self._options, self._memory_limit = (opened, executor, options, memory_limit)
        self._bar = bar
        self._settings = to_json({"version": VERSION, **options_record(options)}).encode()
        self._running: dict[Future[Outcome], tuple[str, str]] = {}
        self.seen: set[str] = set()

    def take(self, given: Input) -> None:
        if given.source in self.seen:
            return
        self.seen.add(given.source)
        fingerprint, output = self._fingerprint(given), self._folder.output_for(given.source)
        if self._folder.has(given.source, fingerprint):
            self._bar.update()
        elif isinstance(given.content, SbmlDotError):
            self._keep(work.failed(given.source, self._options, given.content), fingerprint)
        else:
            future = self._executor.submit(Task(given.content, self._options, output, self._memory_limit))
            self._running[future] = given.source, fingerprint
            self._collect(patient=len(self._running) >= 3 * self._executor.capacity)

    def finish(self) -> None:
        while self._running:
            self._collect(patient=True)

    def _collect(self, patient: bool) -> None:
        for future in wait(self._running, None if patient else 0, FIRST_COMPLETED).done:
            source, fingerprint = self._running.pop(future)
            try:
                outcome = future.result()
            except Exception as error:
                lost = InputError(f"{source}: the cluster could not run it ({error!r})", "scheduler")
                outcome = work.failed(source, self._options, lost)
            self._keep(outcome, fingerprint)

    def _keep(self, outcome: Outcome, fingerprint: str) -> None:
        self._folder.add(outcome, fingerprint)
        self._bar.update()

    def _fingerprint(self, given: Input) -> str:
        """Return a digest of all that decides a record."""
        content = given.content
        parts = (
            [str(content).encode(errors="replace")]
            if isinstance(content, SbmlDotError)
            else [content.data, *content.included.values()]
        )
        return hashlib.sha256(
            b"".join([self._settings, *(hashlib.sha256(part).digest() for part in parts)])
        ).hexdigest()

"""Where tasks run: on this machine, or on a Dask cluster."""

import multiprocessing
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

from ..errors import InputError, MissingExtraError
from ..version import VERSION
from .crew import Crew
from .work import Outcome, Task

_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Executor:
    """Starts tasks. `capacity` tells how many can run at once."""

    submit: Callable[[Task], "Future[Outcome]"]
    capacity: int


@contextmanager
def local(jobs: int | None) -> Iterator[Executor]:
    """Run `jobs` tasks at a time, or one for each core."""
    count = jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1
    crew, threads = Crew(), ThreadPoolExecutor(count)
    try:
        yield Executor(lambda task: threads.submit(crew.run, task), count)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        crew.dismiss()
        threads.shutdown()


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """Run tasks on a scheduler's workers. A task carries its model's bytes, and its outcome the files'."""
    try:
        from distributed import Client
    except ImportError:
        raise MissingExtraError.needed("dask", "distributed", "--scheduler") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"the Dask scheduler at {address} cannot be reached: {error}", "scheduler") from None
    with client:
        executor = client.get_executor(pure=False)
        threads = max(1, sum(client.nthreads().values()))
        try:
            yield Executor(lambda task: executor.submit(_on_worker, task, VERSION), threads)
        finally:
            executor.shutdown(wait=False)


def _on_worker(task: Task, version: str) -> Outcome:
    if version != VERSION:
        raise InputError(f"a worker has sbml-dot {VERSION}, and this machine has {version}", "scheduler")
    return _crew().run(task)


@cache
def _crew() -> Crew:
    # Dask starts its workers as daemons, which may not have children. Ours end with their parent.
    multiprocessing.current_process().daemon = False
    return Crew("spawn")

"""What runs a batch's tasks, and the executor for this machine."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from .crew import Crew
from .work import Products, Task


@dataclass(frozen=True)
class Executor:
    """Starts tasks. A future fails only if the executor does, and then the batch ends.

    Attributes:
        capacity: Tells how many tasks can run at once. A batch asks every second, since workers come and go.
    """

    submit: Callable[[Task], "Future[Products]"]
    capacity: Callable[[], int]


@contextmanager
def local(jobs: int | None) -> Iterator[Executor]:
    """Run `jobs` tasks at a time, or one for each core."""
    count = jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()) or 1
    crew, threads = Crew(), ThreadPoolExecutor(count)
    try:
        yield Executor(lambda task: threads.submit(crew.run, task), lambda: count)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        crew.dismiss()
        threads.shutdown()

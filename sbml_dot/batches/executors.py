"""What runs a batch's tasks: worker processes under hard limits, any of which can be lost without harm."""

import gc
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..errors import CrashError, InternalError, TimeLimitError
from ..report.findings import Reason
from ..runtime import clock, isolation
from . import work
from .work import Products, Task

# Past the time limit, for what it does not cover: the start of a process, and the pictures.
GRACE_SECONDS = 10.0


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
    count = jobs or isolation.cores()
    # Before there is a thread the workers can be forks, which start at once.
    pool, threads = WorkerPool(count if isolation.may_fork() else 0), ThreadPoolExecutor(count)
    try:
        yield Executor(lambda task: threads.submit(pool.run, task), lambda: count)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        pool.close()
        threads.shutdown()


class WorkerPool:
    """Gives each thread that calls `run` a worker process, and starts more than `size` as they are needed."""

    def __init__(self, size: int = 0) -> None:
        self._idle = [isolation.Worker(_do) for _ in range(size)]
        self._busy: set[isolation.Worker[Products]] = set()
        self._lock = threading.Lock()
        self._closed = False

    def run(self, task: Task) -> Products:
        """Return the products of a task, also if its process dies or hangs."""
        source, options = task.bundle.source, task.options
        worker, sound = self._take(), False
        try:
            worker.start(task)
            with clock.limit(options.time_limit + GRACE_SECONDS):
                products = worker.result()
            # After a fault of ours the process may be in no state to go on.
            sound = (products.record["reason"] or {}).get("code") not in ("memory", "internal")
            return products
        except TimeLimitError:
            message = f"The work did not stop at the time limit of {options.time_limit:g} s, and was ended."
            return work.empty_products(source, options, "undecided", Reason("time-limit", message))
        except InternalError as error:
            message = f"{source}: its process crashed, was killed, or needed over {task.memory_limit} MB ({error})"
            return work.error_products(source, options, CrashError(message, "crash"))
        finally:
            self._release(worker, sound)

    def close(self) -> None:
        """End every worker now."""
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
            while self._idle:
                self._idle.pop().close()

    def _take(self) -> isolation.Worker[Products]:
        with self._lock:
            if self._closed:
                raise CancelledError
            worker = self._idle.pop() if self._idle else isolation.Worker(_do)
            self._busy.add(worker)
            return worker

    def _release(self, worker: isolation.Worker[Products], sound: bool) -> None:
        with self._lock:
            self._busy.remove(worker)
            if sound and not self._closed:
                self._idle.append(worker)
            else:
                worker.close()


def _do(task: Task) -> Products:
    """Do a task in a worker, within its memory limit."""
    if sys.platform == "linux":
        import resource

        _, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
        # This fails only where the system's own limit is lower still.
        with suppress(ValueError):
            allowed = _pages_at_start() * resource.getpagesize() + task.memory_limit * 2**20
            resource.setrlimit(resource.RLIMIT_DATA, (allowed, ceiling))
    return work.do(task)


@cache
def _pages_at_start() -> int:
    """Return the memory that the libraries take. It lives on, so the collector need not look through it again."""
    gc.freeze()
    return int(Path("/proc/self/statm").read_text().split()[5])

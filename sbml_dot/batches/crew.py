"""Worker processes under hard limits, any of which can be lost without harm."""

import gc
import math
import multiprocessing
import os
import sys
import threading
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from pathlib import Path

from pebble import ProcessExpired, ProcessPool

from ..errors import InternalError
from ..report.findings import Reason
from ..runtime import isolation
from . import work
from .work import Products, Task

# Past the time limit, for what it does not cover: the start of a process, and the pictures.
GRACE_SECONDS = 10.0


class _Worker:
    """A pool of one, since a process that is killed at a bad moment can jam the whole of its pool."""

    def __init__(self, start_method: str, memory_limit: int) -> None:
        self.memory_limit = memory_limit
        context = multiprocessing.get_context(start_method)
        self._pool = ProcessPool(1, initializer=_prepare, initargs=[os.getpid(), memory_limit], context=context)
        self._future: Future[Products] | None = None

    def start(self, task: Task) -> "Future[Products]":
        future: Future[Products] = self._pool.schedule(work.do, [task])
        self._future = future
        return future

    def stop(self) -> None:
        if self._future is not None:
            self._future.cancel()
        self._pool.stop()
        self._pool.join()


class Crew:
    """Runs tasks in one worker process for each thread that calls `run`."""

    def __init__(self, start_method: str = "fork" if sys.platform == "linux" else "spawn") -> None:
        self._start_method = start_method
        self._workers: dict[int, _Worker] = {}
        self._lock = threading.Lock()
        self._dismissed = False

    def run(self, task: Task) -> Products:
        """Return the outcome of a task, also if its process dies or hangs."""
        source, options = task.bundle.source, task.options
        seconds = options.time_limit + GRACE_SECONDS if math.isfinite(options.time_limit) else None
        try:
            outcome = self._start(task).result(seconds)
            # After a fault of ours the process may be in no state to go on.
            if (outcome.record["reason"] or {}).get("code") not in ("memory", "internal"):
                return outcome
        except TimeoutError:
            message = f"The work did not stop at the time limit of {options.time_limit:g} s, and was ended."
            outcome = work.unanswered(source, options, "undecided", Reason("time-limit", message))
        except Exception as error:
            cause = f"exit status {error.exitcode}" if isinstance(error, ProcessExpired) else repr(error)
            message = f"{source}: its process crashed, was killed, or needed over {task.memory_limit} MB ({cause})"
            outcome = work.failed(source, options, InternalError(message, "crash"))
        self._retire(threading.get_ident())
        return outcome

    def dismiss(self) -> None:
        """End every worker now."""
        with self._lock:
            self._dismissed = True
        for key in list(self._workers):
            self._retire(key)

    def _start(self, task: Task) -> "Future[Products]":
        key = threading.get_ident()
        if key in self._workers and self._workers[key].memory_limit != task.memory_limit:
            self._retire(key)
        # The lock also keeps one thread from forking while another sets a pool up.
        with self._lock:
            if self._dismissed:
                raise CancelledError
            if key not in self._workers:
                self._workers[key] = _Worker(self._start_method, task.memory_limit)
            return self._workers[key].start(task)

    def _retire(self, key: int) -> None:
        with self._lock:
            worker = self._workers.pop(key, None)
        if worker is not None:
            worker.stop()


def _prepare(parent: int, megabytes: int) -> None:
    """Tie a new worker's life to its parent's, silence its native libraries, and cap its memory."""
    isolation.end_with(parent)
    # What the libraries made lives on, and need not be looked through at every collection.
    gc.freeze()
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    if sys.platform == "linux":
        import resource

        in_use = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        _, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
        # This fails only where the system's own limit is lower still.
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_DATA, (in_use + megabytes * 2**20, ceiling))

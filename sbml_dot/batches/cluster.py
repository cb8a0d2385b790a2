"""The executor for a Dask cluster.

The scheduler unpickles every task that it is given, and need not have sbml-dot. So a task is `pickle.loads` of bytes
which only a worker opens, and what comes back is bytes too.
"""

import logging
import pickle
import sys
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from tqdm import tqdm

from ..errors import InputError, MissingExtraError
from ..version import VERSION
from .executors import Executor, WorkerPool
from .work import Products, Task

_CONNECT_SECONDS, _ANSWER_SECONDS = 10, 60
_RECOUNT_SECONDS = 1.0
# On a Dask worker, the processes that its threads use. They end with it.
_workers = WorkerPool()


@contextmanager
def connect(address: str) -> Iterator[Executor]:
    """Run tasks on a scheduler's workers. A task carries its model's bytes, and its products the files'."""
    try:
        from distributed import Client
    except ImportError:
        raise MissingExtraError.needed("dask", "distributed", "--scheduler") from None
    with _without_logs():
        try:
            client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(f"the Dask scheduler at {address} cannot be reached: {error}", "scheduler") from None
        try:
            cluster = _Cluster(client, address)
            yield Executor(cluster.submit, cluster.threads)
        finally:
            # The scheduler drops the tasks of a client that has left. It may be gone itself.
            with suppress(Exception):
                client.close()


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)
        self._threads: int | None = None
        self._recount_at = 0.0

    def submit(self, task: Task) -> "Future[Products]":
        products: Future[Products] = Future()
        try:
            sent = self._executor.submit(pickle.loads, pickle.dumps(_Parcel(pickle.dumps(task))))
        except Exception as error:
            raise self._failure(error) from None
        sent.add_done_callback(partial(self._unpack, products))
        return products

    def threads(self) -> int:
        """Return how many threads the workers have, and say so whenever the last worker is found to be gone."""
        if time.monotonic() >= self._recount_at:
            try:
                threads = sum(self._client.nthreads(callback_timeout=_ANSWER_SECONDS).values())
            except Exception as error:
                raise self._failure(error) from None
            if threads == 0 != self._threads:
                advice = f"Start one with: dask worker {self._address}"
                tqdm.write(f"sbml-dot: waiting for workers, since the scheduler has none. {advice}", file=sys.stderr)
            self._threads, self._recount_at = threads, time.monotonic() + _RECOUNT_SECONDS
        return self._threads or 1

    def _unpack(self, products: "Future[Products]", sent: "Future[bytes]") -> None:
        try:
            products.set_result(pickle.loads(sent.result()))
        except Exception as error:
            products.set_exception(self._failure(None if sent.cancelled() else error))

    def _failure(self, error: Exception | None) -> InputError:
        if isinstance(error, ImportError):
            cause = f"a worker cannot load sbml-dot {VERSION} ({error})"
        elif error is None or self._client.status != "running":
            cause = "the scheduler was lost, or it cancelled the work"
        else:
            cause = str(error) or type(error).__name__
        advice = "The finished records are kept, and the same command resumes from there"
        return InputError(f"the Dask cluster at {self._address} failed: {cause}. {advice}", "scheduler")


@dataclass(frozen=True)
class _Parcel:
    """A pickled task that runs when its parcel is unpickled."""

    task: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _on_worker, (self.task, VERSION)


def _on_worker(task: bytes, version: str) -> bytes:
    if version != VERSION:
        raise ImportError(f"it has {VERSION}")
    return pickle.dumps(_workers.run(pickle.loads(task)))


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a traceback for each failure that we report in a sentence."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado.application")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)

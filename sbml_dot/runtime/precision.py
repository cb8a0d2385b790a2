"""FLINT's working precision, which is one setting for the whole process."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

from . import clock

_PATIENCE_SECONDS = 0.05
_lock = threading.RLock()


@contextmanager
def workprec(bits: int) -> Iterator[None]:
    """Set the precision for a block. Threads take turns, so that none changes it under another or leaves it changed."""
    lock = _lock
    while not lock.acquire(timeout=_PATIENCE_SECONDS):
        clock.check()
    before = ctx.prec
    try:
        ctx.prec = bits
        yield
    finally:
        ctx.prec = before
        lock.release()


def _renew_lock() -> None:
    """A forked child has none of the threads that could hold the lock."""
    global _lock
    _lock = threading.RLock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_renew_lock)

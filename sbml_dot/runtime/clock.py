"""The time limit and the progress of the work under way.

Long loops call `check`. Native code that cannot do so runs through `isolation.run`.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from ..errors import TimeLimitError

Watcher = Callable[[str], None]

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_phase: ContextVar[str] = ContextVar("phase", default="starting")
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def limit(seconds: float) -> AbstractContextManager[None]:
    """Allow the block `seconds`, or less if an enclosing limit ends sooner."""
    return until(time.monotonic() + seconds)


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """Allow the block until this reading of time.monotonic(), or less if an enclosing limit ends sooner."""
    token = _deadline.set(min(_deadline.get(), deadline))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def watched(watcher: Watcher | None) -> Iterator[None]:
    """Call `watcher` with the current phase at every check inside the block."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def afresh(seconds: float) -> Iterator[None]:
    """Allow the block `seconds` whatever limit encloses it, with no watcher."""
    token = _deadline.set(time.monotonic() + seconds)
    try:
        with watched(None):
            yield
    finally:
        _deadline.reset(token)


def remaining() -> float:
    """Return the seconds left; infinite without a limit."""
    return max(0.0, _deadline.get() - time.monotonic())


def announce(phase: str) -> None:
    """Name the work that starts now, as in "reading the model"."""
    _phase.set(phase)
    check()


def check() -> None:
    """Raise TimeLimitError once the time is up."""
    if watcher := _watcher.get():
        watcher(_phase.get())
    if time.monotonic() >= _deadline.get():
        raise TimeLimitError(f"the time limit ended while {_phase.get()}")

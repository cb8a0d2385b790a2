"""A status line on a terminal, for work that takes more than a moment."""

import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..runtime import clock

_QUIET_SECONDS, _REFRESH_SECONDS = 1.0, 0.2


@contextmanager
def status_line() -> Iterator[None]:
    """Show the current phase and the time so far on standard error, and clear the line at the end."""
    start = time.monotonic()
    due, width = start + _QUIET_SECONDS, 0

    def show(phase: str) -> None:
        nonlocal due, width
        if (now := time.monotonic()) >= due:
            line = f"{now - start:.0f} s: {phase} (Ctrl-C stops)"[: shutil.get_terminal_size().columns - 1]
            # Noted first, so that the line is cleared even if Ctrl-C comes as it is printed.
            due, width = now + _REFRESH_SECONDS, max(width, len(line))
            print(f"\r{line:<{width}}", end="", file=sys.stderr, flush=True)

    try:
        with clock.watched(show if sys.stderr.isatty() else None):
            yield
    finally:
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)

"""A status line on a terminal, for work that takes more than a moment."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..report.terminal import printable
from ..runtime import clock

_QUIET_SECONDS, _REFRESH_SECONDS = 1.0, 0.2
_MOST_NEWS = 20


@contextmanager
def status_line() -> Iterator[Callable[[str], None] | None]:
    """Show the current phase and the time so far on standard error, and clear the line at the end.

    On a terminal this gives a function that puts news above that line. Quick work shows neither.
    """
    start = time.monotonic()
    due, width = start + _QUIET_SECONDS, 0
    # Whether each piece of news has been shown.
    news: dict[str, bool] = {}

    def show(phase: str) -> None:
        nonlocal due, width
        if (now := time.monotonic()) >= due:
            columns = shutil.get_terminal_size().columns - 1
            for text in [text for text, shown in news.items() if text and not shown][: _MOST_NEWS - sum(news.values())]:
                news[text] = True
                # Cut between items, since half a number would mislead.
                whole = text if len(text) <= columns else text[: columns - 3].rpartition(", ")[0] + ", ..."
                print(f"\r{printable(whole):<{width}}", file=sys.stderr)
            line = f"{now - start:.0f} s: {phase} (Ctrl-C stops)"[:columns]
            # Noted first, so that the line is cleared even if Ctrl-C comes as it is printed.
            due, width = now + _REFRESH_SECONDS, max(width, len(line))
            print(f"\r{line:<{width}}", end="", file=sys.stderr, flush=True)

    def add(text: str) -> None:
        news.setdefault(text, False)

    try:
        with clock.watched(show if sys.stderr.isatty() else None):
            yield add if sys.stderr.isatty() else None
    finally:
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)

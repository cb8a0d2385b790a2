"""The Antimony library, whose state is global and whose calls let other threads run."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..runtime import isolation


@contextmanager
def fresh_library() -> Iterator[Any]:
    """Yield the library with nothing loaded, to this thread alone, and leave it so."""
    import antimony

    with isolation.exclusive():
        antimony.clearPreviousLoads()
        try:
            yield antimony
        finally:
            antimony.clearPreviousLoads()

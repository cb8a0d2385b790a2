"""Call one function for many items, on every core."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from typing import TypeVar

from . import clock, isolation

Item = TypeVar("Item")
Value = TypeVar("Value")

# The work that must lie ahead before workers pay: a fork starts at once, but a new process imports the libraries.
_FORK_SECONDS, _SPAWN_SECONDS = 0.1, 3.0


def each(
    function: Callable[[Item], Value], items: Sequence[Item], *, workers: int | None = None, apart: bool = False
) -> Iterator[tuple[int, Value]]:
    """Yield each item's index and value, as they come. The clock, Ctrl-C and closing the iterator end the workers.

    Items are handed out in order, and a worker serves many, so `function` may keep caches. The first are done in this
    process, until their time shows that workers would pay. All must be picklable.

    Args:
        workers: The most to use; by default one for each core.
        apart: Do nothing in this process, as for native code that may crash or cannot be stopped.

    >>> sorted(each(abs, [-1, -2, 3], apart=True))
    [(0, 1), (1, 2), (2, 3)]
    """
    pending, count = deque(enumerate(items)), workers or isolation.cores()
    worth, spent = _FORK_SECONDS if isolation.may_fork() else _SPAWN_SECONDS, 0.0
    while pending and not apart:
        done = len(items) - len(pending)
        if min(count, len(pending)) > 1 and spent * len(pending) > worth * done:
            break
        clock.check()
        index, item = pending.popleft()
        begun = time.monotonic()
        value = function(item)
        spent += time.monotonic() - begun
        yield index, value
    yield from _in_workers(function, pending, count)


def _in_workers(
    function: Callable[[Item], Value], pending: deque[tuple[int, Item]], count: int
) -> Iterator[tuple[int, Value]]:
    busy: dict[isolation.Worker[Value], int] = {}

    def employ(worker: isolation.Worker[Value]) -> None:
        if pending:
            busy[worker], item = pending.popleft()
            worker.start(item)

    with ExitStack() as stack:
        for _ in range(min(count, len(pending))):
            employ(stack.enter_context(closing(isolation.Worker(function))))
        while busy:
            for worker in isolation.finished(busy):
                yield busy.pop(worker), worker.result()
                clock.check()
                employ(worker)

"""Run native code in a child process, where the time limit and Ctrl-C can stop it and a crash stays apart.

multiprocessing does not serve here: pool workers are daemons, which may not have children, and its spawn
method runs the caller's script again.
"""

import ctypes
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeVar

from ..errors import InternalError, SbmlDotError
from . import clock

T = TypeVar("T")

_WATCH_SECONDS = 0.5
_PR_SET_PDEATHSIG = 1
_lock = threading.RLock()


class _Child(Protocol):
    def poll(self) -> int | None: ...
    def kill(self) -> None: ...
    def wait(self) -> int: ...


def run(function: Callable[..., T], *arguments: Any) -> T:
    """Return `function(*arguments)`, computed in a child whose output is discarded.

    The function must be importable and its arguments and value picklable. Raises TimeLimitError when the
    clock runs out, and InternalError when the child dies.
    """
    with tempfile.TemporaryDirectory(prefix="sbml-dot-") as folder:
        answer = Path(folder, "answer")
        job = (function, arguments, clock.remaining(), answer, os.getpid())
        child = _Fork(job) if _may_fork() else _spawn(job, folder)
        status = _wait(child)
        if status != 0 or not answer.exists():
            raise InternalError(f"a native library crashed (exit status {status})")
        value: T | SbmlDotError = pickle.loads(answer.read_bytes())
    if isinstance(value, SbmlDotError):
        raise value
    return value


@contextmanager
def exclusive() -> Iterator[None]:
    """Keep other threads out of a block that uses the global state of a native library."""
    with _lock:
        yield


if sys.platform != "win32":
    # A pool that the host program forks must not copy a library halfway through a call, nor the lock while held.
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def _may_fork() -> bool:
    """A fork starts in milliseconds, but is safe only on Linux and without other threads."""
    # A thread that a native host started is not counted, so it must recognise itself.
    is_main = threading.get_ident() == threading.main_thread().ident
    return sys.platform == "linux" and is_main and threading.active_count() == 1


def _wait(child: _Child) -> int:
    pause = 0.001
    try:
        while (status := child.poll()) is None:
            clock.check()
            time.sleep(pause)
            pause = min(pause * 1.1, 0.05)
    except BaseException:
        child.kill()
        child.wait()
        raise
    return status


class _Fork:
    """A forked child with the part of Popen's interface that `_wait` uses."""

    def __init__(self, job: tuple[Any, ...]) -> None:
        self._status: int | None = None
        self._pid = os.fork()
        if self._pid == 0:
            try:
                nowhere = os.open(os.devnull, os.O_WRONLY)
                os.dup2(nowhere, 1)
                os.dup2(nowhere, 2)
                _serve(*job)
            finally:
                os._exit(1)

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def kill(self) -> None:
        if self._status is None:
            os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> int:
        return self._reap(0) or 0

    def _reap(self, flags: int) -> int | None:
        if self._status is None:
            pid, status = os.waitpid(self._pid, flags)
            self._status = os.waitstatus_to_exitcode(status) if pid else None
        return self._status


def _spawn(job: tuple[Any, ...], folder: str) -> _Child:
    request = Path(folder, "job")
    request.write_bytes(pickle.dumps(job))
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(request)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )


def _serve(function: Callable[..., Any], arguments: tuple[Any, ...], seconds: float, answer: Path, parent: int) -> None:
    end_with(parent)
    try:
        with clock.watched(None), clock.limit(seconds):
            value = function(*arguments)
    except SbmlDotError as error:
        value = error
    except Exception as error:
        value = InternalError.of(error)
    answer.write_bytes(pickle.dumps(value))
    os._exit(0)


def end_with(parent: int) -> None:
    """Have this process end when its parent is killed, so that no solver runs on alone.

    Not on Windows, which does not re-parent an orphan.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    elif os.name == "posix":
        threading.Thread(target=_follow, args=(parent,), daemon=True).start()


def _follow(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_WATCH_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    _serve(*pickle.loads(Path(sys.argv[1]).read_bytes()))

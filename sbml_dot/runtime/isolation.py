"""Run native code in a child process, where the time limit and Ctrl-C can stop it and a crash stays apart.

multiprocessing's processes do not serve here: its pools fork from threads, its workers may not have children, and its
other ways to start run the caller's script again.
"""

import ctypes
import gc
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Pipe, wait
from typing import Any, Generic, NoReturn, TypeVar

from ..errors import CrashError, InternalError, SbmlDotError
from . import clock

T = TypeVar("T")

_CHECK_SECONDS, _WATCH_SECONDS = 0.05, 0.5
_PR_SET_PDEATHSIG = 1
_lock = threading.RLock()
_is_worker = False


def run(function: Callable[..., T], *arguments: Any) -> T:
    """Return `function(*arguments)`, computed in a `Worker` of its own."""
    with closing(Worker(partial(function, *arguments))) as worker:
        worker.start()
        return worker.result()


class Worker(Generic[T]):
    """A child process that calls one function again and again, with its output discarded.

    The function, its arguments and its values must be picklable. On Linux the child ends with the thread that made it.
    """

    def __init__(self, function: Callable[..., T]) -> None:
        self._pipe, theirs = Pipe()
        with closing(theirs):
            self._child = _Fork(function, theirs) if may_fork() else _spawn(theirs.fileno())
        # A fork has the function already.
        self._unsent = None if isinstance(self._child, _Fork) else function

    def start(self, *arguments: Any) -> None:
        """Begin a call, under the time limit that holds here."""
        # If the child has died, `result` says so.
        with suppress(ConnectionError):
            self._pipe.send((self._unsent, arguments, clock.remaining()))
        self._unsent = None

    def result(self) -> T:
        """Wait for the value. Raises TimeLimitError when the clock runs out, and CrashError if the child dies."""
        try:
            finished([self])
            value: T | SbmlDotError = self._pipe.recv()
        except (EOFError, OSError):
            raise CrashError(f"a native library crashed (exit status {self._child.wait() or 'unknown'})") from None
        if isinstance(value, SbmlDotError):
            raise value
        return value

    def kill(self) -> None:
        """End the child, from any thread."""
        self._child.kill()

    def close(self) -> None:
        """End the child, and free what it held."""
        self._child.kill()
        self._child.wait()
        self._pipe.close()


def finished(workers: Collection[Worker[T]]) -> list[Worker[T]]:
    """Wait until some workers have a result, and return those. Raises TimeLimitError when the clock runs out."""
    while not (ready := wait([worker._pipe for worker in workers], min(_CHECK_SECONDS, clock.remaining()))):
        clock.check()
    return [worker for worker in workers if worker._pipe in ready]


@contextmanager
def exclusive() -> Iterator[None]:
    """Keep other threads out of a block that uses the global state of a native library."""
    with _lock:
        yield


if sys.platform != "win32":
    # A pool that the host program forks must not copy a library halfway through a call, nor the lock while held.
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def may_fork() -> bool:
    """A fork starts in milliseconds, but is safe only on Linux and without other threads."""
    # Python counts neither a thread that a native host started, nor FLINT's, for which a fork would wait for ever.
    is_main = threading.get_ident() == threading.main_thread().ident
    flint_threads = sys.modules["flint"].ctx.threads if "flint" in sys.modules else 1
    return sys.platform == "linux" and is_main and threading.active_count() == flint_threads == 1


def cores() -> int:
    """Return how many processors this process may use. A worker has one, since its parent shares them out."""
    if _is_worker:
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Fork:
    """A forked child, with a part of Popen's interface. A host that ignores SIGCHLD leaves no exit status to read."""

    def __init__(self, function: Callable[..., Any], pipe: Any) -> None:
        parent = os.getpid()
        self._status: int | None = None
        self._pid = os.fork()
        if self._pid == 0:
            try:
                # The parent's garbage is the parent's to finalise: it may close a descriptor, or delete a file.
                gc.freeze()
                nowhere = os.open(os.devnull, os.O_WRONLY)
                os.dup2(nowhere, 1)
                os.dup2(nowhere, 2)
                _serve(function, pipe, parent)
            finally:
                os._exit(1)

    def kill(self) -> None:
        if self._status is None:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> int:
        if self._status is None:
            try:
                self._status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
            except ChildProcessError:
                self._status = 0
        return self._status


def _spawn(handle: int) -> "subprocess.Popen[bytes]":
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        passing = {"startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})}
    else:
        passing: dict[str, Any] = {"pass_fds": [handle]}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, str(handle), str(os.getpid())],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        **passing,
    )


def _serve(function: Any, pipe: Any, parent: int) -> NoReturn:
    global _is_worker
    _is_worker = True
    # A terminal sends Ctrl-C to the children too, but it is the parent's to act on.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _end_with(parent)
    while True:
        sent, arguments, seconds = pipe.recv()
        function = sent or function
        try:
            with clock.afresh(seconds):
                pipe.send(function(*arguments))
        except Exception as error:
            pipe.send(error if isinstance(error, SbmlDotError) else InternalError.of(error))


def _end_with(parent: int) -> None:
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
    # The rest of the package asks the imported module whether this is a worker.
    from sbml_dot.runtime import isolation

    # Which class serves a pipe depends on the system.
    isolation._serve(None, type(Pipe()[0])(int(sys.argv[1])), int(sys.argv[2]))

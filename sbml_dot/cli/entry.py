"""Run a command, and turn whatever goes wrong into a message and an exit status."""

import gc
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ..errors import InternalError, SbmlDotError, TimeLimitError, UnsupportedError
from .arguments import parser

_INTERRUPTED, _BROKEN_PIPE = 130, 141
_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main(arguments: Sequence[str] | None = None) -> int:
    """Return the exit status of a command line."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name that the terminal cannot show must not cost the answer.
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _run(sys.argv[1:] if arguments is None else arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("sbml-dot: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except OSError as error:
        # Python would flush again on its way out, and fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _BROKEN_PIPE
        print(f"sbml-dot: error: cannot write the output: {error.strerror}", file=sys.stderr)
        return 2
    return status


def _run(given: Sequence[str]) -> int:
    arguments = parser().parse_args(given or ["--help"])
    # The matrices are small, and idle BLAS threads cost more to start than they could save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with _without_collection():
        from . import commands

    try:
        text, status = commands.COMMANDS[arguments.command](arguments)
    except Exception as caught:
        if os.environ.get("SBML_DOT_DEBUG"):
            raise
        error = caught if isinstance(caught, SbmlDotError) else InternalError.of(caught)
        print(f"sbml-dot: error: {commands.harmless(str(error))}", file=sys.stderr)
        text = commands.error_record(arguments, error) if getattr(arguments, "json", False) else ""
        status = 3 if isinstance(error, UnsupportedError) else 4 if isinstance(error, TimeLimitError) else 2
    if text:
        print(text)
    return status


@contextmanager
def _without_collection() -> Iterator[None]:
    """Spare the collector what the imports make, now and at exit. That is a fifth of a small model's time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        # Most of what a model makes lives until its answer, so looking often finds little.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        gc.enable()

"""Write files whole or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..errors import OutputError

# What a write that was killed leaves behind.
DRAFTS = ".sbml-dot-*.part"


def require_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that is an input, a folder, or in no folder that can be written to."""
    try:
        if path.is_dir():
            raise OutputError(f"cannot write {path}: it is a folder")
        if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
            raise OutputError(f"cannot write {path}: it is an input, and would be lost. Choose another name")
        if not path.parent.is_dir():
            raise OutputError(f"cannot write {path}: there is no folder {path.parent}")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise OutputError(f"cannot write {path}: permission denied")
    except (OSError, ValueError) as error:
        raise unwritable(path, error) from None


def write(path: Path, content: str | bytes | Iterable[str | bytes], inputs: Iterable[Path] = ()) -> None:
    """Replace the file at `path`, or at the end of its links, in one step."""
    require_writable(path, inputs)
    pieces = [content] if isinstance(content, str | bytes) else content
    data = (piece.encode(errors="replace") if isinstance(piece, str) else piece for piece in pieces)
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device, such as /dev/stdout, must not be replaced.
            path.write_bytes(b"".join(data))
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: Exception) -> OutputError:
    """Build the error for a write that the system refused."""
    return OutputError(f"cannot write {path}: {getattr(error, 'strerror', None) or error}")


def _replace(path: Path, data: Iterable[bytes]) -> None:
    draft = path.with_name(DRAFTS.replace("*", secrets.token_hex(6)))
    try:
        with draft.open("xb") as stream:
            stream.writelines(data)
            stream.flush()
            os.fsync(stream.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)

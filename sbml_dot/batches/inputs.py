"""List the models in files, folders, archives and BioModels ids, reading each only when its turn comes."""

import os
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from lzma import LZMAError
from pathlib import Path

from ..errors import InputError, SbmlDotError
from ..io.reading import naming
from ..io.sources import omex
from ..io.sources.bundle import Bundle, from_path, gather
from ..io.sources.decoding import read_bounded
from ..io.sources.locating import named_bundle
from ..runtime import clock

_MODEL_NAMES = tuple(suffix + packing for suffix in (*omex.MODEL_SUFFIXES, ".omex") for packing in ("", ".gz"))
_ARCHIVE_NAMES = (".zip", ".tar", ".tgz", ".tar.gz", ".tar.bz2", ".tar.xz")
_FETCH_SECONDS = 120


@dataclass(frozen=True)
class Input:
    """A model's bytes, or why they cannot be had."""

    source: str
    content: Bundle | SbmlDotError


def inputs_of(paths: Iterable[str], output: Path) -> Iterator[Input]:
    """Yield every model, in an order that depends on the names alone. The `output` folder is passed over."""
    for name in paths:
        path = Path(os.path.expanduser(name))  # noqa: PTH111
        if os.path.isdir(path):  # noqa: PTH112
            yield from _folder(path, output)
        elif os.path.isfile(path):  # noqa: PTH113
            yield from _file(path)
        else:
            yield _input_from(name, partial(named_bundle, name))


def estimate(paths: Iterable[str], output: Path) -> int | None:
    """Return how many models there are, unless an archive would have to be unpacked to tell."""
    count = 0
    for path in map(Path, paths):
        for file in _walk(path, output) if os.path.isdir(path) else [path]:  # noqa: PTH112
            if str(file).lower().endswith(_ARCHIVE_NAMES):
                return None
            count += 1
    return count


def _input_from(source: str, load: Callable[[], Bundle]) -> Input:
    try:
        with naming(source), clock.limit(_FETCH_SECONDS):
            return Input(source, replace(load(), source=source, files=()))
    except SbmlDotError as error:
        return Input(source, error)


def _folder(folder: Path, output: Path) -> Iterator[Input]:
    for path in _walk(folder, output):
        yield from _file(path)


def _walk(folder: Path, output: Path) -> Iterator[Path]:
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        folders[:] = sorted(
            n for n in folders if not omex.is_hidden(n) and Path(parent, n).resolve() != output.resolve()
        )
        wanted = (n for n in names if not omex.is_hidden(n) and n.lower().endswith(_MODEL_NAMES + _ARCHIVE_NAMES))
        yield from (Path(parent, name) for name in sorted(wanted))
    # Each gets an error record, so that nothing is passed over in silence.
    yield from (Path(error.filename) for error in unreadable)


def _file(path: Path) -> Iterator[Input]:
    source = str(path)
    try:
        with naming(source), _archive_errors():
            kind = _archive_kind(path)
        if kind is None:
            yield _input_from(source, partial(from_path, path))
        else:
            yield from kind(path)
    except InputError as error:
        yield Input(source, error if source in str(error) else InputError(f"{source}: {error}", error.code))


def _archive_kind(path: Path) -> Callable[[Path], Iterator[Input]] | None:
    """Tell a collection from one model by its content. A COMBINE archive is one model."""
    if not (path.is_file() and os.access(path, os.R_OK)):
        if path.exists() and not path.is_file():
            raise InputError("it is not a file that can be read")
        return None
    with path.open("rb") as stream:
        start = stream.read(4)
    if omex.is_zip(start):
        with omex.zip_errors(), zipfile.ZipFile(path) as archive:
            is_one = omex.MANIFEST in omex.Archive(archive).entries and path.suffix.lower() != ".zip"
        return None if is_one or path.suffix.lower() == ".omex" else _zip
    return _tar if start.strip(b"\0") and not start.startswith(b"<") and tarfile.is_tarfile(path) else None


@contextmanager
def _archive_errors() -> Iterator[None]:
    try:
        yield
    except (tarfile.TarError, zlib.error, LZMAError, EOFError, OSError) as error:
        raise InputError(f"the archive is damaged or truncated ({error})", "malformed") from None


def _is_model(name: str) -> bool:
    return name.lower().endswith(_MODEL_NAMES) and not omex.is_hidden(name) and name != omex.MANIFEST


def _zip(path: Path) -> Iterator[Input]:
    with omex.zip_errors(), zipfile.ZipFile(path) as opened:
        archive = omex.Archive(opened)
        for name in filter(_is_model, archive.entries):
            yield _input_from(f"{path}/{name}", partial(_member, name, archive.fetch, archive.fetch))


def _tar(path: Path) -> Iterator[Input]:
    # One pass reads the models. Only a model that includes others pays for seeking, in the second handle.
    with _archive_errors(), tarfile.open(path) as archive, tarfile.open(path) as again:

        def fetch(name: str) -> bytes | None:
            found = (each for each in again if each.isfile() and posixpath.normpath(each.name) == name)
            return next((_extract(again, each) for each in found), None)

        while (member := archive.next()) is not None:
            name = posixpath.normpath(member.name)
            if member.isfile() and _is_model(name):
                own = partial(lambda entry, _: _extract(archive, entry), member)
                yield _input_from(f"{path}/{name}", partial(_member, name, own, fetch))
            # tarfile would keep every header.
            archive.members.clear()  # type: ignore[attr-defined]


def _extract(archive: tarfile.TarFile, member: tarfile.TarInfo) -> bytes:
    with _archive_errors():
        stream = archive.extractfile(member)
        return read_bounded(stream, "once unpacked, the file") if stream else b""


def _member(name: str, own: Callable[[str], bytes | None], fetch: Callable[[str], bytes | None]) -> Bundle:
    return gather(name, name, own(name) or b"", fetch)

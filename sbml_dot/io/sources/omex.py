"""Find the model in a COMBINE archive, or in a zip file that holds one model."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from lzma import LZMAError
from xml.etree import ElementTree

from ...crn.notation import listing
from ...errors import InputError
from ..sbml.screening import screen
from .bundle import Bundle, gather
from .decoding import decode, read_bounded, with_declaration

MANIFEST = "manifest.xml"
MODEL_SUFFIXES = (".xml", ".sbml", ".ant", ".antimony", ".ode", ".cps")
# Where an archive of ours keeps the target.
TARGET_ENTRY = "target.xml"


def is_zip(data: bytes) -> bool:
    """Tell whether data starts as a zip file does."""
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def zip_errors() -> Iterator[None]:
    """Turn what a damaged or encrypted zip file raises into an InputError."""
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"the zip archive is damaged, truncated or encrypted ({error})", "malformed") from None


class Archive:
    """The files of a zip archive, read within the size limit."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.entries = {
            posixpath.normpath(entry.filename.replace("\\", "/")): entry
            for entry in archive.infolist()
            if not entry.is_dir() and not is_hidden(entry.filename)
        }

    def fetch(self, name: str) -> bytes | None:
        """Return the bytes of an entry, or None if there is none of that name."""
        if name not in self.entries:
            return None
        with zip_errors(), self._archive.open(self.entries[name]) as stream:
            return read_bounded(stream, f"once unpacked, {name}")


def is_hidden(name: str) -> bool:
    """Tell whether a path is one that file managers hide, or that macOS adds to an archive."""
    return any(part not in (".", "..") and part.startswith((".", "__MACOSX")) for part in name.split("/"))


def main_model(bundle: Bundle, as_target: bool) -> Bundle:
    """Return the archive's model: the master file, the one that the master simulation runs, or the only one."""
    with zip_errors():
        archive = Archive(zipfile.ZipFile(io.BytesIO(bundle.data)))
    if as_target and TARGET_ENTRY in archive.entries:
        names = [TARGET_ENTRY]
    else:
        names = _listed_models(archive) or [
            name for name in archive.entries if name.lower().endswith(MODEL_SUFFIXES) and name != MANIFEST
        ]
    if not names:
        raise InputError("the archive holds no model")
    if len(names) > 1:
        raise InputError(
            f"the archive holds several models and marks none as its master: {listing(names)}. "
            "Unpack it and name one, or give them all to `sbml-dot batch`"
        )
    data = archive.fetch(names[0])
    if data is None:
        raise InputError(f"the archive's manifest names {names[0]!r}, which is not in it")
    return gather(bundle.source, names[0], data, archive.fetch)


def _listed_models(archive: Archive) -> list[str]:
    contents = [
        (posixpath.normpath(entry.get("location", "").lstrip("/")), entry.get("format", ""), entry.get("master"))
        for entry in _elements(archive, MANIFEST, "content")
    ]
    models = [name for name, kind, _ in contents if "sbml" in kind.lower()]
    masters = [(name, kind) for name, kind, master in contents if master in ("true", "1")]
    if chosen := [name for name, _ in masters if name in models]:
        return chosen
    for name in (name for name, kind in masters if "sed" in kind.lower()):
        for model in _elements(archive, name, "model"):
            path = posixpath.normpath(posixpath.join(posixpath.dirname(name), model.get("source", "")))
            if path in models:
                return [path]
    return models


def _elements(archive: Archive, name: str, tag: str) -> list[ElementTree.Element]:
    data = archive.fetch(name)
    if data is None:
        return []
    try:
        root = ElementTree.fromstring(screen(with_declaration(decode(data).text)).bare)
    except (InputError, ElementTree.ParseError) as error:
        raise InputError(f"in the archive's {name}, {error}", "malformed") from None
    return root.findall(f".//{{*}}{tag}")

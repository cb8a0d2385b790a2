"""A model's bytes together with the files that it includes. Nothing later in the reader opens a file."""

import hashlib
import html
import os
import posixpath
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import unquote

from ...errors import InputError
from ...runtime import limits
from .decoding import is_xml, read_bounded, text_of

Fetch = Callable[[str], bytes | None]

_EXTERNAL = re.compile(r"""externalModelDefinition\b[^<>]*?\bsource\s*=\s*(?:"([^"]*)"|'([^']*)')""")
INCLUDE = re.compile(r"^#include +(\S+)[ \t]*$", re.MULTILINE)
_IMPORT = re.compile(r"""\bimport\s*["“]([^"”\n]*)["”]""")


@dataclass(frozen=True)
class Bundle:
    """`data` is the file `name`, and `included` holds others, all by their path from the model's folder."""

    source: str
    data: bytes = field(repr=False)
    name: str = "model"
    included: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    files: tuple[Path, ...] = ()
    trail: tuple[str, ...] = ()

    @property
    def checksum(self) -> str:
        """The SHA-256 digest of the model's own bytes."""
        return "sha256:" + hashlib.sha256(self.data).hexdigest()

    def follow(self, reference: str) -> "Bundle":
        """Return the bundle of a file that this one includes."""
        name = _path_of(self.name, reference)
        trail = (*self.trail, self.name)
        if name in trail:
            raise InputError(
                f"the files include one another in a circle: {' includes '.join((*trail, name))}", "invalid"
            )
        if len(trail) > limits.INCLUDE_DEPTH:
            raise limits.past_limit(f"files are included more than {limits.INCLUDE_DEPTH} deep")
        if name not in self.included:
            raise InputError(
                f"it includes {reference!r}, which is not a file in the model's own folder or archive. "
                "Nothing else is read: save the model beside a copy of that file"
            )
        return replace(self, data=self.included[name], name=name, trail=trail)


def gather(source: str, name: str, data: bytes, fetch: Fetch) -> Bundle:
    """Bundle `data` with what it includes, directly or not, as far as `fetch` has it."""
    included: dict[str, bytes] = {}
    pending, size = [(name, data)], len(data)
    while pending:
        parent, content = pending.pop()
        for reference in _references(content):
            path = _path_of(parent, reference)
            if path not in included and not path.startswith(("../", "/")) and (found := fetch(path)) is not None:
                size += len(found)
                limits.require_size(size, "with the files that it includes, the model")
                included[path] = found
                pending.append((path, found))
    return Bundle(source, data, name, included)


def from_path(path: Path) -> Bundle:
    """Read a file, and those in or below its folder that it includes."""
    data = _read(path)
    folder = Path(os.path.realpath(path.parent))
    files = [path.absolute()]

    def fetch(name: str) -> bytes | None:
        try:
            other = Path(os.path.realpath(folder / name))
            if not (other.is_relative_to(folder) and other.is_file()):
                return None
        except (OSError, ValueError):
            return None
        files.append(other)
        return _read(other)

    return replace(gather(str(path), path.name, data, fetch), files=tuple(files))


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return read_bounded(stream, "the file")
    except FileNotFoundError:
        raise InputError("there is no such file", "missing") from None
    except IsADirectoryError:
        raise InputError("this is a folder, not a model; `sbml-dot batch` takes folders") from None
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be read: {getattr(error, 'strerror', None) or error}") from None


def _path_of(parent: str, reference: str) -> str:
    relative = unquote(reference.removeprefix("file:")).replace("\\", "/")
    return posixpath.normpath(posixpath.join(posixpath.dirname(parent), relative))


def _references(data: bytes) -> list[str]:
    try:
        text = text_of(data)
    except InputError:
        # Loading reports it, if the file is needed.
        return []
    if is_xml(text):
        found = _EXTERNAL.findall(text) if "externalModelDefinition" in text else []
        return [html.unescape(double or single) for double, single in found]
    return _IMPORT.findall(text) + INCLUDE.findall(text)

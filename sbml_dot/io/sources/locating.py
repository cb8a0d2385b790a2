"""Decide what a user's source is, and fetch its bytes."""

import os
import re
import sys
from dataclasses import replace
from pathlib import Path

from ...errors import InputError
from . import biomodels, examples
from .bundle import Bundle, from_path
from .decoding import read_bounded

STANDARD_INPUT = "-"

_FILE_NAME = re.compile(r"[^<\n;]*\.[A-Za-z]{2,8}")


def is_text(source: str) -> bool:
    """Tell a model's text from the name of a file, whether or not that exists."""
    if "\n" in source or not source.strip():
        return True
    has_syntax = source.lstrip("\ufeff ").startswith("<") or re.search("->|<-|[=→⟶⇒⇌⇄↔]", source) is not None
    # os.path answers False where pathlib raises, as for a name that is too long.
    return has_syntax and not os.path.lexists(source) and not _FILE_NAME.fullmatch(source)


def bundle_of(source: object, label: str) -> Bundle:
    """Return the bytes of a path, id, example, stream or text, which messages call `label`."""
    if isinstance(source, Bundle):
        return source
    if isinstance(source, str) and not is_text(source):
        return replace(named_bundle(source), source=label)
    if isinstance(source, os.PathLike):
        return from_path(Path(label))
    content = source.read() if hasattr(source, "read") else source
    if isinstance(content, str):
        return Bundle(label, content.encode(errors="replace"))
    if isinstance(content, bytes):
        return Bundle(label, content)
    raise InputError("this is not a source of a model: give a path, text, a libsbml document or a Tellurium model")


def named_bundle(source: str) -> Bundle:
    """Return the bytes that a name stands for. A file of that name comes before an example or an id."""
    if source == STANDARD_INPUT:
        # A file that the shell redirects is an input too, and must not be replaced.
        redirected = tuple(path for path in [Path("/dev/stdin")] if path.is_file())
        return Bundle(source, read_bounded(sys.stdin.buffer, "the input"), files=redirected)
    if not os.path.lexists(source):
        if (name := source.removeprefix(examples.PREFIX)) != source:
            if name not in (files := examples.example_files()):
                raise InputError(f"there is no such example; choose from {', '.join(files)}", "missing")
            return from_path(files[name])
        if biomodels.is_id(source):
            return from_path(biomodels.download(source))
        if re.match("https?://", source):
            raise InputError("addresses are not fetched; download the file, or give its BioModels id", "missing")
    return from_path(Path(os.path.expanduser(source)))  # noqa: PTH111

"""Find the model in a COMBINE archive, or in a zip file that holds one model."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from lzma import LZMAError
from typing import NamedTuple
from urllib.parse import unquote

from ...crn.notation import listing
from ...errors import InputError
from ...runtime import limits
from . import sedml
from .bundle import Bundle, gather
from .decoding import read_bounded

MANIFEST = "manifest.xml"
MODEL_SUFFIXES = (".xml", ".sbml", ".ant", ".antimony", ".ode", ".cps")
# The entries of an archive of ours.
ORIGINAL_ENTRY, TARGET_ENTRY, EXPERIMENT_ENTRY = "original.xml", "target.xml", "comparison.sedml"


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

    def locate(self, location: str, beside: str = "") -> str | None:
        """Return the entry that a location names. It is a URI, though many tools write the plain path."""
        spellings = [each.removeprefix("file:").replace("\\", "/") for each in (location, unquote(location))]
        folders = [posixpath.dirname(beside), ""]
        paths = (posixpath.normpath(posixpath.join(f, each)).lstrip("/") for f in folders for each in spellings)
        return next((path for path in paths if path in self.entries), None)

    def root_of(self, name: str) -> str:
        """Return the name of the first element of an entry, or "" if it is not XML."""
        with zip_errors(), self._archive.open(self.entries[name]) as stream:
            start = stream.read(2**14).replace(b"\0", b"")
        first = re.search(rb"<(?:\w+:)?(\w+)", re.sub(rb"(?s)<!--.*?-->", b"", start))
        return first[1].decode() if first else ""


def is_hidden(name: str) -> bool:
    """Tell whether a path is one that file managers hide, or that macOS adds to an archive."""
    return any(part not in (".", "..") and part.startswith((".", "__MACOSX")) for part in name.split("/"))


class _Contents(NamedTuple):
    """The entries that are models and experiments, and those that the manifest marks as master."""

    models: list[str]
    experiments: list[str]
    masters: list[str]


def main_model(bundle: Bundle, as_target: bool) -> tuple[Bundle, list[str]]:
    """Return the model that an archive runs, with notes: that of its experiment, its master, or its only one."""
    with zip_errors():
        archive = Archive(zipfile.ZipFile(io.BytesIO(bundle.data)))
    if as_target and TARGET_ENTRY in archive.entries:
        return gather(bundle.source, TARGET_ENTRY, archive.fetch(TARGET_ENTRY) or b"", archive.fetch), []
    contents = _contents(archive)
    models = [name for name in contents.models if name in contents.masters] or contents.models
    runs, notes = _runs(archive, contents)
    if not contents.models and not any(archive.locate(run.source, run.name) for run in runs):
        sources = listing(dict.fromkeys(f"{run.name} points to {run.source}" for run in runs))
        raise InputError(f"the archive holds no model{sources and f': {sources}. Fetch that file, and read it'}")
    if runs:
        if archive.entries.keys() == {MANIFEST, ORIGINAL_ENTRY, TARGET_ENTRY, EXPERIMENT_ENTRY}:
            runs, models = runs[:1], [ORIGINAL_ENTRY]
        name, data, more = _model_of(runs, archive, models)
        return gather(bundle.source, name, data, archive.fetch), notes + more
    if len(models) > 1:
        raise InputError(
            f"the archive holds several models and marks none as its master: {listing(models)}. "
            "Unpack it and name one, or give them all to `sbml-dot batch`"
        )
    if models[0] not in archive.entries:
        raise InputError(f"the archive's manifest names {models[0]!r}, which is not in it")
    return gather(bundle.source, models[0], archive.fetch(models[0]) or b"", archive.fetch), notes


def _contents(archive: Archive) -> _Contents:
    contents = _Contents([], [], [])
    with limits.prefix_errors(f"in the archive's {MANIFEST},"):
        data = archive.fetch(MANIFEST)
        listed = sedml.tree_of(data).findall(".//{*}content") if data else []
    for entry in listed:
        location, kind = entry.get("location", ""), entry.get("format", "").lower()
        name = archive.locate(location) or posixpath.normpath(location)
        contents.models.extend([name] if "sbml" in kind and name not in contents.models else [])
        contents.experiments.extend([name] if re.search("sed-?ml", kind) and name in archive.entries else [])
        contents.masters.extend([name] if entry.get("master", "").lower() in ("true", "1") else [])
    if not (contents.models and contents.experiments):
        suffixes = (*MODEL_SUFFIXES, ".sedml")
        roots = {name: archive.root_of(name) for name in archive.entries if name.lower().endswith(suffixes)}
        found = [name for name, root in roots.items() if _may_be_model(name, root)]
        contents.models.extend([] if contents.models else found)
        contents.experiments.extend([] if contents.experiments else [n for n in roots if roots[n] == "sedML"])
    return contents


def _may_be_model(name: str, root: str) -> bool:
    return root in ("sbml", "COPASI", "") if name.lower().endswith(".xml") else not name.lower().endswith(".sedml")


def _runs(archive: Archive, contents: _Contents) -> tuple[list[sedml.TaskModel], list[str]]:
    """Return what the master experiments run, or else all of them, and a note on each that was passed over."""
    masters = [name for name in contents.experiments if name in contents.masters]
    runs: list[sedml.TaskModel] = []
    notes = []
    for name in masters or contents.experiments:
        try:
            with limits.prefix_errors(f"in the archive's {name},"):
                runs += sedml.Experiment(name, archive.fetch(name) or b"").runs()
        except InputError as error:
            if masters:
                raise
            notes.append(f"An experiment was not applied: {error}.")
    if not masters and (chosen := set(contents.masters) & set(contents.models)):
        # The archive is about its master model, and an experiment counts only as far as it runs that one.
        runs = [run for run in runs if (archive.locate(run.source, run.name) or min(chosen)) in chosen]
        runs.sort(key=lambda run: bool(run.changes))
    return runs, notes


def _model_of(runs: list[sedml.TaskModel], archive: Archive, models: list[str]) -> tuple[str, bytes, list[str]]:
    """Return the name and the bytes of the first model that is run, with notes."""
    notes = []

    def entry_of(run: sedml.TaskModel) -> str:
        if name := archive.locate(run.source, run.name):
            return name
        if len(models) != 1 or models[0] not in archive.entries:
            raise InputError(f"{run.name} runs {run.source}, which is not in the archive. Nothing else is read")
        notes.append(f"{run.name} runs {run.source}, which is not in the archive; {models[0]} is taken for it.")
        return models[0]

    run = next((run for run in runs if not run.is_scan), runs[0])
    name = entry_of(run)
    data = archive.fetch(name) or b""
    if run.changes:
        data, made = sedml.apply_changes(run, lambda each: archive.fetch(entry_of(each)) or b"")
        notes.append(f"The archive's {run.name} changes {name}, and this is the model so changed: {listing(made, 20)}.")
    others = [
        other.task or other.source
        for other in runs
        if (other.changes, archive.locate(other.source, other.name) or other.source)
        not in ((run.changes, name), (run.changes, run.source))
    ]
    if others:
        notes.append(
            f"This is {name} as {f'task {run.task} of ' if run.task else ''}{run.name} runs it. The archive runs other "
            f"models or values too, which were not read: {listing(dict.fromkeys(others))}."
        )
    elif len(models) > 1 and not run.changes:
        notes.append(f"Of the archive's models, {name} is the one that {run.name} runs.")
    return name, data, list(dict.fromkeys(notes))

"""A batch's folder: its lock, its journal of records, and the names of its files."""

import hashlib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from typing import BinaryIO, NamedTuple

from filelock import FileLock, Timeout

from ..errors import OutputError
from ..io import files
from ..report.records import to_json
from .records import JOURNAL, Record, parse_record
from .work import Outcome

_TARGET, _REPORT = ".dot.xml", ".html"
# Failures of the moment, not of the model. The next run tries these again.
_PASSING = ("crash", "memory", "download", "scheduler", "missing-extra")
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


class _Entry(NamedTuple):
    offset: int
    fingerprint: str | None
    stem: str | None


class Folder:
    """Holds a few words on each record. The records themselves stay on disk."""

    def __init__(self, path: Path, journal: BinaryIO, inputs: Iterable[Path]) -> None:
        self._path, self._journal = path, journal
        self._entries: dict[str, _Entry] = {}
        # The source that each stem belongs to, in lower case since some file systems ignore case.
        self._owners: dict[str, str | None] = {"index": None}
        for given in inputs:
            if given.resolve().parent == path.resolve() and given.name.endswith((_TARGET, _REPORT)):
                self._owners[given.name.removesuffix(_TARGET).removesuffix(_REPORT).lower()] = None
        self._recover()

    def has(self, source: str, fingerprint: str) -> bool:
        """Tell whether this very work is done, and its files are still there."""
        entry = self._entries.get(source)
        return bool(entry and entry.fingerprint == fingerprint and all(p.is_file() for p in self._files(entry.stem)))

    def output_for(self, source: str) -> str:
        """Reserve a name for a source's target: its own name if that is free, else with a hash of its path."""
        name = re.split(r"[/\\:]", source)[-1].removesuffix(".gz")
        stem = re.sub(r"[^\w.-]+", "_", re.sub(r"\.[A-Za-z]+$", "", name)).strip(".")[:50] or "model"
        if _DEVICES.fullmatch(stem) or self._owners.setdefault(stem.lower(), source) != source:
            stem += "-" + hashlib.sha256(source.encode(errors="backslashreplace")).hexdigest()[:10]
        return stem + _TARGET

    def add(self, outcome: Outcome, fingerprint: str) -> None:
        """Write a find's files and then the record, so that no record ever lacks them."""
        stem = _stem_of(outcome.record)
        for path, text in zip(self._files(stem), (outcome.sbml, outcome.report), strict=False):
            files.write(path, text or "")
        record = Record(outcome.record, report=stem and stem + _REPORT, fingerprint=fingerprint)
        before = self._entries.get(record.source)
        try:
            offset = self._journal.seek(0, 2)
            line = memoryview(f"{to_json(record)}\n".encode())
            while line:
                line = line[self._journal.write(line) :]
        except OSError as error:
            raise files.unwritable(self._path / JOURNAL, error) from None
        self._enter(record, offset)
        # A target of the input as it was would mislead.
        if before and before.stem and before.stem != stem and self._owners.get(before.stem.lower()) is not None:
            for path in self._files(before.stem):
                with suppress(OSError):
                    path.unlink()

    def compact(self, sources: Iterable[str]) -> None:
        """Leave one record for each source, in order of source. Nothing can be added after this.

        A folder or archive that once failed loses its error record if `sources` now come from within it.
        """
        listed = set(sources)
        for container in {str(parent) for source in listed for parent in PurePath(source).parents} - listed:
            self._entries.pop(container, None)
        self._journal.close()
        files.write(self._path / JOURNAL, self._lines())

    def _lines(self) -> Iterator[bytes]:
        with (self._path / JOURNAL).open("rb") as stream:
            for source in sorted(self._entries):
                stream.seek(self._entries[source].offset)
                yield stream.readline()

    def _recover(self) -> None:
        """Index the journal, and cut off a last line that a kill or a full disk left incomplete."""
        offset = 0
        with (self._path / JOURNAL).open("rb") as stream:
            for number, line in enumerate(stream, 1):
                if not line.endswith(b"\n"):
                    break
                # The input of a damaged line is simply done again.
                with suppress(ValueError):
                    self._enter(parse_record(line, f"line {number} of {self._path / JOURNAL}"), offset)
                offset += len(line)
        self._journal.truncate(offset)
        for draft in self._path.glob(files.DRAFTS):
            draft.unlink()

    def _enter(self, record: Record, offset: int) -> None:
        stem = _stem_of(record)
        passing = (record.get("reason") or {}).get("code") in _PASSING
        self._entries[record.source] = _Entry(offset, None if passing else record.get("fingerprint"), stem)
        if stem:
            self._owners.setdefault(stem.lower(), record.source)

    def _files(self, stem: str | None) -> list[Path]:
        return [self._path / (stem + suffix) for suffix in (_TARGET, _REPORT)] if stem else []


def _stem_of(record: dict[str, object]) -> str | None:
    return Path(str(record["output"])).name.removesuffix(_TARGET) if record.get("output") else None


@contextmanager
def opened(path: Path, inputs: Iterable[Path]) -> Iterator[Folder]:
    """Lock a folder, making it if need be. The system frees the lock however the run ends."""
    lock = FileLock(path / ".lock", timeout=0)
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire()
        strangers = [name for name in ("index.html", "results.csv") if (path / name).exists()]
        if strangers and not (path / JOURNAL).exists():
            raise OutputError(f"{path} has its own {strangers[0]}, which a batch would replace. Choose another folder")
        with (path / JOURNAL).open("ab", buffering=0) as journal:
            yield Folder(path, journal, inputs)
    except Timeout:
        raise OutputError(
            f"another run is writing to {path}. Wait for it, or choose another folder", "locked"
        ) from None
    except OSError as error:
        raise files.unwritable(path, error) from None
    finally:
        lock.release()

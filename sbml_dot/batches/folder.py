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
from ..report.record import to_json
from .records import JOURNAL, Record, parse_record, task_of
from .work import REPORT, TARGET, Products

# Failures of the moment, not of the model. The next run tries these again.
_PASSING = ("crash", "memory", "download", "scheduler", "missing-extra", "interrupted")
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


class _StoredRecord(NamedTuple):
    offset: int
    fingerprint: str | None
    files: frozenset[str]


class Folder:
    """Holds a few words on each record. The records themselves stay on disk."""

    def __init__(self, path: Path, journal: BinaryIO, inputs: Iterable[Path], task: str) -> None:
        self._path, self._journal, self._task = path, journal, task
        self._entries: dict[str, _StoredRecord] = {}
        # The source that each stem belongs to, in lower case since some file systems ignore case.
        self._owners: dict[str, str | None] = {"index": None}
        for given in inputs:
            if given.resolve().parent == path.resolve() and given.name.endswith((TARGET, REPORT)):
                self._owners[_stem_of(given.name)] = None
        self._recover()

    def has(self, source: str, fingerprint: str) -> bool:
        """Tell whether this very work is done, and its files are still there."""
        entry = self._entries.get(source)
        return bool(entry and entry.fingerprint == fingerprint and all((self._path / f).is_file() for f in entry.files))

    def stem_for(self, source: str) -> str:
        """Reserve a name for a source's files: its own name if that is free, else with a hash of its path."""
        name = re.split(r"[/\\:]", source)[-1].removesuffix(".gz")
        stem = re.sub(r"[^\w.-]+", "_", re.sub(r"\.[A-Za-z]+$", "", name)).strip(".")[:50] or "model"
        if _DEVICES.fullmatch(stem) or self._owners.setdefault(stem.lower(), source) != source:
            stem += "-" + hashlib.sha256(source.encode(errors="backslashreplace")).hexdigest()[:10]
        return stem

    def add(self, products: Products, fingerprint: str) -> None:
        """Write the files and then the record, so that no record ever lacks them."""
        for name, text in products.files.items():
            files.write(self._path / name, text)
        report = next((name for name in products.files if name.endswith(REPORT)), None)
        record = Record(products.record, report=report, fingerprint=fingerprint)
        before = self._entries.get(record.source)
        try:
            offset = self._journal.seek(0, 2)
            line = memoryview(f"{to_json(record)}\n".encode())
            while line:
                line = line[self._journal.write(line) :]
        except OSError as error:
            raise files.unwritable(self._path / JOURNAL, error) from None
        self._enter(record, offset)
        # Files about the input as it was would mislead.
        for name in before.files.difference(products.files) if before else ():
            if self._owners.get(_stem_of(name)) is not None:
                with suppress(OSError):
                    (self._path / name).unlink()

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
        if (task := task_of(record)) != self._task:
            raise OutputError(f"{self._path} holds the results of {task}, which would be lost. Choose another folder")
        names = frozenset(Path(str(record[key])).name for key in ("output", "report") if record.get(key))
        passing = (record.get("reason") or {}).get("code") in _PASSING
        self._entries[record.source] = _StoredRecord(offset, None if passing else record.get("fingerprint"), names)
        for name in names:
            self._owners.setdefault(_stem_of(name), record.source)


def _stem_of(name: str) -> str:
    return name.removesuffix(TARGET if name.endswith(TARGET) else REPORT).lower()


@contextmanager
def open_folder(path: Path, inputs: Iterable[Path], task: str) -> Iterator[Folder]:
    """Lock a folder for a task, making it if need be. The system frees the lock however the run ends."""
    lock = FileLock(path / ".lock", timeout=0)
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire()
        strangers = [name for name in ("index.html", "results.csv") if (path / name).exists()]
        if strangers and not (path / JOURNAL).exists():
            raise OutputError(f"{path} has its own {strangers[0]}, which a batch would replace. Choose another folder")
        with (path / JOURNAL).open("ab", buffering=0) as journal:
            yield Folder(path, journal, inputs, task)
    except Timeout:
        raise OutputError(
            f"another run is writing to {path}. Wait for it, or choose another folder", "locked"
        ) from None
    except OSError as error:
        raise files.unwritable(path, error) from None
    finally:
        lock.release()

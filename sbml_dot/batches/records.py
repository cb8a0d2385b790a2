"""Stored records: open them, and make a table of them."""

import json
import os
import tempfile
import weakref
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from ..crn.notation import counted
from ..errors import InputError
from ..report.html import as_fragment
from ..report.outline import Outline, Section
from ..report.terminal import as_text
from ..version import FORMAT
from .tables import TABLES, Table

if TYPE_CHECKING:
    import pandas as pd

JOURNAL = "results.jsonl"


class Record(dict[str, Any]):
    """A JSON object whose fields can also be read as attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def parse_record(text: str | bytes, place: str) -> Record:
    """Return the record in JSON text. Raises ValueError if that is not JSON, and InputError if it is not ours."""
    record = json.loads(text, object_hook=Record)
    if not (isinstance(record, Record) and isinstance(record.get("schema"), int) and {"source", "status"} <= {*record}):
        raise InputError(f"{place} is not a record of sbml-dot", "invalid")
    if record.schema > FORMAT:
        raise InputError(f"{place} is in format {record.schema}, which needs a later sbml-dot", "newer-format")
    if task_of(record) not in TABLES:
        raise InputError(f"{place} is of the task {record.task!r}, which needs a later sbml-dot", "newer-format")
    return record


def task_of(record: Record) -> str:
    """Return the task that a record is of. That of `convert` does not say."""
    return str(record.get("task", "convert"))


class Records(Sequence[Record]):
    """The records in a file, read as they are asked for. Each is a dict whose fields are attributes too.

    >>> import sbml_dot, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     records = sbml_dot.batch(["example:schloegl"], folder)
    ...     records[0].reason.code, list(records.to_frame()["status"])
    ('too-many-relations', ['none'])
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        # A private copy keeps memory flat, and stays as it is when a later run rewrites the file.
        self._copy = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._copy.close)
        self._offsets: list[int] = []
        for line in _lines(path):
            self._offsets.append(self._copy.tell())
            self._copy.write(line + b"\n")

    def __len__(self) -> int:
        return len(self._offsets)

    @overload
    def __getitem__(self, index: int) -> Record: ...
    @overload
    def __getitem__(self, index: slice) -> list[Record]: ...
    def __getitem__(self, index: int | slice) -> Record | list[Record]:
        if isinstance(index, slice):
            return list(self._read(range(len(self))[index]))
        return next(self._read([range(len(self))[index]]))

    def __iter__(self) -> Iterator[Record]:
        return self._read(range(len(self)))

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each record, with the columns of results.csv."""
        import pandas as pd

        table = table_of(self)
        return pd.DataFrame(map(table.row, self), columns=list(table.columns))

    def counts(self) -> dict[str, Counter[str]]:
        """Return how many records have each status, each reason, and each verdict on steady states."""
        table = table_of(self)
        tallies: dict[str, Counter[str]] = {column: Counter() for column in table.tallied}
        for row in map(table.row, self):
            for column, tally in tallies.items():
                tally.update([] if row[column] is None else [str(row[column])])
        return tallies

    def __str__(self) -> str:
        return as_text(self._outline())

    def __repr__(self) -> str:
        return f"<Records: {len(self)} in {self.path}>"

    def _repr_html_(self) -> str:
        return as_fragment(self._outline())

    def _outline(self) -> Outline:
        tables = (
            Section(
                f"By {column.replace('_', ' ')}",
                table=[("models", column), *((str(n), key) for key, n in tally.most_common())],
            )
            for column, tally in self.counts().items()
        )
        return Outline.of("batch", f"{counted(len(self), 'record')}.", str(self.path), *tables)

    def _read(self, positions: Sequence[int]) -> Iterator[Record]:
        for position in positions:
            self._copy.seek(self._offsets[position])
            place = f"record {position + 1} of {self.path}"
            try:
                yield parse_record(self._copy.readline(), place)
            except ValueError as error:
                raise InputError(f"{place} is damaged: {error}", "malformed") from None


def table_of(records: Records) -> Table:
    """Return the table of the first record's task. A batch folder holds one task only."""
    return TABLES[task_of(records[0]) if records else "convert"]


def _lines(path: Path) -> Iterator[bytes]:
    """Yield each record's text on one line."""
    if path.suffix != ".jsonl" and (lone := _one_line(path.read_bytes())):
        yield lone
        return
    with path.open("rb") as stream:
        # The last line of a run that was cut off may be incomplete.
        yield from (line.strip() for line in stream if line.strip() and (line.endswith(b"\n") or _one_line(line)))


def _one_line(text: bytes) -> bytes | None:
    """Return JSON in any layout and encoding as a line, or None if it is not JSON."""
    try:
        return json.dumps(json.loads(text)).encode()
    except ValueError:
        return None


def load(path: str | os.PathLike[str]) -> Records:
    """Open stored records: a batch folder, its results.jsonl, or what `--json` printed.

    >>> import sbml_dot, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "m.json").write_text(sbml_dot.convert("example:schloegl").to_json())
    ...     load(Path(folder, "m.json"))[0].status
    'none'
    """
    file = Path(path, JOURNAL) if Path(path).is_dir() else Path(path)
    try:
        return Records(file.absolute())
    except OSError as error:
        raise InputError(f"{file}: {error.strerror}", "missing") from None

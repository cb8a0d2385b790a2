"""Stored records: open them, and make results.csv and index.html of them."""

import csv
import io
import json
import os
import tempfile
import weakref
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from ..crn.notation import count_text
from ..errors import InputError
from ..io import files
from ..report.html import as_fragment, templates
from ..report.outline import Outline, Section
from ..report.terminal import as_text, printable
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
        return Outline.of("batch", f"{count_text(len(self), 'record')}.", str(self.path), *tables)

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


def write_summaries(records: Records) -> None:
    """Write both files beside the records."""
    folder, table = records.path.parent, table_of(records)
    files.write(folder / "results.csv", _csv(records))
    page = templates().get_template(table.template)
    place = _shared_folder(records[0].source, records[-1].source) if records else ""
    values = {"total": len(records), "place": place, "counts": records.counts(), "rows": map(table.row, records)}
    files.write(folder / "index.html", page.generate(values))


def _shared_folder(first: str, last: str) -> str:
    """Return the folder of two sources. Records are in order of source, so it is that of all between them."""
    ends = [end + 1 for end, letter in enumerate(first) if letter in ("/", os.sep)]
    return first[: max((end for end in ends if last.startswith(first[:end])), default=0)]


def _csv(records: Records) -> Iterator[str]:
    # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
    yield "\ufeff"
    table = table_of(records)
    for row in chain([list(table.columns)], (table.row(record).values() for record in records)):
        line = io.StringIO()
        csv.writer(line).writerow(map(_cell, row))
        yield line.getvalue()


def _cell(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would take for a formula, a number or a date."""
    if not isinstance(value, str):
        return str(value).lower() if isinstance(value, bool) else value
    text = printable(value)
    is_numeric = text[:1].isdigit() and not any(letter.isalpha() for letter in text.lower().replace("e", ""))
    return f"'{text}" if is_numeric or text.lstrip().startswith(("=", "+", "-", "@")) else text

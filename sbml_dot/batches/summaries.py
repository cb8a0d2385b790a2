"""results.csv and index.html, streamed from the records."""

import csv
import io
import os
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ..io import files
from ..report.html import templates
from ..report.terminal import printable
from .records import Records, table_of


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

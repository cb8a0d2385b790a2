"""results.csv and index.html, streamed from the records."""

import csv
import io
import os
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ..io import files
from ..report.html import templates
from ..report.text import printable
from .records import COLUMNS, Records, row_of


def write_summaries(records: Records) -> None:
    """Write both files beside the records."""
    folder = records.path.parent
    files.write(folder / "results.csv", _csv(records))
    page = templates().get_template("index.html")
    # The records are in order of source, so what the first and last share, all do.
    shared = os.path.commonprefix([records[0].source, records[-1].source]) if records else ""
    place = shared[: max(shared.rfind("/"), shared.rfind(os.sep)) + 1]
    values = {"total": len(records), "place": place, "counts": records.counts(), "rows": map(row_of, records)}
    files.write(folder / "index.html", page.generate(values))


def _csv(records: Records) -> Iterator[str]:
    # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
    yield "\ufeff"
    for row in chain([list(COLUMNS)], (row_of(record).values() for record in records)):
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

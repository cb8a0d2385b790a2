"""An outline as text for a terminal."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from .outline import Outline

_WIDTH = 100
# A longer cell pushes only its own row along.
_WIDEST_COLUMN = 60
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def as_text(outline: Outline) -> str:
    """Return the verdict on the first line, then the sections."""
    lines = [f"{outline.verdict.upper()}: {outline.summary}", f"Source: {outline.subject}"]
    for section in outline.sections:
        lines += ["", section.title]
        for paragraph in section.paragraphs:
            lines += textwrap.wrap(
                paragraph,
                _WIDTH,
                initial_indent="  ",
                subsequent_indent="    ",
                break_long_words=False,
                break_on_hyphens=False,
            )
        lines += _table(section.table)
        lines += [f"    {section.command}"] if section.command else []
    return "\n".join(map(printable, lines))


def printable(line: str) -> str:
    """Blank the control characters, with which a model's text could take over a terminal."""
    return _CONTROL.sub(" ", line)


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [min(_WIDEST_COLUMN, max(map(len, column))) for column in zip(*rows, strict=True)]
    for row in rows if len(rows) > 1 else ():
        yield "  " + "   ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()

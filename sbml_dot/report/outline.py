"""A report before it is set as text or HTML: a verdict, then sections of paragraphs and tables."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Section:
    """Paragraphs, then a table whose first row is its head, then a command to copy. Any may be empty."""

    title: str
    paragraphs: Sequence[str] = ()
    table: Sequence[Sequence[str]] = ()
    command: str = ""


@dataclass(frozen=True)
class Outline:
    """`verdict` is a word or two, and `summary` the sentence after it."""

    verdict: str
    summary: str
    subject: str
    sections: Sequence[Section]

    @classmethod
    def of(cls, verdict: str, summary: str, subject: str, *sections: Section) -> "Outline":
        """Build an outline without the sections that have nothing to say."""
        return cls(verdict, summary, subject, [each for each in sections if each.paragraphs or len(each.table) > 1])

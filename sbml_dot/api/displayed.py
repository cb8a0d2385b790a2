"""What every result shares: it prints, shows itself in a notebook, and has a record."""

from abc import ABC, abstractmethod
from typing import Any

from ..report.html import as_fragment
from ..report.outline import Outline
from ..report.records import to_json
from ..report.text import as_text


class Displayed(ABC):
    """A value with a report for people and a record for programs."""

    @abstractmethod
    def to_record(self) -> dict[str, Any]:
        """Return what `--json` prints, as plain values."""

    @abstractmethod
    def _outline(self) -> Outline: ...

    def to_json(self) -> str:
        """Return the record as one line of JSON."""
        return to_json(self.to_record())

    def __str__(self) -> str:
        return as_text(self._outline())

    def __repr__(self) -> str:
        outline = self._outline()
        return f"<{type(self).__name__} {outline.verdict}: {outline.summary}>"

    def _repr_html_(self) -> str:
        return as_fragment(self._outline())

"""What every result shares: it prints, shows itself in a notebook, and has a record."""

import os
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

from ..errors import OptionError
from ..report.html import as_fragment
from ..report.outline import Outline
from ..report.record import to_json
from ..report.terminal import as_text

AnyPath = str | os.PathLike[str]


def suffix_of(path: AnyPath, allowed: tuple[str, ...], what: str) -> str:
    """Return the suffix that chooses a file's format."""
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise OptionError(f"cannot write {path}: the name of {what} must end in {', '.join(allowed)}")
    return suffix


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

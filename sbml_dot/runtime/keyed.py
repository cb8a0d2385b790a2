"""Lets the parts of a result be read as the parts of its record are."""

from typing import Any


class Keyed:
    """A dataclass whose fields also answer to `value["field"]`."""

    def __getitem__(self, field: str) -> Any:
        if field not in vars(self):
            raise KeyError(field)
        return vars(self)[field]

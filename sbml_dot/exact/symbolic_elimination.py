"""Elimination on sparse rows of rational functions. The caller chooses each pivot, and so says where it holds."""

from collections.abc import Callable, Mapping
from typing import Generic

from ..runtime import clock
from .rational_functions import K, Ratio, add_to


class RatioEchelon(Generic[K]):
    """Rows by the column that leads each, where it is 1. No row holds the lead of an earlier one."""

    def __init__(self, rows: Mapping[K, dict[K, Ratio]] | None = None) -> None:
        self.rows = dict(rows or {})

    def add(self, given: Mapping[K, Ratio], choose: Callable[[dict[K, Ratio]], K | None]) -> dict[K, Ratio] | None:
        """Reduce a row, and let the column that is chosen lead it. If none is, return what is left of the row."""
        clock.check()
        row = dict(given)
        for lead, other in self.rows.items():
            if lead in row:
                factor = -row[lead]
                for key, value in other.items():
                    add_to(row, key, factor * value)
        if (chosen := choose(row)) is None:
            return row
        self.rows[chosen] = {key: value / row[chosen] for key, value in row.items()}
        return None

    def solution(self, free: Mapping[K, Ratio]) -> dict[K, Ratio]:
        """Return the x on which the rows vanish, given its entries in the columns that lead none."""
        x = dict(free)
        for lead, row in reversed(self.rows.items()):
            x[lead] = -sum((v * x[key] for key, v in row.items() if key != lead), row[lead].number(0))
        return x

"""Each task's records as the rows of a table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..crn.notation import listing

TableRow = dict[str, Any]


@dataclass(frozen=True)
class Table:
    """The columns of results.csv.

    Attributes:
        columns: For each column, its path in a record, or the function that computes it from one. A new one goes
            last, since programs may read them by position, and is empty for a record of an earlier release.
        tallied: The columns whose values a summary counts.
        template: The index page.
    """

    columns: Mapping[str, str | Callable[[TableRow], Any]]
    tallied: tuple[str, ...]
    template: str

    def row(self, record: TableRow) -> TableRow:
        """Return a record's row."""
        return {name: _at(record, way) if isinstance(way, str) else way(record) for name, way in self.columns.items()}


def _at(record: TableRow, path: str) -> Any:
    outer, _, inner = path.partition(".")
    return (record.get(outer) or {}).get(inner) if inner else record.get(outer)


def _count(record: TableRow) -> int | str | None:
    if record.get("status") != "counted":
        return None
    return "infinite" if record["continuum"] else int(record["at_least"])


def _states_that_are(stability: str) -> Callable[[TableRow], int | None]:
    def count(record: TableRow) -> int | None:
        states = record.get("states", ())
        kinds = [state["stability"] for state in states]
        judged = "unknown" not in kinds and len(kinds) == record.get("at_least")
        return kinds.count(stability) if judged and (kinds or _count(record) == 0) else None

    return count


def _of_outlook(column: Callable[[TableRow], Any]) -> Callable[[TableRow], Any]:
    return lambda record: column(record.get("outlook") or {})


def _caveats(record: TableRow) -> str:
    """Return what the headline says besides the numbers, so that a row claims no more than it does."""
    outlook, long_run = record.get("outlook") or {}, record.get("long_run") or {}
    span = record.get("range") or outlook.get("range")
    caveats = [
        long_run and ("in the long run" if long_run["at_time"] is None else f"at time {long_run['at_time']}"),
        long_run.get("totals") == "simulated" and "with simulated totals",
        span and f"between 1e{span[0]} and 1e{span[1]}",
        outlook.get("growing") and f"the outlook sets aside {listing(outlook['growing'], 3)}",
        any(state["negative"] for state in outlook.get("states", ())) and "a state has a negative species",
    ]
    return "; ".join(str(each) for each in caveats if each)


_FIRST_COLUMNS = {
    "source": "source",
    "id": "model.id",
    "name": "model.name",
    "status": "status",
    "reason": "reason.code",
}
_CONVERSIONS = Table(
    {
        **_FIRST_COLUMNS,
        "steady_state": "steady_state.verdict",
        "all_rates": "all_rates",
        "any_complexes": "any_complexes",
        "own_network": "own_network",
        "deficiency_before": "before.deficiency",
        "deficiency": "deficiency",
        "simulation": "simulation.verdict",
        "simulation_error": "simulation.error",
        "output": "output",
        "report": "report",
        "message": "reason.message",
        "any_rates": "any_rates",
        "parametric": "parametric.verdict",
        "other_rates": "other_rates.verdict",
    },
    ("status", "reason", "steady_state"),
    "index-convert.html",
)
_COUNTS = Table(
    {
        **_FIRST_COLUMNS,
        "region": "region",
        "count": _count,
        "at_least": "at_least",
        "at_most": "at_most",
        "continuum": "continuum",
        "stable": _states_that_are("stable"),
        "unstable": _states_that_are("unstable"),
        "all_parameters": "all_parameters.verdict",
        "method": "method",
        "report": "report",
        "message": "reason.message",
        "outlook": _of_outlook(_count),
        "outlook_stable": _of_outlook(_states_that_are("stable")),
        "simulation": "simulation.verdict",
        "period": "simulation.period",
        "caveats": _caveats,
    },
    ("status", "reason", "count", "all_parameters"),
    "index-steady-states.html",
)
TABLES = {"convert": _CONVERSIONS, "steady-states": _COUNTS}

"""What a scan finds, as the record has it."""

from dataclasses import dataclass, field
from fractions import Fraction

from ...counting.results import Census, State
from ...counting.scan.branches import Point
from ...counting.scan.changes import Change, ChangeKind, is_judged
from ...counting.scan.sweep import Sweep
from ...runtime.keyed import Keyed


@dataclass(frozen=True)
class ScanPoint(Keyed):
    """The count at one value of a scan."""

    value: float
    at_least: int
    at_most: int | None
    continuum: bool
    states: tuple[State, ...]


@dataclass(frozen=True)
class ScanChange(Keyed):
    """A bracket of a change. A count is None if it is infinite, and a number of stable states if it is not known."""

    between: tuple[float, float]
    counts: tuple[int | None, ...]
    stable: tuple[int | None, ...]
    kind: ChangeKind


@dataclass(frozen=True)
class Scan(Keyed):
    """Counts along a parameter or an initial value: at the grid's `points`, and at `refinements` between them.

    Attributes:
        own: The value that the id has in the model, unless a rule gives it.
    """

    id: str
    points: tuple[ScanPoint, ...]
    refinements: tuple[ScanPoint, ...]
    changes: tuple[ScanChange, ...]
    logarithmic: bool
    own: Fraction | None = field(repr=False)
    sweep: Sweep = field(repr=False)


def scan_of(name: str, own: Fraction | None, sweep: Sweep) -> Scan:
    """Return a sweep along the id `name` as the record has it."""
    points, further = (tuple(_point(p) for p in sweep.points if p.on_grid == wanted) for wanted in (True, False))
    return Scan(name, points, further, tuple(map(_change, sweep.changes)), sweep.logarithmic, own, sweep)


def _point(point: Point) -> ScanPoint:
    census = point.census
    return ScanPoint(float(point.value), census.at_least, census.at_most, bool(census.families), census.states)


def _change(change: Change) -> ScanChange:
    ends = (change.before.census, change.after.census)
    counts = tuple(None if end.families else end.at_least for end in ends)
    stable = tuple(number_that_are(end, "stable") if is_judged(end) else None for end in ends)
    return ScanChange((float(change.before.value), float(change.after.value)), counts, stable, change.kind)


def number_that_are(census: Census, stability: str) -> int:
    """Return how many of the certified states have this stability."""
    return sum(state.stability == stability for state in census.states)

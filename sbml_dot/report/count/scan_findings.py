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

    @classmethod
    def of(cls, point: Point) -> "ScanPoint":
        """Return a point as the record has it."""
        census = point.census
        return cls(float(point.value), census.at_least, census.at_most, bool(census.families), census.states)


@dataclass(frozen=True)
class ScanChange(Keyed):
    """A bracket of a change. A count is None if it is infinite, and a number of stable states if it is not known."""

    between: tuple[float, float]
    counts: tuple[int | None, ...]
    stable: tuple[int | None, ...]
    kind: ChangeKind

    @classmethod
    def of(cls, change: Change) -> "ScanChange":
        """Return a change as the record has it."""
        ends = (change.before.census, change.after.census)
        return cls(
            (float(change.before.value), float(change.after.value)),
            tuple(None if end.families else end.at_least for end in ends),
            tuple(number_that_are(end, "stable") if is_judged(end) else None for end in ends),
            change.kind,
        )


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

    @classmethod
    def of(cls, name: str, own: Fraction | None, sweep: Sweep) -> "Scan":
        """Return a sweep along the id `name` as the record has it."""
        return cls(
            name,
            tuple(ScanPoint.of(point) for point in sweep.points if point.on_grid),
            tuple(ScanPoint.of(point) for point in sweep.points if not point.on_grid),
            tuple(map(ScanChange.of, sweep.changes)),
            sweep.logarithmic,
            own,
            sweep,
        )


def number_that_are(census: Census, stability: str) -> int:
    """Return how many of the certified states have this stability."""
    return sum(state.stability == stability for state in census.states)

"""What a scan or a map finds, as the record has it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Self

from ...counting.results import Census, State
from ...counting.scan.changes import Change, ChangeKind
from ...counting.scan.jobs import ScanValues
from ...counting.scan.plane import Plane, regime_of
from ...counting.scan.sweep import Sweep
from ...runtime.keyed import Keyed

# The share of a grid at which the outlook may leave open what the region's count has settled, and still be shown.
_HIDDEN = 0.2
# It limits an upper bound alone.
POLE_CAVEAT = " on its side of any pole that it cannot cross"


@dataclass(frozen=True)
class Axis:
    """A scanned id.

    Attributes:
        own: The value that it has in the model, unless a rule gives it.
        is_idle: Whether no rate depends on it.
    """

    id: str
    low: Fraction
    high: Fraction
    own: Fraction | None = None
    is_idle: bool = False

    @property
    def holds_own(self) -> bool:
        """Whether the model's own value is in the range."""
        return self.own is not None and self.low <= self.own <= self.high


@dataclass(frozen=True)
class ScanCycle(Keyed):
    """A stable cycle that a simulation reached, with each variable's least and greatest value. It is not proved."""

    period: float
    low: Mapping[str, float]
    high: Mapping[str, float]


Cycles = Mapping[ScanValues, ScanCycle]


@dataclass(frozen=True)
class ScanPoint(Keyed):
    """The count at one value of a scan."""

    value: float
    at_least: int
    at_most: int | None
    continuum: bool
    states: tuple[State, ...]
    cycle: ScanCycle | None = None


@dataclass(frozen=True)
class ScanChange(Keyed):
    """A bracket of a change. A count is None if it is infinite, and a number of stable states if it is not known.

    Attributes:
        threshold: Whether it looks like two branches that exchange their stability.
        formula: The equation that holds at a threshold, if it is short.
    """

    between: tuple[float, float]
    counts: tuple[int | None, ...]
    stable: tuple[int | None, ...]
    kind: ChangeKind
    threshold: bool = False
    formula: str | None = None


@dataclass(frozen=True, kw_only=True)
class Diagram(Keyed):
    """What a scan and a map share.

    Attributes:
        outlook: The same for the states of the outlook; None if they were not counted.
        signed: In that of the outlook, the variables that take both signs.
        counted: The count at all values, on the `grid` or not.
        caveat: What must be said with any of those counts.
        lacks_cycles: Whether the search for cycles was cut short.
    """

    outlook: Self | None = None
    signed: tuple[str, ...] = ()
    axes: Sequence[Axis] = field(repr=False)
    grid: Sequence[ScanValues] = field(repr=False)
    counted: Mapping[ScanValues, Census] = field(repr=False)
    cycles: Cycles = field(repr=False)
    caveat: str = field(default="", repr=False)
    lacks_cycles: bool = field(default=False, repr=False)

    @property
    def counts(self) -> list[Census]:
        """Those at all values."""
        return list(self.counted.values())

    @cached_property
    def shown(self) -> Self:
        """What the text and the picture are about: the outlook's, if that has other states and hides few of these."""
        if self.outlook is None:
            return self
        pairs = [(self.outlook.counted[values], self.counted[values]) for values in self.grid]
        differs = any((wide.at_least, wide.families) != (own.at_least, own.families) for wide, own in pairs)
        hidden = sum(0 < own.at_least == own.at_most and wide.at_least != wide.at_most for wide, own in pairs)
        is_better = differs and hidden <= _HIDDEN * len(pairs) and any(wide.at_least for wide, _ in pairs)
        return self.outlook if is_better else self


@dataclass(frozen=True)
class Scan(Diagram):
    """Counts along a parameter or an initial value: at the grid's `points`, and at `refinements` between them.

    Attributes:
        complete: Whether the count is proved to change nowhere but in `changes`.
    """

    id: str
    points: tuple[ScanPoint, ...]
    refinements: tuple[ScanPoint, ...]
    changes: tuple[ScanChange, ...]
    logarithmic: bool
    complete: bool
    sweep: Sweep = field(repr=False)


@dataclass(frozen=True)
class MapCell(Keyed):
    """The count at a pair of values. `stable` states are proved to be so; `period` is that of a simulated cycle."""

    values: tuple[float, ...]
    at_least: int
    at_most: int | None
    continuum: bool
    stable: int
    period: float | None


@dataclass(frozen=True)
class Map(Diagram):
    """Counts over two ids: at the grid's `cells`, the second id running fastest, and at `refinements` along borders."""

    ids: tuple[str, ...]
    cells: tuple[MapCell, ...]
    refinements: tuple[MapCell, ...]
    plane: Plane = field(repr=False)


def scan_of(
    sweep: Sweep, axes: Sequence[Axis], cycles: Cycles, thresholds: Sequence[tuple[Change, str | None]]
) -> Scan:
    """Return a sweep as the record has it. `thresholds` are the changes that look like one, with their formulas."""

    def points(on_grid: bool) -> tuple[ScanPoint, ...]:
        return tuple(
            ScanPoint(float(p.value), *_bounds(p.census), p.census.states, cycles.get((p.value,)))
            for p in sweep.points
            if p.on_grid == on_grid
        )

    changes = tuple(_change(change, thresholds) for change in sweep.changes)
    counted: dict[ScanValues, Census] = {(p.value,): p.census for p in sweep.points}
    grid = [(p.value,) for p in sweep.points if p.on_grid]
    own = (axes[0].id, points(True), points(False), changes, sweep.logarithmic, sweep.complete, sweep)
    return Scan(*own, axes=axes, grid=grid, counted=counted, cycles=cycles)


def map_of(plane: Plane, axes: Sequence[Axis], cycles: Cycles) -> Map:
    """Return a plane as the record has it."""

    def cell(values: ScanValues) -> MapCell:
        census, period = plane.counts[values], cycles[values].period if values in cycles else None
        return MapCell(tuple(map(float, values)), *_bounds(census), regime_of(census).stable, period)

    cells, further = (tuple(map(cell, part)) for part in (plane.cells, sorted(plane.counts.keys() - set(plane.cells))))
    ids = tuple(axis.id for axis in axes)
    return Map(ids, cells, further, plane, axes=axes, grid=plane.cells, counted=plane.counts, cycles=cycles)


def _bounds(census: Census) -> tuple[int, int | None, bool]:
    return census.at_least, census.at_most, bool(census.families)


def _change(change: Change, thresholds: Sequence[tuple[Change, str | None]]) -> ScanChange:
    low, high, ends = change.before.value, change.after.value, (change.before.census, change.after.census)
    counts = tuple(None if end.families else end.at_least for end in ends)
    stable = tuple(number_that_are(end, "stable") if end.is_judged else None for end in ends)
    here = [formula for other, formula in thresholds if other.before.value < high and low < other.after.value]
    here = here if change.kind in ("count", "stability") else []
    return ScanChange(
        (_beyond(low, -math.inf), _beyond(high, math.inf)),
        counts,
        stable,
        change.kind,
        bool(here),
        next(iter(here), None),
    )


def _beyond(end: Fraction, way: float) -> float:
    """Return the end of a bracket as a double that reads as that end, or else lies outside the bracket."""
    return float(end) if Fraction(repr(float(end))) == end else math.nextafter(float(end), way)


def number_that_are(census: Census, stability: str) -> int:
    """Return how many of the certified states have this stability."""
    return sum(state.stability == stability for state in census.states)

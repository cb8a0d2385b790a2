"""What `steady-states` finds, as plain values for the renderers."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Literal

from ...algebra import signomials
from ...algebra.signomials import Signomial
from ...counting.results import Census, Family, Region, State
from ...counting.scan.branches import Point
from ...counting.scan.changes import Change, ChangeKind, is_judged
from ...counting.scan.sweep import Sweep
from ...equations.description import Obstacle
from ...equations.model import Model
from ...equations.vector_field import Field
from ...errors import TimeLimitError
from ...options import CountOptions
from ...runtime import clock
from ...runtime.keyed import Keyed
from ..findings import Reason, ReportedTotal
from ..graphs import labels_of

CountStatus = Literal["counted", "unsupported", "undecided", "error"]


@dataclass(frozen=True)
class ClassTotal(ReportedTotal):
    """A total that fixes the class. It is not `exact` if an irrational constant in it was rounded for showing."""

    exact: bool = True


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
    own: Fraction | None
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


@dataclass(frozen=True, repr=False, eq=False)
class CountFindings:
    """The outcome of a count.

    Attributes:
        model: None if the source was not read.
        census: None if no count was begun.
        stable_by_theorem: Whether the Deficiency Zero Theorem makes the one positive state stable.
        estimate: The values of that state in floating point, where the model is too large for them to be certified.
        obstacles: Every reason why the model's equations are not of the kind that can be counted.
        spare_seconds: The time for the proof for all parameters, which a count does not wait for.
    """

    source: str
    options: CountOptions
    status: CountStatus
    reason: Reason | None = None
    model: Model | None = None
    census: Census | None = None
    scan: Scan | None = None
    stable_by_theorem: bool = False
    estimate: Mapping[str, float] | None = None
    obstacles: tuple[Obstacle, ...] = ()
    spare_seconds: float = 0.0

    @property
    def region(self) -> Region:
        """Which states were counted."""
        return self.options.region

    @property
    def at_least(self) -> int:
        """The proved lower bound."""
        return self.census.at_least if self.census else 0

    @property
    def at_most(self) -> int | None:
        """The proved upper bound; None if there is none."""
        return self.census.at_most if self.census and not self.continuum else None

    @property
    def continuum(self) -> bool:
        """Whether there are proved to be infinitely many."""
        return bool(self.families)

    @property
    def families(self) -> tuple[Family, ...]:
        """Each continuum of states, with the variables that are zero on it and those that are free."""
        return self.census.families if self.census else ()

    @property
    def states(self) -> tuple[State, ...]:
        """The isolated states that were certified."""
        return self.census.states if self.census else ()

    @property
    def counted_field(self) -> Field | None:
        """The equations, if a count was begun."""
        return self.model.field if self.model and self.census else None

    @cached_property
    def totals(self) -> tuple[ClassTotal, ...]:
        """The conserved totals, at the values that fix the class. One is accidental only if that is known."""
        equations = self.counted_field
        if self.model is None or equations is None:
            return ()
        accidental: set[str] = set()
        with suppress(TimeLimitError), clock.limit(self.spare_seconds / 4):
            accidental = {total.replaces for total in self.model.accidental_totals or ()}
        return tuple(
            ClassTotal(
                {name: _number(weight, equations) for name, weight in total.weights.items()},
                _number(total.value or {}, equations),
                total.replaces in accidental,
                not signomials.names_in(*total.weights.values(), total.value or {}),
            )
            for total in equations.totals
        )

    @cached_property
    def labels(self) -> Mapping[str, str]:
        """What to call each variable: its name where that is clear, else its id."""
        species = self.counted_field.variables if self.counted_field else self.model.species if self.model else ()
        own = {name: name for name in species}
        if self.model is None:
            return own
        ids = self.model.description.quantities
        return own | labels_of(
            species, {k: name for k, name in self.model.names.items() if k in own and name not in ids}
        )


def _number(constant: Signomial, equations: Field) -> Fraction:
    if not signomials.names_in(constant):
        return constant.get((), Fraction(0))
    return Fraction(repr(signomials.evaluate(constant, signomials.floats_at({}, {}, equations.symbols))))


def number_that_are(census: Census, stability: str) -> int:
    """Return how many of the certified states have this stability."""
    return sum(state.stability == stability for state in census.states)

"""What `steady-states` finds, as plain values for the renderers."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

from ...algebra import signomials
from ...algebra.signomials import Signomial
from ...counting.results import Census, Family, Region, State
from ...equations.description import Obstacle
from ...equations.model import Model
from ...equations.vector_field import Field
from ...errors import TimeLimitError
from ...options import CountOptions
from ...runtime import clock
from ..findings import Reason, ReportedTotal
from ..graphs import labels_of
from .scan_findings import Scan

CountStatus = Literal["counted", "unsupported", "undecided", "error"]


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
    def stop(self) -> str | None:
        """The code of the reason why the status is not "counted"."""
        return self.reason.code if self.reason else None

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
    def methods(self) -> tuple[str, ...]:
        """What the upper bound rests on, as codes."""
        return self.census.methods if self.census else ()

    @property
    def counted_field(self) -> Field | None:
        """The equations, if a count was begun."""
        return self.model.field if self.model and self.census else None

    @cached_property
    def totals(self) -> tuple[ReportedTotal, ...]:
        """The conserved totals, at the values that fix the class. One is accidental only if that is known."""
        equations = self.counted_field
        if self.model is None or equations is None:
            return ()
        accidental: set[str] = set()
        with suppress(TimeLimitError), clock.limit(self.spare_seconds / 4):
            accidental = {total.replaces for total in self.model.accidental_totals or ()}
        return tuple(
            ReportedTotal(
                {name: _constant_value(weight, equations) for name, weight in total.weights.items()},
                _constant_value(total.value or {}, equations),
                total.replaces in accidental,
                not signomials.names_in(*total.weights.values(), total.value or {}),
            )
            for total in equations.totals
        )

    @cached_property
    def labels(self) -> Mapping[str, str]:
        """What to call each variable: its name where that is clear, else its id."""
        if self.model is None:
            return {}
        own = {name: name for name in (self.counted_field.variables if self.counted_field else self.model.species)}
        ids = self.model.description.quantities
        return own | labels_of([*own], {k: n for k, n in self.model.names.items() if k in own and n not in ids})

    def label(self, name: str) -> str:
        """Return what to call an id."""
        return self.labels.get(name, name)


def _constant_value(constant: Signomial, equations: Field) -> Fraction:
    if not signomials.names_in(constant):
        return Fraction(constant.get((), 0))
    return Fraction(repr(signomials.evaluate(constant, signomials.floats_at({}, {}, equations.symbols))))

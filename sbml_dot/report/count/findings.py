"""What `steady-states` finds, as plain values for the renderers."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Protocol

from ...algebra import signomials
from ...algebra.signomials import Signomial
from ...counting.results import Census, Family, Region
from ...equations.description import Obstacle
from ...equations.long_run.outcome import LongRun
from ...equations.model import Model
from ...equations.vector_field import Field, Total
from ...errors import TimeLimitError
from ...options import CountOptions
from ...runtime import clock
from ...simulate.fate import Fate
from ..findings import Reason, ReportedTotal
from ..graphs import labels_of
from .outlook import CompleteState, CountStatus, Outlook, complete_families, complete_states
from .scan_findings import Map, Scan


class Ahead(Protocol):
    """What a count does not wait for."""

    def answer(self) -> tuple[Outlook, Fate | None]:
        """Return the outlook and the run."""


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
        ahead: None if a region was asked for, or the source was not read.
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
    ahead: Ahead | None = None
    map: Map | None = None

    @property
    def outlook(self) -> Outlook | None:
        """The states with zeros and signs too, unless a region was asked for. They are counted on first use."""
        return self.ahead.answer()[0] if self.ahead else None

    @property
    def simulation(self) -> Fate | None:
        """Where the model's own start leads, in floating point. It is simulated on first use."""
        return self.ahead.answer()[1] if self.ahead else None

    @property
    def shown(self) -> Census | None:
        """The census that the text and the pictures are about: the outlook's, or else the region's."""
        return self.outlook.census if self.outlook else self.census

    @property
    def shown_states(self) -> tuple[CompleteState, ...]:
        """The isolated states of that census."""
        return self.outlook.states if self.outlook else self.states

    @property
    def diagram(self) -> Scan | Map | None:
        """The scan or the map, if there is either."""
        return self.scan or self.map

    @property
    def long_run(self) -> LongRun | None:
        """What was done to free the equations of events and time, if anything."""
        return self.model.long_run if self.model else None

    @property
    def range(self) -> tuple[int, int] | None:
        """The powers of ten outside which no state is ruled out, if the upper bound needs any."""
        return self.census.range if self.census else None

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
        return bool(self.census and self.census.families)

    @cached_property
    def families(self) -> tuple[Family, ...]:
        """Each continuum of states, with the variables that are zero on it and those that are free."""
        return complete_families(self.census, self.model)

    @cached_property
    def states(self) -> tuple[CompleteState, ...]:
        """The isolated states that were certified."""
        return complete_states(self.census, self.model)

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
        return tuple(reported_total(total, equations, total.replaces in accidental) for total in equations.totals)

    @cached_property
    def labels(self) -> Mapping[str, str]:
        """What to call each variable: its name where that is clear, else its id."""
        if self.model is None:
            return {}
        own = {name: name for name in (self.counted_field.variables if self.counted_field else self.model.species)}
        ids = self.model.description.quantities
        return own | labels_of([*own], {k: n for k, n in self.model.names.items() if k in own and n not in ids})

    @cached_property
    def units(self) -> Mapping[str, str]:
        """The unit of each variable, value of a rule and flux, where the model declares one."""
        if self.model is None:
            return {}
        written = self.model.description
        names = (*self.labels, *written.assignment_rules)
        units = {name: quantity.units for name in names if (quantity := written.quantities.get(name))}
        units |= dict.fromkeys((process.id for process in written.processes), written.flux_units)
        return {name: unit for name, unit in units.items() if unit}

    def label(self, name: str) -> str:
        """Return what to call an id."""
        return self.labels.get(name, name)


def reported_total(total: Total, equations: Field, accidental: bool = False) -> ReportedTotal:
    """Return a total in numbers."""
    moving = equations.derivatives
    volumes = {x: name for x, weight in total.weights.items() for name in signomials.names_in(weight) if name in moving}

    def number(terms: Signomial) -> Fraction:
        if moving.keys() >= {*signomials.names_in(terms)}:
            return Fraction(sum(terms.values()))
        symbols = {name: float(symbol.enclosure()) for name, symbol in equations.symbols.items()}
        return Fraction(repr(signomials.evaluate(terms, symbols | dict.fromkeys(volumes.values(), 1.0))))

    is_exact = moving.keys() >= {*signomials.names_in(*total.weights.values(), total.value or {})}
    weights = {name: number(weight) for name, weight in total.weights.items()}
    return ReportedTotal(weights, number(total.value or {}), accidental, is_exact, volumes)

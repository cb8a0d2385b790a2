"""The outlook, and states with all that follows from them, as plain values."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

from ...counting.results import Census, Family, State
from ...equations import observables
from ...equations.derivatives import Derivatives
from ...equations.formula.expression import Expression, apply
from ...equations.model import Model
from ...errors import TimeLimitError
from ...runtime import clock
from ...runtime.keyed import Keyed
from ..findings import Reason

CountStatus = Literal["counted", "unsupported", "undecided", "error"]
OBSERVED = ("derived", "fluxes", "growth")
# What the rules and laws at one state may take. They are worked out on first use, when the time limit may be over.
_OBSERVING_SECONDS = 2.0


class CompleteState(State):
    """A state, with what follows from its values. A value that the state does not determine is NaN."""

    # No field, so that `dataclasses.asdict` gives plain values.
    model: Model | None = None

    @classmethod
    def at(cls, state: State, model: Model | None) -> "CompleteState":
        """Return a state of this model."""
        complete = cls(**{each.name: getattr(state, each.name) for each in fields(State)})
        complete.model = model
        return complete

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name) if name in OBSERVED else super().__getitem__(name)

    @cached_property
    def derived(self) -> Mapping[str, float]:
        """The values that assignment rules define."""
        return self._observed({x: x for x in self._given.rules.description.assignment_rules} if self._given else {})

    @cached_property
    def fluxes(self) -> Mapping[str, float]:
        """The rate of each reaction, by id."""
        return self._observed({p.id: p.id for p in self.model.description.processes} if self.model else {})

    @cached_property
    def growth(self) -> Mapping[str, float]:
        """The rate of change of each variable that the outlook sets aside. That of a volume is relative to its size."""
        if not (self.model and self._given and (aside := self.model.adjustments.without)):
            return {}
        parts = self._given.rules.parts
        rates = {x: apply("plus", *(part.formula for part in parts[x])) for x in self._given.variables if x in aside}
        found = self._observed(rates)
        for name in rates.keys() & {quantity.compartment for quantity in self.model.description.quantities.values()}:
            found |= self._observed({name: rates[name]}, {name: 1.0})
        return found

    @cached_property
    def _given(self) -> Derivatives | None:
        return self.model.in_mode(self.mode).given if self.model else None

    def _observed(self, formulas: Mapping[str, Expression], more: Mapping[str, float] = {}) -> dict[str, float]:
        if self._given and formulas:
            with suppress(TimeLimitError), clock.afresh(_OBSERVING_SECONDS):
                found = observables.evaluate(self._given, {**self.values, **more}, self.log10, formulas.values())
                return dict(zip(formulas, found, strict=True))
        return dict.fromkeys(formulas, math.nan)


def complete_states(census: Census | None, model: Model | None) -> tuple[CompleteState, ...]:
    return tuple(CompleteState.at(state, model) for state in (census.states if census else ()))


def complete_families(census: Census | None, model: Model | None) -> tuple[Family, ...]:
    families = census.families if census else ()
    return tuple(replace(one, example=one.example and CompleteState.at(one.example, model)) for one in families)


@dataclass(frozen=True)
class Outlook(Keyed):
    """All the steady states that the model can come to. The fields mean what those of a count do.

    Attributes:
        states: The positive ones come first, in the order of the count's own.
        signed: The variables that may be negative. The others are zero or more.
        growing: The variables that have no rest value of their own, and are in no state's `values`.
        model: The model without those.
    """

    status: CountStatus
    reason: Reason | None = None
    at_least: int = 0
    at_most: int | None = None
    continuum: bool = False
    range: tuple[int, int] | None = None
    states: tuple[CompleteState, ...] = ()
    families: tuple[Family, ...] = ()
    signed: tuple[str, ...] = ()
    growing: tuple[str, ...] = ()
    census: Census | None = field(default=None, repr=False)
    model: Model | None = field(default=None, repr=False, compare=False)

    @classmethod
    def of(
        cls, model: Model, census: Census, reason: Reason | None, signed: tuple[str, ...], growing: tuple[str, ...]
    ) -> "Outlook":
        """Return the outlook that a census gives."""
        states, families = complete_states(census, model), complete_families(census, model)
        bounds = (census.at_least, None if families else census.at_most, bool(families), census.range)
        status: CountStatus = "undecided" if reason else "counted"
        return cls(status, reason, *bounds, states, families, signed, growing, census, model)

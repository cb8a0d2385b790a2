"""The outlook, and states with all that follows from them, as plain values."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

from ...counting.results import Census, Family, State
from ...equations import observables
from ...equations.formula.expression import rate_symbol
from ...equations.model import Model
from ...errors import TimeLimitError
from ...runtime import clock
from ...runtime.keyed import Keyed
from ..findings import Reason

CountStatus = Literal["counted", "unsupported", "undecided", "error"]
OBSERVED = ("derived", "fluxes", "growth")
# What the rules and laws at one state may take. They are worked out on first use, when the time limit may be over.
_OBSERVING_SECONDS = 2.0


@dataclass(frozen=True)
class CompleteState(State):
    """A state, with what follows from its values. A value that the state does not determine is NaN."""

    model: Model | None = field(default=None, repr=False, compare=False)

    @classmethod
    def at(cls, state: State, model: Model | None) -> "CompleteState":
        """Return a state of this model."""
        return cls(**{each.name: getattr(state, each.name) for each in fields(State)}, model=model)

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name) if name in OBSERVED else super().__getitem__(name)

    @cached_property
    def derived(self) -> Mapping[str, float]:
        """The values that assignment rules define."""
        return self._observed(self.model.given.rules.description.assignment_rules if self.model else ())

    @cached_property
    def fluxes(self) -> Mapping[str, float]:
        """The rate of each reaction, by id."""
        return self._observed(process.id for process in (self.model.description.processes if self.model else ()))

    @cached_property
    def growth(self) -> Mapping[str, float]:
        """The rate of change of each variable that the outlook sets aside. That of a volume is relative to its size."""
        if self.model is None or not (aside := self.model.adjustments.without):
            return {}
        names = [name for name in self.model.given.variables if name in aside]
        rates = self._observed(map(rate_symbol, names))
        for name in aside & {quantity.compartment for quantity in self.model.description.quantities.values()}:
            rates |= self._observed([rate_symbol(name)], {name: 1.0})
        return {name: rates[rate_symbol(name)] for name in names}

    def _observed(self, ids: Iterable[str], more: Mapping[str, float] | None = None) -> dict[str, float]:
        names = list(ids)
        if self.model and names:
            with suppress(TimeLimitError), clock.afresh(_OBSERVING_SECONDS):
                given = self.model.in_mode(self.mode).given
                found = observables.evaluate(given, {**self.values, **(more or {})}, self.log10, names)
                return dict(zip(names, found, strict=True))
        return dict.fromkeys(names, math.nan)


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

"""The current values of a Tellurium or RoadRunner model."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from ...equations.derivatives import Derivatives
from ...equations.description import Description
from ..sbml.mathml import decimal_of, double_of

_ARRAYS = (
    ("Compartment", "Volumes", "value"),
    ("GlobalParameter", "Values", "value"),
    ("FloatingSpecies", "Amounts", "amount"),
    ("FloatingSpecies", "Concentrations", "concentration"),
    ("BoundarySpecies", "Amounts", "amount"),
    ("BoundarySpecies", "Concentrations", "concentration"),
)


class Accessor(NamedTuple):
    """Where a value lies in a RoadRunner model: the methods for its whole array, and its place in that."""

    read: Callable[[], Any]
    write: Callable[[Any, Any], None]
    position: int


def accessors_of(runner: Any) -> dict[tuple[str, str], Accessor]:
    """Return the place of each value, by id and kind. `runner["Time"]` would give the time, not that id."""
    found = {}
    for family, measure, kind in _ARRAYS:
        read, write = (getattr(runner.model, f"{verb}{family}{measure}") for verb in ("get", "set"))
        for position, name in enumerate(getattr(runner.model, f"get{family}Ids")()):
            found[name, kind] = Accessor(read, write, position)
    return found


def changed_values(runner: Any, description: Description) -> dict[str, Fraction]:
    """Return the current values that the SBML does not give.

    getCurrentSBML() would not do: it rounds to 15 digits, and keeps initial assignments that a user has
    since overruled.
    """
    accessors = accessors_of(runner)
    current = {
        name: float(access.read()[access.position])
        for name, quantity in description.quantities.items()
        if name not in description.assignment_rules and (access := accessors.get((name, quantity.kind)))
    }
    changed: dict[str, Fraction] = {}
    # One new value can move others that are computed from it, while the live ones stay.
    while True:
        derivatives = Derivatives(description.with_values(changed))
        more = {
            name: exact
            for name, value in current.items()
            if name not in changed and (exact := decimal_of(value)) is not None
            if not _same(derivatives.initial(name), value)
        }
        if not more:
            return changed
        # Plain numbers first, so that what follows from them stays exact.
        changed |= {k: v for k, v in more.items() if isinstance(description.quantities[k].initial, Fraction)} or more


def changed_counts(runner: Any, description: Description) -> dict[tuple[str, int], Fraction]:
    """Return the stoichiometries that were set, by reaction and by place among its reactants and then products.

    RoadRunner keeps only the net count of each species, so a change goes to the reference that has an id, if any.
    """
    model, derivatives = runner.model, Derivatives(description)
    free = description.quantities.keys() - description.assignment_rules.keys() - description.rate_rules.keys()
    # A species that a rule or a conservation law determines has a row of zeros. Those of a law come last.
    end = runner.getNumIndFloatingSpecies() if runner.conservedMoietyAnalysis else None
    rows = {name: row for row, name in enumerate(model.getFloatingSpeciesIds()[:end]) if name in free}
    columns = {name: column for column, name in enumerate(model.getReactionIds())}
    changed = {}
    for process in (process for process in description.processes if process.id in columns):
        references = [(name, -1, count) for name, count in process.reactants]
        references += [(name, 1, count) for name, count in process.products]
        for species in {name for name, _, _ in references} & rows.keys():
            own = {place: (sign, count) for place, (name, sign, count) in enumerate(references) if name == species}
            values = {
                place: sign * value
                for place, (sign, count) in own.items()
                if (isinstance(count, Fraction) or count in free) and (value := derivatives.initial(count)) is not None
            }
            live = float(model.getStoichiometry(rows[species], columns[process.id]))
            net = sum(values.values(), Fraction(0))
            if len(values) == len(own) and not _same(net, live) and (exact := decimal_of(live)) is not None:
                place = max(own, key=lambda place: isinstance(own[place][1], str))
                changed[process.id, place] = own[place][0] * (exact - net + values[place])
    return changed


def _same(ours: Fraction | None, live: float) -> bool:
    # RoadRunner reads a missing value as zero.
    return math.isclose(0 if ours is None else double_of(ours), live, rel_tol=1e-14)

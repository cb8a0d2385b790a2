"""The values of the one steady state that a Deficiency One target proves."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ...algebra.signomials import Monomial
from ...counting import system as counting
from ...crn.steady_state import laws_of, steady_state
from ...crn.structure import Structure
from ...crn.system import System
from ...errors import TimeLimitError
from ...exact.elimination import fraction

# In species. The root finder is dense, and too slow past this.
_MOST_TO_CERTIFY = 100
# Every so many terms of the equations cost it as much as one more species.
_TERMS_TO_A_SPECIES = 10


class StateValues(NamedTuple):
    """A steady state. If `certified` it was enclosed in interval arithmetic, else checked in floating point only.

    A value below 1e-300 is given as 0.
    """

    state: dict[str, float]
    certified: bool


def steady_values(
    system: System, target: Structure, scale: Mapping[str, Fraction], initial: Mapping[str, Fraction]
) -> StateValues | None:
    """Return the positive steady state in the class of `initial`, or None if doubles cannot give it.

    The class must be proved to hold exactly one. Raises TimeLimitError when the clock ends first.
    """
    size = max(len(system.species), sum(map(len, system.columns.values())) // _TERMS_TO_A_SPECIES)
    if size <= _MOST_TO_CERTIFY and (found := _certified(system, initial, [], tries=4)):
        return found
    estimate = None
    with suppress(OverflowError):
        estimate = steady_state(system, target, scale, initial)
    if estimate and size <= _MOST_TO_CERTIFY and all(estimate.values()):
        with suppress(TimeLimitError):
            if found := _certified(system, initial, [estimate], tries=0):
                return found
    return StateValues(estimate, certified=False) if estimate else None


def _certified(
    system: System, initial: Mapping[str, Fraction], starts: list[dict[str, float]], tries: int
) -> StateValues | None:
    # Imported late, since most conversions have no steady state to give.
    from ...counting.roots.finding import find_roots

    for root in find_roots(_in_class(system, initial), starts=starts, tries=tries):
        balls = root.enclosure()
        state = {name: float(balls[name]) for name in system.species}
        if all(1e-300 < value < 1e300 for value in state.values()):
            return StateValues(state, certified=True)
    return None


def _in_class(system: System, initial: Mapping[str, Fraction]) -> counting.SignomialSystem:
    """Return the equations of a steady state, with each total in place of a derivative that it makes redundant."""
    species = system.species
    derivatives = {name: {y.terms: value for y, value in row.items()} for name, row in system.equations().items()}
    totals, implied = [], []
    for free, law in laws_of(system).items():
        weights = {species[k]: fraction(weight) for k, weight in law.items()}
        total: dict[Monomial, Fraction] = {((name, 1),): weight for name, weight in weights.items()}
        if value := sum(weight * initial[name] for name, weight in weights.items()):
            total[()] = -value
        totals.append(total)
        implied.append(derivatives.pop(species[free]))
    start = {name: float(value) for name, value in initial.items() if 1e-300 < value < 1e300}
    return counting.SignomialSystem(
        species, (*derivatives.values(), *totals), implied=tuple(filter(None, implied)), start=start
    )

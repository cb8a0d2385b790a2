"""What keeps a model's formulas from the form that a question needs."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from .derivatives import Derivatives, Expansion
from .description import Obstacle
from .formula.refusals import Opaque

# Leaves room for a double to hold the rate constants of a target.
_LARGEST_BITS = (10**300).bit_length()


def of_formulas(
    derivatives: Derivatives, species: Sequence[str], fault: Callable[[Expansion], object]
) -> list[Obstacle]:
    """Return an obstacle for each law or rule of these species for which `fault` gives an `Opaque`."""
    faults: dict[tuple[str, str, Opaque], list[str]] = {}
    for name in species:
        for part, expansion in derivatives.terms[name]:
            if isinstance(found := fault(expansion), Opaque):
                faults.setdefault((part.origin, part.place, found), []).append(name)
    obstacles = []
    for (origin, place, opaque), affected in faults.items():
        droppable = opaque.code != "no-law" and derivatives.inputs.isdisjoint(affected)
        remedy = opaque.remedy or ("--drop-outputs" if droppable else None)
        obstacles.append(at(origin, place, opaque.code, opaque.why, remedy))
    return obstacles


def at(origin: str, place: str, code: str, why: str, remedy: str | None = None) -> Obstacle:
    """Build the obstacle whose sentence is `place`, followed by `why`."""
    return Obstacle(code, origin, f"{place[0].upper()}{place[1:]} {why}.", remedy)


def no_dynamics(dropped: bool) -> Obstacle:
    """Build the obstacle of a model without variables."""
    if dropped:
        return Obstacle("no-dynamics", "model", "No rate depends on any species, so --drop-outputs leaves none.")
    return Obstacle("no-dynamics", "model", "Nothing in the model changes in time: every derivative is zero.")


def is_extreme(number: Fraction) -> bool:
    """Tell whether a coefficient is outside 1e-300 to 1e300."""
    return abs(number.numerator.bit_length() - number.denominator.bit_length()) > _LARGEST_BITS

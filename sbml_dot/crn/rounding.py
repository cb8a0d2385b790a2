"""What is known of a system whose constants, such as exp(-1), were rounded."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from .all_rates import directions_are_fixed
from .complexes import Complex
from .system import Flux, System

# The relative error that an inexact term may have.
ERROR = Fraction(1, 10**12)


def corners(system: System, inexact: Sequence[Flux]) -> list[Flux]:
    """Return, for each column of M whose direction is in doubt, vectors of which the true one is a positive sum.

    The true column is M_y + Σ ε_j f_j over the n inexact terms f_j of y, with |ε_j| ≤ ERROR. It lies strictly within
    the hull of the 2n corners M_y ± 2n·ERROR·f_j. If they all point one way, the true column is a positive multiple
    of M_y, which changes neither the targets nor the signs in ker M, and the column is left out.
    """
    terms: dict[Complex, list[Flux]] = defaultdict(list)
    for flux in inexact:
        terms[flux.source].append(flux)
    found = []
    for source, listed in terms.items():
        column, reach = system.columns.get(source, {}), 2 * len(listed) * ERROR
        ends = []
        for flux in listed:
            for step in (reach, -reach):
                moved = {k: column.get(k, 0) + step * flux.change.get(k, 0) for k in {**column, **flux.change}}
                ends.append(Flux(flux.origin, source, {name: value for name, value in moved.items() if value}))
        found += [] if directions_are_fixed(ends) else ends
    return found

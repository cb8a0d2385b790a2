"""Linear combinations of species that never change, or that only fall."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from ..exact.cone import Cone
from ..exact.elimination import ZERO, Vector, fraction, nullspace, rational
from ..exact.positivity import stiemke_alternative
from ..runtime import clock
from .complexes import Coefficient, Complex
from .system import System

NetChange = Mapping[str, Coefficient]
Combination = dict[str, Fraction]

# Laws times species. Past this the laws stay sparse, since every moiety may be in most of the species.
_MOST_FOR_MOIETIES = 100_000


def vector_of(change: NetChange, index: Mapping[str, int]) -> Vector:
    """Return a change by the `index` of each species."""
    return {index[name]: rational(value) for name, value in change.items()}


def vectors_of(species: Sequence[str], changes: Iterable[NetChange]) -> list[Vector]:
    """Return vectors over the species' positions."""
    index = {name: k for k, name in enumerate(species)}
    return [vector_of(change, index) for change in changes]


def directions(species: Sequence[str], changes: Iterable[NetChange]) -> list[Vector]:
    """Return the nonzero vectors that differ by more than a positive factor, each with a largest entry of ±1."""
    found = {}
    for vector in filter(None, vectors_of(species, changes)):
        clock.check()
        size = max(map(abs, vector.values()))
        unit = {k: value / size for k, value in sorted(vector.items())}
        found[tuple((k, int(value.p), int(value.q)) for k, value in unit.items())] = unit
    return list(found.values())


def falling_combination(species: Sequence[str], changes: Iterable[NetChange]) -> Combination | None:
    """Return w with w·v ≤ 0 for every change v and < 0 for one, or None if a positive sum of them is zero.

    >>> falling_combination("AB", [{"A": -1, "B": 1}, {"A": 1, "B": -2}])
    {'A': Fraction(2, 1), 'B': Fraction(1, 1)}
    """
    columns = directions(species, changes)
    separator = stiemke_alternative(columns)
    return in_whole_numbers(species, {k: -weight for k, weight in separator.items()}) if separator else None


def upright(falling: Combination) -> tuple[Combination, bool]:
    """Return a falling combination as people would say it, and whether that turned it into one that rises."""
    rises = all(weight < 0 for weight in falling.values())
    return {name: -weight if rises else weight for name, weight in falling.items()}, rises


def rate_of_change(system: System, combination: Combination) -> dict[Complex, Fraction]:
    """Return the time derivative of a combination, as coefficients by monomial."""
    sums = (
        (source, sum((combination[name] * v for name, v in column.items() if name in combination), Fraction(0)))
        for source, column in system.columns.items()
    )
    return {source: value for source, value in sums if value}


def conservation_laws(species: Sequence[str], changes: Iterable[NetChange]) -> list[Combination]:
    """Return a basis of the combinations that no change moves.

    >>> [sorted(law) for law in conservation_laws("ABC", [{"A": -1, "B": -1, "C": 1}])]
    [['A', 'C'], ['B', 'C']]
    """
    rows = directions(species, changes)
    basis = nullspace(rows, range(len(species)))
    if len(basis) <= 1 or len(basis) * len(species) > _MOST_FOR_MOIETIES:
        return [in_whole_numbers(species, vector) for vector in basis.values()]
    # With the heaviest species written in terms of the lightest, the laws come out as counts of moieties.
    mass = Cone(rows, range(len(species))).point
    rank = {k: place for place, k in enumerate(sorted(mass, key=lambda k: (mass[k], k)), 1)}
    basis = nullspace(rows, range(len(species)), lambda k: -rank.get(k, len(species) + 1))
    return [in_whole_numbers(species, vector) for vector in basis.values()]


def in_whole_numbers(species: Sequence[str], vector: Vector) -> Combination:
    """Return a positive multiple of `vector`: in small whole numbers if it can be, else with an entry ±1."""
    least = min(map(abs, vector.values()))
    scaled = {species[k]: fraction(value / least) for k, value in sorted(vector.items())}
    common = math.lcm(*(value.denominator for value in scaled.values()))
    return {name: value * common for name, value in scaled.items()} if common <= 1000 else scaled


def laws_of(system: System) -> dict[int, Vector]:
    """Return a sparse basis of the conserved combinations, each by the position of a species that it alone holds."""
    return nullspace(vectors_of(system.species, system.columns.values()), range(len(system.species)))


def has_positive_points(system: System, initial: Mapping[str, Fraction]) -> bool:
    """Tell whether the class (x0 + im M) holds a strictly positive state."""
    if all(value > 0 for value in initial.values()):
        return True
    unit = len(system.species)
    start = [rational(initial[name]) for name in system.species]
    rows = []
    for law in laws_of(system).values():
        total = sum((weight * start[k] for k, weight in law.items()), ZERO)
        rows.append({**law, unit: -total} if total else law)
    return not Cone(rows, range(unit + 1), range(unit + 1)).lost

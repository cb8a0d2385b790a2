"""Proofs that an answer for rounded constants, such as exp(-1), holds for every error of at most ERROR in them."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from ..exact.elimination import ZERO, Vector, fraction, rational, solve
from .complexes import Complex
from .conclusions import directions_are_fixed, target_survives
from .network import Conjugacy
from .structure import Structure
from .system import Flux, System, by_source

_Label = TypeVar("_Label", bound=Hashable)

# The relative error that an inexact term may have.
ERROR = Fraction(1, 10**14)


def in_doubt(system: System, inexact: Sequence[Flux]) -> list[Flux]:
    """Return the inexact terms that could turn their column of M.

    Any other true column is a positive multiple of the rounded one, which changes neither the targets nor the signs
    in ker M.
    """
    terms = by_source(inexact).values()
    return [flux for listed in terms if not directions_are_fixed(corners(system, listed)) for flux in listed]


def corners(system: System, inexact: Sequence[Flux]) -> list[Flux]:
    """Return vectors for each inexact column of M, of which the true column is a positive sum.

    It is M_y + Σ ε_j f_j over the n inexact terms f_j of y, with |ε_j| ≤ ERROR, and so lies strictly within the hull
    of the 2n corners M_y ± 2n·ERROR·f_j.
    """
    found = []
    for source, listed in by_source(inexact).items():
        column, reach = system.columns.get(source, {}), 2 * len(listed) * ERROR
        for flux in listed:
            for step in (reach, -reach):
                moved = {k: column.get(k, 0) + step * flux.change.get(k, 0) for k in {**column, **flux.change}}
                found.append(Flux(flux.origin, source, {name: value for name, value in moved.items() if value}))
    return found


def target_persists(
    system: System, inexact: Sequence[Flux], conjugacy: Conjugacy, target: Structure, fixed: Collection[str]
) -> bool:
    """Tell whether the true equations have a target with the same classes, and with c as it is for `fixed`.

    They do if reactions within the classes can make up for the errors. They also do if small changes of the rates and
    of c can: scaled so that its solution is all ones, (LC) then has a fixed point within 1/2 of that.
    """
    if target_survives(corners(system, inexact), conjugacy, target):
        return True
    scale = conjugacy.scale
    columns: list[dict[tuple[Complex, str], Fraction]] = []
    for r in conjugacy.network.reactions:
        rate = (r.rate or 0) / r.reactants.monomial(scale)
        columns.append({(r.reactants, name): rate * n for name, n in r.reactants.towards(r.products).items()})
    for name, terms in system.equations().items():
        columns += [] if name in fixed else [{(y, name): -value / scale[name] for y, value in terms.items()}]
    errors = [{(flux.source, name): value / scale[name]} for flux in inexact for name, value in flux.change.items()]
    solutions = _solve(columns, errors)
    return len(solutions) == len(errors) and 3 * _error_in(solutions) < 1


def block_persists(system: System, block: Sequence[Complex], inexact: Sequence[Flux]) -> bool:
    """Tell whether the true columns of a block have the same rank, and still do not split into independent groups.

    Write the columns as [I | N] in a basis from among them. If the errors lie in their span and are at most η there,
    N moves by at most 2η(1 + max |N|), which must leave its entries nonzero.
    """
    sizes = {y: max(map(abs, system.columns[y].values())) for y in block}
    columns = [{name: value / sizes[y] for name, value in system.columns[y].items()} for y in block]
    errors = [{k: v / sizes[flux.source] for k, v in flux.change.items()} for flux in inexact if flux.source in sizes]
    solutions = _solve(columns, [*columns, *errors])
    if not solutions:
        return False
    entries = [abs(fraction(value)) for x in solutions[: len(block)] for value in x.values()]
    return 2 * _error_in(solutions[len(block) :]) * (1 + max(entries)) < min(entries)


def stay_independent(system: System, inexact: Sequence[Flux]) -> bool:
    """Tell whether no inexact column of M lies in a dependent set, rounded or true. Then both have one kernel.

    For each such column there must be a w that is 1 on it and 0 on all others, and that the errors hardly move.
    """
    equations, sources = list(system.equations().values()), by_source(inexact)
    duals = _solve(equations, [{source: Fraction(1)} for source in sources])
    index = {name: k for k, name in enumerate(system.species)}
    return len(duals) == len(sources) and all(
        2 * ERROR * sum(abs(fraction(w.get(index[k], ZERO)) * v) for f in inexact for k, v in f.change.items()) < 1
        for w in duals
    )


def _error_in(solutions: Iterable[Vector]) -> Fraction:
    return ERROR * sum(fraction(max(map(abs, x.values()), default=ZERO)) for x in solutions)


def _solve(columns: Sequence[Mapping[_Label, Fraction]], rights: Sequence[Mapping[_Label, Fraction]]) -> list[Vector]:
    """Do as `solve` does, for vectors over any labels."""
    index: dict[_Label, int] = {}
    vectors = [
        {index.setdefault(key, len(index)): rational(v) for key, v in each.items()} for each in (*columns, *rights)
    ]
    return solve(vectors[: len(columns)], vectors[len(columns) :])

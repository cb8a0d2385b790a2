"""Equations as rows over their monomials."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ....algebra.signomials import Monomial, Signomial, merged, raised, scaled
from ....exact.elimination import Vector
from ....runtime import clock
from ...rows import Row, row_of
from ...shortening import shortened
from ...system import SignomialSystem

# A linear form in the unknowns' logarithms, by their positions: sorted, with no zero coefficient.
LinearForm = tuple[tuple[int, int | Fraction], ...]

# The multiples of a long sum cost seconds, and make a query that z3 does not finish.
_MOST_PRODUCTS = 20_000


class MonomialRows(NamedTuple):
    """Rows C with C·m = 0, where m_j is a positive constant times exp(forms[j]·log x).

    Attributes:
        basis: Rows that define the roots, combined so as to have few terms.
        implied: Other rows that follow from those.
        multiples: Rows of sums, times a monomial.
    """

    forms: list[LinearForm]
    basis: list[Vector]
    implied: list[Vector]
    multiples: list[Vector]


def rows_of(system: SignomialSystem) -> MonomialRows:
    """Return the rows of a system. Any name that is not an unknown stands for a positive constant."""
    position = {name: i for i, name in enumerate(system.unknowns)}
    columns: dict[Monomial, int] = {}

    def numbered(rows: Iterable[Row]) -> list[Vector]:
        return [{columns.setdefault(m, len(columns)): c for m, c in row.items()} for row in rows if row]

    given = [row_of(f) for f in (*system.equations, *system.sum_equations())]
    basis = shortened(given)
    longer = [row for row, short in zip(given, basis, strict=True) if row is not short]
    implied = [*longer, *map(row_of, system.implied)]
    parts = numbered(basis), numbered(implied), numbered(map(row_of, _multiples(system)))
    forms = [tuple(sorted((position[name], n) for name, n in monomial if name in position)) for monomial in columns]
    return MonomialRows(forms, *parts)


def _multiples(system: SignomialSystem) -> Iterator[Signomial]:
    """Yield multiples of a sum's equation that can cancel a difference over that sum.

    With z = K + 1 − x, the law (1 − x)/z is also 1 − K/z, in which it plainly falls as x grows.
    """
    holders: dict[str, list[Monomial]] = defaultdict(list)
    for monomial in dict.fromkeys(m for f in system.equations for m in f):
        for name, n in monomial:
            if n < 0:
                holders[name].append(monomial)
    for (name, terms), equation in zip(system.sums.items(), system.sum_equations(), strict=True):
        if any(c < 0 for c in terms.values()) and len(holders[name]) * len(terms) ** 2 <= _MOST_PRODUCTS:
            clock.check()
            factors = Counter(merged(monomial, raised(term, -1)) for monomial in holders[name] for term in terms)
            yield from (scaled(equation, 1, factor) for factor, shared in factors.items() if shared > 1)


def combined(form: LinearForm, factor: int | Fraction, other: LinearForm) -> LinearForm:
    """Return form + factor·other."""
    total = dict(form)
    for i, n in other:
        total[i] = total.get(i, 0) + factor * n
    return tuple(sorted(entry for entry in total.items() if entry[1]))

"""Equations as rows over their monomials, and the combinations of rows that have few terms."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from ... import clock
from ...equations.field import Monomial, Signomial
from ...equations.signomials import merged, raised, scaled
from ...exact.elimination import Vector, add_multiple, rational
from ..system import System

# A linear form in the unknowns' logarithms, by their positions: sorted, with no zero coefficient.
Form = tuple[tuple[int, int | Fraction], ...]


class Rows(NamedTuple):
    """Rows C with C·m = 0, where m_j is a positive constant times exp(forms[j]·log x).

    Attributes:
        basis: Rows that define the roots.
        implied: Rows that follow from those, mostly as combinations.
        multiples: Rows of the basis, times a monomial.
    """

    forms: list[Form]
    basis: list[Vector]
    implied: list[Vector]
    multiples: list[Vector]


def rows_of(system: System) -> Rows:
    """Return the rows of a system. Any name that is not an unknown stands for a positive constant."""
    position = {name: i for i, name in enumerate(system.unknowns)}
    columns: dict[Monomial, int] = {}

    def rows(equations: Iterable[Signomial]) -> list[Vector]:
        return [{columns.setdefault(m, len(columns)): rational(c) for m, c in f.items()} for f in equations if f]

    parts = rows([*system.equations, *system.sum_equations()]), rows(system.implied), rows(_multiples(system))
    forms = [tuple(sorted((position[name], n) for name, n in monomial if name in position)) for monomial in columns]
    return Rows(forms, *parts)


def _multiples(system: System) -> Iterator[Signomial]:
    """Yield multiples of a sum's equation that can cancel a difference over that sum.

    With z = K + 1 − x, the law (1 − x)/z is also 1 − K/z, in which it plainly falls as x grows.
    """
    holders: dict[str, list[Monomial]] = defaultdict(list)
    for monomial in dict.fromkeys(m for f in system.equations for m in f):
        for name, n in monomial:
            if n < 0:
                holders[name].append(monomial)
    for (name, terms), equation in zip(system.sums.items(), system.sum_equations(), strict=True):
        if any(c < 0 for c in terms.values()):
            clock.check()
            factors = Counter(merged(monomial, raised(term, -1)) for monomial in holders[name] for term in terms)
            yield from (scaled(equation, 1, factor) for factor, shared in factors.items() if shared > 1)


def combined(form: Form, factor: int | Fraction, other: Form) -> Form:
    """Return form + factor·other."""
    total = dict(form)
    for i, n in other:
        total[i] = total.get(i, 0) + factor * n
    return tuple(sorted(entry for entry in total.items() if entry[1]))


def sparse(rows: Sequence[Vector]) -> list[Vector]:
    """Return rows with the same span, by subtracting one from another while that removes terms.

    This cancels fast reversible steps. A row that stays as it was is returned as the same object.

    >>> from flint import fmpq
    >>> sparse([{0: fmpq(1), 1: fmpq(-1)}, {0: fmpq(2), 1: fmpq(-2), 2: fmpq(1), 3: fmpq(-1)}])
    [{0: 1, 1: -1}, {2: 1, 3: -1}]
    """
    rows = list(rows)
    holders: dict[int, set[int]] = defaultdict(set)
    for r, row in enumerate(rows):
        for column in row:
            holders[column].add(r)
    waiting = dict.fromkeys(sorted(range(len(rows)), key=lambda r: -len(rows[r])))
    while waiting:
        clock.check()
        r, _ = waiting.popitem()
        for other, shared in _overlaps(rows[r], holders).items():
            if other != r and (shorter := _shortened(rows[other], rows[r], shared)) is not None:
                for column in rows[r]:
                    (holders[column].add if column in shorter else holders[column].discard)(other)
                rows[other] = shorter
                waiting[other] = None
                # The rows that it now meets may shorten it further.
                waiting |= dict.fromkeys(_overlaps(shorter, holders))
    return [row for row in rows if row]


def _overlaps(row: Vector, holders: dict[int, set[int]]) -> dict[int, list[int]]:
    shared: dict[int, list[int]] = defaultdict(list)
    for column in row:
        for r in holders[column]:
            shared[r].append(column)
    return shared


def _shortened(target: Vector, row: Vector, shared: Sequence[int]) -> Vector | None:
    """Return `target` less a multiple of `row`, if that cancels more terms than it brings."""
    brought = len(row) - len(shared)
    if len(shared) <= brought:
        return None
    ratios = [target[column] / row[column] for column in shared]
    ratio = max(ratios[:20], key=ratios.count)
    if ratios.count(ratio) <= brought:
        return None
    shorter = dict(target)
    add_multiple(shorter, -ratio, row)
    return shorter

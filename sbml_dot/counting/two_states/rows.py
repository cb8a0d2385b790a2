"""Equations as rows over their monomials, and the combinations of rows that have few terms."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ... import clock
from ...equations.field import Monomial, Signomial
from ...exact.elimination import Vector, add_multiple, rational

# A linear form in the unknowns' logarithms, by their positions: sorted, with no zero coefficient.
Form = tuple[tuple[int, int | Fraction], ...]


class Rows(NamedTuple):
    """Rows C with C·m = 0, where m_j is a positive constant times exp(forms[j]·log x).

    Attributes:
        basis: Rows that define the roots.
        implied: Combinations of those.
    """

    forms: list[Form]
    basis: list[Vector]
    implied: list[Vector]


def rows_of(unknowns: Sequence[str], equations: Iterable[Signomial], implied: Iterable[Signomial] = ()) -> Rows:
    """Return the rows of these equations. Any name that is not an unknown stands for a positive constant."""
    position = {name: i for i, name in enumerate(unknowns)}
    columns: dict[Monomial, int] = {}

    def row(terms: Signomial) -> Vector:
        return {columns.setdefault(monomial, len(columns)): rational(c) for monomial, c in terms.items()}

    basis, more = [row(terms) for terms in equations if terms], [row(terms) for terms in implied if terms]
    forms = [tuple(sorted((position[name], n) for name, n in monomial if name in position)) for monomial in columns]
    return Rows(forms, basis, more)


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

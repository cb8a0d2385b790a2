"""Gauss-Jordan elimination on sparse rational rows."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

from flint import fmpq
from networkx.utils import UnionFind

from .. import clock

# The nonzero entries, by index.
Vector = dict[int, fmpq]

ZERO, ONE = fmpq(0), fmpq(1)


def rational(number: int | Fraction) -> fmpq:
    """Return a Python number as FLINT's, which is many times faster."""
    return fmpq(number.numerator, number.denominator)


def fraction(number: fmpq) -> Fraction:
    """Return FLINT's number as Python's."""
    return Fraction(int(number.p), int(number.q))


def add_multiple(total: Vector, factor: fmpq, vector: Mapping[int, fmpq]) -> None:
    """Add `factor` times `vector` to `total`."""
    for k, value in vector.items():
        if summed := total.get(k, ZERO) + factor * value:
            total[k] = summed
        else:
            total.pop(k, None)


def dot(one: Vector, other: Vector) -> fmpq:
    """Return the scalar product."""
    return sum((value * other[k] for k, value in one.items() if k in other), ZERO)


def transposed(vectors: Iterable[Mapping[int, fmpq]]) -> dict[int, Vector]:
    """Return the nonzero rows of the matrix with these columns, by index."""
    rows: dict[int, Vector] = defaultdict(dict)
    for i, vector in enumerate(vectors):
        for k, value in vector.items():
            rows[k][i] = value
    return dict(sorted(rows.items()))


class Tableau:
    """Rows under elimination.

    Attributes:
        rows: The rows that have not been taken out, by their first position.
        occurs: The rows that hold each column.
        trails: Each row as a combination of the first ones; empty unless `traced`.
    """

    def __init__(self, rows: Iterable[Mapping[int, fmpq]], traced: bool = False) -> None:
        self.rows = {r: dict(row) for r, row in enumerate(rows) if row}
        self.trails = {r: {r: ONE} for r in self.rows} if traced else {}
        self.occurs: dict[int, set[int]] = defaultdict(set)
        for r, row in self.rows.items():
            for column in row:
                self.occurs[column].add(r)

    def pivot(self, r: int, column: int) -> list[int]:
        """Clear `column` from every row but `r`, and return the rows that changed."""
        row, occurs = self.rows[r], self.occurs
        changed = [other for other in occurs[column] if other != r]
        lead = -row[column]
        rest = [(k, value) for k, value in row.items() if k != column]
        clock.check()
        for other in changed:
            if len(rest) > 20:
                clock.check()
            target = self.rows[other]
            factor = target.pop(column) / lead
            for k, value in rest:
                if k not in target:
                    target[k] = factor * value
                    occurs[k].add(other)
                elif summed := target[k] + factor * value:
                    target[k] = summed
                else:
                    del target[k]
                    occurs[k].discard(other)
            if self.trails:
                add_multiple(self.trails[other], factor, self.trails[r])
        occurs[column] = {r}
        return changed

    def take(self, r: int) -> Vector:
        """Remove a row and return it."""
        row = self.rows.pop(r)
        for column in row:
            self.occurs[column].discard(r)
        return row

    def reduce(self, priority: Callable[[int], float] = lambda _: 0, never: int | None = None) -> dict[int, int]:
        """Give every row a column of its own, other than `never`, and return those by row.

        Short rows go first, which limits fill.
        """
        leads: dict[int, int] = {}
        queue = sorted((len(row), r) for r, row in self.rows.items())
        while queue:
            length, r = heapq.heappop(queue)
            if r in leads or r not in self.rows or length != len(self.rows[r]):
                continue
            choices = [k for k in self.rows[r] if k != never]
            if not choices:
                self.take(r)
                continue
            leads[r] = min(choices, key=lambda k: (priority(k), len(self.occurs[k]), k))
            for other in self.pivot(r, leads[r]):
                heapq.heappush(queue, (len(self.rows[other]), other))
        return leads


def reduced(rows: Iterable[Mapping[int, fmpq]], priority: Callable[[int], float] = lambda _: 0) -> dict[int, Vector]:
    """Return the reduced echelon form as rows by leading column. Columns of low `priority` lead first."""
    tableau = Tableau(rows)
    leads = tableau.reduce(priority)
    return {
        lead: {k: value / tableau.rows[r][lead] for k, value in tableau.rows[r].items()} for r, lead in leads.items()
    }


def nullspace(
    rows: Iterable[Mapping[int, fmpq]], columns: Iterable[int], priority: Callable[[int], float] = lambda _: 0
) -> dict[int, Vector]:
    """Return a basis of {x : Ax = 0}, each vector by the free column where it alone is 1.

    >>> nullspace([{0: fmpq(2), 1: fmpq(-1)}], range(2))
    {1: {1: 1, 0: 1/2}}
    """
    echelon = reduced(rows, priority)
    basis = {k: {k: ONE} for k in columns if k not in echelon}
    for lead, row in echelon.items():
        for k, value in row.items():
            if k != lead:
                basis[k][lead] = -value
    return basis


def blocks(rows: Iterable[Mapping[int, fmpq]], count: int) -> list[tuple[tuple[int, ...], int]]:
    """Return the columns and the nullity of each connected component of the column matroid.

    >>> blocks([{0: fmpq(1), 1: fmpq(-1), 2: fmpq(1)}, {2: fmpq(5)}], 3)
    [((0, 1), 1), ((2,), 0)]

    Reference: J. Oxley, Matroid Theory (2011), section 4.3.
    """
    echelon = reduced(rows)
    joined = UnionFind(range(count))
    for row in echelon.values():
        joined.union(*row)
    parts = sorted(tuple(sorted(part)) for part in joined.to_sets())
    return [(part, sum(k not in echelon for k in part)) for part in parts]

"""Elimination on sparse rational rows. Once they have filled in FLINT takes over, whose entries do not swell."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from flint import fmpq, fmpq_mat
from networkx.utils import UnionFind

from ..runtime import clock, isolation

# The nonzero entries, by index.
Vector = dict[int, fmpq]
# Of a column.
Priority = Callable[[int], float]

ZERO, ONE = fmpq(0), fmpq(1)
# FLINT keeps several copies, of 16 bytes for each.
_MOST_DENSE_ENTRIES = 10**7
# FLINT cannot be interrupted, so work that may take longer goes to a child process.
_BRIEF_MICROSECONDS = 10**5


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


def combination(factors: Vector, vectors: Sequence[Vector] | Mapping[int, Vector]) -> Vector:
    """Return Σ factors[i]·vectors[i]."""
    total: Vector = {}
    for i, factor in factors.items():
        clock.check()
        add_multiple(total, factor, vectors[i])
    return total


def dot(one: Vector, other: Vector) -> fmpq:
    """Return the scalar product."""
    return sum([value * other[k] for k, value in one.items() if k in other], ZERO)


def transpose(vectors: Iterable[Mapping[int, fmpq]]) -> dict[int, Vector]:
    """Return the nonzero rows of the matrix with these columns, by index."""
    rows: dict[int, Vector] = defaultdict(dict)
    for i, vector in enumerate(vectors):
        for k, value in vector.items():
            rows[k][i] = value
    return dict(sorted(rows.items()))


def _alike(_: int) -> float:
    return 0


class Tableau:
    """Rows under elimination.

    Attributes:
        rows: The rows that have not been taken out, by their first position.
        occurs: The rows that hold each column.
        trails: How each row came from the first ones, for `origin`; empty unless `traced`.
        work: The entries that pivots have changed, where a long one counts as several.
    """

    def __init__(self, rows: Iterable[Mapping[int, fmpq]], traced: bool = False) -> None:
        self.rows = {r: dict(row) for r, row in enumerate(rows) if row}
        # Trail ~r is the first row r. Trail t ≥ 0 is one trail plus a multiple of another: `_steps[t]`.
        self.trails = {r: ~r for r in self.rows} if traced else {}
        self._steps: list[tuple[int, fmpq, int]] = []
        self.work = 0
        self.occurs: dict[int, set[int]] = defaultdict(set)
        for r, row in self.rows.items():
            for column in row:
                self.occurs[column].add(r)

    def pivot(self, r: int, column: int) -> list[int]:
        """Clear `column` from every row but `r`, and return the rows that changed."""
        row, occurs = self.rows[r], self.occurs
        changed = [other for other in occurs[column] if other != r]
        if not changed:
            clock.check()
            return changed
        lead = -row[column]
        rest = [(k, value) for k, value in row.items() if k != column]
        self.work += len(changed) * len(row) * (1 + lead.height_bits() // 128)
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
                self._steps.append((self.trails[other], factor, self.trails[r]))
                self.trails[other] = len(self._steps) - 1
        occurs[column] = {r}
        return changed

    def origin(self, trails: Vector) -> Vector:
        """Return the weights of the first rows in a sum of trails. Keeping those at every pivot would fill them in."""
        weights, latest = dict(trails), sorted(-trail for trail in trails)
        while latest and latest[0] <= 0:
            clock.check()
            step = -heapq.heappop(latest)
            if weight := weights.pop(step):
                before, factor, added = self._steps[step]
                for earlier, share in ((before, weight), (added, weight * factor)):
                    if earlier not in weights:
                        heapq.heappush(latest, -earlier)
                    weights[earlier] = weights.get(earlier, ZERO) + share
        return {~first: weight for first, weight in weights.items() if weight}

    def take(self, r: int) -> Vector:
        """Remove a row and return it."""
        row = self.rows.pop(r)
        for column in row:
            self.occurs[column].discard(r)
            if not self.occurs[column]:
                del self.occurs[column]
        return row

    def shortest_first(self, priority: Priority = _alike) -> Iterator[tuple[int, int]]:
        """Yield each row with the column that should lead it. The caller pivots there before it asks for more.

        Short rows and rare columns go first, which limits fill. Rows that have become zero are taken out.
        """
        led: set[int] = set()
        # The rows that the caller has taken out still hold their columns, and will be filled in too.
        taken: dict[int, int] = {}
        queue = sorted((len(row), r) for r, row in self.rows.items())
        while queue:
            length, r = heapq.heappop(queue)
            if r in led or r not in self.rows or length != len(self.rows[r]):
                continue
            if not length:
                del self.rows[r]
                continue
            lead = min([(priority(k), len(self.occurs[k]) + taken.get(k, 0), k) for k in self.rows[r]])[2]
            row, changed = self.rows[r], list(self.occurs[lead])
            led.add(r)
            yield r, lead
            if r not in self.rows:
                for k in row:
                    taken[k] = taken.get(k, 0) + 1
            for other in changed:
                if other not in led:
                    heapq.heappush(queue, (len(self.rows[other]), other))

    def has_filled_in(self, r: int, column: int) -> bool:
        """Tell whether FLINT would be quicker than this pivot and those that follow it."""
        fill = (len(self.rows[r]) - 1) * (len(self.occurs[column]) - 1)
        return _is_flint_quicker(len(self.rows), len(self.occurs), fill, self.work)


class Echelon(Tableau):
    """The rows that another tableau has left, in reduced echelon form. Its trails lead back to that one's first rows.

    Attributes:
        leads: The leading column of each row.
    """

    def __init__(self, before: Tableau) -> None:
        echelon = rref(before.rows.values())
        super().__init__(echelon.values(), traced=bool(before.trails))
        self.leads, self.work = dict(enumerate(echelon)), before.work
        self._before, self._first = before, list(echelon.values())

    def origin(self, trails: Vector) -> Vector:
        """FLINT keeps no trails, so solve for the weights that give the same row."""
        before, row = self._before, combination(super().origin(trails), self._first)
        (weights,) = solve(list(before.rows.values()), [row])
        return before.origin({before.trails[r]: weights[k] for k, r in enumerate(before.rows) if k in weights})


def rref(rows: Iterable[Mapping[int, fmpq]], priority: Priority = _alike) -> dict[int, Vector]:
    """Return the reduced echelon form as rows by leading column. Columns of low `priority` lead first.

    Elimination is sparse for as long as that is the quicker, and FLINT takes the rows that are then left.
    """
    tableau = Tableau(rows)
    echelon: dict[int, Vector] = {}
    for r, lead in tableau.shortest_first(priority):
        if tableau.has_filled_in(r, lead):
            break
        tableau.pivot(r, lead)
        row = tableau.take(r)
        echelon[lead] = {k: value / row[lead] for k, value in row.items()}
    left = sorted((k for k, held in tableau.occurs.items() if held), key=lambda k: (priority(k), k))
    done = _dense_rref(list(tableau.rows.values()), left) if left else {}
    for lead, row in reversed(echelon.items()):
        clock.check()
        for k in [k for k in row if k in done]:
            add_multiple(row, -row[k], done[k])
        done[lead] = row
    return echelon | done


def nullspace(
    rows: Iterable[Mapping[int, fmpq]], columns: Iterable[int], priority: Priority = _alike
) -> dict[int, Vector]:
    """Return a basis of {x : Ax = 0}, each vector by the free column where it alone is 1.

    >>> nullspace([{0: fmpq(2), 1: fmpq(-1)}], range(2))
    {1: {1: 1, 0: 1/2}}
    """
    echelon = rref(rows, priority)
    basis = {k: {k: ONE} for k in columns if k not in echelon}
    for lead, row in echelon.items():
        for k, value in row.items():
            if k != lead:
                basis[k][lead] = -value
    return basis


def solve(columns: Sequence[Vector], rights: Sequence[Vector]) -> list[Vector]:
    """Return, for each of `rights`, factors of the columns that add up to it; or [] if one has none."""
    count = len(columns)
    echelon = rref(transpose([*columns, *rights]).values(), lambda j: j >= count)
    if any(lead >= count for lead in echelon):
        return []
    return [{lead: row[j] for lead, row in echelon.items() if j in row} for j in range(count, count + len(rights))]


def blocks(rows: Iterable[Mapping[int, fmpq]], count: int) -> list[tuple[tuple[int, ...], int]]:
    """Return the columns and the nullity of each connected component of the column matroid.

    >>> blocks([{0: fmpq(1), 1: fmpq(-1), 2: fmpq(1)}, {2: fmpq(5)}], 3)
    [((0, 1), 1), ((2,), 0)]

    Reference: J. Oxley, Matroid Theory (2011), section 4.3.
    """
    echelon = rref(rows)
    joined = UnionFind(range(count))
    for row in echelon.values():
        joined.union(*row)
    parts = sorted(tuple(sorted(part)) for part in joined.to_sets())
    return [(part, sum(k not in echelon for k in part)) for part in parts]


def _is_flint_quicker(height: int, width: int, fill: int, spent: int) -> bool:
    """Tell whether FLINT would beat sparse pivots that each change `fill` entries, and have changed `spent` so far.

    A few costly pivots say little about the rest, so they must first have cost a share of what FLINT would.
    """
    if fill < 50 or height * width > _MOST_DENSE_ENTRIES:
        return False
    return min(5 * spent, 3 * fill * min(height, width)) > _microseconds(height, width)


def _dense_rref(rows: Sequence[Mapping[int, fmpq]], columns: Sequence[int]) -> dict[int, Vector]:
    """Return the reduced echelon form as rows by leading column, where `columns` lead in their order."""
    clock.check()
    words = 1 + max(value.height_bits() for row in rows for value in row.values()) // 64
    if _microseconds(len(rows), len(columns)) * words**2 > _BRIEF_MICROSECONDS:
        return isolation.run(_flint_rref, rows, columns)
    return _flint_rref(rows, columns)


def _microseconds(height: int, width: int) -> float:
    # Each column beyond the rank is one more system to solve exactly.
    return height * width * (0.2 + min(height, width) / 800) + max(0, width - height) * height**2 / 20


def _flint_rref(rows: Sequence[Mapping[int, fmpq]], columns: Sequence[int]) -> dict[int, Vector]:
    place = {k: j for j, k in enumerate(columns)}
    factors = _column_factors(rows, columns)
    matrix = fmpq_mat(len(rows), len(columns))
    for i, row in enumerate(rows):
        for k, value in row.items():
            matrix[i, place[k]] = value * factors[k]
    matrix, rank = matrix.rref()
    leads: list[int] = []
    free: list[int] = []
    for j in range(len(columns)):
        (leads if len(leads) < rank and matrix[len(leads), j] else free).append(j)
    return {
        columns[lead]: {
            columns[j]: value * factors[columns[lead]] / factors[columns[j]]
            for j in (lead, *free)
            if (value := matrix[i, j])
        }
        for i, lead in enumerate(leads)
    }


def _column_factors(rows: Sequence[Mapping[int, fmpq]], columns: Sequence[int]) -> dict[int, int]:
    """Return the columns' common denominators, or ones if clearing the rows', as FLINT does, gives smaller numbers."""
    by_column, by_row = dict.fromkeys(columns, 1), 0
    for row in rows:
        denominators = {k: int(value.q) for k, value in row.items()}
        by_row += math.lcm(*denominators.values()).bit_length() * len(row)
        by_column |= {k: math.lcm(by_column[k], q) for k, q in denominators.items()}
    smaller = sum(by_column[k].bit_length() for row in rows for k in row) < by_row
    return by_column if smaller else dict.fromkeys(columns, 1)

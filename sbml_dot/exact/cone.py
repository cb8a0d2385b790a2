"""The largest support in the cone {x ≥ 0 : Ax = 0}, with a Farkas vector for what is forced to zero.

A row whose entries have one sign forces its columns to zero. A row with a lone entry of one sign only
defines that column, and is set aside. What is left goes to a simplex method that seeks x ≥ 1: each of its
dead ends is another row of one sign.

Reference: B. Dutertre and L. de Moura, A fast linear-arithmetic solver for DPLL(T), CAV 2006.
"""

import heapq
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from .elimination import ONE, ZERO, Echelon, Tableau, Vector, add_multiple

# A row as a combination of the given ones: its tableau, and its trail there.
_Trail = tuple[Tableau, int]


class _FarkasProof(NamedTuple):
    """A combination of rows, `trail`, that has `entries` of one sign here, and none that no earlier proof covers."""

    entries: Vector
    trail: _Trail


class Cone:
    """Solves the cone of `rows` over `columns`, and stops early once an `essential` column is zero.

    It also stops once its pivots have cost `effort`, as `Tableau.work` counts it.

    Attributes:
        point: The nonzero entries of a point of largest support; empty after an early stop.
        lost: The essential columns that were shown to be zero.

    >>> rows = [{0: fmpq(1), 1: fmpq(-2)}, {0: fmpq(1), 1: fmpq(-2), 2: fmpq(1)}]
    >>> cone = Cone(rows, range(3), traced=True)
    >>> sorted(cone.point), sorted(cone.certificate([2]).items())
    ([0, 1], [(0, -1), (1, 1)])
    """

    def __init__(
        self,
        rows: Sequence[Mapping[int, fmpq]],
        columns: Iterable[int],
        essential: Collection[int] = (),
        traced: bool = False,
        effort: float = math.inf,
    ) -> None:
        self.point: Vector = {}
        self.lost: list[int] = []
        self._given, self._essential = rows, essential
        self._tableau = Tableau(rows, traced)
        self._proofs: list[_FarkasProof] = []
        self._defined: list[tuple[int, Vector, _Trail]] = []
        self._basic: dict[int, int] = {}
        # The sum of each row that the simplex method must still mend.
        self._short: dict[int, fmpq] = {}
        self._effort = effort
        self._settle(self._tableau.rows)
        self._choose_basis()
        self._settle(self._tableau.rows)
        self._simplex()
        if not self._has_stopped():
            self._read_point(columns)

    def certificate(self, zero: Collection[int]) -> Vector:
        """Return w, by row, with wA ≥ 0 everywhere and wA > 0 on the columns `zero`. Needs `traced`."""
        weights: Vector = {}
        product: Vector = {}
        for entries, (tableau, trail) in reversed(self._proofs):
            factor = ZERO
            for k, value in entries.items():
                have = product.get(k, ZERO)
                if have <= ZERO:
                    factor = max(factor, ((ONE if k in zero else ZERO) - have) / value, key=abs)
            if factor:
                origin = tableau.origin({trail: ONE})
                add_multiple(weights, factor, origin)
                for r, weight in origin.items():
                    add_multiple(product, factor * weight, self._given[r])
        return weights

    def _choose_basis(self) -> None:
        # Pivots in place also fill the rows that are done, which `reduced` avoids.
        most = self._tableau.work + 50_000 + 10 * sum(map(len, self._tableau.rows.values()))
        for r, column in self._tableau.shortest_first():
            if self._has_stopped():
                return
            if self._tableau.work > most or self._tableau.has_filled_in(r, column):
                self._tableau = echelon = Echelon(self._tableau)
                self._basic = echelon.leads
                return
            self._basic[r] = column
            self._tableau.pivot(r, column)

    def _has_stopped(self) -> bool:
        return bool(self.lost) or self._tableau.work > self._effort

    def _settle(self, changed: Iterable[int]) -> None:
        """Take out every row that forces zeros or only defines a column."""
        rows = self._tableau.rows
        queue = sorted((len(rows[r]), r) for r in changed)
        while queue and not self._has_stopped():
            length, r = heapq.heappop(queue)
            if r in rows and length == len(rows[r]):
                self._short.pop(r, None)
                for other in self._examine(r):
                    heapq.heappush(queue, (len(rows[other]), other))

    def _examine(self, r: int) -> Iterable[int]:
        row, occurs = self._tableau.rows[r], self._tableau.occurs
        plus = [k for k, value in row.items() if value > ZERO]
        if len(plus) in (0, len(row)):
            return self._force_zero(r)
        lone = plus if len(plus) == 1 else []
        if len(row) - len(plus) == 1:
            lone = [*lone, next(k for k, value in row.items() if value < ZERO)]
        if lone:
            column = min(lone, key=lambda k: len(occurs[k]))
            # Only where the rows do not grow in all.
            if (len(row) - 2) * (len(occurs[column]) - 1) <= len(row):
                changed = self._tableau.pivot(r, column)
                self._defined.append((column, *self._take(r)))
                return changed
        if r in self._basic and (excess := sum(row.values(), ZERO) / row[self._basic[r]]) > ZERO:
            self._short[r] = excess
        return ()

    def _take(self, r: int) -> tuple[Vector, _Trail]:
        self._basic.pop(r, None)
        return self._tableau.take(r), self._trail(r)

    def _trail(self, r: int) -> _Trail:
        return self._tableau, self._tableau.trails.get(r, ~r)

    def _force_zero(self, r: int) -> set[int]:
        row, trail = self._take(r)
        self._prove(row, trail)
        changed: set[int] = set()
        for column in row:
            holders = self._tableau.occurs.pop(column, set())
            changed |= holders
            for other in holders:
                del self._tableau.rows[other][column]
        return changed

    def _prove(self, entries: Vector, trail: _Trail) -> None:
        self._proofs.append(_FarkasProof(entries, trail))
        self.lost += [k for k in entries if k in self._essential]

    def _has_deficit(self) -> bool:
        return any(excess >= ONE for excess in self._short.values())

    def _simplex(self) -> None:
        """With every other column at 1, a basic one is 1 less its row's excess. Raise all above zero."""
        rows, occurs = self._tableau.rows, self._tableau.occurs
        patience = 4 * len(rows) + 20
        while not self._has_stopped() and self._has_deficit():
            # Sparse pivots are fast; Bland's rule, which takes over, cannot cycle.
            patience -= 1
            bland = patience < 0
            r = min(self._short, key=self._basic.__getitem__ if bland else lambda r: -self._short[r])
            row = rows[r]
            sign = row[self._basic[r]] > ZERO
            raising = [k for k, value in row.items() if (value > ZERO) != sign]
            self._basic[r] = min(raising) if bland else min(raising, key=lambda k: (len(occurs[k]), k))
            self._settle([r, *self._tableau.pivot(r, self._basic[r])])

    def _read_point(self, columns: Iterable[int]) -> None:
        zero = {k for proof in self._proofs for k in proof.entries}
        point = {k: ONE for k in columns if k not in zero}
        kept = [(self._basic[r], row, self._trail(r)) for r, row in self._tableau.rows.items()]
        for column, row, trail in reversed([*self._defined, *kept]):
            others = sum((value * point[k] for k, value in row.items() if k != column and k in point), ZERO)
            if others:
                point[column] = -others / row[column]
            else:
                del point[column]
                self._prove({column: row[column]}, trail)
        self.point = {} if self.lost else point

"""Write equations as linear ones in logarithms, and curves s = log(1 + e^d).

Two terms a and b of one side add up to a·(1 + b/a). So with d = log(b/a), which is linear, log(a + b) = log a + s.
Merging pairs in this way leaves one term on each side. Pairs with the same ratio share a curve, in any equation.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from ...algebra.rounding import outward
from ...algebra.signomials import Row
from ...exact.elimination import rational
from ...exact.logarithms import logarithm
from ...runtime import clock
from ...runtime.arrays import Array
from ...runtime.precision import workprec
from ..rows import PRECISIONS

# A name, or the number k for the value 1 + e^d of the k-th curve.
Factor = str | int
Powers = frozenset[tuple[Factor, int | Fraction]]


class PositiveTerm(NamedTuple):
    """A positive coefficient times powers. `probe` is its logarithm at an arbitrary point, to spot equal ratios."""

    coefficient: fmpq
    powers: Powers
    probe: float

    def over(self, other: "PositiveTerm") -> "PositiveTerm":
        """Return this term divided by another."""
        exponents = dict(self.powers)
        for factor, n in other.powers:
            exponents[factor] = exponents.get(factor, 0) - n
        powers = frozenset(item for item in exponents.items() if item[1])
        return PositiveTerm(self.coefficient / other.coefficient, powers, self.probe - other.probe)


class Curves:
    """A system E·(u, s, d) = f, with s = log(1 + e^d) for each curve. The first rows of E define each d.

    Attributes:
        ratios: e^d for each curve, in unknowns, constants and earlier curves.
        balances: For each equation, one side over the other, which is 1.
        matrix, magnitudes: E and |E|, (curves + equations, unknowns + 2·curves).
        right, right_error: f, and a bound on how far each entry is from the truth.
    """

    def __init__(
        self, unknowns: Sequence[str], log_of: Callable[[str], arb], rows: Sequence[Row], base: "Curves | None" = None
    ) -> None:
        self.unknowns, self._log_of = unknowns, log_of
        self._place = {name: i for i, name in enumerate(unknowns)}
        self.rows: list[Row] = [*base.rows, *rows] if base else [*rows]
        self.ratios: list[PositiveTerm] = [*base.ratios] if base else []
        self.balances: list[PositiveTerm] = [*base.balances] if base else []
        self._known: dict[float, list[int]] = dict(base._known) if base else {}
        self._probes: dict[Factor, float] = base._probes if base else {}
        old, equations = len(self.ratios), len(self.balances)
        sides = [
            [self._term(monomial, abs(c)) for monomial, c in row.items() if (c > 0) == up]
            for row in rows
            for up in (True, False)
        ]
        merged = self._merge_sides(sides)
        self.balances += [left.over(right) for left, right in zip(merged[::2], merged[1::2], strict=True)]
        self._tabulate(base, old, equations)

    @property
    def size(self) -> int:
        """The number of curves."""
        return len(self.ratios)

    def at(self, logs: Sequence[arb]) -> tuple[list[arb], list[arb]]:
        """Enclose each d, and the logarithm of each balance, given the logarithms of the unknowns."""
        values: dict[Factor, arb] = dict(zip(self.unknowns, logs, strict=True))
        found = []
        with workprec(PRECISIONS[0]):
            for k, term in enumerate([*self.ratios, *self.balances]):
                found.append(
                    sum((values[f] * rational(n) for f, n in term.powers if f in values), self._constant(term))
                )
                if k < self.size:
                    values[k] = found[-1].exp().log1p()
        return found[: self.size], found[self.size :]

    def _probe(self, factor: Factor) -> float:
        return self._probes.setdefault(factor, math.sin(len(self._probes) ** 2 + 1))

    def _term(self, monomial: Sequence[tuple[str, int | Fraction]], coefficient: fmpq) -> PositiveTerm:
        probe = logarithm(coefficient) + sum(float(n) * self._probe(name) for name, n in monomial)
        return PositiveTerm(coefficient, frozenset(monomial), probe)

    def _sum(self, one: PositiveTerm, other: PositiveTerm) -> PositiveTerm:
        small, large = (one, other) if one.probe < other.probe else (other, one)
        ratio = large.over(small)
        if not ratio.powers:
            return PositiveTerm(
                one.coefficient + other.coefficient, one.powers, small.probe + math.log1p(math.exp(ratio.probe))
            )
        key = round(ratio.probe, 8)
        alike = self._known.get(key, [])
        k = next((k for k in alike if self.ratios[k][:2] == ratio[:2]), None)
        if k is None:
            k = len(self.ratios)
            self.ratios.append(ratio)
            self._known[key] = [*alike, k]
        return small.over(PositiveTerm(fmpq(1), frozenset([(k, -1)]), -self._probe(k)))

    def _merge_sides(self, sides: list[list[PositiveTerm]]) -> list[PositiveTerm]:
        """Add up each side. Ratios that have a curve go first, then the commonest, then the simplest."""
        alive: list[dict[int, PositiveTerm]] = [{} for _ in sides]
        pairs: dict[float, list[tuple[int, int, int]]] = defaultdict(list)
        queue: list[tuple[float, int, float]] = []
        numbers = count()

        def rank(key: float) -> float:
            return -math.inf if key in self._known else -len(pairs[key])

        def enter(side: int, term: PositiveTerm) -> None:
            clock.check()
            number = next(numbers)
            for i, other in alive[side].items():
                key = round(abs(term.probe - other.probe), 8)
                pairs[key].append((side, i, number))
                heapq.heappush(queue, (rank(key), len(term.powers ^ other.powers), key))
            alive[side][number] = term

        for side, terms in enumerate(sides):
            for term in terms:
                enter(side, term)
        while queue:
            claimed, distance, key = heapq.heappop(queue)
            pairs[key] = [pair for pair in pairs[key] if pair[1] in alive[pair[0]] and pair[2] in alive[pair[0]]]
            if pairs[key] and rank(key) > claimed:
                heapq.heappush(queue, (rank(key), distance, key))
                continue
            for side, i, j in pairs.pop(key):
                if i in alive[side] and j in alive[side]:
                    enter(side, self._sum(alive[side].pop(i), alive[side].pop(j)))
        return [next(iter(terms.values())) for terms in alive]

    def _constant(self, term: PositiveTerm) -> arb:
        held = ((name, n) for name, n in term.powers if isinstance(name, str) and name not in self._place)
        return sum((self._log_of(name) * rational(n) for name, n in held), arb(term.coefficient).log())

    def _tabulate(self, base: "Curves | None", old: int, equations: int) -> None:
        n, size = len(self.unknowns), self.size
        height = size + len(self.balances)
        self.matrix: Array = np.zeros((height, n + 2 * size))
        self.right: Array = np.zeros(height)
        self.right_error: Array = np.zeros(height)
        if base:
            kept = np.r_[:old, size : size + equations]
            self.matrix[kept, : n + old] = base.matrix[:, : n + old]
            self.right[kept], self.right_error[kept] = base.right, base.right_error
        self.matrix[np.arange(size), n + size + np.arange(size)] = -1
        terms = [*self.ratios, *self.balances]
        with workprec(PRECISIONS[0]):
            for r in (*range(old, size), *range(size + equations, height)):
                for factor, exponent in terms[r].powers:
                    if isinstance(factor, int) or factor in self._place:
                        self.matrix[r, n + factor if isinstance(factor, int) else self._place[factor]] = exponent
                constant = self._constant(terms[r])
                self.right[r] = -float(constant)
                self.right_error[r] = outward(abs(constant + self.right[r]))[1]
        self.magnitudes: Array = np.abs(self.matrix)

"""Write equations as linear ones in logarithms, and curves s = log(1 + e^d).

Two terms a and b of one side add up to a·(1 + b/a). So with d = log(b/a), which is linear, log(a + b) = log a + s.
Merging pairs in this way leaves one term on each side. Pairs with the same ratio share a curve, in any equation.

A call needs other curves. Each term of an argument p is a multiple of s = e^d, where d is the term's logarithm. So p is
linear, and with it the logarithm of exp(p). That of any other call is one more curve, whose d is p or log p.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import NamedTuple, cast

import numpy as np
from flint import arb, fmpq

from ...algebra.functions import BALLS, Call
from ...algebra.rounding import outward
from ...algebra.signomials import Monomial, Row, split
from ...exact.elimination import Vector, rational
from ...exact.logarithms import logarithm
from ...runtime import clock
from ...runtime.arrays import Array
from ...runtime.precision import workprec
from ..rows import PRECISIONS
from .outlines import CurveKind

# A name; the number k for e^s of the k-th curve; or a monomial of constants m for e^m.
Factor = str | int | Monomial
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
    """A system E·(u, s, d) = f, with each s a function of its d. The first rows of E define each d.

    Attributes:
        ratios: e^d for each curve, in unknowns, constants and earlier curves.
        kinds: The curves that are not softplus, by number.
        balances: For each equation, one side over the other, which is 1.
        matrix, magnitudes: E and |E|, (curves + equations, unknowns + 2·curves).
        right, right_error: f, and a bound on how far each entry is from the truth.
    """

    def __init__(
        self,
        unknowns: Sequence[str],
        log_of: Callable[[str], arb],
        rows: Sequence[Row],
        base: "Curves | None" = None,
        calls: Mapping[str, Call] | None = None,
    ) -> None:
        self.unknowns, self._log_of = unknowns, log_of
        self._place = {name: i for i, name in enumerate(unknowns)}
        self.rows: list[Row] = [*base.rows, *rows] if base else [*rows]
        self.ratios: list[PositiveTerm] = [*base.ratios] if base else []
        self.balances: list[PositiveTerm] = [*base.balances] if base else []
        self._known: dict[float, list[int]] = dict(base._known) if base else {}
        self._probes: dict[Factor, float] = base._probes if base else {}
        old, equations = len(self.ratios), len(self.balances)
        self.kinds: dict[int, CurveKind] = base.kinds if base else {}
        self._calls: dict[str, PositiveTerm] = base._calls if base else {}
        if calls:
            self._add_calls(calls)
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
                    values[k] = _enclose_curve(self.kinds.get(k, "softplus"), found[-1])
        return found[: self.size], found[self.size :]

    @cached_property
    def exact_columns(self) -> dict[int, Vector]:
        """The columns of E, in rationals."""
        n, size = len(self.unknowns), self.size
        columns: dict[int, Vector] = defaultdict(dict, {n + size + k: {k: fmpq(-1)} for k in range(size)})
        for r, term in enumerate([*self.ratios, *self.balances]):
            for factor, exponent in term.powers:
                if (j := self._column(factor)) is not None:
                    columns[j][r] = rational(exponent)
        return columns

    def _column(self, factor: Factor) -> int | None:
        if isinstance(factor, int):
            return len(self.unknowns) + factor
        return self._place.get(factor) if isinstance(factor, str) else None

    def _add_calls(self, calls: Mapping[str, Call]) -> None:
        """Write each call as a term in curves. Those that it holds come before it."""
        varying = {*self.unknowns, *calls}
        powers = {pair for row in self.rows for monomial in row for pair in monomial}
        # Each e^d is scaled to the most that it adds to a logarithm, so that its gap compares with the others'.
        scales: dict[Monomial, Fraction] = defaultdict(Fraction)
        for name, call in calls.items():
            weight = max((max(n, -n) for other, n in powers if other == name and call.function == "exp"), default=1)
            for monomial, c in () if call.takes_log else call.argument.items():
                scales[monomial] = max(scales[monomial], abs(c) * weight)
        for name, call in calls.items():
            if call.takes_log:
                ((monomial, c),) = call.argument.items()
                term = self._term(monomial, rational(c))
            else:
                term = self._power((), 0)
                for monomial, c in call.argument.items():
                    if split(monomial, varying)[0]:
                        k = self._curve("exp", self._term(monomial, rational(scales[monomial])))
                        term = term.over(self._power(k, -c / scales[monomial]))
                    else:
                        term = term.over(self._power(monomial, -c))
            if call.function == "logrel":
                term = self._power(self._curve("exprel", term), -1)
            elif call.function != "exp":
                term = self._power(self._curve(cast(CurveKind, call.function), term), 1)
            self._calls[name] = term

    def _curve(self, kind: CurveKind, ratio: PositiveTerm) -> int:
        """Return the number of a curve of a call, which is added if it is new."""
        k = next((k for k, own in self.kinds.items() if own == kind and self.ratios[k][:2] == ratio[:2]), self.size)
        if k == self.size:
            self.kinds[k] = kind
            self.ratios.append(ratio)
        return k

    def _power(self, factor: Factor, n: int | Fraction) -> PositiveTerm:
        return PositiveTerm(fmpq(1), frozenset([(factor, n)] if n else []), float(n) * self._probe(factor))

    def _probe(self, factor: Factor) -> float:
        return self._probes.setdefault(factor, math.sin(len(self._probes) ** 2 + 1))

    def _term(self, monomial: Sequence[tuple[str, int | Fraction]], coefficient: fmpq) -> PositiveTerm:
        called = [(self._calls[name], n) for name, n in monomial if name in self._calls]
        own = [pair for pair in monomial if pair[0] not in self._calls] if called else monomial
        probe = logarithm(coefficient) + sum(float(n) * self._probe(name) for name, n in own)
        term = PositiveTerm(coefficient, frozenset(own), probe)
        for call, n in called:
            term = term.over(PositiveTerm(fmpq(1), frozenset((f, -n * m) for f, m in call.powers), -n * call.probe))
        return term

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
        return small.over(self._power(k, -1))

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
        total = arb(term.coefficient).log()
        for factor, n in term.powers:
            if isinstance(factor, tuple):
                total += sum((self._log_of(name) * rational(m) for name, m in factor), arb(0)).exp() * rational(n)
            elif isinstance(factor, str) and factor not in self._place:
                total += self._log_of(factor) * rational(n)
        return total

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
                    if (j := self._column(factor)) is not None:
                        self.matrix[r, j] = exponent
                constant = self._constant(terms[r])
                self.right[r] = -float(constant)
                self.right_error[r] = outward(abs(constant + self.right[r]))[1]
        self.magnitudes: Array = np.abs(self.matrix)


def _enclose_curve(kind: CurveKind, d: arb) -> arb:
    if kind == "softplus":
        return d.exp().log1p()
    return d.exp() if kind == "exp" else BALLS[kind](d)[0].log()

"""Where totals can lie, by enclosures of the derivatives and their gradients at random points."""

import math
import random
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from flint import acb, arb, ctx

from ...algebra import signomials
from ...algebra.signomials import Monomial, Signomial
from ...runtime import clock
from ..formula.algebra import Algebra
from .echelon import back_substitute, echelon_of

# An arb, or an acb where a sum under a root can be negative at a random point.
_Sample = Any

_ACCURACY_BITS = 40
# Elimination would fill a matrix of such a size in, if its rows hold this many entries.
_DENSE_SIZES = range(60, 1500)
_DENSE_ENTRIES = 5


class Sampler:
    """Samples `rows`, the derivatives by position. In the symbolic form the parameters are random too."""

    def __init__(
        self,
        names: Sequence[str],
        rows: Mapping[int, Signomial],
        sums: Mapping[str, Signomial],
        algebra: Algebra,
        symbolic: bool,
    ) -> None:
        self._names, self._rows, self._sums, self._draw = names, rows, sums, random.Random(0)
        powers = {item for f in (*rows.values(), *sums.values()) for monomial in f for item in monomial}
        self._kind: Any = acb if any(x in algebra.mixed and n.denominator != 1 for x, n in powers) else arb
        symbols = algebra.constants.symbols
        self._symbols: dict[str, _Sample] = {
            name: self._random() if symbolic and symbols[name].ids else self._kind(symbols[name].enclosure())
            for name in sorted({name for name, _ in powers if name in symbols})
        }

    def kernel(self) -> dict[int, dict[int, _Sample]]:
        """Return vectors that span a space which holds every total, each under the position where it alone is 1."""
        echelon: list[tuple[int, dict[int, _Sample]]] = []
        while len(echelon) < len(self._rows):
            rows = [row for _, row in echelon] + self._conditions()
            is_dense = len(rows) in _DENSE_SIZES and sum(map(len, rows)) >= _DENSE_ENTRIES * len(rows)
            if not echelon and self._kind is arb and is_dense and _has_full_rank(rows, list(self._rows)):
                return {}
            grown = echelon_of(rows, _ease, _clear_column)
            if len(grown) <= len(echelon):
                break
            echelon = grown
        free = self._rows.keys() - {column for column, _ in echelon}
        kernel = {i: {i: self._kind(1)} for i in sorted(free)}
        for column, row in back_substitute(echelon, _clear_column).items() if free else ():
            for i, ball in row.items():
                if i != column and not ball.contains(0):
                    kernel[i][column] = -ball / row[column]
        return kernel

    def confirms(self, kernel: Iterable[Mapping[int, _Sample]]) -> bool:
        """Tell whether these vectors are totals at a new point too, and not what lack of precision left over."""
        holders: dict[int, list[tuple[int, _Sample]]] = defaultdict(list)
        for k, weights in enumerate(kernel):
            for i, weight in weights.items():
                if weight.rel_accuracy_bits() < _ACCURACY_BITS:
                    return False
                holders[i].append((k, weight))
        for condition in self._conditions() if holders else ():
            products: dict[int, _Sample] = defaultdict(self._kind)
            for i, ball in condition.items():
                for k, weight in holders[i]:
                    products[k] += weight * ball
            if not all(ball.contains(0) for ball in products.values()):
                return False
        return True

    def dependent_terms(self, weights: Mapping[int, _Sample]) -> set[Monomial]:
        """Return the monomials, without symbols, that a total leaves standing: they must cancel as functions."""
        left: dict[Monomial, _Sample] = defaultdict(self._kind)
        for i, weight in weights.items():
            for monomial, c in self._rows[i].items():
                symbols, rest = signomials.split(monomial, self._symbols)
                factors = (signomials.enclose_power(self._symbols[name], n) for name, n in symbols)
                left[rest] += math.prod(factors, start=weight * signomials.ball(c))
        return {monomial for monomial, ball in left.items() if not ball.contains(0)}

    def _random(self) -> _Sample:
        return self._kind(self._draw.uniform(0.5, 2))

    def _conditions(self) -> list[dict[int, _Sample]]:
        """Return f and each x·∂f/∂x at a new point. A total is orthogonal to all of them."""
        values: dict[str, _Sample] = self._symbols | {name: self._random() for name in self._names}
        # The derivatives of each name's logarithm by the logarithms of the variables; "" is for the value itself.
        slopes: dict[str, dict[str, _Sample]] = {name: {name: 1} for name in self._names}
        known: dict[Monomial, dict[str, _Sample]] = {}

        def jet(f: Signomial) -> dict[str, _Sample]:
            total: dict[str, _Sample] = {}
            for monomial, c in f.items():
                if monomial not in known:
                    powers = (signomials.enclose_power(values[name], n) for name, n in monomial)
                    value = math.prod(powers, start=self._kind(1))
                    known[monomial] = parts = {"": value}
                    for name, n in monomial:
                        for x, slope in slopes.get(name, {}).items():
                            parts[x] = parts.get(x, 0) + value * slope * (n if type(n) is int else signomials.ball(n))
                factor = signomials.ball(c)
                for x, ball in known[monomial].items():
                    total[x] = total[x] + factor * ball if x in total else factor * ball
            return total

        for name, terms in self._sums.items():
            parts = jet(terms)
            values[name] = parts.pop("")
            slopes[name] = {x: ball / values[name] for x, ball in parts.items()}
        conditions: dict[str, dict[int, _Sample]] = defaultdict(dict)
        for i, row in self._rows.items():
            clock.check()
            for x, ball in jet(row).items():
                conditions[x][i] = ball
        return list(conditions.values())


def _has_full_rank(rows: Sequence[Mapping[int, arb]], columns: Sequence[int]) -> bool:
    """Tell whether ‖I − PA‖ < 1 for all A in the balls and an approximate left inverse P, which proves ker A = 0.

    Reference: S. M. Rump, Verification methods, Acta Numerica 19 (2010).
    """
    import numpy as np

    place = {column: k for k, column in enumerate(columns)}
    middle, radius = np.zeros((2, len(rows), len(columns)))
    for r, row in enumerate(rows):
        scale = max((abs(ball).upper() for ball in row.values()), default=0) or 1
        for column, ball in row.items():
            scaled = ball / scale
            middle[r, place[column]], radius[r, place[column]] = float(scaled), float(scaled.rad())
    if not np.isfinite(middle + radius).all():
        return False
    inverse = np.linalg.pinv(middle)
    # The slack covers the rounding of the entries and of the product; the margin of a half, that of the bound itself.
    slack = radius + (len(rows) + 2) * np.finfo(float).eps * np.abs(middle) + np.finfo(float).tiny
    bound = np.abs(np.eye(len(columns)) - inverse @ middle) + np.abs(inverse) @ slack
    return bool(bound.sum(axis=1).max() < 0.5)


def _ease(column: int, ball: _Sample) -> int | None:
    return None if ball.contains(0) else int(2 * ball.rel_accuracy_bits() < ctx.prec)


def _clear_column(row: dict[int, _Sample], pivot: dict[int, _Sample], column: int) -> dict[int, _Sample]:
    factor, result = -row[column] / pivot[column], dict(row)
    for i, ball in pivot.items():
        result[i] = result[i] + factor * ball if i in result else factor * ball
    del result[column]
    return result

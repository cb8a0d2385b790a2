"""Exact points: rational values, at most one root of a polynomial, and the steps that give the other unknowns."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_poly, ctx, fmpq

from ...algebra.signomials import Symbol
from ...exact.elimination import rational
from ...runtime import clock
from ...runtime.precision import workprec
from .ring import Polynomial, Ring, UndecidedError
from .univariate import brackets, refine_root, sign

# A polynomial that can be pickled: each coefficient with its generators and their exponents.
SparsePolynomial = tuple[tuple[int, tuple[tuple[int, int], ...]], ...]

LEAST_BITS = 256


class Step(NamedTuple):
    """unknown = numerator/denominator."""

    unknown: int
    numerator: Polynomial
    denominator: Polynomial


@dataclass(frozen=True)
class Chart:
    """How the unknowns follow from those that are left. `steps` are in the order in which they are evaluated."""

    names: tuple[str, ...]
    powers: tuple[Fraction, ...]
    symbols: Mapping[int, Symbol]
    steps: tuple[tuple[int, SparsePolynomial, SparsePolynomial], ...]
    most_bits: int

    @classmethod
    def of(cls, ring: Ring, steps: Sequence[Step] = ()) -> "Chart":
        """Build the chart that undoes these steps."""
        undoing = tuple((x, plain(p), plain(q)) for x, p, q in reversed(steps))
        return cls(ring.names, ring.powers, ring.symbols, undoing, ring.precision)

    def precisions(self) -> Iterator[int]:
        """Yield the precisions to try in turn."""
        precision = LEAST_BITS
        while precision <= self.most_bits:
            yield precision
            precision *= 2

    def balls(self, sample: Mapping[int, fmpq]) -> dict[int, arb]:
        """Return the values of the symbols' generators, and of the sample."""
        values = {i: symbol.enclosure() ** rational(self.powers[i]) for i, symbol in self.symbols.items()}
        return values | {i: arb(value) for i, value in sample.items()}


@dataclass(frozen=True)
class ExactPoint:
    """A point of a chart. It is a `Root` once `is_positive` says so.

    Attributes:
        sample: The unknowns that have a rational value.
        algebraic: An unknown, a polynomial, and a bracket of the simple root that the unknown equals.
    """

    chart: Chart
    sample: Mapping[int, fmpq]
    algebraic: tuple[int, SparsePolynomial, tuple[fmpq, fmpq]] | None = None
    _known: dict[int, dict[int, arb] | None] = field(default_factory=dict, compare=False, repr=False)

    def __reduce__(self) -> tuple[type["ExactPoint"], tuple[object, ...]]:
        """Leave the balls out, which cannot be pickled."""
        return ExactPoint, (self.chart, self.sample, self.algebraic)

    def enclosure(self, bits: int = 60) -> Mapping[str, arb]:
        """Return a ball around the value of each unknown, with a relative radius below 2^-bits."""
        precision = LEAST_BITS
        while True:
            with workprec(precision):
                if precision > bits and (values := self._left()) is not None:
                    for x, p, q in self.chart.steps:
                        values[x] = value_of(p, values) / value_of(q, values)
                    balls = {
                        self.chart.names[i]: value ** rational(1 / self.chart.powers[i])
                        for i, value in sorted(values.items())
                        if i not in self.chart.symbols
                    }
                    if all(ball.is_finite() and ball.rel_accuracy_bits() > bits for ball in balls.values()):
                        return balls
            precision *= 2

    def is_positive(self, conditions: Sequence[SparsePolynomial] = ()) -> bool:
        """Whether every step gives a positive value. Raises UndecidedError if a condition may be zero."""
        for precision in self.chart.precisions():
            with workprec(precision):
                if (values := self._left()) is None:
                    continue
                clear = all(sign(value_of(p, values)) for p in conditions)
                for x, p, q in self.chart.steps:
                    values[x] = value_of(p, values) / value_of(q, values)
                    if values[x] <= 0:
                        return False
                    clear = clear and values[x] > 0
                if clear:
                    return True
        raise UndecidedError

    def moved(self, x: int, factor: fmpq) -> "ExactPoint":
        """Return the point with one rational value multiplied by a factor so near 1 that the bracket still serves."""
        return replace(self, sample={**self.sample, x: self.sample[x] * factor}, _known={})

    def _left(self) -> dict[int, arb] | None:
        """Return the values of the unknowns that no step gives, at the working precision if that is enough."""
        if ctx.prec not in self._known:
            values = self.chart.balls(self.sample)
            self._known[ctx.prec] = values
            if self.algebraic:
                x, terms, (low, high) = self.algebraic
                ends = arb(low), arb(high)
                root = refine_root(section(terms, x, values), ends) if all(end.is_exact() for end in ends) else None
                self._known[ctx.prec] = None if root is None else {**values, x: root}
        known = self._known[ctx.prec]
        return None if known is None else dict(known)


def plain(p: Polynomial) -> SparsePolynomial:
    """Return a polynomial in Python's numbers."""
    return tuple((int(c), tuple((i, int(e)) for i, e in enumerate(row) if e)) for row, c in p.terms())


def value_of(terms: SparsePolynomial, values: Mapping[int, arb]) -> arb:
    """Return the value of a polynomial."""
    clock.check()
    return sum((math.prod((values[i] ** e for i, e in monomial), start=arb(c)) for c, monomial in terms), arb(0))


def section(terms: SparsePolynomial, x: int, values: Mapping[int, arb]) -> arb_poly:
    """Return the polynomial in x that is left when every other generator has its value."""
    coefficients: dict[int, arb] = defaultdict(arb)
    for c, monomial in terms:
        coefficients[dict(monomial).get(x, 0)] += math.prod((values[i] ** e for i, e in monomial if i != x), start=c)
    return arb_poly([coefficients[degree] for degree in range(max(coefficients) + 1)])


def isolate_roots(
    chart: Chart, factors: Sequence[SparsePolynomial], x: int, sample: Mapping[int, fmpq]
) -> list[tuple[fmpq, fmpq]]:
    """Return a bracket for each positive root in x of a product. Raises UndecidedError unless they are all simple."""
    for precision in chart.precisions():
        with workprec(precision):
            values, product = chart.balls(sample), arb_poly([1])
            for terms in factors:
                product *= section(terms, x, values)
            if (found := brackets(product)) is not None:
                return [(low.fmpq(), high.fmpq()) for low, high in found]
    raise UndecidedError


def surely_nonzero(ring: Ring, p: Polynomial) -> bool:
    """Whether a polynomial in at most one unknown is quickly seen to have no positive root."""
    chart, held = Chart.of(ring), ring.held(p)
    if not held:
        with workprec(1024):
            return bool(sign(value_of(plain(p), chart.balls({}))))
    try:
        return not isolate_roots(replace(chart, most_bits=LEAST_BITS), [plain(p)], held[0], {})
    except UndecidedError:
        return False

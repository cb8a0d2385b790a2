"""Quotients of polynomials with rational coefficients, in lowest terms."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ..runtime import clock

K = TypeVar("K", bound=Hashable)
RationalPolynomial = fmpq_mpoly

# Of a numerator or a denominator. FLINT cannot be interrupted, and within these it needs a fraction of a second.
MOST_TERMS, MOST_DEGREE = 500, 200
MOST_SYMBOLS = 1000


class NoFormulaError(Exception):
    """There is no formula to give. The message is a clause that says why."""


class Ratio:
    """`top` over `bottom`, which has the leading coefficient 1. Arithmetic past the limits raises NoFormulaError.

    >>> x, y = symbols(2)[:2]
    >>> (x * x - y * y) / (x + y) - x
    -x1
    """

    __slots__ = ("bottom", "top")

    def __init__(self, top: fmpq_mpoly, bottom: fmpq_mpoly, reduced: bool = False) -> None:
        if not (reduced or bottom.is_one()):
            clock.check()
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
            _require_degree(max(top.total_degree(), bottom.total_degree()))
        if max(len(top), len(bottom)) > MOST_TERMS:
            raise NoFormulaError(f"a formula would have more than {MOST_TERMS} terms")
        self.top, self.bottom = top, bottom

    @classmethod
    def of(cls, polynomial: fmpq_mpoly) -> "Ratio":
        """Return a polynomial as a ratio."""
        return cls(polynomial, polynomial.context().constant(1))

    def number(self, value: "Operand") -> "Ratio":
        """Return a number as a ratio in the same symbols."""
        if isinstance(value, Ratio):
            return value
        return Ratio.of(self.top.context().constant(fmpq(value.numerator, value.denominator)))

    def at(self, point: Iterable[fmpq]) -> fmpq:
        """Return the value where the symbols have these."""
        return self.top(*point) if self.bottom.is_one() else self.top(*point) / self.bottom(*point)

    def held(self) -> set[int]:
        """Return the positions of the symbols that occur."""
        return {k for side in (self.top, self.bottom) for k, degree in enumerate(side.degrees()) if degree > 0}

    def __add__(self, other: "Operand") -> "Ratio":
        other = self.number(other)
        if not (self and other):
            return self or other
        if self.bottom == other.bottom:
            return Ratio(self.top + other.top, self.bottom)
        return Ratio(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __mul__(self, other: "Operand") -> "Ratio":
        other = self.number(other)
        return Ratio(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: "Operand") -> "Ratio":
        if not (other := self.number(other)):
            raise NoFormulaError("a formula divides by zero")
        return Ratio(self.top * other.bottom, self.bottom * other.top)

    def __pow__(self, exponent: int) -> "Ratio":
        _require_degree(abs(exponent) * max(1, self.top.total_degree(), self.bottom.total_degree()))
        # One factor at a time, so that the limit on terms is met early.
        result = self.number(1)
        for _ in range(abs(exponent)):
            result = result * self if exponent > 0 else result / self
        return result

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom, reduced=True)

    def __sub__(self, other: "Operand") -> "Ratio":
        return self + -self.number(other)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __repr__(self) -> str:
        return str(self.top) if self.bottom.is_one() else f"({self.top})/({self.bottom})"


Operand = Ratio | fmpq | Fraction | int


def _require_degree(degree: int) -> None:
    if degree > MOST_DEGREE:
        raise NoFormulaError(f"a formula would have a degree above {MOST_DEGREE}")


def symbols(count: int) -> list[Ratio]:
    """Return at least `count` symbols. FLINT keeps every ring that it was asked for, so they come in few sizes."""
    return [Ratio.of(each) for each in fmpq_mpoly_ctx.get(("x", 16 * (count // 16 + 1)), "lex").gens()]


def sign_of(polynomial: fmpq_mpoly) -> int:
    """Return the sign that all coefficients share, which the polynomial has at positive symbols; or 0."""
    signs = {c > 0 for c in polynomial.coeffs()}
    return 0 if len(signs) != 1 else 1 if True in signs else -1


def by_sign(polynomial: fmpq_mpoly) -> tuple[fmpq_mpoly, fmpq_mpoly]:
    """Return a polynomial as a difference of two that have positive coefficients."""
    plus = polynomial.context().from_dict({powers: c for powers, c in polynomial.terms() if c > 0})
    return plus, plus - polynomial


def add_to(total: dict[K, Ratio], key: K, value: Ratio) -> None:
    """Add to an entry of a sparse vector."""
    if summed := total[key] + value if key in total else value:
        total[key] = summed
    else:
        total.pop(key, None)

"""Signomials as FLINT's polynomials, and the operations on them, each refused if its result would be too large."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq_mpoly, fmpz_mpoly, fmpz_mpoly_ctx

from ...algebra.signomials import Signomial
from ...runtime import clock
from ..system import SignomialSystem

Polynomial = fmpz_mpoly


class TooLargeError(Exception):
    """An operation is past the budget."""


class UndecidedError(Exception):
    """A number could not be told from zero, which only calls and irrational constants should cause."""


@dataclass(frozen=True)
class Budget:
    """Limits on one polynomial, since FLINT cannot be interrupted, and on the words of all of them together.

    Attributes:
        precision: The most bits with which a sign is sought.
    """

    degree: int
    words: int
    total: float
    precision: int = 1024


class Ring:
    """Polynomials in one generator for each unknown and then for each symbol of a system.

    Attributes:
        powers: Generator i stands for names[i]^powers[i], so that every exponent is whole, and as small as can be.
        assumed: If this is a list, the symbols' values are not looked at. A polynomial in them alone is taken not to be
            zero, and is put here.
    """

    def __init__(self, system: SignomialSystem, budget: Budget) -> None:
        if system.calls:
            raise UndecidedError
        signomials = [*system.equations, *system.sum_equations()]
        exponents: dict[str, set[int | Fraction]] = {name: set() for name in system.unknowns}
        for terms in signomials:
            for monomial in terms:
                for name, power in monomial:
                    exponents.setdefault(name, set()).add(power)
        self.names = tuple(exponents)
        self.unknowns = len(system.unknowns)
        self.symbols = {i: system.symbols[name] for i, name in enumerate(self.names) if i >= self.unknowns}
        self.powers = tuple(map(_common_measure, exponents.values()))
        self.context = fmpz_mpoly_ctx.get(("x", max(len(self.names), 1)), "lex")
        self.gens = self.context.gens()
        # A tie between constants that are not rational would use all the precision, to no end.
        self.precision = min(budget.precision, 1024) if self.symbols else budget.precision
        self.assumed: list[Polynomial] | None = None
        self._budget, self._spent = budget, 0
        self._index = {name: i for i, name in enumerate(self.names)}
        self.equations = [self._polynomial(terms) for terms in signomials if terms]

    def _polynomial(self, terms: Signomial) -> Polynomial:
        rows = []
        for monomial in terms:
            rows.append(row := [0] * len(self.gens))
            for name, power in monomial:
                row[self._index[name]] = int(power / self.powers[self._index[name]])
        lowest = list(map(min, zip(*rows, strict=True)))
        scale = math.lcm(*(c.denominator for c in terms.values()))
        shifted = [tuple(e - low for e, low in zip(row, lowest, strict=True)) for row in rows]
        self._spend(max(map(max, shifted)), len(rows), 0)
        return self.context.from_dict({row: int(c * scale) for row, c in zip(shifted, terms.values(), strict=True)})

    def _spend(self, degree: int, terms: int, bits: int) -> None:
        clock.check()
        words = terms * (2 + bits // 64)
        self._spent += words + 20 + 2 * len(self.gens)
        if degree > self._budget.degree or words > self._budget.words or self._spent > self._budget.total:
            raise TooLargeError

    def held(self, p: Polynomial) -> list[int]:
        """Return the unknowns that a polynomial holds."""
        return [i for i, degree in enumerate(p.degrees()[: self.unknowns]) if degree > 0]

    def factors(self, p: Polynomial) -> list[Polynomial]:
        """Return the irreducible factors, each with a positive leading coefficient, other than the generators."""
        self._spend(max(p.degrees()), len(p), 0)
        if len(p) < 2:
            return []
        p = p / p.term_content()
        if 1 in (degrees := p.degrees()):
            # ax + b is irreducible if a and b are coprime. That is most cases, and far quicker to see.
            a = p.derivative(x := degrees.index(1))
            if len(a) in (1, len(p) - 1) or a.gcd(p - a * self.gens[x]).is_one():
                return [p if p.leading_coefficient() > 0 else -p]
        # Over the integers python-flint 0.9 overflows as it sorts the factors. These are whole and primitive too.
        found = (factor for factor, _ in fmpq_mpoly(p).factor()[1] if len(factor) > 1)
        return [self.context.from_dict({row: c.p for row, c in factor.terms()}) for factor in found]

    def coefficients(self, p: Polynomial, x: int) -> list[Polynomial]:
        """Return the coefficients of 1, x, x² and so on."""
        found = []
        while not p.is_zero():
            p, rest = divmod(p, self.gens[x])
            found.append(rest)
        return found

    def product(self, p: Polynomial, q: Polynomial) -> Polynomial:
        """Return pq."""
        degrees = [int(a + b) for a, b in zip(p.degrees(), q.degrees(), strict=True)]
        terms = len(p) * len(q)
        if terms > 50:
            terms = min(terms, _dense(degrees, int(p.total_degree() + q.total_degree())))
            self._spend(max(degrees), terms, _bits(p) + _bits(q))
        return p * q

    def substitute(self, p: Polynomial, x: int, numerator: Polynomial, denominator: Polynomial) -> Polynomial:
        """Return the numerator of p at x = numerator/denominator."""
        *rest, value = self.coefficients(p, x)
        scale = self.context.constant(1)
        for coefficient in reversed(rest):
            scale = self.product(scale, denominator)
            value = self.product(value, numerator) + self.product(coefficient, scale)
        return value

    def remainder(self, p: Polynomial, divisor: Polynomial, x: int) -> Polynomial:
        """Return the pseudo-remainder: p, times a power of the divisor's leading coefficient, modulo the divisor."""
        degree, lead = divisor.degrees()[x], self.coefficients(divisor, x)[-1]
        while (top := p.degrees()[x]) >= degree:
            head = p // self.gens[x] ** top
            p = self.product(p, lead) - self.product(head, divisor) * self.gens[x] ** (top - degree)
        return p

    def resultant(self, p: Polynomial, q: Polynomial, x: int) -> Polynomial:
        """Return the resultant in x, which is zero wherever p and q have a common root."""
        m, n = int(p.degrees()[x]), int(q.degrees()[x])
        degrees = [int(n * a + m * b) for i, (a, b) in enumerate(zip(p.degrees(), q.degrees(), strict=True)) if i != x]
        total = int(p.total_degree() * q.total_degree())
        degree = min(max(degrees, default=0), total)
        self._spend(degree, _dense(degrees, total) * min(m, n), n * _bits(p) + m * _bits(q))
        return p.resultant(q, x)


def one_signed(p: Polynomial) -> bool:
    """Whether the coefficients have one sign, so that p has no positive root."""
    coefficients = p.coeffs()
    return bool(min(coefficients) > 0 or max(coefficients) < 0)


def distinct(polynomials: Iterable[Polynomial]) -> list[Polynomial]:
    """Return each polynomial once. They cannot be hashed."""
    found: list[Polynomial] = []
    for p in polynomials:
        if p not in found:
            found.append(p)
    return found


def _common_measure(numbers: set[int | Fraction]) -> Fraction:
    return Fraction(math.gcd(*(n.numerator for n in numbers)) or 1, math.lcm(*(n.denominator for n in numbers)))


def _dense(degrees: Sequence[int], total: int) -> int:
    """Return the most terms that a polynomial of these degrees can have."""
    held = [degree for degree in degrees if degree > 0]
    return min(math.prod(degree + 1 for degree in held), math.comb(total + len(held), len(held)))


def _bits(p: Polynomial) -> int:
    return int(max((c.bit_length() for c in p.coeffs()), default=0))

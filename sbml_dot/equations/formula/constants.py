"""Exact arithmetic on constants that need not be rational, as signomials in positive symbols.

A rational power of a rational is a product of primes to powers between 0 and 1, and exp(q) is a power of e. Such
products are linearly independent over the rationals (Besicovitch, 1940; Lindemann), so what is equal cancels exactly.
Of other constants only enclosures are known, and a sign that they leave open is refused.
"""

import math
from fractions import Fraction

from flint import arb, fmpz

from ...algebra import signomials
from ...algebra.signomials import Exponent, Monomial, Signomial
from ...runtime import limits
from ...runtime.precision import workprec
from ..symbols import Constant, Parameter
from ..vector_field import Fixing
from .expression import ONE
from .refusals import RefusalError

PRECISIONS = (128, 1024, 8192)
# Factoring a longer number in full could take long.
_FACTORED_BITS = 110
_ROUNDED_FACTORS = 16


def require_small(number: Fraction, exponent: Exponent = 1) -> None:
    """Refuse a number, or a power of it, that would be too long."""
    if (max(number.numerator.bit_length(), number.denominator.bit_length()) - 1) * exponent > limits.NUMBER_BITS:
        raise too_long()


def too_long() -> RefusalError:
    """Build the refusal of a number that is too long."""
    return RefusalError("limit", f"holds a number longer than the limit of {limits.NUMBER_BITS} bits")


def too_close() -> RefusalError:
    """Build the refusal to guess."""
    return RefusalError(
        "inexact", "depends on whether irrational constants are equal, which their digits do not settle"
    )


def factors(number: Fraction) -> dict[int, int]:
    """Return the exponent of each prime in a positive rational. A long factor may stay whole."""
    found: dict[int, int] = {}
    for whole, sign in ((fmpz(number.numerator), 1), (fmpz(number.denominator), -1)):
        pairs = whole.factor() if whole.bit_length() <= _FACTORED_BITS else whole.factor_smooth(15, 0)
        found |= {int(prime): sign * int(n) for prime, n in pairs}
    return found


class Constants:
    """The symbols of one expansion.

    Attributes:
        primes: The number that each symbol for a prime stands for.
        needed: The parameters that turned out to be needed as numbers, and what for.
    """

    def __init__(self) -> None:
        self.symbols: dict[str, Constant | Parameter] = {}
        self.primes: dict[str, int] = {}
        self.needed: dict[str, Fixing] = {}
        self._names: dict[object, str] = {}

    def holds(self, f: Signomial) -> bool:
        """Tell whether f is constant."""
        return all(name in self.symbols for monomial in f for name, _ in monomial)

    def ids_in(self, f: Signomial) -> set[str]:
        """Return the parameters that f depends on."""
        return {key for m in f for name, _ in m if name in self.symbols for key in self.symbols[name].ids}

    def fix(self, f: Signomial, why: Fixing) -> bool:
        """Ask for the parameters of f as numbers, and tell whether it has any."""
        ids = self.ids_in(f)
        self.needed |= dict.fromkeys(sorted(ids - self.needed.keys()), why)
        return bool(ids)

    def constant(self, function: str, *operands: Signomial, sign: int = 1) -> Constant:
        """Return sign·function(operands), without giving it a name."""
        symbols = {name: self.symbols[name] for name in signomials.names_in(*operands)}
        made = Constant(function, operands, symbols, sign)
        if made.depth > limits.NESTING:
            raise RefusalError("limit", f"nests irrational constants past the limit of {limits.NESTING}")
        return made

    def name(self, function: str, *operands: Signomial, sign: int = 1) -> str:
        """Return the symbol for the positive number sign·function(operands). Equal ones share it."""
        key = (function, *(frozenset(operand.items()) for operand in operands))
        if key not in self._names:
            made = self.constant(function, *operands, sign=sign)
            self._names[key] = f"#{len(self._names) + 1}"
            self.symbols[self._names[key]] = made
        return self._names[key]

    def term(self, monomial: Monomial, c: Fraction) -> tuple[Monomial, Fraction]:
        """Return c·monomial with the whole powers of primes moved into the coefficient."""
        if all(0 < n < 1 or name not in self.primes for name, n in monomial):
            return monomial, c
        kept = []
        for name, n in monomial:
            whole = math.floor(n) if name in self.primes else 0
            if whole:
                c *= Fraction(self.primes[name]) ** whole
            if n != whole:
                kept.append((name, n - whole))
        return tuple(kept), c

    def root(self, number: Fraction, exponent: Fraction) -> tuple[Monomial, Fraction]:
        """Return a positive rational to any rational power, as a term."""
        require_small(number, abs(exponent))
        powers = []
        for prime, n in factors(number).items():
            name = self.name("plus", signomials.constant(prime))
            self.primes[name] = prime
            powers.append((name, n))
        return self.term(signomials.raised(tuple(sorted(powers)), exponent), ONE)

    def enclose(self, f: Signomial) -> arb:
        """Return a ball that holds the constant f."""
        return signomials.enclose(f, {name: self.symbols[name].enclosure() for name in signomials.names_in(f)})

    def sign(self, f: Signomial) -> int:
        """Return the sign of the constant f, at the parameters' own values."""
        if (sign := sign_of_terms(f)) is not None:
            return sign
        for bits in PRECISIONS:
            with workprec(bits):
                ball = self.enclose(f)
            if ball > 0 or ball < 0:
                return 1 if ball > 0 else -1
        raise too_close()

    def rational(self, f: Signomial) -> Fraction | None:
        """Return the constant f at the parameters' own values, if it is plainly rational."""
        if len(f) == 1 and () in f:
            return f[()]
        total = Fraction(0)
        for monomial, c in f.items():
            for name, n in monomial:
                symbol = self.symbols[name]
                if not isinstance(symbol, Parameter) or symbol.exact or not symbol.value or not isinstance(n, int):
                    return None
                require_small(symbol.value, abs(n))
                c *= abs(symbol.value) ** n
            total += c
        require_small(total)
        return total

    def rounded(self, f: Signomial, digits: int = 17) -> Fraction | None:
        """Return the constant f, with a relative error below 10^(2 − digits); None if it has no value.

        The factors of a term are rounded one by one, so that an irrational volume divides all rates alike.
        """
        if (exact := self.rational(f)) is not None:
            return exact
        (monomial, c), *others = f.items()
        if others or len(monomial) > _ROUNDED_FACTORS:
            return self._digits(f, digits)
        for name, n in monomial:
            factor = signomials.named(name, max(n, -n))
            if (value := self.rational(factor) or self._digits(factor, digits)) is None:
                return None
            c = c * value if n > 0 else c / value
        return c

    def _digits(self, f: Signomial, digits: int) -> Fraction | None:
        with workprec(4 * digits + 20):
            ball = self.constant("plus", f).enclosure()
            if not ball.is_finite() or ball.rel_accuracy_bits() < 3.4 * digits:
                return None
            if abs(abs(ball).log()) > limits.NUMBER_BITS * math.log(2):
                raise too_long()
            return Fraction(ball.mid().str(digits, radius=False))


def sign_of_terms(f: Signomial) -> int | None:
    """Return the sign that all the terms share, if they do; 0 if there are none."""
    signs = {c.numerator > 0 for c in f.values()}
    return None if len(signs) > 1 else 0 if not signs else 1 if True in signs else -1

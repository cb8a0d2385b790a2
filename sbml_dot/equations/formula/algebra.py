"""Exact arithmetic on what a formula can be: a polynomial, a quotient of two, or something else."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq, fmpq_mpoly_ctx

from ... import clock, limits
from .expression import ONE, ZERO

# Exponents may be negative, so that dividing by a single term needs no quotient.
Monomial = tuple[tuple[str, int], ...]
Polynomial = dict[Monomial, Fraction]

# Larger quotients do not come from a mass-action law, and are not worth expanding.
_QUOTIENT_TERMS = 24


@dataclass(frozen=True)
class Quotient:
    """A fraction whose denominator has several terms. It may yet cancel."""

    numerator: Polynomial
    denominator: Polynomial


@dataclass(frozen=True)
class Opaque:
    """Not a polynomial. `why` completes the sentence "the formula ..."; `remedy` is a flag that helps."""

    code: str
    why: str
    remedy: str | None = None


Value = Polynomial | Quotient | Opaque


class LimitError(Exception):
    """An expansion grew past a limit. The text completes the sentence "the formula ..."."""


def constant(number: Fraction) -> Polynomial:
    """Return a number as a polynomial."""
    return {(): number} if number else {}


def number_of(value: Value) -> Fraction | None:
    """Return the number that `value` is, if it is one."""
    if isinstance(value, dict) and len(value) <= 1:
        return value.get(()) if value else ZERO
    return None


def variables_of(value: Polynomial | Quotient) -> list[str]:
    """Return the variables that occur, sorted."""
    monomials = value if isinstance(value, dict) else [*value.numerator, *value.denominator]
    return sorted({name for monomial in monomials for name, _ in monomial})


def polynomial_of(value: Value) -> Polynomial | Opaque:
    """Return `value` as a true polynomial, or say why it is none."""
    if isinstance(value, Quotient):
        value = _cancelled(value)
    if isinstance(value, dict):
        divisors = sorted({name for monomial in value for name, n in monomial if n < 0})
        if divisors:
            return Opaque("non-polynomial", f"divides by {', '.join(divisors)}")
        if any(sum(n for _, n in monomial) > limits.DEGREE for monomial in value):
            return Opaque("limit", f"has a degree past the limit of {limits.DEGREE}")
    return value


class Algebra:
    """The arithmetic, within a budget of work. `cancelled` tells whether opposite signs ever met."""

    def __init__(self) -> None:
        self.budget = limits.WORK
        self.cancelled = False

    def spend(self, steps: int) -> None:
        """Take `steps` from the budget before doing them."""
        if steps > self.budget:
            raise LimitError("takes more work to expand than the reader's limit allows")
        self.budget -= steps
        if steps > 100:
            clock.check()

    def add(self, values: Iterable[Value]) -> Value:
        """Return the sum."""
        total: Polynomial = {}
        quotients = []
        for value in values:
            if isinstance(value, Opaque):
                return value
            if isinstance(value, Quotient):
                quotients.append(value)
            else:
                self.spend(len(value) - 1 if value else 0)
                self._accumulate(total, value.items())
        result: Value = total
        for quotient in quotients:
            result = self._add_quotient(result, quotient)
        return result

    def negate(self, value: Value) -> Value:
        """Return minus `value`."""
        if isinstance(value, dict):
            self.spend(len(value) - 1 if value else 0)
            return {monomial: -coefficient for monomial, coefficient in value.items()}
        return self.multiply(value, constant(-ONE))

    def multiply(self, left: Value, right: Value) -> Value:
        """Return the product. Zero times anything defined is zero, as when a constant turns a term off."""
        if isinstance(left, dict) and isinstance(right, dict):
            return self._product(left, right)
        for value, other in ((left, right), (right, left)):
            if isinstance(value, Opaque) and (other != {} or value.code in ("undefined", "limit")):
                return value
        if isinstance(left, Opaque) or isinstance(right, Opaque):
            return {}
        (a, b), (c, d) = _parts(left), _parts(right)
        if len(a) * len(c) + len(b) * len(d) > _QUOTIENT_TERMS:
            return _divides_by(b if len(b) > 1 else d)
        return _quotient(self._product(a, c), self._product(b, d))

    def invert(self, value: Value) -> Value:
        """Return one over `value`."""
        if isinstance(value, Opaque):
            return value
        numerator, denominator = _parts(value)
        if not numerator:
            return Opaque("undefined", "divides by zero")
        if len(numerator) > 1:
            return Quotient(denominator, numerator)
        ((monomial, coefficient),) = numerator.items()
        inverse = ONE if coefficient is ONE else 1 / coefficient
        return self._product(denominator, {tuple((name, -n) for name, n in monomial): inverse})

    def power(self, base: Value, exponent: int) -> Value:
        """Return `base` to a whole power."""
        if exponent < 0:
            base, exponent = self.invert(base), -exponent
        if isinstance(base, Opaque) and (exponent or base.code == "undefined"):
            return base
        if isinstance(base, dict) and len(base) == 1 and exponent:
            ((monomial, coefficient),) = base.items()
            _require_small(coefficient, exponent)
            return {tuple((name, n * exponent) for name, n in monomial): coefficient**exponent}
        if exponent > limits.DEGREE and base != {}:
            raise LimitError(f"raises a sum to a power past the limit of {limits.DEGREE}")
        result: Value = constant(ONE)
        for _ in range(min(exponent, limits.DEGREE)):
            result = self.multiply(result, base)
        return result

    def _add_quotient(self, value: Value, quotient: Quotient) -> Value:
        if isinstance(value, Opaque):
            return value
        (a, b), (c, d) = _parts(value), _parts(quotient)
        if b != d:
            if len(a) * len(d) + len(b) * (len(c) + len(d)) > _QUOTIENT_TERMS:
                return _divides_by(d)
            a, c, d = self._product(a, d), self._product(c, b), self._product(b, d)
        total = dict(a)
        self._accumulate(total, c.items())
        return _quotient(total, d)

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        steps = len(left) * len(right)
        if steps == 1:
            ((m, a),), ((n, b),) = left.items(), right.items()
            return {_merged(m, n) if m and n else m or n: _times(a, b)}
        self.spend(steps)
        product: Polynomial = {}
        self._accumulate(product, [(_merged(m, n), _times(a, b)) for m, a in left.items() for n, b in right.items()])
        return product

    def _accumulate(self, total: Polynomial, terms: Iterable[tuple[Monomial, Fraction]]) -> None:
        for monomial, coefficient in terms:
            present = total.get(monomial)
            if present is None:
                total[monomial] = coefficient
                continue
            self.cancelled |= (present.numerator > 0) != (coefficient.numerator > 0)
            if summed := present + coefficient:
                _require_small(summed)
                total[monomial] = summed
            else:
                del total[monomial]
        if len(total) > limits.TERMS:
            raise LimitError(f"has more terms than the limit of {limits.TERMS}")


def _times(a: Fraction, b: Fraction) -> Fraction:
    if a is ONE or b is ONE:
        return b if a is ONE else a
    product = a * b
    _require_small(product)
    return product


def _require_small(number: Fraction, exponent: int = 1) -> None:
    if (max(number.numerator.bit_length(), number.denominator.bit_length()) - 1) * exponent > limits.NUMBER_BITS:
        raise LimitError(f"holds a number longer than the limit of {limits.NUMBER_BITS} bits")


def _merged(left: Monomial, right: Monomial) -> Monomial:
    if not left or not right:
        return left or right
    exponents = dict(left)
    for name, n in right:
        exponents[name] = exponents.get(name, 0) + n
    return tuple(sorted(item for item in exponents.items() if item[1]))


def _parts(value: Polynomial | Quotient) -> tuple[Polynomial, Polynomial]:
    return (value, constant(ONE)) if isinstance(value, dict) else (value.numerator, value.denominator)


def _quotient(numerator: Polynomial, denominator: Polynomial) -> Value:
    return Quotient(numerator, denominator) if numerator else {}


def _divides_by(denominator: Polynomial) -> Opaque:
    return Opaque("non-polynomial", f"divides by a sum that holds {', '.join(variables_of(denominator))}")


def _cancelled(quotient: Quotient) -> Polynomial | Opaque:
    """Divide out the denominator, if it is a factor of the numerator."""
    numerator, denominator = quotient.numerator, quotient.denominator
    names = variables_of(numerator)
    exponents = [n for monomial in (*numerator, *denominator) for _, n in monomial]
    shift = -min(0, *exponents)
    hopeless = len(numerator) < 2 or not set(variables_of(denominator)) <= set(names)
    if hopeless or len(names) > _QUOTIENT_TERMS or max(exponents) + shift > 12:
        return _divides_by(denominator)
    ring = fmpq_mpoly_ctx.get(("x", len(names)), "lex")
    top, bottom = (
        ring.from_dict(
            {tuple(dict(m).get(x, 0) + shift for x in names): fmpq(c.numerator, c.denominator) for m, c in p.items()}
        )
        for p in (numerator, denominator)
    )
    result, remainder = divmod(top, bottom)
    if not remainder.is_zero():
        return _divides_by(denominator)
    return {
        tuple((name, int(n)) for name, n in zip(names, powers, strict=True) if n): Fraction(int(c.p), int(c.q))
        for powers, c in result.to_dict().items()
    }

"""Arithmetic on signomials, as plain functions that never change their arguments.

>>> x, y = named("x"), named("y")
>>> text(derivative(power(add(x, scaled(y, -2)), 2), "y"))
'-4*x + 8*y'
"""

import math
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import Protocol, TypeVar

from flint import acb, arb, fmpq

from ..crn.notation import number_text
from ..runtime import clock

# Sorted by name, with no zero exponent. A whole exponent is an int.
Monomial = tuple[tuple[str, int | Fraction], ...]
# No coefficient is zero.
Signomial = Mapping[Monomial, Fraction]
Exponent = int | Fraction
Terms = dict[Monomial, Fraction]
# The same terms in FLINT's rationals, for the long exact steps of a count. They are faster, but cannot be pickled.
Row = dict[Monomial, fmpq]
Rational = TypeVar("Rational", Fraction, fmpq)
Ball = TypeVar("Ball", arb, acb)


class Symbol(Protocol):
    """A positive number that the equations carry by name: a parameter, or a constant that is not rational."""

    def enclosure(self) -> arb:
        """Return a ball that holds the number, as tight as FLINT's working precision allows."""


_ONE = Fraction(1)


def constant(number: int | Fraction) -> Terms:
    """Return a number as a signomial."""
    return {(): Fraction(number)} if number else {}


def named(name: str, exponent: Exponent = 1) -> Terms:
    """Return a power of one name as a signomial."""
    return {((name, 1),) if exponent == 1 else raised(((name, 1),), exponent): _ONE}


def merged(left: Monomial, right: Monomial, power: Exponent = 1) -> Monomial:
    """Return left·right^power."""
    if power == 1 and (not left or not right or left[-1][0] < right[0][0]):
        return left + right
    if power == 1 and right[-1][0] < left[0][0]:
        return right + left
    exponents = dict(left)
    for name, n in right:
        if total := exponents.pop(name, 0) + n * power:
            exponents[name] = total.numerator if total.denominator == 1 else total
    return tuple(sorted(exponents.items()))


def raised(monomial: Monomial, exponent: Exponent) -> Monomial:
    """Return a power of a monomial."""
    return merged((), monomial, exponent)


def split(monomial: Monomial, names: Collection[str]) -> tuple[Monomial, Monomial]:
    """Return the factor that holds `names`, and the factor that holds the others."""
    inner, outer = [], []
    for item in monomial:
        if item[0] in names:
            inner.append(item)
        else:
            outer.append(item)
    return tuple(inner), tuple(outer)


def collected(terms: Iterable[tuple[Monomial, Rational]]) -> dict[Monomial, Rational]:
    """Return the sum of terms, leaving out what cancels."""
    total: dict[Monomial, Rational] = {}
    for monomial, c in terms:
        total[monomial] = total[monomial] + c if monomial in total else c
    return total if all(total.values()) else {monomial: c for monomial, c in total.items() if c}


def add(*signomials: Signomial) -> Terms:
    """Return the sum."""
    return collected(term for f in signomials for term in f.items())


def scaled(f: Signomial, factor: int | Fraction, monomial: Monomial = ()) -> Terms:
    """Return f times the term factor·monomial."""
    return {merged(m, monomial): c * factor for m, c in f.items()} if factor else {}


def subtract(f: Signomial, g: Signomial) -> Terms:
    """Return f − g."""
    return add(f, scaled(g, -1))


def multiply(f: Signomial, g: Signomial) -> Terms:
    """Return f·g."""
    if len(f) * len(g) > 100:
        clock.check()
    return collected((merged(m, n), a * b) for m, a in f.items() for n, b in g.items())


def power(f: Signomial, exponent: Exponent) -> Terms:
    """Return a power of f. Raises ValueError where that is no signomial, as for 1/(1 + x) or (2x)^(1/2)."""
    whole = exponent.denominator == 1
    if len(f) == 1:
        ((monomial, c),) = f.items()
        if whole or c == 1:
            return {raised(monomial, exponent): c**exponent.numerator}
    elif not f and exponent > 0:
        return {}
    elif whole and exponent >= 0:
        result = constant(1)
        for _ in range(exponent.numerator):
            result = multiply(result, f)
        return result
    raise ValueError(f"({text(f)})^({exponent}) is not a signomial")


def substitute(f: Signomial, values: Mapping[str, Signomial]) -> Terms:
    """Return f with these values in place of their names, all at once. Raises ValueError as `power` does."""
    terms: list[tuple[Monomial, Fraction]] = []
    for monomial, c in f.items():
        replaced, kept = split(monomial, values)
        product = {kept: c}
        for name, n in replaced:
            product = multiply(product, power(values[name], n))
        terms += product.items()
    return collected(terms)


def negated(f: Signomial, names: Collection[str]) -> Terms:
    """Return f with x → −x for each of `names`. Raises ValueError if one has an exponent that is not whole."""
    result = {}
    for monomial, c in f.items():
        exponents = [n for name, n in monomial if name in names]
        if any(n.denominator != 1 for n in exponents):
            raise ValueError(f"{text({monomial: c})} has no value at negative numbers")
        result[monomial] = -c if sum(exponents) % 2 else c
    return result


def derivative(f: Signomial, name: str) -> Terms:
    """Return ∂f/∂name, with every other name held fixed, sums too."""
    return {merged(m, ((name, -1),)): c * n for m, c in f.items() for other, n in m if other == name}


def names_in(*signomials: Signomial) -> list[str]:
    """Return the names that occur, sorted."""
    return sorted({name for f in signomials for monomial in f for name, _ in monomial})


def evaluate(f: Signomial, values: Mapping[str, float]) -> float:
    """Return f in floating point: NaN where it has no value, or a term overflows."""
    try:
        return math.fsum(math.prod((math.pow(values[x], n) for x, n in m), start=float(c)) for m, c in f.items())
    except (OverflowError, ValueError):
        return math.nan


def ball(number: int | Fraction | fmpq) -> arb:
    """Return a ball around a rational, at FLINT's working precision."""
    return arb(number.numerator) if number.denominator == 1 else arb(fmpq(number.numerator, number.denominator))


def enclose_power(base: Ball, exponent: Exponent) -> Ball:
    """Return a ball that holds the power of every point of `base`; it is not finite where one has no value."""
    if exponent == 1 or (exponent > 0 and base.is_zero()):
        return base
    if exponent.denominator != 1:
        return base ** ball(exponent)
    if base.contains(0) and 0 < exponent <= 1000:
        # FLINT's power of a ball around zero can be NaN.
        return math.prod([base] * (exponent.numerator - 1), start=base)
    return base**exponent.numerator


def enclose(f: Mapping[Monomial, Fraction | fmpq], values: Mapping[str, arb]) -> arb:
    """Return a ball that holds f at every point of the balls `values`."""
    total = arb(0)
    for monomial, c in f.items():
        term = ball(c)
        for name, n in monomial:
            term *= enclose_power(values[name], n)
        total += term
    return total


def text(f: Signomial, labels: Mapping[str, str] | None = None) -> str:
    """Return f as a formula, with `labels` in place of the names that have one."""
    words = []
    for monomial, c in sorted(f.items()):
        factors = [_power_text((labels or {}).get(name, name), n) for name, n in monomial]
        if abs(c) != 1 or not factors:
            factors.insert(0, number_text(abs(c)))
        words += ["-" if c < 0 else "+", "*".join(factors)]
    return ("-" if words[0] == "-" else "") + " ".join(words[1:]) if words else "0"


def _power_text(base: str, exponent: Exponent) -> str:
    if exponent == 1:
        return base
    written = number_text(Fraction(exponent))
    return f"{base}^({written})" if "/" in written else f"{base}^{written}"

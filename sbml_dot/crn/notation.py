"""Numbers, monomials and sums as people write them."""

from collections.abc import Iterable, Mapping
from decimal import Context, Decimal
from fractions import Fraction

from .complexes import Coefficient, Complex

_SHORT = 12


def exact_text(number: Coefficient) -> str:
    """Return "p" or "p/q", however long; str() refuses more than 4300 digits."""
    numerator = str(Decimal(number.numerator))
    return numerator if number.denominator == 1 else f"{numerator}/{Decimal(number.denominator)}"


def from_exact_text(text: str) -> Fraction:
    """Read what `exact_text` wrote. Raises ValueError on anything else."""
    parts = text.split("/")
    if len(parts) > 2 or not all(part.removeprefix("-").isdecimal() and len(part) < 100_000 for part in parts):
        raise ValueError(f"{text[:40]!r} is not a fraction")
    numerator, denominator = (int(Decimal(part)) for part in [*parts, "1"][:2])
    if not denominator:
        raise ValueError(f"{text[:40]!r} divides by zero")
    return Fraction(numerator, denominator)


def number_text(number: Coefficient) -> str:
    """Return a number exactly if that is short, else to six digits after a tilde.

    >>> [number_text(Fraction(*pair)) for pair in [(14, 3), (1, 8), (3, 10**9), (10**9, 7**9)]]
    ['14/3', '0.125', '3e-9', '~24.7809']
    """
    decimal = Context(prec=_SHORT).divide(Decimal(number.numerator), Decimal(number.denominator)).normalize()
    if decimal == number:
        return f"{decimal:f}" if -5 < decimal.adjusted() < 7 else f"{decimal:e}".replace("+", "")
    fraction = exact_text(number)
    return fraction if len(fraction) <= _SHORT else "~" + f"{decimal:.6g}".replace("+", "")


def typed_text(number: Coefficient) -> str:
    """Return a number exactly, as it would be typed after a flag."""
    text = number_text(number)
    return exact_text(number) if text.startswith("~") else text


def monomial_text(source: Complex) -> str:
    """Return a complex as the monomial of its rate, such as A*B^2."""
    return "*".join(name if n == 1 else f"{name}^{n}" for name, n in source.terms) or "1"


def sum_text(terms: Iterable[tuple[Coefficient, str]], exact: bool = False) -> str:
    """Return a signed sum of coefficients times names.

    >>> sum_text([(-1, "A"), (Fraction(1, 3), "B^2"), (-2, "1")])
    '-A + 1/3 B^2 - 2'
    """
    text = ""
    for coefficient, name in terms:
        magnitude = -coefficient if coefficient < 0 else coefficient
        size = number_text(magnitude)
        if exact and size.startswith("~"):
            size = exact_text(magnitude)
        term = size if name == "1" else name if size == "1" else f"{size} {name}"
        text += (" - " if coefficient < 0 else " + ") + term
    return text.removeprefix(" + ").replace(" - ", "-", text.startswith(" - ")) or "0"


def combination_text(weights: Mapping[str, Fraction], most: int = 12) -> str:
    """Return a weighted sum of species, cut short after `most` of them."""
    terms = [(weight, name) for name, weight in weights.items()]
    return sum_text(terms[:most]) + (f" + ... ({len(terms)} species)" if len(terms) > most else "")


def polynomial_text(coefficients: Mapping[Complex, Fraction], exact: bool = False) -> str:
    """Return a polynomial that is given as coefficients by monomial."""
    return sum_text(((value, monomial_text(source)) for source, value in coefficients.items()), exact)


def listing(items: Iterable[object], most: int = 8) -> str:
    """Return items between commas, cut short after `most`."""
    texts = [str(item) for item in items]
    if len(texts) > most + 1:
        return f"{', '.join(texts[:most])} and {len(texts) - most} more"
    return ", ".join(texts)


def count_text(count: int, noun: str) -> str:
    """Return "1 reaction" or "2 complexes"."""
    plural = noun if noun.endswith("ies") else noun + ("es" if noun.endswith(("x", "s")) else "s")
    return f"{count} {noun if count == 1 else plural}"

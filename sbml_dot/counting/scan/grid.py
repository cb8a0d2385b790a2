"""The values at which a scan counts. All are short decimals, which `--set` can repeat."""

import math
from decimal import Context, Decimal
from fractions import Fraction
from itertools import count

_WIDE = 100
_DIGITS = 10


def is_logarithmic(low: Fraction, high: Fraction) -> bool:
    """Tell whether a range has one sign, and covers two decades or more."""
    return low * high > 0 and max(low / high, high / low) >= _WIDE


def grid(low: Fraction, high: Fraction, points: int) -> list[Fraction]:
    """Return rising values from `low` to `high`, in even steps or in even ratios.

    >>> [float(value) for value in (*grid(Fraction(5), Fraction(7), 3), *grid(Fraction(1), Fraction(100), 3))]
    [5.0, 6.0, 7.0, 1.0, 10.0, 100.0]
    """
    shares = [Fraction(k, points - 1) for k in range(1, points - 1)]
    if is_logarithmic(low, high):
        inner = [_to_digits(geometric(low, high, float(share)), _DIGITS) for share in shares]
    else:
        places = _DIGITS - 2 - math.floor(math.log10((high - low) / (points - 1)))
        inner = [round(low + (high - low) * share, places) for share in shares]
    return [low, *inner, high]


def geometric(low: Fraction, high: Fraction, share: float) -> Fraction:
    """Return about low·(high/low)^share, for ends of one sign."""
    return Fraction(math.copysign(math.exp((1 - share) * math.log(abs(low)) + share * math.log(abs(high))), low))


def _to_digits(value: Fraction, digits: int) -> Fraction:
    return Fraction(Context(prec=digits).divide(Decimal(value.numerator), Decimal(value.denominator)))


def short_decimal(value: Fraction, slack: Fraction) -> Fraction:
    """Return the shortest decimal within a positive `slack` of a value."""
    return next(short for digits in count(1) if abs((short := _to_digits(value, digits)) - value) <= slack)

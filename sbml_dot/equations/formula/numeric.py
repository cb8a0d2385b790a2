"""MathML's functions on constant operands: exact where the value is rational, else rounded to a double."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from flint import fmpz


def _chain(relation: Callable[[Fraction, Fraction], bool]) -> Callable[..., bool]:
    return lambda *values: all(relation(a, b) for a, b in pairwise(values))


def _factorial(n: Fraction) -> int:
    if n.denominator != 1 or n > 170:
        raise ValueError("not a small whole number")
    return math.factorial(int(n))


def _power(base: Fraction, exponent: Fraction) -> Fraction | float:
    if base > 0 and exponent.denominator <= 64 and abs(exponent) <= 8:
        root = Fraction(*(int(fmpz(n).root(exponent.denominator)) for n in base.as_integer_ratio()))
        if root**exponent.denominator == base:
            return root**exponent.numerator
    return math.pow(base, exponent)


def _log(base: Fraction, x: Fraction) -> float:
    return math.log10(x) if base == 10 else math.log2(x) if base == 2 else math.log(x, base)


_FUNCTIONS: dict[str, Callable[..., Fraction | int | float]] = {
    "abs": abs,
    "floor": math.floor,
    "ceiling": math.ceil,
    "factorial": _factorial,
    "max": lambda *values: max(values),
    "min": lambda *values: min(values),
    "quotient": lambda a, b: math.trunc(a / b),
    "rem": lambda a, b: a - b * math.trunc(a / b),
    "power": _power,
    "exp": math.exp,
    "ln": math.log,
    "log": _log,
    "pi": lambda: math.pi,
    "exponentiale": lambda: math.e,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "xor": lambda *values: sum(map(bool, values)) % 2,
    "not": operator.not_,
    "implies": lambda a, b: not a or bool(b),
    "eq": _chain(operator.eq),
    "neq": _chain(operator.ne),
    "lt": _chain(operator.lt),
    "leq": _chain(operator.le),
    "gt": _chain(operator.gt),
    "geq": _chain(operator.ge),
}


def _add_trigonometry(name: str, reciprocal: str) -> None:
    direct, inverse = getattr(math, name), getattr(math, "a" + name)
    _FUNCTIONS[name] = direct
    _FUNCTIONS["arc" + name] = inverse
    _FUNCTIONS[reciprocal] = lambda x: 1 / direct(x)
    _FUNCTIONS["arc" + reciprocal] = lambda x: inverse(1 / x)


for _name, _reciprocal in (("sin", "csc"), ("cos", "sec"), ("tan", "cot")):
    _add_trigonometry(_name, _reciprocal)
    _add_trigonometry(_name + "h", _reciprocal + "h")

NAMES = frozenset(_FUNCTIONS)


def compute(name: str, operands: list[Fraction]) -> tuple[Fraction, bool] | None:
    """Return the value and whether it was rounded, or None where the function has no finite value."""
    try:
        value = _FUNCTIONS[name](*operands)
        return (Fraction(repr(value)), True) if isinstance(value, float) else (Fraction(value), False)
    except (ArithmeticError, TypeError, ValueError):
        return None

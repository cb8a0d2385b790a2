"""MathML's functions on constant operands, exactly: a value that is not rational is a symbol."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cmp_to_key, reduce
from itertools import pairwise

from flint import arb, fmpq

from ...algebra.signomials import Terms, constant, named, scaled, subtract
from ...runtime import limits
from ...runtime.precision import workprec
from ..symbols import BALL_FUNCTIONS, Constant
from .algebra import Algebra, Value, number_of
from .constants import PRECISIONS, Constants, factors, too_close, too_long
from .expression import ONE, ZERO
from .refusals import Opaque

RELATIONS = {
    "eq": operator.eq,
    "neq": operator.ne,
    "lt": operator.lt,
    "leq": operator.le,
    "gt": operator.gt,
    "geq": operator.ge,
}
LOGIC: dict[str, Callable[..., bool]] = {
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "xor": lambda *values: sum(values) % 2 == 1,
    "not": operator.not_,
    "implies": lambda a, b: not a or b,
}
_WHOLE = ("floor", "ceiling", "factorial", "quotient", "rem")
NAMES = frozenset({*RELATIONS, *LOGIC, *_WHOLE, *BALL_FUNCTIONS, "abs", "max", "min", "log", "exponentiale"} - {"plus"})

_BINARY = ("divide", "power", "root", "delay", "log", "quotient", "rem", "implies")


def takes(name: str, count: int) -> bool:
    """Tell whether an operator can have this many operands."""
    if name in _BINARY or name == "minus":
        return count == 2 or (name, count) == ("minus", 1)
    if name not in NAMES or name in RELATIONS or name in ("and", "or", "xor", "max", "min"):
        return count > 0 or name not in ("max", "min")
    return count == (0 if name in ("pi", "exponentiale") else 1)


def compute(name: str, operands: Sequence[Terms], algebra: Algebra) -> Value:
    """Return a function of constants. Only "exp" and "power" may have parameters among their operands."""
    constants = algebra.constants

    def compare(a: Terms, b: Terms) -> int:
        return constants.sign(subtract(a, b))

    value: Value | None
    if name in RELATIONS:
        value = constant(all(RELATIONS[name](compare(a, b), 0) for a, b in pairwise(operands)))
    elif name in LOGIC:
        value = constant(LOGIC[name](*(constants.sign(each) != 0 for each in operands)))
    elif name in ("max", "min"):
        value = (max if name == "max" else min)(operands, key=cmp_to_key(compare))
    elif name == "abs":
        value = scaled(operands[0], constants.sign(operands[0]))
    elif name in _WHOLE:
        value = _whole_function(name, operands, algebra)
    elif name in ("exp", "exponentiale"):
        value = _exp(operands[0] if operands else constant(1), algebra)
    elif name == "power":
        value = _power(operands[0], operands[1], algebra)
    elif name in ("ln", "log"):
        value = _log(operands, algebra)
    else:
        value = _by_enclosure(name, operands, constants)
    return Opaque("undefined", f"applies '{name}' where it has no finite value") if value is None else value


def _whole_function(name: str, operands: Sequence[Terms], algebra: Algebra) -> Value | None:
    first = operands[0]
    if name == "factorial":
        n = number_of(first)
        return None if n is None or n.denominator != 1 or not 0 <= n <= 170 else constant(math.factorial(int(n)))
    if name == "floor":
        return constant(_floor(first, algebra.constants))
    if name == "ceiling":
        return constant(-_floor(scaled(first, -1), algebra.constants))
    ratio = algebra.multiply(first, algebra.invert(operands[1]))
    if isinstance(ratio, Opaque):
        return None
    ratio = algebra.expanded(ratio)
    sign = algebra.constants.sign(ratio)
    quotient = sign * _floor(scaled(ratio, sign), algebra.constants)
    return constant(quotient) if name == "quotient" else subtract(first, scaled(operands[1], quotient))


def _floor(f: Terms, constants: Constants) -> int:
    if (number := number_of(f)) is not None:
        return math.floor(number)
    for bits in PRECISIONS:
        with workprec(bits):
            if (whole := constants.enclose(f).floor().unique_fmpz()) is not None:
                return int(whole)
    raise too_close()


def _exp(f: Terms, algebra: Algebra) -> Value:
    """Return the product of exp(m)^c over the terms c·m, so that exp(a)·exp(b) and exp(a + b) are one."""
    constants = algebra.constants
    if abs(constants.enclose(f)) > limits.NUMBER_BITS * math.log(2):
        raise too_long()
    parts: list[Value] = [constant(1)]
    for monomial, c in f.items():
        symbol = constants.symbols[monomial[0][0]] if len(monomial) == 1 and monomial[0][1] == 1 else None
        if isinstance(symbol, Constant) and symbol.function == "ln":
            parts.append(algebra.power(dict(symbol.operands[0]), c * symbol.sign))
        else:
            parts.append(named(constants.name("exp", {monomial: ONE}), c))
    return reduce(algebra.multiply, parts)


def _power(base: Terms, exponent: Terms, algebra: Algebra) -> Value | None:
    """Return a power whose exponent is not rational."""
    constants = algebra.constants
    if (sign := constants.sign(base)) <= 0:
        return base if not sign and constants.sign(exponent) > 0 else None
    if constants.ids_in(base):
        return named(constants.name("power", base, exponent))
    logarithm = _ln(base, algebra)
    return None if logarithm is None else _exp(algebra.product(logarithm, exponent), algebra)


def _log(operands: Sequence[Terms], algebra: Algebra) -> Value | None:
    logarithms = [each for operand in operands if (each := _ln(operand, algebra)) is not None]
    if len(logarithms) < len(operands):
        return None
    return logarithms[0] if len(operands) == 1 else algebra.multiply(logarithms[1], algebra.invert(logarithms[0]))


def _ln(f: Terms, algebra: Algebra) -> Terms | None:
    """Return the logarithm, as a multiple of one symbol for all the powers of one rational."""
    constants = algebra.constants
    if constants.sign(f) <= 0:
        return None
    if len(f) == 1:
        ((monomial, c),) = f.items()
        e = constants.name("exp", constant(1))
        if all(name == e or name in constants.primes for name, _ in monomial):
            exponents = {prime: Fraction(n) for prime, n in factors(c).items()}
            for name, power in monomial:
                if name != e:
                    exponents[constants.primes[name]] = exponents.get(constants.primes[name], ZERO) + power
            return subtract(_ln_of_product(exponents, constants), constant(-dict(monomial).get(e, 0)))
    return _by_enclosure("ln", [f], constants)


def _ln_of_product(exponents: dict[int, Fraction], constants: Constants) -> Terms:
    if not exponents:
        return {}
    values = exponents.values()
    common = Fraction(math.gcd(*(n.numerator for n in values)), math.lcm(*(n.denominator for n in values)))
    if sum(prime.bit_length() * abs(n / common) for prime, n in exponents.items()) > limits.NUMBER_BITS:
        return {((constants.name("ln", constant(prime)), 1),): n for prime, n in exponents.items()}
    base = math.prod((Fraction(prime) ** int(n / common) for prime, n in exponents.items()), start=ONE)
    return {((constants.name("ln", constant(max(base, 1 / base))), 1),): common if base > 1 else -common}


def _by_enclosure(name: str, operands: Sequence[Terms], constants: Constants) -> Terms | None:
    """Return a function that is known only by its enclosures: a rational where they are exact, else ± a symbol."""
    turns = operands[0].get(((constants.name("pi"), 1),)) if name in ("sin", "cos") and len(operands[0]) == 1 else None
    for bits in PRECISIONS:
        with workprec(bits):
            if turns is None:
                ball = BALL_FUNCTIONS[name](*map(constants.enclose, operands))
            else:
                ball = getattr(arb, name + "_pi_fmpq")(fmpq(*turns.as_integer_ratio()))
            if ball.is_finite() and abs(ball) > arb(2) ** limits.NUMBER_BITS:
                raise too_long()
        if ball.is_finite() and ball.is_exact():
            mantissa, exponent = map(int, ball.man_exp())
            return constant(mantissa * Fraction(2) ** exponent)
        if ball > 0 or ball < 0:
            sign = 1 if ball > 0 else -1
            return scaled(named(constants.name(name, *operands, sign=sign)), sign)
    if ball.is_finite():
        raise too_close()
    return None

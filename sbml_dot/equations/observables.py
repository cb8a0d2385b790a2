"""What a model's rules and laws come to at a state, to show beside it. No count rests on these values.

They are worked out in balls, so that a flux which is zero but for the rounding of the state comes out as 0.
"""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import reduce
from graphlib import TopologicalSorter
from itertools import pairwise

from flint import arb

from ..algebra.signomials import ball
from ..runtime import clock
from ..runtime.precision import workprec
from .derivatives import Derivatives
from .formula.evaluation import Definition
from .formula.expression import Apply, Expression
from .formula.numeric import LOGIC, RELATIONS
from .rules import AT_START
from .symbols import BALL_FUNCTIONS

_BITS = 128
_UNKNOWN = arb.nan()
# In bits: how far below 1 a zero is put, to find the limit of a law that has no value there, as V/(1 + K/x) has none.
_DEPTHS = (100_000, 300_000)


def _sign(x: arb) -> int:
    if not x.is_finite():
        raise ArithmeticError
    return 1 if x > 0 else -1 if x < 0 else 0


def _power(base: arb, exponent: arb) -> arb:
    return arb(0) if base.is_finite() and base.contains(0) and exponent > 0 else base**exponent


def _quotient(a: arb, b: arb) -> arb:
    return _sign(a / b) * _floor(abs(a / b))


def _floor(x: arb) -> arb:
    return x.upper().floor()


_OPERATORS: dict[str, Callable[..., arb]] = {
    **BALL_FUNCTIONS,
    "plus": lambda *terms: sum(terms, arb(0)),
    "minus": lambda a, b=None: -a if b is None else a - b,
    "times": lambda *factors: reduce(operator.mul, factors, arb(1)),
    "divide": operator.truediv,
    "power": _power,
    "root": lambda degree, x: _power(x, 1 / degree),
    "log": lambda base, x: x.log() / base.log(),
    "exponentiale": arb.const_e,
    "abs": abs,
    "max": lambda *operands: reduce(arb.max, operands),
    "min": lambda *operands: reduce(arb.min, operands),
    "floor": _floor,
    "ceiling": lambda x: -_floor(-x),
    "factorial": lambda n: (n + 1).gamma(),
    "quotient": _quotient,
    "rem": lambda a, b: a - b * _quotient(a, b),
    "delay": lambda x, _: x,
}


def evaluate(
    given: Derivatives, values: Mapping[str, float], log10: Mapping[str, float], formulas: Iterable[Expression]
) -> list[float]:
    """Return each formula's value at a state; NaN if it has none, or reads the time or a variable that is not given.

    Args:
        log10: The logarithms of the sizes that a double cannot hold.
    """
    formulas = list(formulas)
    with workprec(_BITS):
        point = {name: arb(value, math.ulp(value)) if value else arb(0) for name, value in values.items()}
        point |= {name: int(math.copysign(1, values[name])) * arb(10) ** power for name, power in log10.items()}
        found = _Valuation(given, point).floats(formulas)
        zeros = [name for name, value in point.items() if value.is_zero()]
        if not zeros or not any(map(math.isnan, found)):
            return found
        # The zeros are approached along two paths, which must agree.
        one, other = (
            _Valuation(given, point | {x: (k * turn + 1) * arb(2) ** -depth for k, x in enumerate(zeros)}).floats(
                formulas
            )
            for turn, depth in enumerate(_DEPTHS)
        )
    limits = (a if math.isclose(a, b) else math.nan for a, b in zip(one, other, strict=True))
    return [limit if math.isnan(value) else value for value, limit in zip(found, limits, strict=True)]


class _Valuation:
    """The value of each name, where the variables have given values."""

    def __init__(self, given: Derivatives, variables: Mapping[str, arb]) -> None:
        self._given, self._known = given, dict.fromkeys(given.variables, _UNKNOWN) | dict(variables)

    def floats(self, formulas: list[Expression]) -> list[float]:
        """Return the formulas' values."""
        rules = self._given.rules
        needed = rules.reached(Definition(Apply("plus", tuple(formulas))).needs) - self._known.keys()
        written = {**rules.description.functions, **rules.definitions}
        # In order, since a chain of rules can be longer than Python's stack.
        for name in TopologicalSorter({x: written[x].needs for x in needed if x in written}).static_order():
            if name in rules.definitions and name not in self._known:
                definition = rules.definitions[name]
                local = {key: _UNKNOWN if value is None else ball(value) for key, value in definition.local.items()}
                self._known[name] = self._value(definition.formula, local)
        balls = (self._value(formula, {}) for formula in formulas)
        floats = (math.nan if not x.is_finite() else 0.0 if x.contains(0) else float(x) + 0.0 for x in balls)
        return [x if math.isfinite(x) else math.nan for x in floats]

    def _value(self, formula: Expression, local: Mapping[str, arb]) -> arb:
        if isinstance(formula, Fraction):
            return ball(formula)
        if isinstance(formula, str):
            return local[formula] if formula in local else self._named(formula)
        try:
            return self._applied(formula, local)
        except (ArithmeticError, LookupError, TypeError, ValueError, RecursionError):
            # A formula that no derivative needs was never checked, and can be malformed in any way.
            return _UNKNOWN

    def _named(self, name: str) -> arb:
        if name not in self._known:
            value = self._given.initial(name.removesuffix(AT_START))
            self._known[name] = _UNKNOWN if value is None else ball(value)
        return self._known[name]

    def _applied(self, formula: Apply, local: Mapping[str, arb]) -> arb:
        name, operands = formula
        if name == "piecewise":
            for piece, condition in zip(operands[::2], operands[1::2], strict=False):
                if _sign(self._value(condition, local)):
                    return self._value(piece, local)
            return self._value(operands[-1], local) if len(operands) % 2 else _UNKNOWN
        values = [self._value(operand, local) for operand in operands[name == "call" :]]
        if name == "call":
            clock.check()
            function = self._given.rules.description.functions[str(operands[0])]
            return self._value(function.formula, dict(zip(function.local, values, strict=True)))
        if name in RELATIONS:
            return arb(all(RELATIONS[name](_sign(a - b), 0) for a, b in pairwise(values)))
        if name in LOGIC:
            return arb(LOGIC[name](*(bool(_sign(value)) for value in values)))
        return _OPERATORS[name](*values)

"""The limit of a formula as time goes to infinity.

Each part is written as g(t)·(c + o(1)) with g = exp(r·t)·t^p·ln(t)^q. The coefficient c may hold variables, and the
o(1) is uniform near any of their values. So a part that grows or decays is divided by only if c is a number other
than 0. A coefficient 0 is allowed, and says only that the part is o(g).
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..description import holds
from ..formula import numeric
from ..formula.expression import MINUS_ONE, ONE, ZERO, Apply, Expression, apply
from ..formula.refusals import RefusalError
from .folding import TIME, Simplifier, affine, fold, is_number, sign_of

# r, p and q.
Order = tuple[Expression, ...]
_FLAT: Order = (ZERO, ZERO, ZERO)
_LINEAR: Order = (ZERO, ONE, ZERO)
_LOGARITHMIC: Order = (ZERO, ZERO, ONE)
_JUMPING = ("floor", "ceiling", "quotient", "rem", "factorial")


class Leading(NamedTuple):
    """The term g(t)·c."""

    coefficient: Expression
    order: Order = _FLAT


_BOUNDED = Leading(ZERO, _LOGARITHMIC)
_BELOW_EVERY_POWER = Leading(ZERO, (ZERO, Fraction(-1000), ZERO))


def _compare(a: Order, b: Order = _FLAT) -> int:
    return next(filter(None, (sign_of(fold("minus", x, y)) for x, y in zip(a, b, strict=True))), 0)


def no_limit() -> RefusalError:
    """Build the refusal of a formula that grows or oscillates, or whose leading terms cancel."""
    return RefusalError("time-dependent", "has no limit that can be shown")


class Limits:
    """Limits of folded formulas. `value` gives one with numbers for its constants, where a step rests on those."""

    def __init__(self, value: Callable[[Expression], Expression]) -> None:
        self._value = value

    def limit(self, formula: Expression) -> Expression:
        """Return the limit. Raises RefusalError if there is none, or none is shown."""
        coefficient, order = self._leading(formula)
        if (growth := _compare(order)) > 0:
            raise no_limit()
        return ZERO if growth else coefficient

    def sign(self, formula: Expression) -> int | None:
        """Return the sign that a formula keeps from some time on, if that is shown and is the same at every state."""
        if not holds(formula := self._value(formula), "time"):
            return sign_of(formula)
        if (line := affine(formula)) and sign_of(line[0]) == 0:
            return sign_of(line[1])
        try:
            return sign_of(self._leading(formula).coefficient) or None
        except RefusalError:
            return None

    def _leading(self, node: Expression) -> Leading:
        if node == TIME:
            return Leading(ONE, _LINEAR)
        if not isinstance(node, Apply) or not holds(node, "time"):
            return Leading(node)
        operator, operands = node
        if operator == "plus":
            return self._sum(node)
        if operator == "times":
            coefficients, orders = zip(*map(self._leading, operands), strict=True)
            order = tuple(fold("plus", *parts) for parts in zip(*orders, strict=True))
            return Leading(fold("times", *coefficients), order)
        if operator == "power":
            return self._power(*operands)
        if operator in ("exp", "ln"):
            return (self._exp if operator == "exp" else self._ln)(*operands)
        if (plainer := _in_plainer_terms(operator, *operands)) is not None:
            return self._leading(plainer)
        if operator in ("sin", "cos", "tanh", "arctan") and _compare((inner := self._leading(operands[0])).order) > 0:
            if operator in ("sin", "cos") or not (sign := sign_of(self._value(inner.coefficient))):
                return _BOUNDED
            end = ONE if operator == "tanh" else fold("divide", apply("pi"), Fraction(2))
            return Leading(fold("times", Fraction(sign), end))
        ends = [self.limit(operand) for operand in operands]
        # A comparison that is still open either holds a variable, or tends to its own edge.
        edges = pairwise(ends) if operator in numeric.RELATIONS else ()
        if operator in _JUMPING or any(sign_of(self._value(fold("minus", a, b))) == 0 for a, b in edges):
            raise no_limit()
        tests = operands[1::2] if operator == "piecewise" else operands if operator in numeric.LOGIC else ()
        if any(holds(test, "time") and not holds(test, *numeric.RELATIONS) for test in tests):
            raise no_limit()
        return Leading(fold(operator, *ends))

    def _sum(self, node: Apply) -> Leading:
        terms = [self._leading(operand) for operand in node.operands]
        top = terms[0].order
        for term in terms:
            top = term.order if _compare(term.order, top) > 0 else top
        largest = [term.coefficient for term in terms if not _compare(term.order, top)]
        if top == _LINEAR and largest[1:] and (line := affine(self._value(node))) and sign_of(line[0]) == 0:
            return Leading(line[1])
        return Leading(fold("plus", *largest), top)

    def _power(self, base: Expression, exponent: Expression) -> Leading:
        if holds(exponent, "time"):
            return self._exp(fold("times", exponent, fold("ln", base)))
        coefficient, order = self._leading(base)
        n, is_flat = self._value(exponent), not _compare(order)
        if sign_of(n) != 1:
            size = sign_of(self._value(coefficient))
            if size == 0 or not (is_flat or (size and is_number(n))):
                raise no_limit()
            # x/(x + exp(-t)) tends to 1, but not uniformly near x = 0, where a run may end.
            if size is None and self._at_zero(coefficient) == ZERO != self._at_zero(base):
                raise no_limit()
        power = fold("divide", ONE, coefficient) if n == MINUS_ONE else fold("power", coefficient, exponent)
        return Leading(power, tuple(fold("times", n, each) for each in order))

    def _at_zero(self, formula: Expression) -> Expression:
        return Simplifier(lambda _: ZERO)(self._value(formula))

    def _exp(self, exponent: Expression) -> Leading:
        if (line := affine(exponent := self._value(exponent))) and is_number(line[0]):
            return Leading(fold("exp", line[1]), (line[0], ZERO, ZERO))
        coefficient, order = self._leading(exponent)
        if _compare(order) > 0 and sign_of(coefficient) == -1:
            return _BELOW_EVERY_POWER if _compare(order, _LOGARITHMIC) > 0 else Leading(ZERO)
        return Leading(fold("exp", self.limit(exponent)))

    def _ln(self, operand: Expression) -> Leading:
        coefficient, order = self._leading(operand)
        size, (rate, power, _) = sign_of(self._value(coefficient)), order
        if not _compare(order) and size in (1, None):
            return Leading(fold("ln", coefficient))
        if size != 1 or not (sign_of(rate) or sign_of(power)):
            raise no_limit()
        return Leading(rate, _LINEAR) if sign_of(rate) else Leading(power, _LOGARITHMIC)


def _in_plainer_terms(operator: str, *operands: Expression) -> Expression | None:
    match operator, operands:
        case "divide", (top, bottom):
            return (
                fold("times", top, apply("power", bottom, MINUS_ONE))
                if holds(bottom, "time")
                else (fold("times", top, fold("divide", ONE, bottom)))
            )
        case "root", (degree, x):
            return apply("power", x, fold("divide", ONE, degree))
        case "log", (base, x):
            return apply("divide", fold("ln", x), fold("ln", base))
        case "sinh" | "cosh", (x,):
            both = fold("plus" if operator == "cosh" else "minus", apply("exp", x), apply("exp", fold("minus", x)))
            return fold("divide", both, Fraction(2))
    return None

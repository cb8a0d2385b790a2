"""libsbml's math nodes to our trees, and back."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import libsbml
from libsbml import ASTNode

from ...equations.formula import numeric
from ...equations.formula.expression import ONE, ZERO, Apply, Expression, apply, rate_symbol
from ...runtime import limits

NONFINITE = apply("nonfinite")
# Gives the number that was typed, from the double that libsbml holds.
Exact = Callable[[float], Fraction | None]


@cache
def _node_types() -> dict[str, int]:
    prefixes = ("AST_", "AST_FUNCTION_", "AST_LOGICAL_", "AST_RELATIONAL_", "AST_CONSTANT_")
    names = (*numeric.NAMES, "plus", "minus", "times", "divide", "root", "piecewise", "delay", "lambda")
    types = {
        name: getattr(libsbml, p + name.upper())
        for name in names
        for p in prefixes
        if hasattr(libsbml, p + name.upper())
    }
    return types | {"exponentiale": libsbml.AST_CONSTANT_E, "time": libsbml.AST_NAME_TIME}


@cache
def _operators() -> dict[int, str]:
    return {kind: name for name, kind in _node_types().items()} | {libsbml.AST_POWER: "power"}


@lru_cache(maxsize=4096)
def decimal_of(value: float) -> Fraction | None:
    """Return the shortest decimal that gives this double, which is the number as it was typed."""
    if value == 1:
        return ONE
    return Fraction(Decimal(repr(value))) if math.isfinite(value) else None


def expression_of(node: Any, exact: Exact = decimal_of, depth: int = 0) -> Expression:
    """Copy a math node into a tree. The node's document must be alive."""
    # As in library.pointers.
    pointer = node.this
    kind = ASTNode.getType(pointer)
    if kind == libsbml.AST_NAME:
        return str(ASTNode.getName(pointer))
    if depth > limits.FORMULA_DEPTH:
        raise limits.past_limit(f"a formula is nested more than {limits.FORMULA_DEPTH} deep")
    operator = _operators().get(kind)
    if operator in ("plus", "minus", "times"):
        return _chain(node, operator, exact, depth)
    if operator is None and (number := _number(pointer, kind, exact)) is not None:
        return number
    count = ASTNode.getNumChildren(pointer)
    operands = tuple([expression_of(ASTNode.getChild(pointer, i), exact, depth + 1) for i in range(count)])
    if kind == libsbml.AST_FUNCTION:
        return Apply("call", (str(ASTNode.getName(pointer)), *operands))
    if kind == libsbml.AST_FUNCTION_RATE_OF and len(operands) == 1 and isinstance(operands[0], str):
        return rate_symbol(operands[0])
    if operator in ("root", "log") and len(operands) == 1:
        operands = (Fraction(2 if operator == "root" else 10), *operands)
    return Apply(operator or str(node.getName() or "an unknown operator"), operands)


def _chain(node: Any, operator: str, exact: Exact, depth: int) -> Expression:
    """Flatten a sum or a product, which libsbml holds as a tree as deep as it is long."""
    product = operator == "times"
    same = libsbml.AST_TIMES if product else libsbml.AST_PLUS
    operands: list[Expression] = []
    pending = [(node, False)]
    while pending:
        current, negated = pending.pop()
        kind = ASTNode.getType(pointer := current.this)
        if kind == same:
            for i in reversed(range(ASTNode.getNumChildren(pointer))):
                pending.append((ASTNode.getChild(pointer, i), negated))
        elif not product and kind == libsbml.AST_MINUS:
            count = ASTNode.getNumChildren(pointer)
            if count not in (1, 2):
                return Apply("minus")
            pending.append((ASTNode.getChild(pointer, count - 1), not negated))
            pending += [(ASTNode.getChild(pointer, 0), negated)] if count == 2 else []
        else:
            is_name = kind == libsbml.AST_NAME
            operand = str(ASTNode.getName(pointer)) if is_name else expression_of(current, exact, depth + 1)
            operands.append(apply("minus", operand) if negated else operand)
    return operands[0] if len(operands) == 1 else Apply("times" if product else "plus", tuple(operands))


def _number(pointer: Any, kind: int, exact: Exact) -> Expression | None:
    if kind == libsbml.AST_INTEGER:
        return Fraction(ASTNode.getInteger(pointer))
    if kind == libsbml.AST_RATIONAL:
        denominator = ASTNode.getDenominator(pointer)
        return Fraction(ASTNode.getNumerator(pointer), denominator) if denominator else NONFINITE
    if kind == libsbml.AST_REAL_E:
        mantissa, exponent = exact(ASTNode.getMantissa(pointer)), ASTNode.getExponent(pointer)
        if mantissa is None or abs(exponent) > limits.NUMBER_DIGITS:
            return NONFINITE
        return mantissa * Fraction(10) ** int(exponent)
    if kind in (libsbml.AST_REAL, libsbml.AST_NAME_AVOGADRO):
        number = exact(ASTNode.getReal(pointer))
        return NONFINITE if number is None else number
    return {libsbml.AST_CONSTANT_TRUE: ONE, libsbml.AST_CONSTANT_FALSE: ZERO}.get(kind)


def node_of(expression: Expression) -> Any:
    """Build a math node. libsbml's parser would take names such as Pi and Time for its own.

    What has no value, or is not of MathML, is written as 0/0.
    """
    if isinstance(expression, str) and expression.endswith(rate_symbol("")):
        expression = apply("rateOf", expression[:-1])
    if isinstance(expression, str):
        node = libsbml.ASTNode(libsbml.AST_NAME)
        node.setName(expression)
    elif isinstance(expression, Apply):
        operator, operands = expression
        if operator not in _node_types() and operator not in ("call", "rateOf"):
            return node_of(apply("divide", ZERO, ZERO))
        kind = {"call": libsbml.AST_FUNCTION, "rateOf": libsbml.AST_FUNCTION_RATE_OF}.get(operator)
        node = libsbml.ASTNode(kind or _node_types()[operator])
        if operator in ("call", "rateOf", "time", "delay"):
            node.setName(operands[0] if operator == "call" else operator)
        for operand in operands[operator == "call" :]:
            node.addChild(node_of(operand))
    else:
        node = libsbml.ASTNode(libsbml.AST_REAL)
        small = expression.denominator == 1 and abs(expression) < 2**31
        node.setValue(int(expression) if small else double_of(expression))
    return node


def double_of(number: Fraction) -> float:
    """Return the nearest double, infinite if the number is too large for one."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf

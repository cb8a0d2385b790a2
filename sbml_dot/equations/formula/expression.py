"""Formulas as immutable trees: a number, a name, or an operator applied to operands."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple


class Apply(NamedTuple):
    """An operator, named as in MathML. A call of a model's own function is "call" with its name first."""

    operator: str
    operands: tuple["Expression", ...] = ()


Expression = Fraction | str | Apply

ZERO, ONE, MINUS_ONE = Fraction(0), Fraction(1), Fraction(-1)


def apply(operator: str, *operands: Expression) -> Apply:
    """Build an operator node."""
    return Apply(operator, operands)


def joined(operator: str, operands: Sequence[Expression]) -> Expression:
    """Return a sum, a product or the like, which of one operand is that operand."""
    return operands[0] if len(operands) == 1 else Apply(operator, tuple(operands))


def sign_of(x: Expression) -> Expression:
    """Return the sign function, which MathML lacks."""
    return apply("piecewise", ONE, apply("gt", x, ZERO), MINUS_ONE, apply("lt", x, ZERO), ZERO)


def rate_symbol(name: str) -> str:
    """Return the name that stands for the time derivative of `name`. No SBML id can equal it."""
    return name + "'"


def substitute(expression: Expression, values: Mapping[str, Expression]) -> Expression:
    """Return an expression with these values in place of their names."""
    if isinstance(expression, Apply):
        return Apply(expression.operator, tuple(substitute(operand, values) for operand in expression.operands))
    return values.get(expression, expression) if isinstance(expression, str) else expression


def walk(expression: Expression) -> Iterator[Expression]:
    """Yield every node."""
    pending = [expression]
    while pending:
        node = pending.pop()
        yield node
        if type(node) is Apply:
            pending += node.operands


def names_in(expression: Expression) -> list[str]:
    """Return each name that occurs, those of called functions included."""
    # Not by `walk`, which takes twice as long.
    names: dict[str, None] = {}
    pending = [expression]
    while pending:
        if type(node := pending.pop()) is str:
            names[node] = None
        elif type(node) is Apply:
            pending += node.operands
    return list(names)

"""The operators that SBML has only since Level 3 Version 2, as functions that a Level 2 file defines."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from ...equations.description import Description
from ...equations.formula.evaluation import Definition
from ...equations.formula.expression import ZERO, Apply, Expression, apply
from .target import FreshIds

_RATIO = apply("divide", "x", "y")
_QUOTIENT = apply("piecewise", apply("ceiling", _RATIO), apply("lt", _RATIO, ZERO), apply("floor", _RATIO))
_BODIES = {
    "max": apply("piecewise", "x", apply("gt", "x", "y"), "y"),
    "min": apply("piecewise", "x", apply("lt", "x", "y"), "y"),
    "quotient": _QUOTIENT,
    "rem": apply("minus", "x", apply("times", "y", _QUOTIENT)),
}


def in_level_2(description: Description, conditions: Sequence[Expression]) -> tuple[Description, list[Expression]]:
    """Return a target and its conditions without those operators. Its laws hold none."""
    names = FreshIds([description.id, *description.quantities, *(p.id for p in description.processes)])
    used: dict[str, str] = {}

    def plain(formula: Expression) -> Expression:
        if not isinstance(formula, Apply):
            return formula
        operator, operands = formula.operator, tuple(map(plain, formula.operands))
        if operator == "implies":
            return apply("or", apply("not", operands[0]), operands[1])
        if operator not in _BODIES:
            return Apply(operator, operands)
        used[operator] = used.get(operator) or names.new(f"{operator}_of")
        return reduce(lambda x, y: apply("call", used[operator], x, y), operands)

    quantities = {k: replace(q, initial=q.initial and plain(q.initial)) for k, q in description.quantities.items()}
    rules = {name: Definition(plain(rule.formula)) for name, rule in description.assignment_rules.items()}
    conditions = list(map(plain, conditions))
    functions = {name: Definition(_BODIES[operator], dict.fromkeys("xy")) for operator, name in used.items()}
    return replace(description, quantities=quantities, assignment_rules=rules, functions=functions), conditions

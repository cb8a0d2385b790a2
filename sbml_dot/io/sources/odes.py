"""Differential equations typed as text."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from ... import clock
from ...equations.description import Description, Quantity
from ...equations.formula.evaluation import Definition
from ...equations.formula.expression import Apply, Expression, apply, names_in
from ...equations.formula.parsing import NAME, parse_formula, plain
from ...errors import InputError

_LEFT = re.compile(
    rf"""(?:d\s*(?P<leibniz>{NAME})\s*/\s*dt | d\s*\(\s*(?P<bracketed>{NAME})\s*\)\s*/\s*dt
    | d\s*/\s*dt\s*\(\s*(?P<operator>{NAME})\s*\) | (?P<prime>{NAME})\s*'
    | (?P<start>{NAME})\s*\(\s*0\s*\) | (?P<value>{NAME})) \s*(?P<sign>:?=)(?!>)""",
    re.VERBOSE,
)
_DERIVATIVES = ("leibniz", "bracketed", "operator", "prime")
_BUILT_IN = {"t": apply("time"), "time": apply("time"), "pi": apply("pi")}


class _Statement(NamedTuple):
    line: int
    role: str
    name: str
    formula: Expression


def is_surely_ode_text(text: str) -> bool:
    """Tell whether text has a derivative in a spelling that Antimony lacks."""
    matches = (_LEFT.match(statement) for _, statement in _statements(text))
    return any(match and (match["leibniz"] or match["bracketed"] or match["operator"]) for match in matches)


def may_be_ode_text(text: str) -> bool:
    """Tell whether text is equations alone, with a derivative among them. It may be Antimony too."""
    matches = [_LEFT.match(statement) for _, statement in _statements(text)]
    return all(matches) and any(match and match["prime"] for match in matches)


def describe(text: str) -> Description:
    """Return the system of equations such as `dx/dt = 1 - k*x^2`, `k = 2` and `x(0) = 1`."""
    statements = [_parse(line, statement) for line, statement in _statements(text)]
    by_role: dict[str, dict[str, _Statement]] = {"rate": {}, "rule": {}, "value": {}}
    for statement in statements:
        rivals = by_role if statement.role == "rule" else ("rule", statement.role)
        if twin := next((by_role[role][statement.name] for role in rivals if statement.name in by_role[role]), None):
            raise _error(statement.line, f"{statement.name} is already defined on line {twin.line}")
        by_role[statement.role][statement.name] = statement
    if not by_role["rate"]:
        raise InputError("there is no equation such as dx/dt = 1 - x", "malformed")
    names = list(dict.fromkeys(name for role in by_role.values() for name in role))
    _check_names(statements, by_role, set(names))
    built_in = {name: node for name, node in _BUILT_IN.items() if name not in names}
    # Listed without a value, these can be given one with --set.
    names += [name for statement in statements for name in names_in(statement.formula) if name not in built_in]
    formulas = {
        role: {name: _substituted(statement.formula, built_in) for name, statement in listed.items()}
        for role, listed in by_role.items()
    }
    return Description(
        quantities={name: Quantity(name, initial=formulas["value"].get(name)) for name in names},
        assignment_rules={name: Definition(formula) for name, formula in formulas["rule"].items()},
        rate_rules={name: Definition(formula) for name, formula in formulas["rate"].items()},
    )


def _statements(text: str) -> Iterator[tuple[int, str]]:
    """Split at semicolons and line ends, except where an operator shows that a formula goes on."""
    number = 0
    pieces: list[str] = []
    for line, content in enumerate(plain(text).split("\n"), 1):
        for statement in re.split("#|//", content, maxsplit=1)[0].split(";"):
            statement = statement.strip()
            if not statement:
                continue
            if pieces and not (statement[0] in "+-*/" or pieces[-1][-1] in "+-*/^("):
                yield number, " ".join(pieces)
                pieces = []
            number = number if pieces else line
            pieces.append(statement)
    if pieces:
        yield number, " ".join(pieces)


def _parse(line: int, statement: str) -> _Statement:
    clock.check()
    left = _LEFT.match(statement)
    if left is None:
        raise _error(line, f"expected dx/dt = ..., x(0) = ... or k = ..., but found {statement[:60]!r}")
    try:
        formula = parse_formula(statement[left.end() :])
    except InputError as error:
        raise InputError(f"{_error(line, str(error))}\n    {statement[:200]}", error.code) from None
    if name := next(filter(None, left.group(*_DERIVATIVES)), None):
        return _Statement(line, "rate", name, formula)
    is_rule = left["sign"] == ":=" and left["value"]
    return _Statement(line, "rule" if is_rule else "value", left["start"] or left["value"], formula)


def _check_names(statements: list[_Statement], by_role: dict[str, dict[str, _Statement]], defined: set[str]) -> None:
    for statement in statements:
        used = names_in(statement.formula)
        moving = [name for name in used if name in by_role["rate"] or (name in ("t", "time") and name not in defined)]
        if statement.role == "value" and statement.name not in by_role["rate"] and moving:
            raise _error(
                statement.line,
                f"{statement.name} is set from {moving[0]}, which changes. Write {statement.name} := ... "
                "if it is to follow",
            )


def _substituted(formula: Expression, built_in: dict[str, Apply]) -> Expression:
    if isinstance(formula, Fraction):
        return formula
    if isinstance(formula, str):
        return built_in.get(formula, formula)
    return Apply(formula.operator, tuple(_substituted(operand, built_in) for operand in formula.operands))


def _error(line: int, cause: str) -> InputError:
    return InputError(f"cannot read line {line} as an equation: {cause}", "malformed")

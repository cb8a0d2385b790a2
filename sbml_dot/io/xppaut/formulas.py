"""XPPAUT's formulas as MathML's, with its functions, sums and shifts written out.

Its precedence is not the usual one. From the tightest, and each from left to right:
powers and comparisons; then *, /, &, a leading minus and `not`; then +, - and |.
"""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...equations.formula.expression import MINUS_ONE, ONE, ZERO, Apply, Expression, apply, joined, sign_of
from ...equations.formula.parsing import COMPARISONS, DECIMAL, NAME, Parser
from ...errors import InputError
from ...runtime import clock, limits

_INDEX = "i'"
_PI = apply("pi")


def _one_if(condition: Expression) -> Expression:
    return apply("piecewise", ONE, condition, ZERO)


def _truth(value: Expression) -> Expression:
    """Return the condition that a number is not zero."""
    if isinstance(value, Apply) and value.operator == "piecewise" and value.operands[::2] == (ONE, ZERO):
        return value.operands[1]
    return apply("neq", value, ZERO)


def _mod(a: Expression, b: Expression) -> Expression:
    rest = apply("rem", a, b)
    return apply("piecewise", apply("plus", rest, b), apply("lt", rest, ZERO), rest)


def _atan2(y: Expression, x: Expression) -> Expression:
    angle, turn = apply("arctan", apply("divide", y, x)), apply("piecewise", ONE, apply("geq", y, ZERO), MINUS_ONE)
    behind, upright = apply("plus", angle, apply("times", turn, _PI)), apply("times", sign_of(y), _PI, Fraction(1, 2))
    return apply("piecewise", angle, apply("gt", x, ZERO), behind, apply("lt", x, ZERO), upright)


def _as(operator: str, *first: Expression) -> Callable[..., Expression]:
    return lambda *operands: apply(operator, *first, *operands)


# Each with its number of arguments.
_FUNCTIONS: dict[str, tuple[int, Callable[..., Expression]]] = {
    **{name: (1, _as(name)) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "ln", "abs")},
    **{f"a{name}": (1, _as(f"arc{name}")) for name in ("sin", "cos", "tan")},
    **{name: (2, _as(name)) for name in ("max", "min", "delay")},
    "log": (1, _as("ln")),
    "log10": (1, _as("log", Fraction(10))),
    "sqrt": (1, _as("root", Fraction(2))),
    "flr": (1, _as("floor")),
    "ceil": (1, _as("ceiling")),
    "heav": (1, lambda x: _one_if(apply("geq", x, ZERO))),
    "sign": (1, sign_of),
    "mod": (2, _mod),
    "atan2": (2, _atan2),
    "not": (1, lambda x: _one_if(apply("not", _truth(x)))),
    "if": (3, lambda test, then, otherwise: apply("piecewise", then, _truth(test), otherwise)),
}
# What has no counterpart in a system of differential equations, with the code of its obstacle.
UNREAD = {
    **dict.fromkeys(("ran", "normal", "poisson"), "noise"),
    **dict.fromkeys(("besselj", "bessely", "besseli", "erf", "erfc", "lgamma", "del_shft", "ishift"), "function"),
}
RESERVED = frozenset({*_FUNCTIONS, *UNREAD, "t", "pi", "then", "else", "sum", "of", "shift"} - {"ceil"})


def unread(code: str, what: str) -> Expression:
    """Return a node that stands for what cannot be read, and is an obstacle if the equations need it."""
    return apply("unread", apply(code), apply(what))


def parse(text: str, odd_names: Collection[str], surprise: Callable[[str], None]) -> Expression:
    """Return a formula with its names in lower case, and every function as a "call".

    Args:
        odd_names: Those that hold signs, such as k-1. XPPAUT looks for names before operators.
        surprise: Takes a clause on each grouping that is not the usual one.
    """
    if re.search(r"\bint\s*[\[{]", text, re.IGNORECASE):
        return unread("integral", "an integral")
    odd = "".join(rf"{re.escape(name)}(?!\w)|" for name in sorted(odd_names, key=len, reverse=True))
    tokens = re.findall(rf"{odd}{DECIMAL}|\bi'|{NAME}|\*\*|[<>=!]=|\S", text.partition("#")[0].lower())
    return _XppautParser(tokens, odd_names, surprise).formula()


class _XppautParser(Parser):
    def __init__(self, tokens: list[str], odd_names: Collection[str], surprise: Callable[[str], None]) -> None:
        super().__init__(tokens, odd_names)
        self._surprise = surprise
        self._is_bare_comparison = False

    def sum(self) -> Expression:
        with self._nested():
            terms = [self._product()]
            while sign := self._take("+", "-", "|"):
                self._check_comparison(sign)
                term = self._product()
                self._check_comparison(sign)
                if sign == "|":
                    terms = [apply("or", joined("plus", terms), term)]
                else:
                    terms.append(term if sign == "+" else _negated(term))
            return joined("plus", terms)

    def _product(self) -> Expression:
        factors = [self._factor()]
        while sign := self._take("*", "/", "&"):
            self._check_comparison(sign)
            if self._tokens[-1] == "not":
                raise InputError(f"XPPAUT miscomputes `not` after {sign}. Write {sign}(not(...))")
            factor = self._factor()
            self._check_comparison(sign)
            if sign == "&":
                factors = [apply("and", joined("times", factors), factor)]
            else:
                factors.append(apply("divide", ONE, factor) if sign == "/" else factor)
        return joined("times", factors)

    def _factor(self) -> Expression:
        if sign := self._take("-", "+", "not"):
            with self._nested():
                value = self._factor()
            self._check_comparison(sign)
            return {"-": _negated(value), "+": value, "not": apply("call", "not", value)}[sign]
        value, signs = self._atom(), []
        while sign := self._take("^", "**", *COMPARISONS):
            operand = _negated(self._atom()) if self._take("-") else self._atom()
            value = apply(COMPARISONS.get(sign, "power"), value, operand)
            signs.append(sign)
        if len(signs) > 1 and (signs[0] in COMPARISONS or signs[1] not in COMPARISONS):
            self._surprise(f"takes a{signs[0]}b{signs[1]}c as (a{signs[0]}b){signs[1]}c")
        self._is_bare_comparison = any(sign in COMPARISONS for sign in signs)
        return value

    def _check_comparison(self, sign: str) -> None:
        if self._is_bare_comparison and sign in "+-*/":
            self._surprise(f"compares before it computes, so that a{sign}b<c is a{sign}(b<c)")

    def _atom(self) -> Expression:
        if not (self._at_name() or self._tokens[-1] == _INDEX or self._tokens[-1] in self._names):
            return super()._atom()
        name = self._tokens.pop()
        if not self._take("("):
            return name
        arguments = self._arguments()
        for word in {"if": ("then", "else"), "sum": ("of",)}.get(name, ()):
            self.expect(word)
            self.expect("(")
            arguments += self._arguments()
        return apply("call", name, *arguments)


def _negated(value: Expression) -> Expression:
    return -value if isinstance(value, Fraction) else apply("minus", value)


class UserFunction(NamedTuple):
    """A function of the file's own. Unlike one of SBML, it may use any of the file's names."""

    arguments: tuple[str, ...]
    body: Expression


class Namespace:
    """Gives the names in parsed formulas their meaning, within one allowance of work.

    Args:
        meanings: What each name in lower case stands for.
        rows: The ids in the orders in which XPPAUT stores them, along which `shift` moves.
    """

    def __init__(
        self, meanings: Mapping[str, Expression], functions: Mapping[str, UserFunction], rows: Sequence[Sequence[str]]
    ) -> None:
        self._meanings = {"t": apply("time"), "pi": _PI, **meanings}
        self._functions = functions
        self._places = {name: (row, i) for row in rows for i, name in enumerate(row)}
        self._work = 0

    def resolve(self, formula: Expression) -> Expression:
        """Return a formula in the model's ids and MathML's operators."""
        return self.within_limits(self._resolve(formula, {}, 0))

    def within_limits(self, formula: Expression) -> Expression:
        """Return a formula, unless it is too large once each use of a shared part is counted."""
        level, depth = [formula], 0
        while level:
            nodes = [node for node in level if isinstance(node, Apply)]
            self._spend(sum(len(node.operands) for node in nodes), depth := depth + 1)
            level = [operand for node in nodes for operand in node.operands]
        return formula

    def _spend(self, work: int, depth: int) -> None:
        self._work += work
        if depth > limits.FORMULA_DEPTH:
            raise limits.past_limit(f"a function calls itself, or the nesting is more than {limits.FORMULA_DEPTH} deep")
        if self._work > limits.XPPAUT_STEPS:
            raise limits.past_limit(f"writing out the functions and sums takes more than {limits.XPPAUT_STEPS} steps")

    def _resolve(self, node: Expression, local: Mapping[str, Expression], depth: int) -> Expression:
        self._spend(1, depth)
        if isinstance(node, str):
            if node not in local and node not in self._meanings:
                raise InputError(f"{node} is not defined")
            return local[node] if node in local else self._meanings[node]
        if isinstance(node, Fraction) or node.operator == "unread":
            return node
        if node.operator == "call":
            return self._call(str(node.operands[0]), node.operands[1:], local, depth + 1)
        operands = [self._resolve(each, local, depth + 1) for each in node.operands]
        if node.operator in ("and", "or"):
            return _one_if(apply(node.operator, *map(_truth, operands)))
        value = apply(node.operator, *operands)
        return _one_if(value) if node.operator in COMPARISONS.values() else value

    def _call(self, name: str, given: Sequence[Expression], local: Mapping[str, Expression], depth: int) -> Expression:
        clock.check()
        if isinstance(table := self._meanings.get(name), Apply) and table.operator == "unread":
            return table
        if name in UNREAD:
            return unread(UNREAD[name], f"the function {name}")
        own = self._functions.get(name)
        count = len(own.arguments) if own else _FUNCTIONS[name][0] if name in _FUNCTIONS else None
        if len(given) != (count := {"sum": 3, "shift": 2}.get(name, count)):
            raise InputError(f"{name} takes {count} arguments, not {len(given)}" if count else f"{name} is no function")
        arguments = [self._resolve(each, local, depth) for each in (given[:2] if name == "sum" else given)]
        if own:
            return self._resolve(own.body, dict(zip(own.arguments, arguments, strict=True)), depth)
        if name in _FUNCTIONS:
            return _FUNCTIONS[name][1](*arguments)
        first, last = (_number(self.within_limits(each)) for each in arguments)
        if last is None or (name == "sum" and first is None):
            return unread("function", f"a {name} whose range is not given in numbers")
        if name == "shift":
            row, place = self._places.get(arguments[0], ((), 0)) if isinstance(arguments[0], str) else ((), 0)
            if not 0 <= place + int(last) < len(row):
                raise InputError("a shift leads to no variable or parameter")
            return row[place + int(last)]
        indices = range(int(first or 0), int(last) + 1)
        return apply("plus", ZERO, *(self._resolve(given[2], {**local, _INDEX: Fraction(i)}, depth) for i in indices))


def _number(node: Expression) -> Fraction | None:
    """Return the value of sums and products of numbers."""
    if not isinstance(node, Apply):
        return node if isinstance(node, Fraction) else None
    values = [value for each in node.operands if (value := _number(each)) is not None]
    if len(values) < len(node.operands) or node.operator not in ("plus", "times", "minus"):
        return None
    if node.operator == "times":
        return math.prod(values, start=ONE)
    return sum(values, ZERO) * (-1 if node.operator == "minus" else 1)

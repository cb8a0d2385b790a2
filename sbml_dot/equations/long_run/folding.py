"""Partial evaluation, exactly: what is known of a formula is worked out, and the rest stays a formula."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice, pairwise

from ...algebra.signomials import Signomial, Terms, named
from ...runtime import clock, limits
from ..formula import numeric
from ..formula.algebra import Algebra, number_of
from ..formula.constants import require_small
from ..formula.evaluation import Definition, Evaluator
from ..formula.expression import MINUS_ONE, ONE, ZERO, Apply, Expression, apply, walk
from ..formula.refusals import Opaque, RefusalError
from ..symbols import Constant

TIME = apply("time")


def is_number(formula: Expression) -> bool:
    """Tell whether a formula holds no name, no time, and nothing infinite."""
    return type(formula) is Fraction or not any(
        type(node) is str or (type(node) is Apply and node.operator in ("time", "nonfinite")) for node in walk(formula)
    )


def expanded(formula: Expression, algebra: Algebra) -> Terms:
    """Return a formula multiplied out, with every name as a variable. Raises RefusalError."""
    terms = Evaluator(algebra, {}, {}, named, lambda _, value: value, {}).expand(formula)[0]
    if isinstance(terms, Opaque):
        raise RefusalError(terms.code, terms.why)
    return terms


def sign_of(formula: Expression) -> int | None:
    """Return the sign of a formula that is a number."""
    if type(formula) is Fraction:
        return (formula.numerator > 0) - (formula.numerator < 0)
    algebra = Algebra()
    return algebra.constants.sign(expanded(formula, algebra)) if is_number(formula) else None


def rounded(number: Expression) -> Fraction:
    """Return a number, to 17 digits if it is not rational."""
    algebra = Algebra()
    value = number if type(number) is Fraction else algebra.constants.rounded(expanded(number, algebra))
    if value is None:
        raise RefusalError("undefined", "has no finite value")
    return value


def fold(operator: str, *operands: Expression) -> Expression:
    """Apply an operator, with rational numbers combined. What is left holds no "minus"."""
    if operator == "minus" and operands:
        return fold("plus", *operands[:-1], fold("times", MINUS_ONE, operands[-1]))
    if operator in ("plus", "times"):
        rest: list[Expression] = []
        number = unit = ZERO if operator == "plus" else ONE
        for operand in operands:
            for x in operand.operands if type(operand) is Apply and operand.operator == operator else (operand,):
                if type(x) is not Fraction:
                    rest.append(x)
                elif number is unit:
                    number = x
                elif x is not unit:
                    require_small(number := number + x if unit is ZERO else number * x)
        if not rest or (operator == "times" and not number):
            return number
        rest = rest if number == unit else [number, *rest]
        return rest[0] if len(rest) == 1 else Apply(operator, tuple(rest))
    if operator == "divide" and len(operands) == 2 and type(operands[1]) is Fraction and operands[1]:
        return fold("times", operands[0], 1 / operands[1])
    node = Apply(operator, operands)
    if not is_number(node):
        return node
    try:
        value = number_of(expanded(node, Algebra()))
    except RefusalError:
        # It may stand in a piece that does not apply.
        return node
    return node if value is None else value


def formula_of(f: Signomial, symbols: Mapping[str, object]) -> Expression:
    """Return a signomial in variables and constants as a formula."""

    def factor(name: str) -> Expression:
        if not isinstance(symbol := symbols.get(name), Constant):
            return name
        operands = (formula_of(operand, symbol.symbols) for operand in symbol.operands)
        return fold("times", Fraction(symbol.sign), fold(symbol.function, *operands))

    return fold(
        "plus",
        *(
            fold("times", Fraction(c), *(factor(x) if n == 1 else fold("power", factor(x), Fraction(n)) for x, n in m))
            for m, c in f.items()
        ),
    )


def collected(number: Expression) -> Expression:
    """Return a number with its like terms added up, so that it does not grow longer with every firing."""
    algebra = Algebra()
    return formula_of(expanded(number, algebra), algebra.constants.symbols)


def affine(formula: Expression, x: Expression = TIME) -> tuple[Expression, Expression] | None:
    """Return a and b, free of x, such that a folded formula is a·x + b."""
    if type(formula) is not Fraction and formula == x:
        return ONE, ZERO
    if type(formula) is not Apply:
        return ZERO, formula
    operator, operands = formula
    parts = [part for operand in operands if (part := affine(operand, x))]
    moving = [k for k, (slope, _) in enumerate(parts) if slope]
    if len(parts) < len(operands):
        return None
    if not moving:
        offsets = tuple(offset for _, offset in parts)
        return ZERO, formula if offsets == operands else fold(operator, *offsets)
    slopes, offsets = zip(*parts, strict=True)
    if operator == "plus":
        return fold("plus", *slopes), fold("plus", *offsets)
    if (operator == "times" and len(moving) == 1) or (operator == "divide" and moving == [0]):
        k = moving[0]
        return fold(operator, *offsets[:k], slopes[k], *offsets[k + 1 :]), fold(operator, *offsets)
    return None


def zero_of(formula: Expression) -> Expression | None:
    """Return the time at which a folded formula is zero, if it is a line in time."""
    line = affine(formula)
    return fold("minus", fold("divide", line[1], line[0])) if line and line[0] and all(map(is_number, line)) else None


def require_short(formula: Expression) -> Expression:
    """Refuse a formula that has grown too long, as one does in which rules or firings build on one another."""
    clock.check()
    if type(formula) is Apply and next(islice(walk(formula), limits.TERMS, None), None) is not None:
        raise RefusalError("limit", f"is, written out, longer than the limit of {limits.TERMS} terms")
    return formula


@dataclass
class Simplifier:
    """Folds formulas, writes out calls, and takes each branch that `sign` decides.

    Attributes:
        look_up: Gives what a name stands for.
        now: If given, each floor is replaced by its value at that time, and `sign` is asked about both its ends.
        delay: Gives what delay(x, τ) stands for.
    """

    look_up: Callable[[str], Expression]
    functions: Mapping[str, Definition] = field(default_factory=dict)
    time: Expression = TIME
    sign: Callable[[Expression], int | None] = sign_of
    now: Expression | None = None
    delay: Callable[[Expression, Expression], Expression] = lambda x, lag: fold("delay", x, lag) if lag else x

    def __call__(self, node: Expression, local: Mapping[str, Expression] | None = None) -> Expression:
        """Return the folded formula. The names `local` come before all others."""
        if isinstance(node, str):
            return local[node] if local and node in local else self.look_up(node)
        if not isinstance(node, Apply):
            return node
        operator, operands = node
        if operator == "time":
            return self.time
        if operator == "piecewise":
            return self._pieces(operands, local)
        if operator == "call":
            function = self.functions.get(str(operands[0]))
            if function is None or len(function.local) != len(operands) - 1:
                raise RefusalError("undefined", f"calls {operands[0]}, which is not defined with these arguments")
            arguments = {key: self(each, local) for key, each in zip(function.local, operands[1:], strict=True)}
            return require_short(self(function.formula, arguments))
        if not numeric.takes(operator, len(operands)):
            raise RefusalError("undefined", f"gives '{operator}' {len(operands)} operands")
        values = [self(each, local) for each in operands]
        decided = self._decide(operator, values)
        return fold(operator, *values) if decided is None else decided

    def _pieces(self, operands: Sequence[Expression], local: Mapping[str, Expression] | None) -> Expression:
        kept: list[Expression] = []
        last = operands[-1:] if len(operands) % 2 else ()
        for piece, condition in zip(operands[::2], operands[1::2], strict=False):
            if (sign := self.sign(test := self(condition, local))) is None:
                kept += [self(piece, local), test]
            elif sign:
                last = (piece,)
                break
        otherwise = [self(each, local) for each in last]
        return apply("piecewise", *kept, *otherwise) if kept or not last else otherwise[0]

    def _decide(self, operator: str, values: list[Expression]) -> Expression | None:
        if operator in numeric.RELATIONS:
            signs = [self.sign(fold("minus", a, b)) for a, b in pairwise(values)]
            if not all(sign is None or numeric.RELATIONS[operator](sign, 0) for sign in signs):
                return ZERO
            return None if None in signs else ONE
        if operator in ("and", "or"):
            truths = [None if (sign := self.sign(value)) is None else bool(sign) for value in values]
            if (settling := operator == "or") in truths:
                return Fraction(settling)
            return None if None in truths else Fraction(not settling)
        if operator == "abs" and (sign := self.sign(values[0])) is not None:
            return fold("times", Fraction(sign), values[0])
        if operator in ("min", "max"):
            best = values[0]
            for value in values[1:]:
                if (sign := self.sign(fold("minus", value, best))) is None:
                    return None
                best = value if (sign > 0) == (operator == "max") else best
            return best
        if operator == "delay":
            return self.delay(*values)
        return None if self.now is None else self._whole(operator, values, self.now)

    def _whole(self, operator: str, values: list[Expression], now: Expression) -> Expression | None:
        if operator not in ("floor", "ceiling", "quotient", "rem"):
            return None
        x = fold("divide", *values) if values[1:] else values[0]
        side = Fraction({"floor": 1, "ceiling": -1}.get(operator) or self.sign(x) or 1)
        x = fold("times", side, x)
        n = fold("floor", substituted(x, {}, now))
        if type(n) is not Fraction or (sign := self.sign(fold("minus", x, n))) is None:
            return None
        self.sign(fold("minus", x, n - 1 if sign < 0 else n + 1))
        whole = side * (n - (sign < 0))
        return fold("minus", values[0], fold("times", whole, values[1])) if operator == "rem" else whole


def substituted(formula: Expression, values: Mapping[str, Expression], time: Expression = TIME) -> Expression:
    """Return a formula without calls, folded with these values in place of their names."""
    return Simplifier(lambda name: values.get(name, name), time=time)(formula)

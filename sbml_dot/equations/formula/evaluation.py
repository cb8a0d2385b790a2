"""Expand formulas that refer to one another into signomials."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce
from typing import NamedTuple, TypeVar

from ...algebra.signomials import Terms, constant
from ...algebra.signomials import names_in as names_of
from ...errors import InputError
from ...runtime import clock, limits
from ..vector_field import Fixing, Mark
from . import functions, numeric
from .algebra import Algebra, Product, Value, number_of
from .expression import ONE, ZERO, Apply, Expression, apply, names_in
from .refusals import TIME, Opaque, RefusalError, unset

# Stands until the expansion is repeated with those parameters as numbers.
_NEEDS_NUMBERS = Opaque("undefined", "needs the value of a parameter")
_NO_MARKS = frozenset[Mark]()

T = TypeVar("T")


@dataclass(frozen=True)
class Definition:
    """A formula with the names that are local to it: a function's arguments, or a law's own parameters."""

    formula: Expression
    local: Mapping[str, Fraction | None] = field(default_factory=dict)

    @cached_property
    def needs(self) -> list[str]:
        """The global names that the formula uses."""
        return [name for name in names_in(self.formula) if name not in self.local]


class _Argument(NamedTuple):
    """The value of a function's argument with its marks, which count only where the function uses it."""

    value: Value
    marks: list[Mark]


Local = Mapping[str, Value | _Argument]


@dataclass
class Evaluator:
    """Gives each name its value, once.

    Attributes:
        outside: Gives the value of a name that has no definition.
        settle: Takes an id and the value of its definition, and returns what the id is to stand for.
    """

    algebra: Algebra
    definitions: Mapping[str, Definition]
    functions: Mapping[str, Definition]
    outside: Callable[[str], Value]
    settle: Callable[[str, Value], Value]
    time: Value
    _values: dict[str, Value] = field(default_factory=dict)
    _marks: dict[str, frozenset[Mark]] = field(default_factory=dict)

    def value(self, name: str) -> Value:
        """Return the value of a name."""
        if name in (values := self._values):
            return values[name]
        if not (needs := self._needs(name)):
            value = values[name] = self._define(name)
            return value
        # A stack of our own, since a chain of rules can be longer than Python's.
        path = {name: iter(needs)}
        while path:
            current = next(reversed(path))
            for needed in path[current]:
                if needed in values:
                    continue
                if needed in path:
                    raise circular([*list(path)[list(path).index(needed) :], needed])
                if needs := self._needs(needed):
                    path[needed] = iter(needs)
                    break
                values[needed] = self._define(needed)
            else:
                values[current] = self._define(current)
                del path[current]
        return values[name]

    def expand(self, formula: Expression) -> tuple[Terms | Opaque, frozenset[Mark]]:
        """Return a formula multiplied out, and its marks."""
        return self._with_own_marks(self._multiply_out, formula, {})

    def _with_own_marks(self, work: Callable[..., T], *arguments: object) -> tuple[T | Opaque, frozenset[Mark]]:
        """Work on one formula, with its own allowance and its own marks."""
        algebra = self.algebra
        algebra.budget += limits.WORK_PER_FORMULA
        outer, algebra.marks = algebra.marks, []
        try:
            return work(*arguments), frozenset(algebra.marks) or _NO_MARKS
        except RefusalError as error:
            return error.opaque, _NO_MARKS
        except RecursionError:
            return Opaque("limit", "nests functions past the reader's limit"), _NO_MARKS
        finally:
            algebra.marks = outer

    def _needs(self, name: str) -> Sequence[str]:
        definition = self.definitions.get(name)
        return definition.needs if definition and type(definition.formula) is not Fraction else ()

    def _define(self, name: str) -> Value:
        definition = self.definitions.get(name)
        if definition is None:
            return self.outside(name)
        if type(definition.formula) is Fraction:
            return self.settle(name, {(): definition.formula} if definition.formula else {})
        clock.check()
        value, marks = self._with_own_marks(self._evaluate_definition, name, definition)
        if marks:
            self._marks[name] = marks
        return value

    def _evaluate_definition(self, name: str, definition: Definition) -> Value:
        local = {}
        for key, n in definition.local.items():
            local[key] = self.settle(x := f"{name}.{key}", unset(x) if n is None else {(): n} if n else {})
        return self.settle(name, self._evaluate(definition.formula, local))

    def _multiply_out(self, node: Expression, local: Local) -> Terms | Opaque:
        value = self._evaluate(node, local)
        return value if isinstance(value, Opaque) else self._simplest(self.algebra.expanded(value))

    def _simplest(self, f: Terms) -> Terms:
        """Return a sum or an operand with no pole that cancels, before anything else is built on it."""
        if len(f) < 2:
            return f
        below = [x for monomial in f for x, n in monomial if n < 0 and self.algebra.can_vanish(x)]
        return functions.simplest_quotient(f, below, self.algebra) if below else f

    def _evaluate(self, node: Expression, local: Local) -> Value:
        if isinstance(node, str):
            return self._look_up(node, local)
        if not isinstance(node, Apply):
            return {(): node} if node else {}
        operator, operands = node
        marks = self.algebra.marks
        before = len(marks)
        if operator in ("times", "plus"):
            value = self._operate(operator, [self._evaluate(each, local) for each in operands])
        elif operator == "call":
            value = self._call(str(operands[0]), [self._argument(each, local) for each in operands[1:]])
        elif operator == "piecewise":
            value = self._choose(operands, local)
        elif not numeric.takes(operator, len(operands)):
            value = Opaque("undefined", f"gives '{operator}' {len(operands)} operands")
        elif operator in ("and", "or", "implies"):
            value = self._connect(operator, operands, local)
        elif operator == "divide":
            value = self._divide(operands[0], operands[1], local)
        else:
            value = self._operate(operator, [self._evaluate(each, local) for each in operands])
        if not value and operator in ("times", "divide"):
            # What is turned off sets no bounds to where the equations hold.
            del marks[before:]
        return value

    def _look_up(self, name: str, local: Local) -> Value:
        if name not in local:
            value = self._values[name] if name in self._values else self.value(name)
            if name in self._marks:
                self.algebra.marks += self._marks[name]
            return value
        given = local[name]
        if isinstance(given, _Argument):
            self.algebra.marks += given.marks
            return given.value
        return given

    def _argument(self, node: Expression, local: Local) -> Value | _Argument:
        marks = self.algebra.marks
        before = len(marks)
        value = self._evaluate(node, local)
        if len(marks) == before:
            return value
        argument = _Argument(value, list(set(marks[before:])))
        del marks[before:]
        return argument

    def _divide(self, top: Expression, bottom: Expression, local: Local) -> Value:
        algebra = self.algebra
        numerator = self._evaluate(top, local)
        before = len(algebra.marks)
        denominator = self._evaluate(bottom, local)
        # A zero that takes a term from a denominator turns nothing off.
        if len(algebra.marks) > before:
            algebra.marks[before:] = [mark for mark in algebra.marks[before:] if mark[0] != "dropped"]
        return algebra.multiply(numerator, algebra.invert(denominator))

    def _operate(self, operator: str, values: list[Value]) -> Value:
        algebra = self.algebra
        if operator == "times":
            return reduce(algebra.multiply, values) if values else {(): ONE}
        if operator in ("plus", "minus"):
            values[-1:] = [algebra.negate(values[-1])] if operator == "minus" else values[-1:]
            for k, value in enumerate(values) if algebra.sums and len(values) > 1 else ():
                if isinstance(value, Product) or (isinstance(value, dict) and len(value) > 1):
                    values[k] = self._simplest(algebra.expanded(value))
            return algebra.add(values)
        if operator == "power":
            return self._power(values[0], values[1])
        if operator == "root":
            return self._power(values[1], algebra.invert(values[0]))
        if operator == "time":
            return self.time
        if operator == "nonfinite":
            return Opaque("undefined", "holds a value that is infinite or not a number")
        if operator == "delay":
            undelayed = self.time != TIME or self._is_constant(values[0]) or values[1] == {}
            return values[0] if undelayed else Opaque("time-dependent", "has a delay")
        if operator == "drift":
            still = self._is_constant(values[0])
            return {} if still else Opaque("non-polynomial", "needs the rate of change of a value that a rule assigns")
        return self._function(operator, values)

    def _is_constant(self, value: Value) -> bool:
        return not isinstance(value, Opaque) and self.algebra.constants.holds(self.algebra.expanded(value))

    def _power(self, base: Value, exponent: Value) -> Value:
        algebra = self.algebra
        if isinstance(exponent, Opaque):
            return base if isinstance(base, Opaque) else exponent
        exponent = algebra.expanded(exponent)
        if (number := number_of(exponent)) is not None:
            return functions.real_power(base, number, algebra)
        if isinstance(base, Opaque):
            return base
        if held := algebra.variables_of(exponent):
            return self._of_variables("power", [base, exponent], f"has {', '.join(sorted(held))} in an exponent")
        terms = algebra.expanded(base)
        held = algebra.variables_of(terms)
        if held or not algebra.is_positive(terms):
            if algebra.constants.fix(exponent, "exponent") or (not held and algebra.constants.fix(terms, "function")):
                return _NEEDS_NUMBERS
            if held:
                why = f"raises {', '.join(sorted(held))} to a power that is not rational"
                return self._of_variables("power", [base, exponent], why)
        return numeric.compute("power", [terms, exponent], algebra)

    def _function(self, name: str, values: list[Value]) -> Value:
        if name not in numeric.NAMES:
            return Opaque("non-polynomial", f"uses '{name}', which this reader does not evaluate")
        if opaque := next((value for value in values if isinstance(value, Opaque)), None):
            return opaque
        operands = [self._simplest(self.algebra.expanded(value)) for value in values if not isinstance(value, Opaque)]
        switches = name in numeric.RELATIONS or name in numeric.LOGIC
        if held := ", ".join(sorted(self.algebra.variables_in(names_of(*operands)))):
            why = f"switches on the value of {held}" if switches else f"applies '{name}' to {held}"
            return self._of_variables(name, values if name in ("ln", "log") else operands, why)
        # Of these functions, only exp has one sign whatever its operand is.
        fixing: Fixing = "condition" if switches else "function"
        fixed = [name != "exp" and self.algebra.constants.fix(operand, fixing) for operand in operands]
        return _NEEDS_NUMBERS if any(fixed) else numeric.compute(name, operands, self.algebra)

    def _of_variables(self, name: str, values: Sequence[Value], why: str) -> Value:
        """Return a function of operands of which one holds a variable. `why` says what the formula does."""
        algebra, before = self.algebra, len(self.algebra.calls)
        known = [value for value in values if not isinstance(value, Opaque)]
        if name in functions.DEFINED:
            value: Value | None = self._evaluate(functions.DEFINED[name], dict(zip("xy", known, strict=False)))
        elif name == "ln":
            value = functions.logarithm(known[0], algebra)
        else:
            value = functions.call_of(name, [algebra.expanded(each) for each in known], algebra)
        algebra.uses |= dict.fromkeys(list(algebra.calls)[before:], why)
        return Opaque("non-polynomial", why) if value is None else value

    def _connect(self, operator: str, operands: tuple[Expression, ...], local: Local) -> Value:
        """Return "and", "or" or "implies". An operand needs a value only where the earlier ones leave it open."""
        ending = [apply("not", each) if operator == "and" else each for each in operands]
        ending[:1] = [apply("not", operands[0])] if operator == "implies" else ending[:1]
        early, late = (ZERO, ONE) if operator == "and" else (ONE, ZERO)
        value = self._choose((*(part for each in ending for part in (early, each)), late), local)
        return value if isinstance(value, Opaque) else functions.truth(self.algebra.expanded(value), self.algebra)

    def _choose(self, operands: tuple[Expression, ...], local: Local) -> Value:
        """Return the sum of each piece times the switch that is on where it applies."""
        algebra, pieces = self.algebra, []
        left = constant(1)
        for piece, test in zip(operands[::2], [*operands[1::2], ONE], strict=False):
            start = len(algebra.marks)
            tested = self._evaluate(test, local)
            if isinstance(tested, Opaque):
                return tested
            tested = algebra.expanded(tested)
            if algebra.constants.holds(tested) and algebra.constants.fix(tested, "condition"):
                return _NEEDS_NUMBERS
            holds = functions.truth(tested, algebra)
            functions.restrict_marks(start, left, algebra)
            if applies := functions.conjunction(left, holds, algebra):
                start = len(algebra.marks)
                value = self._evaluate(piece, local)
                if number_of(applies) is not None:
                    return value
                functions.restrict_marks(start, applies, algebra)
                pieces.append(value if isinstance(value, Opaque) else algebra.product(algebra.expanded(value), applies))
            if not (left := functions.conjunction(left, functions.negation(holds, algebra), algebra)):
                return algebra.add(pieces)
        if not pieces:
            return Opaque("undefined", "has a piecewise function of which no piece applies")
        algebra.marks.append(Mark("gap", "", names_of(left)[0]))
        return algebra.add(pieces)

    def _call(self, name: str, arguments: list[Value | _Argument]) -> Value:
        function = self.functions.get(name)
        if function is None:
            return Opaque("undefined", f"calls {name}, which the model does not define")
        if len(arguments) != len(function.local):
            return Opaque("undefined", f"gives {name} {len(arguments)} arguments, not {len(function.local)}")
        self.algebra.spend(10)
        return self._evaluate(function.formula, dict(zip(function.local, arguments, strict=True)))


def circular(names: Sequence[str]) -> InputError:
    """Build the error for definitions that need one another."""
    shown = names if len(names) <= 8 else [*names[:4], "...", *names[-2:]]
    return InputError(f"these definitions are circular or recursive: {' needs '.join(shown)}", "invalid")

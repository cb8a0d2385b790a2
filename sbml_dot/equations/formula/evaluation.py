"""Expand formulas that refer to one another into polynomials."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, reduce

from ... import clock, limits
from ...errors import InputError
from . import numeric
from .algebra import Algebra, LimitError, Opaque, Value, constant, number_of, polynomial_of, variables_of
from .expression import ONE, Apply, Expression, names_in

TIME = Opaque("time-dependent", "depends on time")

_OPERAND_COUNTS = {"minus": (1, 2), "divide": (2,), "power": (2,), "root": (2,), "delay": (2,)}


@dataclass(frozen=True)
class Definition:
    """A formula with the names that are local to it: a function's arguments, or a law's own parameters."""

    formula: Expression
    local: Mapping[str, Fraction | None] = field(default_factory=dict)

    @cached_property
    def needs(self) -> list[str]:
        """The global names that the formula uses."""
        return [name for name in names_in(self.formula) if name not in self.local]


def unset(name: str) -> Opaque:
    """Return the value of a name that was given none."""
    return Opaque("undefined", f"needs {name}, which has no value", f"--set {name}=VALUE")


class Evaluator:
    """Gives each name its value, once: by its definition if it has one, else by asking `outside`."""

    def __init__(
        self,
        definitions: Mapping[str, Definition],
        functions: Mapping[str, Definition],
        outside: Callable[[str], Value],
        time: Value,
    ) -> None:
        self.algebra = Algebra()
        self.rounded = False
        self._definitions, self._functions, self._outside, self._time = definitions, functions, outside, time
        self._values: dict[str, Value] = {}
        self._irregular = False

    @property
    def irregular(self) -> bool:
        """Whether a term could appear, vanish or change sign if the constants took other positive values."""
        return self._irregular or self.algebra.cancelled

    def value(self, name: str) -> Value:
        """Return the value of a name."""
        if name in self._values:
            return self._values[name]
        # A stack of our own, since a chain of rules can be longer than Python's.
        path = {name: iter(self._needs(name))}
        while path:
            current = next(reversed(path))
            needed = next((other for other in path[current] if other not in self._values), None)
            if needed is None:
                self._values[current] = self._define(current)
                del path[current]
            elif needed in path:
                raise circular([*list(path)[list(path).index(needed) :], needed])
            else:
                path[needed] = iter(self._needs(needed))
        return self._values[name]

    def expand(self, formula: Expression, local: Mapping[str, Value] | None = None) -> Value:
        """Return the value of a formula."""
        self.algebra.budget += limits.WORK_PER_FORMULA
        try:
            return self._evaluate(formula, local or {})
        except LimitError as error:
            return Opaque("limit", str(error))
        except RecursionError:
            return Opaque("limit", "nests functions past the reader's limit")

    def _needs(self, name: str) -> Sequence[str]:
        definition = self._definitions.get(name)
        return definition.needs if definition else ()

    def _define(self, name: str) -> Value:
        definition = self._definitions.get(name)
        if definition is None:
            return self._noted(self._outside(name))
        clock.check()
        local = {
            key: unset(f"{name}.{key}") if number is None else self._noted(constant(number))
            for key, number in definition.local.items()
        }
        return self._noted(self.expand(definition.formula, local))

    def _noted(self, value: Value) -> Value:
        number = number_of(value)
        self._irregular |= number is not None and number.numerator <= 0
        return value

    def _evaluate(self, node: Expression, local: Mapping[str, Value]) -> Value:
        if isinstance(node, str):
            return local[node] if node in local else self.value(node)
        if not isinstance(node, Apply):
            return constant(node)
        operator, operands = node
        if operator == "call":
            return self._call(str(operands[0]), [self._evaluate(each, local) for each in operands[1:]])
        if operator == "piecewise":
            return self._choose(operands, local)
        if len(operands) not in _OPERAND_COUNTS.get(operator, (len(operands),)):
            return Opaque("undefined", f"gives '{operator}' {len(operands)} operands")
        return self._operate(operator, [self._evaluate(each, local) for each in operands])

    def _operate(self, operator: str, values: list[Value]) -> Value:
        algebra = self.algebra
        if operator == "times":
            return reduce(algebra.multiply, values) if values else constant(ONE)
        if operator == "plus":
            return algebra.add(values)
        if operator == "minus":
            return algebra.add([*values[:-1], algebra.negate(values[-1])])
        if operator == "divide":
            return algebra.multiply(values[0], algebra.invert(values[1]))
        if operator == "power":
            return self._power(values[0], values[1])
        if operator == "root":
            return self._power(values[1], algebra.invert(values[0]))
        return self._special(operator, values)

    def _special(self, operator: str, values: list[Value]) -> Value:
        if operator == "time":
            return self._time
        if operator == "nonfinite":
            return Opaque("undefined", "holds a value that is infinite or not a number")
        if operator == "delay":
            at_start = self._time is not TIME
            undelayed = at_start or number_of(values[0]) is not None or values[1] == {}
            return values[0] if undelayed else Opaque("time-dependent", "has a delay")
        if operator == "drift":
            still = number_of(values[0]) is not None
            return {} if still else Opaque("non-polynomial", "needs the rate of change of a value that a rule assigns")
        return self._function(operator, values)

    def _power(self, base: Value, exponent: Value) -> Value:
        number = number_of(exponent)
        if number is not None and number.denominator == 1:
            return self.algebra.power(base, int(number))
        if number is not None and number_of(base) is None and not isinstance(base, Opaque):
            held = ", ".join(variables_of(base))
            return Opaque("non-polynomial", f"raises {held} to the power {float(number):g}, which is not whole")
        return self._function("power", [base, exponent])

    def _function(self, name: str, values: list[Value]) -> Value:
        if name not in numeric.NAMES:
            return Opaque("non-polynomial", f"uses '{name}', which this reader does not evaluate")
        numbers = []
        for value in values:
            number = number_of(value)
            if number is None:
                return _applied(name, value)
            numbers.append(number)
        computed = numeric.compute(name, numbers)
        if computed is None:
            return Opaque("undefined", f"applies '{name}' where it has no finite value")
        self.rounded |= computed[1]
        self._irregular |= name not in ("power", "exp", "pi", "exponentiale")
        return constant(computed[0])

    def _choose(self, operands: tuple[Expression, ...], local: Mapping[str, Value]) -> Value:
        self._irregular = True
        for piece, condition in zip(operands[::2], operands[1::2], strict=False):
            value = self._evaluate(condition, local)
            number = number_of(value)
            if number is None:
                return _applied("piecewise", value)
            if number:
                return self._evaluate(piece, local)
        if len(operands) % 2:
            return self._evaluate(operands[-1], local)
        return Opaque("undefined", "has a piecewise function of which no piece applies")

    def _call(self, name: str, arguments: list[Value]) -> Value:
        function = self._functions.get(name)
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


def _applied(function: str, value: Value) -> Opaque:
    if isinstance(value, Opaque):
        return value
    divided = polynomial_of(value)
    if isinstance(divided, Opaque):
        return divided
    held = ", ".join(variables_of(value))
    if function == "power":
        return Opaque("non-polynomial", f"has {held} in a power that is not a whole number")
    if function in ("piecewise", "eq", "neq", "lt", "leq", "gt", "geq"):
        return Opaque("non-polynomial", f"switches on the value of {held}")
    return Opaque("non-polynomial", f"applies '{function}' to {held}")

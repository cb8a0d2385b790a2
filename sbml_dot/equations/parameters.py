"""What each id stands for in an expansion: its value, or a symbol."""

from collections.abc import Collection, Mapping
from fractions import Fraction

from ..algebra.signomials import Terms, scaled
from .formula.algebra import Algebra, Value, Zero
from .formula.constants import sign_of_terms
from .formula.expression import ONE, names_in
from .formula.refusals import Opaque, unset
from .rules import AT_START, Rules
from .symbols import Parameter
from .vector_field import Fixing

# A longer sum of parameters is one symbol, so that formulas which build on one another stay small.
_LONG_SUM = 8


class Values:
    """Every parameter stands for its value."""

    def __init__(self, rules: Rules, algebra: Algebra) -> None:
        self._rules, self._algebra = rules, algebra
        self._volumes = {q.compartment for q in rules.description.quantities.values()}
        self.fixed: dict[str, Fixing] = {}

    def settle(self, name: str, value: Value) -> Value:
        """Return what `name` stands for, given the value of its definition."""
        if name in self._volumes and value and not isinstance(value, Opaque):
            # As one term, a constant volume cancels wherever it divides.
            terms = self._algebra.expanded(value)
            return self._algebra.as_term(terms) if terms and self._algebra.constants.holds(terms) else value
        if value or not self._is_quantity(name) or (isinstance(value, Zero) and value.causes):
            return value
        return Zero([name])

    def settle_start(self, variables: Collection[str], name: str, value: Value) -> Value:
        """Return what `name` stands for at time zero."""
        return self.settle(name, value)

    def _is_quantity(self, name: str) -> bool:
        return name in self._rules.description.quantities or "." in name


class Symbols(Values):
    """Every nonzero parameter that is not among `numbers` stands for a positive symbol times its sign.

    A value that a formula computes at the start stands for that formula, so it follows the values that it reads.

    Attributes:
        fixed: The parameters that were used as numbers.
    """

    def __init__(self, rules: Rules, algebra: Algebra, numbers: Mapping[str, Fixing]) -> None:
        super().__init__(rules, algebra)
        self._numbers = numbers

    def settle(self, name: str, value: Value) -> Value:
        """Return what `name` stands for, given the value of its definition."""
        return self._stand_in(name, value, name if self._rules.is_given(name) else None)

    def settle_start(self, variables: Collection[str], name: str, value: Value) -> Value:
        """Return what `name` stands for at time zero. A variable's first value is a parameter too, unless computed."""
        symbol = name + AT_START if name in variables else name
        return self._stand_in(name, value, symbol if self._rules.is_given(name) else None)

    def _stand_in(self, name: str, value: Value, symbol: str | None) -> Value:
        algebra, why = self._algebra, self._numbers.get(name)
        if not self._is_quantity(name):
            return value
        if isinstance(value, Opaque):
            return self._parameter(symbol, name, None) if symbol and not why and value == unset(name) else value
        if not value:
            self.fixed |= dict.fromkeys([name] if symbol else [], "zero")
            return super().settle(name, value)
        terms = algebra.expanded(value)
        if not algebra.constants.holds(terms):
            return value
        if why:
            self.fixed[name] = why
            return value if algebra.constants.fix(terms, why) else super().settle(name, value)
        if symbol:
            return self._parameter(symbol, name, terms)
        if len(terms) > _LONG_SUM and sign_of_terms(terms) is not None:
            return algebra.as_term(terms)
        return value

    def _parameter(self, symbol: str, name: str, value: Terms | None) -> Terms:
        constants = self._algebra.constants
        if value is None:
            sign, parameter = 1, Parameter(name, None)
        elif number := constants.rational(value):
            sign, parameter = 1 if number.numerator > 0 else -1, Parameter(name, number)
        else:
            sign = constants.sign(value)
            parameter = Parameter(name, constants.rounded(value), constants.constant("plus", scaled(value, sign)))
        constants.symbols[symbol] = parameter
        return {((symbol, 1),): ONE if sign > 0 else -ONE}


def structural(rules: Rules) -> dict[str, Fixing]:
    """Return the ids that are numbers in any case: volumes, stoichiometries, conversion factors and a schedule's."""
    quantities = rules.description.quantities.values()
    references = (each for p in rules.description.processes for each in (*p.reactants, *p.products))
    counts = [name for _, count in references if not isinstance(count, Fraction) for name in names_in(count)]
    counts += [q.conversion_factor for q in quantities if q.conversion_factor]
    numbers: dict[str, Fixing] = dict.fromkeys(counts, "stoichiometry")
    numbers |= dict.fromkeys(sorted(rules.description.pinned), "schedule")
    return numbers | {q.compartment: "volume" for q in quantities if q.compartment}

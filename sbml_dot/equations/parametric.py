"""The equations of a mass-action model as rational functions of its parameters, volumes and constant species.

Every symbol is positive. It is an id, or a part of a formula that is not a quotient, such as exp(-E/T), times its sign
at the model's values. What this takes as given is listed as comparisons: a sign that is not sure, a zero, an exponent.
"""

import math
from collections.abc import Collection, Hashable, Iterator, Mapping
from fractions import Fraction
from functools import cache, reduce
from operator import add, itemgetter
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from ..crn.complexes import Complex
from ..crn.notation import number_text
from ..exact.elimination import fraction, rational
from ..exact.rational_functions import MOST_SYMBOLS, NoFormulaError, Ratio, add_to, by_sign, symbols
from ..runtime import clock
from .formula.expression import ONE, ZERO, Apply, Expression, apply, joined, names_in
from .formula.infix import infix
from .inlining import Inliner, normal_form
from .model import Model
from .rules import Contribution

# Each comparison as one that holds if it is true, and if it is false, with the order of its sides.
_AS_GREATER = {"gt": ("gt", "geq", 1), "geq": ("geq", "gt", 1), "lt": ("gt", "geq", -1), "leq": ("geq", "gt", -1)}
# A number with a larger denominator reads better as a decimal, if it is one.
_SIMPLE = 12

# Powers of symbols, and sums with their exponents.
_Factorisation = tuple[list[Expression], list[tuple[fmpq_mpoly, int]]]


class Expressions(NamedTuple):
    """c by species, k* by the id of each reaction, and the comparisons under which they are a target."""

    scale: Mapping[str, Expression]
    rates: Mapping[str, Expression]
    conditions: tuple[Apply, ...]


class ParametricSystem:
    """Reads formulas as ratios in one set of symbols, and writes ratios as formulas.

    Args:
        follow_starts: Write out the values that are computed at the start, where they read no variable. Otherwise each
            is a symbol, as it is to a simulator once that has started.
        numbers: The ids that are to keep their values.
        whole: Constants that are each one symbol, although a rule defines them.

    Attributes:
        columns: M by monomial and species. It has rows for the species that only these values hold constant.
        point: The value of each symbol; rounded if it is not rational.
        meanings: The formula that each symbol in use is the magnitude of. The variables come first.
        premises: The comparisons that were taken as given.
    """

    def __init__(
        self, model: Model, follow_starts: bool = False, numbers: Collection[str] = (), whole: Collection[str] = ()
    ) -> None:
        if simulated := [name for name in model.given.rules.description.simulated if name not in model.given.variables]:
            raise NoFormulaError(f"the value of {simulated[0]} was simulated, and depends on every parameter")
        self.inliner, rules = Inliner(model, whole=whole), model.given.rules
        self._follow_starts, self._numbers, self._moves = follow_starts, numbers, self.inliner.moves
        used = rules.reached(rules.used_by(part for _, part in _parts(model)), follow_starts)
        count = len({*used & rules.description.quantities.keys(), *model.given.variables, *self.inliner.local_values})
        if count > MOST_SYMBOLS:
            raise NoFormulaError(f"the equations hold {count} species and parameters, and the limit is {MOST_SYMBOLS}")
        # With room for the parts that are not quotients.
        self._symbols = symbols(count + max(16, count // 2))
        self.point = [fmpq(1)] * len(self._symbols)
        self.meanings: list[Expression] = list(model.given.variables)
        self.premises: list[Apply] = []
        self._negative: set[int] = set()
        self._whole = whole
        self._known: dict[Hashable, Ratio] = dict(zip(self.meanings, self._symbols, strict=False))
        self._is_sure = cache(self._is_positive)
        self.columns = self.columns_of(model, self.inliner)

    def columns_of(self, model: Model, inliner: Inliner) -> dict[Complex, dict[str, Ratio]]:
        """Return M of a model whose `inliner` writes its formulas in the ids of this one."""
        columns: dict[Complex, dict[str, Ratio]] = {}
        terms = cache(lambda rate: list(self._terms(self.ratio(inliner.inline(rate)))))

        @cache
        def constant(factors: tuple[Expression, ...]) -> Ratio | None:
            formula = inliner.inline(Apply("times", factors))
            return None if self._moves(formula) else self.ratio(formula)

        for name, part in _parts(model):
            clock.check()
            factor = constant(part.factors)
            for source, value in terms(part.formula if factor is None else part.rate):
                add_to(columns.setdefault(source, {}), name, value if factor is None else value * factor)
        return {source: column for source, column in columns.items() if column}

    def value(self, formula: Expression) -> Fraction:
        """Return a formula of constants at the model's values; rounded if it is not rational."""
        if (value := self.inliner.value(formula)) is None:
            raise NoFormulaError(f"the value of {infix(formula)[:80]} is not known exactly")
        return value

    def ids_in(self, ratio: Ratio) -> set[str]:
        """Return the ids that a ratio depends on."""
        return {name for k in ratio.held() for name in names_in(self.meanings[k])}

    def ratio(self, formula: Expression) -> Ratio:
        """Return a formula that holds no rule or call."""
        if isinstance(formula, Fraction):
            return self._symbols[0].number(formula)
        if isinstance(formula, str):
            return self._known[formula] if formula in self._known else self._named(formula)
        match formula:
            case Apply("plus", operands):
                return reduce(add, map(self.ratio, operands), self.ratio(ZERO))
            case Apply("minus", (*first, last)):
                return (self.ratio(first[0]) if first else self.ratio(ZERO)) - self.ratio(last)
            case Apply("times", operands):
                return self._product(operands)
            case Apply("divide", (top, bottom)):
                return (ratio := self.ratio(top)) and ratio / self.ratio(bottom)
            case Apply("power", (base, n)) if (isinstance(n, Fraction) or self._moves(base)) and not self._moves(n):
                if (exponent := self.value(n)).denominator == 1:
                    self._presume(apply("eq", n, exponent))
                    return self.ratio(base) ** int(exponent)
        return self._function(formula)

    def formula(self, ratio: Ratio) -> Expression:
        """Return a ratio as a number times factors over factors."""
        if not ratio:
            return ZERO
        (a, above), (b, below) = self._factors(ratio.top), self._factors(ratio.bottom)
        number, sums = a / b, above[1]
        is_decimal = number.denominator > _SIMPLE and not {"/", "~"} & {*number_text(number)}
        if is_decimal and sums and sums[-1][1] == 1:
            sums[-1], number = (sums[-1][0] * rational(abs(number)), 1), ONE if number > 0 else -ONE
        numbers = (abs(number), ONE) if is_decimal else map(Fraction, abs(number).as_integer_ratio())
        top, bottom = (
            _times(each, *powers, *(_power(self.polynomial(f), n) for f, n in factors))
            for each, (powers, factors) in zip(numbers, (above, below), strict=True)
        )
        whole = top if bottom == ONE else apply("divide", top, bottom)
        return apply("minus", whole) if number < 0 else whole

    def polynomial(self, polynomial: fmpq_mpoly) -> Expression:
        """Return a polynomial as a sum, with its positive terms first."""
        terms = []
        for powers, c in polynomial.terms():
            held = [(k, int(n)) for k, n in enumerate(powers) if n]
            c *= (-1) ** sum(n for k, n in held if k in self._negative)
            terms.append((c < 0, _times(abs(fraction(c)), *(_power(self.meanings[k], n) for k, n in held))))
        signed = [apply("minus", term) if negative else term for negative, term in sorted(terms, key=itemgetter(0))]
        return joined("plus", signed) if signed else ZERO

    def comparison(self, relation: str, polynomial: fmpq_mpoly) -> Apply:
        """Return "polynomial > 0" ("gt") or "= 0" ("eq"), with the negative terms on the right."""
        return Apply(relation, tuple(self.formula(Ratio.of(side)) for side in by_sign(polynomial)))

    def _factors(self, polynomial: fmpq_mpoly) -> tuple[Fraction, _Factorisation]:
        """Return a number and the factors. The symbols are taken out first, since factoring them is slow."""
        clock.check()
        monomial = polynomial.term_content()
        number, factors = (polynomial / monomial).factor()
        powers = [
            _power(apply("minus", self.meanings[k]) if k in self._negative else self.meanings[k], int(n))
            for k, n in enumerate(monomial.degrees())
            if n
        ]
        # A difference is turned so that it is positive at the model's values.
        signs = [-1 if f(*self.point) < 0 else 1 for f, _ in factors]
        sums = [(f * sign, n) for (f, n), sign in zip(factors, signs, strict=True)]
        number *= math.prod(sign**n for (_, n), sign in zip(factors, signs, strict=True))
        return fraction(number), (powers, sorted(sums, key=lambda pair: (len(pair[0]), min(Ratio.of(pair[0]).held()))))

    def _named(self, name: str) -> Ratio:
        start = self.inliner.start(name) if self._follow_starts and name not in self._whole else None
        if name in self._numbers:
            start = self.value(name)
        self._known[name] = self._symbol(name) if start is None or self._moves(start) else self.ratio(start)
        return self._known[name]

    def _product(self, operands: tuple[Expression, ...]) -> Ratio:
        """Zero times anything is zero, as when a constant turns off a law that is not mass action."""
        product, failure = self.ratio(ONE), None
        for operand in operands:
            try:
                if not (product := product * self.ratio(operand)):
                    return product
            except NoFormulaError as error:
                failure = error
        if failure:
            raise failure
        return product

    def _function(self, formula: Apply) -> Ratio:
        operator, operands = formula
        if operator == "drift" and not self._moves(formula):
            return self.ratio(ZERO)
        if not self._moves(formula):
            if (key := normal_form(formula)) not in self._known:
                self._known[key] = self._symbol(formula)
            return self._known[key]
        if operator == "piecewise" and not any(map(self._moves, operands[1::2])):
            for piece, test in zip(operands[::2], operands[1::2], strict=False):
                self._pin(test)
                if self.value(test):
                    return self.ratio(piece)
            return self.ratio(operands[-1])
        raise NoFormulaError(f"a law with '{operator}' is mass action only at the model's own values")

    def _pin(self, test: Expression) -> None:
        """Take as given that a test comes out as it does."""
        if isinstance(test, Apply) and test.operator in _AS_GREATER and len(test.operands) == 2:
            if_true, if_false, order = _AS_GREATER[test.operator]
            sides = test.operands[::order]
            self._presume(Apply(if_true, sides) if self.value(test) else Apply(if_false, sides[::-1]))
        else:
            self._presume(*(apply("eq", name, self.value(name)) for name in names_in(test)))

    def _presume(self, *comparisons: Apply) -> None:
        self.premises += (each for each in comparisons if each not in self.premises and names_in(each))

    def _symbol(self, formula: Expression) -> Ratio:
        value, k = self.value(formula), len(self.meanings)
        if not value:
            self._presume(apply("eq", formula, ZERO))
            return self.ratio(ZERO)
        if k == len(self._symbols):
            raise NoFormulaError("the laws hold too many functions of the parameters")
        self.meanings.append(formula)
        self.point[k] = rational(abs(value))
        if value < 0:
            self._negative.add(k)
        if not self._is_sure(formula):
            self._presume(apply("gt", formula, ZERO) if value > 0 else apply("gt", ZERO, formula))
        return self._symbols[k] if value > 0 else -self._symbols[k]

    def _is_positive(self, formula: Expression) -> bool:
        """Tell whether a formula is positive as long as the values that are given, and are positive, stay so."""
        if isinstance(formula, str) and (start := self.inliner.start(formula)) is not None:
            return self._is_sure(start)
        if not isinstance(formula, Apply):
            return self.value(formula) > 0
        operator, operands = formula
        deciding = {"power": operands[:1], "root": operands[1:], "piecewise": (*operands[::2],), "exp": (), "pi": ()}
        deciding |= dict.fromkeys(("times", "divide", "min", "max", *["plus"] * bool(operands)), operands)
        return operator in deciding and all(map(self._is_sure, deciding[operator]))

    def _terms(self, ratio: Ratio) -> Iterator[tuple[Complex, Ratio]]:
        """Yield the coefficient of each monomial in the variables, which are the first symbols."""
        count, ring = len(self.inliner.variables), ratio.top.context()
        if any(degree > 0 for degree in ratio.bottom.degrees()[:count]):
            raise NoFormulaError("a quotient in a law is mass action only at the model's own values")
        parts: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for powers, c in ratio.top.terms():
            parts.setdefault(powers[:count], {})[(0,) * count + powers[count:]] = c
        for powers, part in parts.items():
            source = Complex((str(name), int(n)) for name, n in zip(self.meanings, powers, strict=False) if n)
            yield source, Ratio(ring.from_dict(part), ratio.bottom)


def _parts(model: Model) -> Iterator[tuple[str, Contribution]]:
    """Yield the parts of each derivative but those of the variables that were dropped."""
    rules, dropped = model.given.rules, {*model.given.variables} - {*model.species}
    for name, parts in rules.parts.items():
        yield from ((name, part) for part in parts if name not in dropped and name not in rules.definitions)


def _times(number: Fraction, *factors: Expression) -> Expression:
    listed = factors if factors and number == 1 else (number, *factors)
    return joined("times", listed)


def _power(base: Expression, exponent: int) -> Expression:
    return base if exponent == 1 else apply("power", base, Fraction(exponent))

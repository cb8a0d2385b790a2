"""The time derivatives as signomials, at the model's values or with its parameters as symbols."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ..algebra import signomials
from ..algebra.signomials import Monomial, Terms
from ..runtime import clock, limits
from .description import Description
from .formula.algebra import Algebra, Value, Zero
from .formula.constants import sign_of_terms
from .formula.evaluation import Evaluator
from .formula.expression import MINUS_ONE, ONE, Expression, apply
from .formula.polynomials import lowest_terms, polynomial_of, root_of
from .formula.refusals import TIME, Opaque, RefusalError, unset
from .parameters import Symbols, Values, structural
from .rules import AT_START, Contribution, Rules, rules_of
from .symbols import Parameter
from .vector_field import CHOOSING, Fixing, Mark

_NO_LAW = Opaque("no-law", "is missing, so the model has no complete equations")


class Expansion(NamedTuple):
    """A formula as a signomial, and as a polynomial in the variables. Either may be the reason why it is none."""

    signomial: Terms | Opaque
    polynomial: Terms | Opaque
    marks: frozenset[Mark]

    @property
    def simplest(self) -> Terms | Opaque:
        """The polynomial if there is one, and else the signomial."""
        return self.signomial if isinstance(self.polynomial, Opaque) else self.polynomial


class TurnedOff(NamedTuple):
    """A reaction or rate rule that lacks all its terms (`whole`) or some, because the ids `zeros` have the value 0."""

    origin: str
    whole: bool
    zeros: tuple[str, ...]


class Derivatives:
    """Expands the derivatives, and folds into the constants each variable whose derivative is zero.

    Args:
        numbers: Makes the parameters symbols, except for these. `symbolic` finds out which they must be.
        kept: Constant species that are variables all the same.
        still: Variables whose derivative is known to be zero.
        signed: Variables that may be negative, besides those that start so.
        named: Species that rules give, each of which is to stay in the laws as one sum.

    Attributes:
        variables: The ids that change in time, in the model's order.
        terms: The expansion of each part of each variable's derivative.
        inputs: The names that some derivative depends on.
        balanced: The folded variables whose derivative has terms, which cancel.
        presumed: The names that were taken not to be negative, in the derivatives of the folded variables.
        parameters: Those that the derivatives use as symbols.
        fixed: Those that they use as numbers, where others are symbols.
    """

    def __init__(
        self,
        source: Description | Rules,
        numbers: Mapping[str, Fixing] | None = None,
        kept: Collection[str] = (),
        still: Collection[str] = (),
        signed: Collection[str] = (),
        named: Collection[str] = (),
    ) -> None:
        rules = source if isinstance(source, Rules) else rules_of(source)
        self.rules, self.algebra, self.kept, self.still = rules, Algebra(), frozenset(kept), frozenset(still)
        self.numbers, self.signed, self.named = numbers, frozenset(signed), frozenset(named)
        self.is_symbolic = numbers is not None
        self._meaning = Values(rules, self.algebra) if numbers is None else Symbols(rules, self.algebra, numbers)
        self._lawless = {p.id for p in rules.description.processes if not p.law}
        candidates = (rules.parts.keys() | self.kept) - rules.definitions.keys() - self.still
        self.variables = [name for name in rules.description.quantities if name in candidates]
        firsts = ((name, rules.description.quantities[name].initial) for name in self.variables)
        self.algebra.mixed |= {*signed, *(x for x, first in firsts if type(first) is Fraction and first.numerator < 0)}
        self._polynomial_budget = limits.WORK
        self.balanced, self.presumed = set(still), set[str]()
        self.terms: dict[str, list[tuple[Contribution, Expansion]]] = {}
        self._start = self._at_start()
        self._expand()
        while folded := {name for name in self.variables if name not in self.kept and self._is_still(name)}:
            self.variables = [name for name in self.variables if name not in folded]
            self.presumed |= {m.name for _, each in self.parts_of(folded) for m in each.marks if m.kind == "presumed"}
            self.balanced |= {name for name in folded if any(each.signomial for _, each in self.terms[name])}
            if not folded & (self._inputs() | self._marked_variables()):
                self.terms = {name: self.terms[name] for name in self.variables}
                break
            if self.is_symbolic:
                self._start = self._at_start()
            self._expand()
        # Their rules bound the states, so what those read counts as the laws' parameters do.
        for name in sorted(self.named):
            self.current(name)
        self.inputs = frozenset(self._inputs())
        # Copied now, because reading the initial state adds those that only it uses.
        self.fixed = {name: why for name, why in self._meaning.fixed.items() if not self._only_scales_time(name)}
        self.fixed |= dict.fromkeys(sorted(rules.description.pinned) if self.is_symbolic else (), "schedule")
        self.parameters = [each for each in self.algebra.constants.symbols.values() if isinstance(each, Parameter)]

    def again(self, **changes: Collection[str]) -> "Derivatives":
        """Return the derivatives with other `still`, `signed` or `named`."""
        options = {"kept": self.kept, "still": self.still, "signed": self.signed, "named": self.named, **changes}
        return (
            Derivatives(self.rules, None, **options)
            if self.numbers is None
            else symbolic(self.rules, numbers=self.numbers, **options)
        )

    def start(self, formula: Expression) -> Terms | Opaque:
        """Return the value of a formula at time zero, exactly."""
        return self._start.expand(formula)[0]

    def initial(self, formula: Expression) -> Fraction | None:
        """Return the value of a formula at time zero, if it has one. It is rounded if it is not rational."""
        if isinstance(formula, str) and (definition := self.rules.starts.get(formula)) and not definition.local:
            formula = definition.formula if isinstance(definition.formula, Fraction) else formula
        return formula if isinstance(formula, Fraction) else self.number(self.start(formula))

    def number(self, value: Terms | Opaque) -> Fraction | None:
        """Return the number that `value` is, if it is constant. It is rounded if it is not rational."""
        if isinstance(value, Opaque) or not self.algebra.constants.holds(value):
            return None
        try:
            return self.algebra.constants.rounded(value)
        except RefusalError:
            return None

    def current(self, formula: Expression) -> Expansion:
        """Return the value of a formula at any time, in terms of the variables."""
        if not isinstance(formula, str):
            return self._expansion(formula)
        if formula not in self._expansions:
            self._expansions[formula] = self._expansion(formula)
        return self._expansions[formula]

    def species(self, drop_outputs: bool, left_out: Collection[str] = ()) -> list[str]:
        """Return the variables, with or without those that no derivative depends on."""
        return [name for name in self.variables if (name in self.inputs or not drop_outputs) and name not in left_out]

    def _only_scales_time(self, name: str) -> bool:
        """Tell whether an id is the volume of every variable, and no formula reads it."""
        description = self.rules.description
        if not all(
            (q := description.quantities[x]).compartment == name and q.kind == "concentration" for x in self.variables
        ):
            return False
        laws = (process.law for process in description.processes if process.law)
        firsts = (self.rules.starts[x] for x in description.quantities if x in self.rules.starts)
        return not description.rate_rules and not any(name in each.needs for each in (*laws, *firsts))

    def _inputs(self) -> set[str]:
        monomials, opaque = set[Monomial](), []
        for part, each in self.parts_of(self.terms):
            if isinstance(form := each.simplest, Opaque):
                opaque.append(part)
            else:
                monomials.update(form)
        names = {name for monomial in monomials for name, _ in monomial}
        if self.algebra.calls:
            names.update(m.name for _, each in self.parts_of(self.terms) for m in each.marks if m.kind in CHOOSING)
        return self.algebra.variables_in(names) | self.rules.used_by(opaque)

    def parts_of(self, variables: Iterable[str]) -> Iterator[tuple[Contribution, Expansion]]:
        """Yield the parts of these variables' derivatives."""
        return (each for name in variables for each in self.terms[name])

    def held(self) -> dict[str, Fraction | None]:
        """Return the species, and the quantities under a rate rule, that are constant, with their values."""
        description = self.rules.description
        moving = {*self.variables, *self.rules.definitions}
        return {
            name: self.initial(name)
            for name, q in description.quantities.items()
            if name not in moving and (q.compartment or name in description.rate_rules)
        }

    def held_amounts(self) -> dict[str, Fraction | None]:
        """Return the amount of each species that only dilution changes."""
        description = self.rules.description
        inert = (self.rules.definitions.keys() & self.rules.parts.keys()) - description.assignment_rules.keys()
        species = (q for q in description.quantities.values() if q.id in inert and q.compartment)
        return {q.id: self.initial(apply("times", q.id, q.compartment or ONE)) for q in species}

    def turned_off(self) -> Iterator[TurnedOff]:
        """Yield the reactions and rate rules from which a zero takes terms, in the model's order."""
        description = self.rules.description
        acting = {part.origin for parts in self.rules.parts.values() for part in parts}
        rates: dict[str, Expression] = {p.id: p.id for p in description.processes if p.id in acting}
        for origin, rate in (rates | {name: rule.formula for name, rule in description.rate_rules.items()}).items():
            value, _, marks = self.current(rate)
            zeros = value.causes if isinstance(value, Zero) else {name for kind, name, _ in marks if kind == "dropped"}
            if zeros:
                yield TurnedOff(origin, not value, tuple(sorted(zeros)))

    def _at_start(self) -> Evaluator:
        settle = partial(self._meaning.settle_start, frozenset(self.variables))
        missing = partial(_missing, self.rules.description, self._lawless, settle)
        return Evaluator(self.algebra, self.rules.starts, self.rules.description.functions, missing, settle, {})

    def _settle(self, name: str, value: Value) -> Value:
        value = self._meaning.settle(name, value)
        if name not in self.rules.description.assignment_rules or isinstance(value, Opaque):
            return value
        terms = self.algebra.expanded(value)
        if self.algebra.constants.holds(terms) or sign_of_terms(terms) == 1:
            return value
        # A difference of such species may be a plain sum.
        if sign_of_terms(flat := self.algebra.unfolded(terms)) == 1:
            return flat
        return self.algebra.as_name(flat, keep_sign=True) if name in self.named else value

    def _expand(self) -> None:
        rules, outside = self.rules, partial(_outside, self._start, frozenset(self.variables))
        functions, settle = rules.description.functions, self._settle if self.named else self._meaning.settle
        self._now = Evaluator(self.algebra, rules.definitions, functions, outside, settle, TIME)
        self._expansions: dict[str, Expansion] = {}
        self.terms = {}
        for name in self.variables:
            clock.check()
            self.terms[name] = [(part, self._part(part)) for part in rules.parts.get(name, ())]

    def _part(self, part: Contribution) -> Expansion:
        """Expand a part. Mostly that is to scale a law which is expanded already."""
        number = ONE
        for factor in part.factors:
            if factor is ONE:
                continue
            value, _, marks = ({(): factor}, None, ()) if type(factor) is Fraction else self.current(factor)
            if marks or isinstance(value, Opaque) or len(value) != 1 or () not in value:
                return self._expansion(part.formula)
            if value[()] is not ONE:
                number = value[()] if number is ONE else number * value[()]
        whole = self.current(part.rate)
        if number is ONE:
            return whole
        signomial = _scale(whole.signomial, number)
        same = whole.polynomial is whole.signomial
        return Expansion(signomial, signomial if same else _scale(whole.polynomial, number), whole.marks)

    def _expansion(self, formula: Expression) -> Expansion:
        signomial, marks = self._now.expand(formula)
        if isinstance(signomial, Opaque):
            return Expansion(signomial, signomial, marks)
        # With a budget of its own, so that what only mass action needs takes nothing from the other laws.
        budget, self.algebra.budget = self.algebra.budget, self._polynomial_budget + limits.WORK_PER_FORMULA
        try:
            signomial = lowest_terms(signomial, self.algebra)
            polynomial = polynomial_of(signomial, self.algebra)
        except RefusalError as error:
            polynomial = error.opaque
        finally:
            self._polynomial_budget, self.algebra.budget = self.algebra.budget, budget
        # Even if the root cancels, the law has no value at some positive states.
        if marks and not isinstance(polynomial, Opaque):
            if bounds := [name for kind, name, _ in marks if kind == "radicand" and name in self.algebra.sums]:
                polynomial = root_of(min(bounds), None, self.algebra) if self.algebra.mixed & {*bounds} else polynomial
            if gaps := [when for kind, _, when in marks if kind == "gap"]:
                polynomial = Opaque("non-polynomial", self.algebra.uses[min(gaps)])
        return Expansion(signomial, polynomial, marks)

    def _marked_variables(self) -> set[str]:
        marks = {mark for _, each in self.parts_of(self.terms) for mark in each.marks}
        return self.algebra.variables_in(name or when for kind, name, when in marks if kind != "dropped")

    def _is_still(self, name: str) -> bool:
        forms = [form for _, each in self.terms[name] if not isinstance(form := each.simplest, Opaque)]
        if len(forms) < len(self.terms[name]):
            return False
        monomials = [monomial for form in forms for monomial in form]
        # A monomial that occurs once cannot cancel.
        return 2 * len(set(monomials)) <= len(monomials) and not signomials.add(*forms)


def symbolic(
    rules: Rules, kept: Collection[str] = (), *, numbers: Mapping[str, Fixing] | None = None, **options: Collection[str]
) -> Derivatives:
    """Return the derivatives with as many parameters as symbols as can be, whatever their values, but for `numbers`.

    Each expansion finds more that are needed as numbers, such as an exponent, until one finds none.
    """
    numbers = {**(numbers or {}), **structural(rules)}
    while True:
        derivatives = Derivatives(rules, numbers, kept, **options)
        needed = derivatives.algebra.constants.needed
        if needed.keys() <= numbers.keys():
            return derivatives
        numbers = needed | numbers


# These two are no methods, so that an expansion is in no cycle, and is freed without the garbage collector.
def _missing(description: Description, lawless: Collection[str], settle: partial[Value], name: str) -> Value:
    if name in description.quantities:
        return settle(name, unset(name))
    if name in lawless:
        return _NO_LAW
    return Opaque("undefined", f"uses {name.rstrip(chr(39))}, which the model does not define")


def _outside(start: Evaluator, variables: frozenset[str], name: str) -> Value:
    return {((name, 1),): ONE} if name in variables else start.value(name.removesuffix(AT_START))


def _scale(value: Terms | Opaque, number: Fraction) -> Terms | Opaque:
    if isinstance(value, Opaque):
        return value
    if number is MINUS_ONE:
        return {monomial: -c for monomial, c in value.items()}
    return {monomial: number if c is ONE else c * number for monomial, c in value.items()}

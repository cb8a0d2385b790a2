"""A model's formulas with its rules, functions and local parameters written out."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial

from ..exact.rational_functions import NoFormulaError
from ..runtime import clock
from .description import holds
from .formula.expression import MINUS_ONE, ONE, ZERO, Apply, Expression, apply, names_in, substitute, walk
from .formula.numeric import LOGIC, RELATIONS
from .model import Model
from .rules import AT_START
from .vector_field import users_of

# Of a formula with its rules and functions written out.
_MOST_NODES = 20_000

_Bindings = Mapping[str, Callable[[], Expression]]


class Inliner:
    """Writes formulas in the ids that no rule defines. The ids that a schedule has read or set become numbers.

    Args:
        replaced: What is to stand for some of those ids.
        whole: Ids that stay although a rule defines them.

    Attributes:
        local_ids: The id that each REACTION.ID gets: its own if nothing else has that, or else REACTION_ID.
        local_values: The value of each local parameter, by that id.
        ids: Those of the quantities and of the local parameters, in the model's order.
    """

    def __init__(
        self, model: Model, replaced: Mapping[str, Expression] | None = None, whole: Collection[str] = ()
    ) -> None:
        self._model, self._rules, self._whole, self._nodes = model, model.given.rules, whole, 0
        self.variables = frozenset(model.given.variables)
        description = self._rules.description
        local = [(p.id, key, value) for p in description.processes if p.law for key, value in p.law.local.items()]
        taken = {*description.quantities, *description.functions, *(p.id for p in description.processes)}
        taken |= (alone := {key for key, count in Counter(key for _, key, _ in local).items() if count == 1} - taken)
        self.local_ids: dict[str, str] = {}
        self.local_values: dict[str, Fraction] = {}
        for reaction, key, value in local:
            name = key if key in alone else f"{reaction}_{key}"
            while key not in alone and name in taken:
                name += "_"
            taken.add(name)
            self.local_ids[f"{reaction}.{key}"] = name
            self.local_values |= {} if value is None else {name: value}
        self.ids = [*description.quantities, *self.local_ids.values()]
        pinned = (self.local_ids.get(name, name) for name in description.pinned - self.variables)
        self.pinned = {name: value for name in pinned if (value := self.value(name)) is not None}
        self._replaced = {**self.pinned, **(replaced or {})}

    def value(self, formula: Expression) -> Fraction | None:
        """Return a formula that was written out, at time zero; rounded if it is not rational."""
        return self._model.initial(substitute(formula, self.local_values))

    def moves(self, formula: Expression) -> bool:
        """Tell whether a formula that was written out can change in time."""
        return not self.variables.isdisjoint(names_in(formula)) or Apply("time") in walk(formula)

    def start(self, name: str) -> Expression | None:
        """Return the formula from which an id is computed at the start. None if its value is the user's to give."""
        if name in self._whole:
            return self.inline(self._rules.definitions[name].formula)
        quantity = self._rules.description.quantities.get(name)
        if quantity is None or isinstance(quantity.initial, Fraction | None):
            return None
        formula = self.inline(quantity.initial, at_start=True)
        return formula if {*names_in(formula)} - {quantity.compartment} else None

    def inline(self, formula: Expression, at_start: bool = False) -> Expression:
        """Return a formula written out, for any time or for time zero."""
        self._nodes = 0
        try:
            return self._inline(formula, {}, at_start)
        except RecursionError:
            raise NoFormulaError("the model's rules are nested too deeply") from None

    def _inline(self, node: Expression, local: _Bindings, at_start: bool) -> Expression:
        self._nodes += 1
        if self._nodes > _MOST_NODES:
            raise NoFormulaError(f"a law would have more than {_MOST_NODES:,} parts with its rules written out")
        if isinstance(node, Fraction):
            return node
        if isinstance(node, str):
            return local[node]() if node in local else self._name(node, at_start)
        operator, operands = node
        if operator == "call" and (function := self._rules.description.functions.get(str(operands[0]))):
            # An argument is written out at each use, so that each counts towards the limit.
            arguments = (partial(self._inline, each, local, at_start) for each in operands[1:])
            return self._inline(function.formula, dict(zip(function.local, arguments, strict=False)), at_start)
        if at_start and operator in ("time", "delay"):
            return self._inline(operands[0], local, at_start) if operands else ZERO
        inner = (self._inline(each, local, at_start) for each in operands)
        tests = (operator in LOGIC or (operator == "piecewise" and n % 2 == 1) for n in range(len(operands)))
        return Apply(operator, tuple(map(_as_test_or_number, inner, tests)))

    def _name(self, name: str, at_start: bool) -> Expression:
        rules, bare = self._rules, name.removesuffix(AT_START)
        at_start |= bare != name
        if bare == name and (name in self._whole or name not in rules.definitions):
            return self._replaced.get(name, name)
        if (definition := (rules.starts if at_start else rules.definitions).get(bare)) is None:
            raise NoFormulaError(f"{bare} has no value")
        own = {key: partial(self._name, self.local_ids[f"{bare}.{key}"], False) for key in definition.local}
        return self._inline(definition.formula, own, at_start)


def _as_test_or_number(formula: Expression, test: bool) -> Expression:
    """Level 2 and COPASI take no number for a truth value, nor the reverse."""
    if test == (isinstance(formula, Apply) and (formula.operator in RELATIONS or formula.operator in LOGIC)):
        return formula
    return apply("neq", formula, ZERO) if test else apply("piecewise", ONE, formula, ZERO)


def constant_rules(model: Model) -> dict[str, Expression]:
    """Return the assignment rules that give a constant and that a file can hold, each in the ids of the others."""
    rules = model.given.rules.description.assignment_rules
    inliner, found = Inliner(model, whole=rules), {}
    for name, rule in rules.items():
        clock.check()
        with suppress(NoFormulaError):
            formula = inliner.inline(rule.formula)
            if not inliner.moves(formula) and is_mathml(formula) and model.initial(name) is not None:
                found[name] = formula
    return without_users(found, rules.keys() - found.keys())


def without_users(rules: Mapping[str, Expression], lost: Iterable[str]) -> dict[str, Expression]:
    """Return the rules that neither are among the `lost` ids nor use one, directly or not."""
    gone = users_of(lost, {name: names_in(formula) for name, formula in rules.items()})
    return {name: formula for name, formula in rules.items() if name not in gone}


def is_mathml(formula: Expression) -> bool:
    """Tell whether a file can hold a formula that was written out."""
    return not holds(formula, "drift", "delay", "nonfinite", "call")


def normal_form(formula: Expression) -> Hashable:
    """Return a key that the order and brackets of sums and products do not change. Equal keys are equal values."""
    match formula:
        case Apply("minus", (*first, last)):
            return normal_form(apply("plus", *first, apply("times", MINUS_ONE, last)))
        case Apply("divide", (top, bottom)):
            return normal_form(apply("times", top, apply("power", bottom, MINUS_ONE)))
        case Apply("root", (degree, radicand)):
            return normal_form(apply("power", radicand, apply("divide", ONE, degree)))
        case Apply("plus" | "times" as operator, operands):
            return _normal_chain(operator, map(normal_form, operands))
        case Apply(operator, operands):
            keys = tuple(map(normal_form, operands))
            is_inverse = operator == "power" and keys[0] and keys[1] == -1
            return 1 / keys[0] if is_inverse and isinstance(keys[0], Fraction) else (operator, keys)
    return formula


def _normal_chain(operator: str, keys: Iterable[Hashable]) -> Hashable:
    flat = [each for key in keys for each in (key[1] if isinstance(key, tuple) and key[0] == operator else [key])]
    numbers = [each for each in flat if isinstance(each, Fraction)]
    number, neutral = (sum(numbers, ZERO), ZERO) if operator == "plus" else (math.prod(numbers, start=ONE), ONE)
    rest: list[Hashable] = sorted((each for each in flat if not isinstance(each, Fraction)), key=repr)
    rest += [number] * (number != neutral or not rest)
    return rest[0] if len(rest) == 1 else (operator, tuple(rest))

"""A model's formulas with every rule written out, and every constant as its number."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache, partial

from ..description import holds
from ..formula.evaluation import Definition
from ..formula.expression import ZERO, Apply, Expression, names_in
from ..rules import AT_START, Rules
from ..vector_field import users_of
from .folding import Simplifier, is_number, require_short


def numbers_of(name: str, definition: Definition) -> dict[str, Expression]:
    """Return the values of a law's own parameters. One that has none is its full id."""
    return {key: f"{name}.{key}" if value is None else value for key, value in definition.local.items()}


def dependents(definitions: Mapping[str, Definition], names: Iterable[str]) -> set[str]:
    """Return `names` and all whose definitions use them, directly or not."""
    return users_of(names, {name: definition.needs for name, definition in definitions.items()})


def timed_names(rules: Rules, clocks: Iterable[str] = ()) -> set[str]:
    """Return the clocks, and the rules, laws and functions that depend on them, on time or on a delay."""
    definitions = {**rules.definitions, **rules.description.functions}
    own = [name for name, definition in definitions.items() if holds(definition.formula, "time", "delay")]
    return dependents(definitions, [*own, *clocks])


class TimeFormulas:
    """Leaves of a formula only time and the ids that are `changing`, or that have no value.

    Attributes:
        now: Gives a formula as it is at any time.
        start: Gives its value at time zero, before any event.
    """

    def __init__(self, rules: Rules, changing: Collection[str]) -> None:
        self.rules, self.changing = rules, changing
        self._read: set[str] = set()
        functions = rules.description.functions
        self.now = Simplifier(cache(partial(self._look_up, False)), functions)
        self.start = Simplifier(cache(partial(self._look_up, True)), functions, ZERO)

    def pin(self, *formulas: Expression) -> None:
        """Note that the outcome rests on the values of these formulas."""
        self._read.update(name for formula in formulas for name in names_in(formula))

    @property
    def pinned(self) -> set[str]:
        """The ids that those formulas use, directly or not."""
        description = self.rules.description
        rates = [name[:-1] for name in self._read if name.endswith("'")]
        through = self.rules.used_by(part for name in rates for part in self.rules.parts.get(name, ()))
        reached = self.rules.reached(self._read | through, at_start=True)
        own = {f"{p.id}.{key}" for p in description.processes if p.law and p.id in reached for key in p.law.local}
        return own | {name for name in reached if name in description.quantities or "." in name}

    def _look_up(self, at_start: bool, name: str) -> Expression:
        rules, folder = self.rules, self.start if at_start else self.now
        if not at_start and name in self.changing:
            return name
        if name.endswith("'"):
            if (base := name[:-1]) in rules.description.assignment_rules:
                return ZERO if is_number(self.now(base)) else name
            return folder(Apply("plus", tuple(part.formula for part in rules.parts.get(base, ()))))
        if definition := (rules.starts if at_start else rules.definitions).get(name):
            return require_short(folder(definition.formula, numbers_of(name, definition)))
        return name if at_start else self.start(name.removesuffix(AT_START))

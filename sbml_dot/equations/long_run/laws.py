"""Rules and laws that depend on time, as they are in the limit or at one time."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial

from ..description import holds
from ..formula.evaluation import Definition
from ..formula.expression import ZERO, Apply, Expression, names_in, rate_symbol, walk
from ..formula.refusals import RefusalError
from .asymptotics import Limits
from .folding import TIME, Simplifier, affine, fold, is_number, require_short, sign_of, substituted, zero_of
from .inlining import TimeFormulas, numbers_of, timed_names


class LateLaws:
    """Takes time out of formulas, given the `values` that events and clocks end with. A rate rule for x is named x'.

    Attributes:
        values: Those values, with a clock that is held as its number.
        definitions: The new rules and laws.
        faults: Why each of the others could not be rewritten.
        switches: For each one, the times at which it changes from one piece to another, as far as those are known.
        whole: Each one written out, with all its pieces.
        fading: Those that only tend to their new form.
        delayed: Those from which a delay was dropped.
    """

    def __init__(
        self, inliner: TimeFormulas, values: Mapping[str, Expression], at_time: Fraction | None, drops_delays: bool
    ) -> None:
        self._inliner, self._lines, self._drops_delays = inliner, values, drops_delays
        self._time: Expression = TIME if at_time is None else at_time
        self.values = {name: substituted(value, {}, self._time) for name, value in values.items()}
        self._limits = Limits(self._pinned_value)
        self._forms: dict[str, Expression] = {}
        self.definitions: dict[str, Expression] = {}
        self.faults: dict[str, str] = {}
        self.switches: dict[str, set[Expression]] = {}
        self.whole: dict[str, Expression] = {}
        self.fading: set[str] = set()
        self.delayed: set[str] = set()
        description = inliner.rules.description
        self._timed = timed_names(inliner.rules, (name for name, value in values.items() if holds(value, "time")))
        rates = {rate_symbol(name): rule for name, rule in description.rate_rules.items()}
        self._written = {**inliner.rules.definitions, **rates}
        self._timed |= {
            name for name, rule in rates.items() if holds(rule.formula, "time", "delay") or self._timed & {*rule.needs}
        }
        for name in (*description.assignment_rules, *(process.id for process in description.processes), *rates):
            if name in self._timed:
                try:
                    self.definitions[name] = self._limit(name, self._form(name))
                except RefusalError as error:
                    self.faults[name] = error.opaque.why

    def trigger(self, name: str, formula: Expression) -> Expression:
        """Return the limit of an event's trigger. Raises RefusalError."""
        return self.value(self._limit(name, self._folder(name)(formula)))

    def value(self, formula: Expression) -> Expression:
        """Return a late formula written out, with numbers for its constants."""

        def look_up(name: str) -> Expression:
            if name in self._timed and name in self._written:
                return require_short(self.value(self._form(name)))
            return substituted(self._inliner.now(name), self.values, self._time)

        return Simplifier(look_up)(formula)

    def _pinned_value(self, formula: Expression) -> Expression:
        self._inliner.pin(formula)
        return self.value(formula)

    def _limit(self, name: str, form: Expression) -> Expression:
        if holds(form, "time"):
            self.fading.add(name)
        return self._limits.limit(form)

    def _form(self, name: str) -> Expression:
        """Return what a rule or law equals from some time on."""
        if name not in self._forms:
            definition = self._written[name]
            self._survey(name, definition)
            self._inliner.pin(*(f"{name}.{key}" for key in definition.local))
            self._forms[name] = require_short(self._folder(name)(definition.formula, numbers_of(name, definition)))
        return self._forms[name]

    def _survey(self, name: str, definition: Definition) -> None:
        """Note the switches in every piece, since a simulation must not step over any."""
        whole = self._inliner.now(definition.formula, numbers_of(name, definition))
        self.whole[name] = Simplifier(lambda key: self._lines.get(key, key), sign=partial(self._note_switch, name))(
            whole
        )
        pasts = (node.operands[0] for node in walk(whole) if isinstance(node, Apply) and node.operator == "delay")
        if self._time != TIME and any(holds(x, "time") or self.values.keys() & names_in(x) for x in pasts):
            raise RefusalError("time-dependent", "delays a value that time or an event changes")

    def _note_switch(self, name: str, difference: Expression) -> int | None:
        if (time := zero_of(difference)) is not None:
            self.switches.setdefault(name, set()).add(time)
        return sign_of(difference)

    def _folder(self, name: str) -> Simplifier:
        functions = self._inliner.rules.description.functions
        folder = Simplifier(self._look_up, functions, self._time, partial(self._sign, name))
        if self._drops_delays:
            folder.delay = partial(self._undelayed, name)
        return folder

    def _look_up(self, name: str) -> Expression:
        if name in self._timed:
            form = self._form(name) if name in self._written else self.value(name)
            return form if holds(form, "time") or name not in self._written else name
        # A constant of 0 turns off even a term that grows.
        with suppress(RefusalError):
            if self.value(name) == ZERO:
                return self._pinned_value(name)
        return name

    def _sign(self, name: str, difference: Expression) -> int | None:
        if (sign := self._limits.sign(difference)) is not None:
            self._note_switch(name, value := self.value(difference))
            if not ((line := affine(value)) and is_number(line[1])):
                self.fading.add(name)
        return sign

    def _undelayed(self, name: str, x: Expression, lag: Expression) -> Expression:
        if holds(wait := self.value(lag), "time") or (holds(x, "time") and not is_number(wait)):
            raise RefusalError("time-dependent", "has a delay that changes with time")
        if wait and names_in(self.value(x)):
            self.delayed.add(name)
        elif not wait or holds(x, "time"):
            self._inliner.pin(lag)
        return substituted(x, {}, fold("minus", TIME, wait)) if holds(x, "time") else x

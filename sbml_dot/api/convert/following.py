"""The part of `verify` that is about a target with formulas: its values, its conditions, and the identity."""

import random
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ...crn.identities import gaps_between
from ...crn.matching import agree
from ...crn.notation import count_text, listing, monomial_text, number_text
from ...equations.formula.expression import Apply, apply, names_in, substitute
from ...equations.formula.infix import infix
from ...equations.inlining import Inliner, constant_rules, normal_form, without_users
from ...equations.model import Model, keeping
from ...equations.parametric import ParametricSystem
from ...errors import InputError
from ...exact.rational_functions import NoFormulaError
from ...io.annotation import Annotation
from ...report.convert.findings import Check

# The largest factor by which each further set of values differs from the file's.
_SPREADS = (1.01, 1.2, 2, 4, 4, 10, 10, 100)


class Follower:
    """An original and a target with formulas, both at the values that the target's file has, or that were `asked`.

    Attributes:
        changed: The original's constants that this gave other values.
    """

    def __init__(self, model: Model, written: Model, annotation: Annotation, asked: Collection[str]) -> None:
        self.model, self.written, self._annotation = model, written, annotation
        self.changed: dict[str, Fraction] = {}
        before, quantities = Inliner(model), written.description.quantities
        ids = {name: before.local_ids.get(full, full) for name, full in annotation.constants.items()}
        known = {*before.ids}
        self._ids = {name: own for name, own in ids.items() if name in quantities and own in known}
        self._given = [name for name in self._ids if written.given.rules.is_given(name)]
        # Those that are computed come second, since they may only have followed the others.
        for names in (self._given, [name for name in self._ids if name not in self._given]):
            self._align(names, {model.description.resolve(name) for name in asked})

    def _align(self, names: Collection[str], asked: Collection[str]) -> None:
        inliner, theirs, ours = Inliner(self.model), {}, {}
        for name in names:
            full, own, value = (
                self._annotation.constants[name],
                inliner.value(self._ids[name]),
                self.written.initial(name),
            )
            if own is not None and value != own and (value is None or full in asked or agree(own, value)):
                theirs[name] = own
            elif value is not None and value != own:
                ours[full] = value
        self.changed |= ours
        self.model = self.model.at(ours) if ours else self.model
        self.written = self.written.at(theirs) if theirs else self.written

    def elsewhere(self, count: int | None) -> Iterator["Follower"]:
        """Yield up to `count` copies at other values that meet the conditions, each further away than the last."""
        equalities = (name for c in self._annotation.conditions if c.operator == "eq" for name in names_in(c))
        fixed, draw = self.model.given.rules.reached(equalities, at_start=True), random.Random(0)
        own = {name: self.written.initial(name) for name in self._given if self._ids[name] not in fixed}
        for spread in _SPREADS[:count]:
            values = {name: v * Fraction(f"{spread ** draw.uniform(-1, 1):.6g}") for name, v in own.items() if v}
            with suppress(InputError):
                moved = Follower(self.model, self.written.at(values), self._annotation, ())
                if moved.model.kinetics and moved.model.species == self.model.species and moved.conditions().passed:
                    yield moved

    def edited(self, moved: "Follower") -> list[str]:
        """Return the computed constants that part from the original's at the `moved` values."""
        rules, variables = self.written.given.rules, {*self.written.given.variables}
        computed = {name: self._annotation.constants[name] for name in self._ids if name not in self._given}
        # One that reads a first value may differ already, since the file may start elsewhere.
        return [
            name
            for name, full in computed.items()
            if full in moved.changed and not (full in self.changed and variables & rules.reached([name], at_start=True))
        ]

    @property
    def annotation(self) -> Annotation:
        """The annotation, with c as the formulas now give it, and no rates."""
        spelled = {original: name for name, original in self._annotation.originals.items()}
        scale = {spelled.get(name, name): self.written.initial(c) for name, c in self._annotation.scale_ids.items()}
        return replace(self._annotation, scale={name: c for name, c in scale.items() if c}, rates={})

    def conditions(self) -> Check:
        """Check the conditions at these values."""
        if failures := list(self._failures()):
            return Check(False, " ".join(failures[:5]))
        count = len(self._annotation.conditions)
        return Check(True, f"{count_text(count, 'condition')} checked at these values." if count else "There are none.")

    def _failures(self) -> Iterator[str]:
        inliner, rules = Inliner(self.model), self.written.given.rules
        used = rules.reached([*(p.id for p in rules.description.processes), *self._annotation.scale_ids.values()])
        signs = (
            apply("gt", self._ids[name], Fraction(0))
            for name in self._annotation.positive
            if name in used and name in self._ids
        )
        for condition in (*signs, *self._annotation.conditions):
            left, right = map(inliner.value, condition.operands)
            # A file holds an equality to its 15 digits only.
            rounded = condition.operator == "eq" and left is not None and right is not None and agree(left, right)
            if not (rounded or inliner.value(condition)):
                values = ((name, inliner.value(name)) for name in reversed(names_in(condition)))
                there = listing(f"{name} = {number_text(value)}" for name, value in values if value is not None)
                yield f"The condition {infix(condition)} fails, since {there}."

    def identity(self) -> Check:
        """Check that the file's own formulas give the original's equations for all values that meet its conditions."""
        outcomes = []
        # As in finding them: what is too long with the rules written out may be short in their ids.
        for whole in dict.fromkeys([(), self._shared_rules()]):
            try:
                if not (gaps := self._gaps(whole)):
                    return Check(True, "The formulas give the original's equations wherever the conditions hold.")
                outcomes.append(Check(False, f"At other values the formulas do not give {listing(gaps, 3)}."))
            except (NoFormulaError, RecursionError) as error:
                outcomes.append(Check(None, f"The formulas could not be compared, since {error}."))
        return outcomes[0]

    def _shared_rules(self) -> tuple[str, ...]:
        """Return the constants that have the same rule in both."""
        ours = constant_rules(self.model)
        theirs = {name: normal_form(substitute(rule, self._ids)) for name, rule in constant_rules(self.written).items()}
        return tuple(without_users(ours, (name for name in ours if normal_form(ours[name]) != theirs.get(name))))

    def _gaps(self, whole: Collection[str]) -> list[str]:
        annotation = self._annotation
        species = {name: annotation.originals.get(name, name) for name in annotation.scale}
        system = ParametricSystem(keeping(self.model, species.values()), whole=whole)
        written, known = keeping(self.written, species), len(system.meanings)
        numbers = {
            k: v for k in written.description.quantities if k not in whole and (v := written.initial(k)) is not None
        }
        inliner = Inliner(written, {**numbers, **self._ids, **species}, whole)
        scale = {name: system.ratio(inliner.inline(c)) for name, c in annotation.scale_ids.items()}
        columns = {
            source: {species.get(name, name): value for name, value in column.items()}
            for source, column in system.columns_of(written, inliner).items()
        }
        if not all(name in scale for source, column in columns.items() for name in (*source, *column)):
            raise NoFormulaError("a species has no formula for c")
        sides = (system.inliner.inline(Apply("minus", c.operands)) for c in annotation.conditions if c.operator == "eq")
        zero = [ratio.top for ratio in map(system.ratio, sides) if ratio]
        gaps = gaps_between(system.columns, columns, scale)
        gaps = {key: gap for key, gap in gaps.items() if not any((gap.top % each).is_zero() for each in zero)}
        foreign = {k for k, meaning in enumerate(system.meanings) if k >= known and isinstance(meaning, Apply)}
        if gaps and all(gap.held() & foreign for gap in gaps.values()):
            raise NoFormulaError(f"{infix(system.meanings[min(foreign)])[:80]} is not written as in the original")
        return [f"the term in {monomial_text(source)} of d{name}/dt" for source, name in gaps]

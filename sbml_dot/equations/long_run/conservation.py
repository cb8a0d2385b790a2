"""What the totals of the long run are worth, where that follows exactly from the start and the events.

A total F = Σ w·x of the late equations keeps its value between events if Σ w·x' vanishes identically, with time and all
that events set as further unknowns. An event that turns F into a·F + b, for numbers a and b, does so to its value.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ...algebra.signomials import Terms
from ..derivatives import Derivatives
from ..formula.algebra import Algebra
from ..formula.expression import ONE, ZERO, Apply, Expression, apply, names_in, rate_symbol
from ..formula.refusals import RefusalError
from ..vector_field import Field
from .folding import affine, expanded, fold, formula_of, is_number, substituted
from .inlining import TimeFormulas
from .schedule import Schedule


class LateTotal(NamedTuple):
    """Σ weights[x]·x, of which no other total holds the variable `own`. A variable that has come to rest is one too."""

    own: str
    weights: Mapping[str, Expression]

    @property
    def formula(self) -> Expression:
        """The sum."""
        return fold("plus", *(fold("times", weight, name) for name, weight in self.weights.items()))

    def own_value(self, total: Expression) -> Expression:
        """Return the value of `own` that gives this total, in terms of the other variables."""
        return fold("divide", fold("minus", total, substituted(self.formula, {self.own: ZERO})), self.weights[self.own])


def late_totals(moving: list[str], late: Derivatives, field: Field | None) -> list[LateTotal]:
    """Return the totals of the late equations. Each of the variables `moving` that they hold still is one."""
    description, totals = late.rules.description, []
    for name in moving:
        if name not in (field.variables if field else late.variables):
            quantity = description.quantities[name]
            volume = quantity.compartment if quantity.kind == "concentration" else None
            is_diluted = (
                volume and name not in description.rate_rules and late.number(late.current(volume).signomial) is None
            )
            totals.append(LateTotal(name, {name: volume if volume and is_diluted else ONE}))
    for total in field.totals if field else ():
        weights = {name: formula_of(weight, field.symbols if field else {}) for name, weight in total.weights.items()}
        totals.append(LateTotal(total.replaces, weights))
    return totals


def exact_value(total: LateTotal, inliner: TimeFormulas, schedule: Schedule) -> Expression | None:
    """Return what a total is worth once the schedule is over, if that is shown."""
    try:
        formula = inliner.now(total.formula)
        names = {*names_in(formula)}
        change = (fold("times", net, inliner.now(rate)) for rate, net in unbalanced_rates(total, inliner).items())
        if names & schedule.values.keys() or _terms(fold("plus", *change))[0] or not _survives(formula, schedule):
            return None
        value = inliner.start(substituted(formula, schedule.jumps[0]))
        for jump in schedule.jumps[1:]:
            if names & jump.keys():
                if (step := _change(formula, jump)) is None:
                    return None
                value = fold("plus", fold("times", step[0], value), step[1])
    except RefusalError:
        return None
    # If it is no number, that must be for want of an initial value.
    return value if is_number(value) or not is_number(inliner.start(formula)) else None


def unbalanced_rates(total: LateTotal, inliner: TimeFormulas) -> dict[Expression, Expression]:
    """Return what each rate is multiplied by in a total's derivative, leaving out the reactions that keep it."""
    yields: dict[Expression, list[Expression]] = {}
    for name, weight in total.weights.items():
        for part in inliner.rules.parts.get(name, ()):
            yields.setdefault(part.rate, []).append(inliner.now(apply("times", weight, *part.factors)))
    for volume in {name for weight in total.weights.values() for name in names_in(weight)}:
        if (line := affine(total.formula, volume)) is None or volume in total.weights:
            raise RefusalError("events", "conserves what is not linear in a volume")
        yields.setdefault(rate_symbol(volume), []).append(inliner.now(line[0]))
    return {rate: net for rate, parts in yields.items() if (net := fold("plus", *parts)) and _terms(net)[0]}


def _survives(formula: Expression, schedule: Schedule) -> bool:
    """Tell whether the loose events keep a total. Values from the trigger may be stale, unless one acts, at once."""
    names = {*names_in(formula)}
    events = [e for e in schedule.loose if names & e.targets]
    return all(
        not (event.diluted or (event.values_from_trigger and (event.delay or events[1:])))
        and _change(formula, dict(event.assignments)) == (ONE, ZERO)
        for event in events
    )


def _change(formula: Expression, jump: Mapping[str, Expression]) -> tuple[Fraction, Expression] | None:
    """Return a and b if a jump turns the total F into a·F + b."""
    new = substituted(formula, jump)
    before, after = _terms(formula, new)
    monomial = next(iter(before))
    factor = Fraction(after.get(monomial, 0)) / before[monomial]
    offset = substituted(new, dict.fromkeys(names_in(new), ZERO))
    if not is_number(offset) or _terms(fold("minus", new, fold("plus", fold("times", factor, formula), offset)))[0]:
        return None
    return factor, offset


def _terms(*formulas: Expression) -> list[Terms]:
    """Multiply formulas out, with time and each function of the state as a further unknown."""
    unknowns: dict[Expression, str] = {}

    def plain(node: Expression) -> Expression:
        if not isinstance(node, Apply) or is_number(node):
            return node
        if node.operator in ("plus", "times", "divide") or (node.operator == "power" and _is_whole(node.operands[1])):
            return Apply(node.operator, tuple(map(plain, node.operands)))
        return unknowns.setdefault(node, f"@{len(unknowns)}")

    algebra = Algebra()
    return [expanded(plain(formula), algebra) for formula in formulas]


def _is_whole(number: Expression) -> bool:
    return isinstance(number, Fraction) and number.denominator == 1

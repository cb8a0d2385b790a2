"""`--parametric`: a certified target's c and k* as formulas, where they hold, and what follows there."""

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from ...crn.conclusions import StateCount
from ...crn.identities import Formulas, ParameterRegion, region_of, signs_needed
from ...crn.network import Conjugacy
from ...crn.structure import Structure, satisfies
from ...equations.formula.expression import Apply, Expression, names_in, walk
from ...equations.formula.infix import infix
from ...equations.inlining import Inliner, constant_rules
from ...equations.model import Model
from ...equations.parametric import Expressions, ParametricSystem
from ...equations.vector_field import closure
from ...errors import TimeLimitError
from ...exact.elimination import fraction
from ...exact.rational_functions import NoFormulaError, sign_of
from ...report.convert import parametric as wording
from ...report.convert.findings import Parametric
from ...runtime import clock
from ...search.formulas import balancing_flows, formulas_for

# How far a formula may be from the numeric target, as one part in this, where both hold rounded constants.
_AGREEMENT = 10**9
# Antimony adds it to a model that names none, so it is no parameter of the author's.
_DEFAULT_COMPARTMENT = "default_compartment"


def parametric_of(model: Model, conjugacy: Conjugacy, target: Structure, fixed: Collection[str]) -> Parametric:
    """Return the formulas of a target whose reactions have ids, and whose entries `fixed` of c must stay."""
    try:
        clock.announce("finding formulas for the target")
        return _parametric(model, conjugacy, target, fixed)
    except (NoFormulaError, TimeLimitError) as error:
        return Parametric("undecided", wording.undecided(str(error)))


def holds_exactly(model: Model, conjugacy: Conjugacy, fixed: Collection[str]) -> bool:
    """Tell whether the reactions of a target of the rounded equations are proved to make one of the true equations."""
    with suppress(NoFormulaError):
        return bool(_shortest(model, conjugacy, fixed))
    return False


class _Attempt(NamedTuple):
    """Certified formulas in the symbols of `system`, of which those that rules define are `whole`."""

    system: ParametricSystem
    whole: Collection[str]
    formulas: Formulas
    region: ParameterRegion
    trees: Expressions

    def cost(self) -> tuple[int, int, int]:
        """Equalities count most, then other conditions, then length, which a rule's id must halve to be kept."""
        length = sum(1 for _ in walk(_all_of(self.trees))) * (2 if self.whole else 1)
        return len(self.region.zero), len(self.trees.conditions), length


def _parametric(model: Model, conjugacy: Conjugacy, target: Structure, fixed: Collection[str]) -> Parametric:
    best = shown = _shortest(model, conjugacy, fixed)
    used = {*names_in(_all_of(best.trees))}.difference(best.whole)
    unwritten = [name for name in used if name == _DEFAULT_COMPARTMENT and model.initial(name) == 1]
    if unwritten or any(map(best.system.inliner.start, used)):
        with suppress(NoFormulaError, RecursionError):
            deeper = ParametricSystem(model, True, unwritten, best.whole)
            parts = ({key: deeper.ratio(each) for key, each in part.items()} for part in best.trees[:2])
            shown = _certify(model, deeper, best.whole, Formulas(*parts), conjugacy)
    count, existence = _steady_states(shown.system, target, shown.formulas, shown.region)
    trees, inliner = shown.trees, Inliner(model)

    def text(formula: Expression) -> str:
        """A program gets a formula in the varying ids alone, unless that is too long."""
        with suppress(NoFormulaError, RecursionError):
            return infix(inliner.inline(formula) if shown.whole else formula)
        return infix(formula)

    premises = shown.system.premises
    held = {each.operands[0] for each in premises if each.operator == "eq" and not names_in(each.operands[1])}
    rules = constant_rules(model) if shown.whole else {}
    reached = closure(names_in(_all_of(trees)), lambda name: names_in(rules.get(name, name))) - rules.keys() - held
    return Parametric(
        "found",
        wording.conclusion(model, target, count, bool(trees.conditions), bool(existence)),
        tuple(name for name in inliner.ids if name in reached),
        {name: text(each) for name, each in trees.scale.items()},
        {name: text(each) for name, each in trees.rates.items()},
        tuple(map(text, trees.conditions)),
        count,
        tuple(map(text, existence)) or None,
        not premises,
        trees,
        existence,
        best.trees,
    )


def _shortest(model: Model, conjugacy: Conjugacy, fixed: Collection[str]) -> _Attempt:
    """Solve with the rules written out, which lets more cancel, and with their ids, which keeps formulas short."""
    attempts, failures = [], []
    for whole in dict.fromkeys([(), tuple(constant_rules(model))]):
        try:
            system = ParametricSystem(model, whole=whole)
            formulas = formulas_for(system.columns, system.point, conjugacy, fixed)
            attempts.append(_certify(model, system, whole, formulas, conjugacy))
        except NoFormulaError as error:
            failures.append(error)
        except RecursionError:
            failures.append(NoFormulaError("the model's rules are nested too deeply"))
    if not attempts:
        raise failures[-1]
    return min(attempts, key=_Attempt.cost)


def _all_of(trees: Expressions) -> Apply:
    return Apply("plus", (*trees.scale.values(), *trees.rates.values(), *trees.conditions))


def _certify(
    model: Model, system: ParametricSystem, whole: Collection[str], formulas: Formulas, conjugacy: Conjugacy
) -> _Attempt:
    """Find where the formulas are a target. That must be so at the model's own values, and give the numeric one."""
    region = region_of(system.columns, conjugacy.network, formulas)
    conditions = (
        *system.premises,
        *(system.comparison("eq", each) for each in region.zero),
        *(system.comparison("gt", each) for each in region.positive),
    )
    if failing := next((each for each in conditions if not system.value(each)), None):
        raise NoFormulaError(f"they would need {infix(failing)[:200]}, which holds only once constants are rounded")
    numbers = (*conjugacy.scale.values(), *(reaction.rate or 0 for reaction in conjugacy.network.reactions))
    for ratio, number in zip((*formulas.scale.values(), *formulas.rates.values()), numbers, strict=True):
        clock.check()
        if abs(fraction(ratio.at(system.point)) - number) * _AGREEMENT > number:
            raise NoFormulaError("at the model's own values they would not give the target")
    scale, rates = ({key: system.formula(each) for key, each in part.items()} for part in formulas)
    return _Attempt(system, whole, formulas, region, Expressions(scale, rates, conditions))


def _steady_states(
    system: ParametricSystem, target: Structure, formulas: Formulas, region: ParameterRegion
) -> tuple[StateCount, tuple[Apply, ...]]:
    """Return the count throughout the region; for "at-most-one", with where there is one if that is not too long."""
    if not satisfies(target, "deficiency-one"):
        return "same", ()
    try:
        if (flows := balancing_flows(target, formulas.rates)) is None:
            return "none", ()
        needed = signs_needed(flows, region.positive)
    except NoFormulaError:
        return "at-most-one", ()
    if any(sign_of(each) < 0 for each in needed):
        return "none", ()
    return "at-most-one" if needed else "one", tuple(system.comparison("gt", each) for each in needed)

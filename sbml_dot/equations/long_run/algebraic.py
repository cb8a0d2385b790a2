"""Algebraic rules as assignment rules where they are linear in what they determine, and else as further equations."""

from dataclasses import replace

from ...crn.notation import listing
from ..description import Description, holds
from ..formula.evaluation import Definition
from ..formula.expression import Expression, names_in
from ..rules import rules_of
from .folding import Simplifier, affine, fold
from .inlining import dependents, timed_names
from .outcome import NoLongRunError


def without_algebraic_rules(description: Description) -> tuple[Description, list[str], list[str]]:
    """Return the description, the ids that were solved for, and those whose derivative now stands for a rule."""
    if not description.algebraic_rules:
        return description, [], []
    rules = rules_of(description)
    taken = {*rules.parts, *rules.definitions, *(name for e in description.events for name, _ in e.assignments)}
    free = [name for name, q in description.quantities.items() if not q.constant and name not in taken]
    left = {label: rules.reached(names_in(f)) & {*free} for label, f in description.algebraic_rules.items()}
    changing = dependents(rules.definitions, [*free, *(taken - rules.definitions.keys())]) | timed_names(rules)
    solved: dict[str, Definition] = {}
    implicit: dict[str, Expression] = {}
    while left:
        label = min(left, key=lambda key: len(left[key]))
        labels = [label] if len(left[label]) < 2 else list(left)
        names = [name for name in free if any(name in left[key] for key in labels)]
        if len(names) != len(labels):
            message = f"Rule {label} is algebraic, and could determine {listing(sorted(left[label])) or 'nothing'}."
            raise NoLongRunError("algebraic", f"rule {label}", f"{message} It must leave one id that is not constant.")
        for key, name in zip(labels, names, strict=True):
            formula = Simplifier(lambda other: other, description.functions)(description.algebraic_rules[key])
            is_direct = len(names) == 1 and name not in rules.reached({*names_in(formula)} - {name})
            line = affine(formula, name) if is_direct else None
            if line and line[0] and changing.isdisjoint(names_in(line[0])) and not holds(line[0], "time"):
                solved[name] = Definition(fold("minus", fold("divide", line[1], line[0])))
            else:
                implicit[name] = formula
        left = {key: needs - {*names} for key, needs in left.items() if key not in labels}
    ruled = replace(
        description,
        assignment_rules={**description.assignment_rules, **solved},
        rate_rules={**description.rate_rules, **{name: Definition(formula) for name, formula in implicit.items()}},
        algebraic_rules={},
    )
    for name in implicit:
        users = dependents(rules_of(ruled).starts, [name]) - {name, *ruled.assignment_rules}
        if any(q.compartment == name or q.id in users for q in description.quantities.values()):
            raise unsolved(name, "a volume or an initial value depends on it")
    return ruled, list(solved), list(implicit)


def unsolved(name: str, why: str) -> NoLongRunError:
    """Build the refusal of a rule that would have to be solved."""
    return NoLongRunError("algebraic", name, f"The algebraic rule for {name} is not linear in it, and {why}.")

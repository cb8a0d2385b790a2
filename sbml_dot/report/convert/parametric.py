"""The sections on formulas and on other rate constants."""

from collections.abc import Callable, Sequence

from ...crn.conclusions import StateCount
from ...crn.notation import count_text, listing, number_text, typed_text
from ...crn.structure import Structure, satisfies
from ...equations.formula.expression import ONE, Expression, substitute
from ...equations.model import Model
from ..naming import clear_names
from ..outline import Section
from ..premises import zeros_text
from ..typesetting import typeset
from .conclusions import all_constants, proviso
from .findings import Findings

_MOST_IDS = 20
_WHY_OPEN = {
    "time-limit": " The time limit ended first.",
    "no-parameters": " No parameter plainly multiplies a term, and a number in a law cannot be set: give it a name.",
}


def undecided(cause: str) -> str:
    """Return why there are no formulas."""
    return f"The formulas are undecided, since {cause}. The numeric target stands, and a written file holds that."


def conclusion(model: Model, target: Structure, count: StateCount, conditional: bool, split: bool) -> str:
    """Return what follows wherever the formulas are a target. `split` is for existence that has its own conditions."""
    where = "Wherever the conditions hold" if conditional else "For all positive values"
    pinned = sorted(model.given.rules.description.pinned.difference(model.given.variables))
    where += f", with {listing(pinned, 4)} unchanged" * bool(pinned)
    several = target.rank < len(model.required_system.moving)
    place = " in each compatibility class that has positive states" * several + proviso(model, frozen=False)
    if count == "same":
        return f"{where}, if one class holds finitely many positive steady states, every class holds that many."
    if count == "none":
        return f"{where}, there is no positive steady state."
    if count == "one":
        stable = f" It is locally asymptotically stable{' within its class' * several}."
        return f"{where}, there is exactly one positive steady state{place}." + stable * satisfies(
            target, "deficiency-zero"
        )
    return f"{where}, there is at most one positive steady state{place}. " + (
        "There is one where the conditions for existence hold too, and none elsewhere."
        if split
        else "Existence is open: the target is not weakly reversible, and the condition for it is too long to give."
    )


def rates_found(count: int) -> str:
    """Return the sentence on values that give a target."""
    return (
        f"With {count_text(count, 'constant')} changed there is a target, as an ordinary conversion confirmed. "
        "These are the nearest values that were found. Convert again with the flags below, and add --parametric to see "
        "which other values work."
    )


def rates_none(model: Model, any_complexes: bool) -> str:
    """Return the sentence on a proof that no values give a target."""
    within = "" if any_complexes else " on the complexes searched"
    return (
        f"It is proved that no {all_constants(model)} give a target{within}. "
        "Exponents, volumes and stoichiometries stay as they are, and so does a constant species that is zero."
    )


def rates_open(zeros: Sequence[str], cause: str) -> str:
    """Return the sentence on a search that settled nothing, unless it did while the `zeros` stay."""
    proved = f" While {zeros_text(zeros)}, it is proved that none do." if zeros else ""
    return f"No rate constants were found that give a target, and some may.{proved}{_WHY_OPEN.get(cause, '')}"


def sections(findings: Findings) -> list[Section]:
    """Return the formulas, with their conditions. They are in the model's clear names already."""
    parametric, model = findings.parametric, findings.model
    if not (parametric and parametric.trees and model):
        return [Section("Formulas: undecided", [parametric.message])] if parametric else []
    names = clear_names(model)

    def shown(formula: Expression) -> str:
        return typeset(substitute(formula, names))

    scale, rates, conditions = parametric.trees
    varying = listing((names.get(name, name) for name in parametric.varying), _MOST_IDS)
    if not varying:
        reach = "No parameter can change: the constants are numbers in the laws, or are fixed by the conditions."
    elif conditions:
        reach = f"They are a target for {'exactly those' if parametric.sharp else 'all'} values of {varying} "
        reach += "that meet the conditions below. A value that is positive must stay so."
    else:
        reach = f"They are a target for all positive values of {varying}."
    reactions = [
        (r.id, " ".join(names.get(word, word) for word in str(r).split()), shown(rates[r.id]))
        for r in findings.reactions or ()
    ]
    scaled = [(names.get(name, name), shown(c)) for name, c in scale.items() if c != ONE]
    said = [reach, *([parametric.message] if varying else []), *([] if scaled else ["Every entry of c is 1."])]
    listed = [
        Section("Formulas", said, [("id", "reaction", "k*"), *reactions]),
        Section(
            "Formulas for c", ["Every other entry is 1."] * (0 < len(scaled) < len(scale)), [("species", "c"), *scaled]
        ),
        _numbered("Conditions on the parameters", conditions, shown),
        _numbered("Conditions for existence", parametric.existence_trees, shown),
    ]
    return [each for each in listed if len(each.table) > 1]


def _numbered(title: str, conditions: Sequence[Expression], shown: Callable[[Expression], str]) -> Section:
    return Section(title, table=[("", "condition"), *((str(n), shown(c)) for n, c in enumerate(conditions, 1))])


def other_rates(findings: Findings) -> Section:
    """Return what other rate constants give, with each change and the flags that make it."""
    other = findings.other_rates
    if other is None:
        return Section("Other rate constants")
    new, old = other.set or {}, other.before or {}
    rows = [(name, f"{number_text(old[name])} → {number_text(value)}") for name, value in new.items()]
    flags = " ".join(f"--set {name}={typed_text(value)}" for name, value in new.items())
    return Section(f"Other rate constants: {other.verdict}", [other.message], [("id", "old → new"), *rows], flags)

"""The wording of what is proved, about steady states and about there being no target. Nothing is decided here."""

import re
from collections.abc import Iterable, Sequence

from ...algebra import signomials
from ...crn.balance import upright
from ...crn.conclusions import Conclusion
from ...crn.notation import combination_text, count_text, listing, number_text, polynomial_text, sum_text
from ...equations.model import Model
from ...equations.symbols import Constant, Parameter
from ...options import Options
from ...search.problem import Refuted
from ..findings import Reason, ReportedTotal
from ..naming import clear_names
from ..premises import places_text, zeros_text
from .findings import NOT_EXAMINED, Coincidence, Refutation, SteadyState

_MOST_TERMS = 20
_MOST_TOTALS = 12
_EACH_CLASS = "each compatibility class (choice of the conserved totals)"
_MISSING = {
    "no-initial-values": "Give every species an initial value to have it computed.",
    "no-positive-states": "The model's own totals allow no positive states, so its own class holds none.",
    "time-limit": "The time ended before it was computed.",
    "precision": "It could not be computed in double precision.",
}
INEXACT = Reason(
    "inexact",
    "Whether there is a target turns on the last digits of an irrational constant, which are not known exactly.",
)
_TIERS = (
    "the reactants of the model's terms",
    "the model's own complexes",
    "those one species away from a reactant",
    "every complex up to degree {degree}",
)


def in_words(
    model: Model, known: Conclusion, totals: Sequence[ReportedTotal] = (), coincidences: Sequence[Coincidence] = ()
) -> SteadyState:
    """Return a conclusion as sentences and as the record's fields."""
    if known.number == "none":
        return SteadyState(
            "none",
            " ".join([*_none(known, model), *on_coincidences(model, ()), *_zeros(model)]),
            "Stiemke's lemma",
            witness=known.witness,
        )
    if known.target is None:
        balanced = "The terms can balance, so positive steady states are not ruled out; how many there are stays open."
        return SteadyState("unknown", balanced) if known.balanced else NOT_EXAMINED
    several = known.target.rank < len(model.required_system.moving)
    place = f" in {_EACH_CLASS}" if several else ""
    theorem = "the Deficiency One Theorem"
    if known.number == "same":
        theorem = "Boros's theorem"
        sentences = [
            "If one compatibility class holds finitely many positive steady states, every class with positive "
            "states holds that same number. The number itself stays open."
        ]
    elif known.number == "at-most-one":
        sentences = [
            f"There is at most one positive steady state{place}{proviso(model)}; whether there is any stays open."
        ]
    else:
        sentences = [
            f"There is exactly one positive steady state{place}{' that has positive states' * several}{proviso(model)}."
        ]
        if known.stable:
            theorem = "the Deficiency Zero Theorem"
            sentences.append(f"It is locally asymptotically stable{' within its class' * several}.")
        else:
            theorem += "" if known.target.weakly_reversible else ", with Boros's existence criterion"
            sentences.append("The theorem does not say whether trajectories approach it.")
    sentences += [*_totals(totals), *on_coincidences(model, coincidences), *_zeros(model)]
    sentences += [_MISSING[known.missing]] if known.missing else []
    return SteadyState(
        "unique" if known.number == "one" else "unknown",
        " ".join(sentences),
        theorem,
        "local" if known.stable else "unknown",
        values=known.values,
        totals=tuple(totals),
        certified=known.certified,
    )


def proviso(model: Model, frozen: bool = True) -> str:
    """Return the clause without which a count of positive states would claim too much, if there is one.

    Another start gives other `frozen` values, and a species that a rule gives need not be positive with the variables.
    """
    given, description = model.given, model.given.rules.description
    ruled = (name for name in description.assignment_rules if description.quantities[name].compartment)
    values = ((name, given.current(name).signomial) for name in ruled)
    unsure = [name for name, f in values if not (isinstance(f, dict) and (not f or given.algebra.is_positive(f)))]
    clauses = [f", with {listing(model.frozen, 4)} as computed at the start"] * bool(frozen and model.frozen)
    return "".join(clauses + [f", though a rule may make {listing(unsure, 4)} negative there"] * bool(unsure))


def on_coincidences(model: Model, coincidences: Sequence[Coincidence]) -> list[str]:
    """Return a paragraph on what is conserved only at the given constants, if anything is."""
    sentences = [
        f"The total {_total(each.total)} exists only because {_cause(model, each)}."
        for each in coincidences[:_MOST_TOTALS]
    ]
    if still := model.balanced:
        subject = f"{listing(still)} {'is' if len(still) == 1 else 'are'} held constant"
        sentences.append(f"{subject} only because gains and losses cancel exactly.")
    return [" ".join([*sentences, "The least change of that can change the count."])] if sentences else []


def _cause(model: Model, coincidence: Coincidence) -> str:
    symbols = model.symbolic.symbols if model.symbolic and coincidence.vanishing else {}
    labels = {name: symbol.text for name, symbol in symbols.items() if isinstance(symbol, Parameter | Constant)}
    equalities = dict.fromkeys(
        " = ".join(
            sorted(signomials.text({m: abs(c) for m, c in each.items() if (c > 0) == up}, labels) for up in (0, 1))
        )
        for each in coincidence.vanishing
    )
    causes = [*(f"{name} = 0" for name in coincidence.zeros), *equalities]
    return listing(causes, 4) or f"the rates of {listing(coincidence.reactions, 4)} happen to cancel in it"


def _zeros(model: Model) -> list[str]:
    zeros = [zero for each in model.turned_off for zero in each.zeros]
    if not zeros:
        return []
    places = places_text(model, model.turned_off, 2)
    return [f"This is proved only with {zeros_text(zeros, 4)}, which turns off {places}."]


def _total(total: ReportedTotal) -> str:
    return combination_text(total.weights) + ("" if total.value is None else f" = {number_text(total.value)}")


def _none(known: Conclusion, model: Model) -> list[str]:
    weights, rises = upright(known.witness or {})
    total = sum_text(((weight, name) for name, weight in weights.items()), exact=True)
    speed = polynomial_text({source: -value if rises else value for source, value in known.fall.items()})
    shown = total if len(weights) <= _MOST_TERMS else f"a sum of {len(weights)} species (the record's witness)"
    reason = f", since its derivative is {speed}" if 0 < len(known.fall) <= _MOST_TERMS else ""
    frozen = f" with {listing(model.frozen, 4)} as computed at the start" if model.frozen and not known.general else ""
    return [
        f"There is no positive steady state{frozen}: "
        f"{shown} {'rises' if rises else 'falls'} at every positive state{reason}.",
        *(["It does so whatever the rate constants."] if known.general else []),
        *(["The theorem holds, but has no steady state to count."] if known.target else []),
    ]


def _totals(totals: Sequence[ReportedTotal]) -> list[str]:
    if not totals:
        return []
    shown = map(_total, totals[:_MOST_TOTALS])
    more = f"; and {len(totals) - _MOST_TOTALS} more, in the record" if len(totals) > _MOST_TOTALS else ""
    return [f"The model has {count_text(len(totals), 'conserved total')}: {'; '.join(shown)}{more}."]


def none_reason(model: Model, options: Options, refutation: Refutation, any_rates: bool, record: bool = True) -> Reason:
    """Return why there is no target, and for which complexes; for the `record`, or else for a report."""
    first, narrowest = refutation.folded, refutation.narrowest
    sentences = [first.message, _coverage(narrowest, bool(options.add_complex))]
    if refutation.catalysts:
        sentences.append(_catalysts(refutation))
    sentences += ["The time limit ended before more could be shown."] * narrowest.cut_short
    sentences.append(
        f"It holds for all {all_constants(model)}." if any_rates else "It is proved for the given rate constants only."
    )
    return Reason(first.code, " ".join([*sentences, *legend(model, sentences, record)]))


def all_constants(model: Model) -> str:
    """Return the rate constants that a "none" covers. One that a formula computes cannot change alone."""
    rules, moving = model.given.rules, {*model.given.variables}
    used = rules.used_by(part for part, _ in model.given.parts_of(model.species))
    computed = (q.id for q in rules.description.quantities.values() if q.id in used and not q.compartment)
    tied = [name for name in computed if not rules.is_given(name) and moving.isdisjoint(rules.reached([name]))]
    return "positive rate constants" + f" that keep the model's formula for {listing(tied, 3)}" * bool(tied)


def _catalysts(refutation: Refutation) -> str:
    one = len(refutation.catalysts) == 1
    names = f"the constant species {listing(refutation.catalysts)}"
    if not refutation.kept:
        return f"It takes {names} as part of the rate constants; in the complexes, they might give a target."
    if one or refutation.every_subset:
        each = names if one else f"each of {names}"
        return f"It holds whether {each} is part of the rate constants or stays in the complexes."
    return f"It holds whether {names} are all part of the rate constants or all stay in the complexes."


def _coverage(answer: Refuted, added: bool) -> str:
    if answer.any_complexes:
        return "This holds for every set of complexes."
    tiers = (text.format(degree=answer.degree) for text in _TIERS[: answer.tier])
    *others, last = [*tiers, *["those that were added"] * added]
    return f"This covers {', '.join(others)}{' and ' if others else ''}{last}; others might give a target."


def legend(model: Model | None, texts: Iterable[str], record: bool = False) -> list[str]:
    """Return a sentence with the names of the species whose ids occur in `texts`.

    A report shows some names in place of their ids, and so needs fewer than a `record`.
    """
    words = {word for text in texts for word in re.findall(r"\w+", text)}
    words -= clear_names(model).keys() if model and not record else set()
    named = [f"{key} is {name}" for key, name in (model.names if model else {}).items() if key in words]
    return [f"Names: {'; '.join(named[:20])}{'; and so on' if len(named) > 20 else ''}."] if named else []

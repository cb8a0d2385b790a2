"""The wording of what is proved about steady states. Nothing is decided here."""

from collections.abc import Sequence

from ..crn.balance import upright
from ..crn.conclusions import Conclusion
from ..crn.notation import combination_text, counted, number_text, polynomial_text, sum_text
from ..equations.model import Model
from .findings import NOT_EXAMINED, SteadyState, Total

_MOST_TERMS = 20
_MOST_TOTALS = 12
_EACH_CLASS = "each compatibility class (choice of the conserved totals)"
_MISSING = {
    "no-initial-values": "Give every species an initial value to have it computed.",
    "no-positive-states": "The model's own totals allow no positive states, so its own class holds none.",
    "time-limit": "The time ended before it was computed.",
    "precision": "It could not be computed in double precision.",
}


def worded(model: Model, known: Conclusion, totals: Sequence[Total] = ()) -> SteadyState:
    """Return a conclusion as sentences and as the record's fields."""
    if known.number == "none":
        return SteadyState("none", " ".join(_none(known)), "Stiemke's lemma", witness=known.witness)
    if known.target is None:
        balanced = "The terms can balance, so positive steady states are not ruled out; how many there are stays open."
        return SteadyState("unknown", balanced) if known.balanced else NOT_EXAMINED
    several = known.target.rank < len(model.species)
    place = f" in {_EACH_CLASS}" if several else ""
    theorem = "the Deficiency One Theorem"
    if known.number == "same":
        theorem = "Boros's theorem"
        sentences = [
            "If one compatibility class holds finitely many positive steady states, every class with positive "
            "states holds that same number. The number itself stays open."
        ]
    elif known.number == "at-most-one":
        sentences = [f"There is at most one positive steady state{place}; whether there is any stays open."]
    else:
        sentences = [f"There is exactly one positive steady state{place}{' that has positive states' * several}."]
        if known.stable:
            theorem = "the Deficiency Zero Theorem"
            sentences.append(f"It is locally asymptotically stable{' within its class' * several}.")
        else:
            theorem += "" if known.target.weakly_reversible else ", with Boros's existence criterion"
            sentences.append("The theorem does not say whether trajectories approach it.")
    sentences += [*_totals(totals), *([_MISSING[known.missing]] if known.missing else [])]
    return SteadyState(
        "unique" if known.number == "one" else "unknown",
        " ".join(sentences),
        theorem,
        "local" if known.stable else "unknown",
        values=known.values,
        totals=tuple(totals),
    )


def _none(known: Conclusion) -> list[str]:
    weights, rises = upright(known.witness or {})
    total = sum_text(((weight, name) for name, weight in weights.items()), exact=True)
    speed = polynomial_text({source: -value if rises else value for source, value in known.fall.items()})
    shown = total if len(weights) <= _MOST_TERMS else f"a sum of {len(weights)} species (the record's witness)"
    reason = f", since its derivative is {speed}" if len(known.fall) <= _MOST_TERMS else ""
    return [
        f"There is no positive steady state: {shown} {'rises' if rises else 'falls'} at every positive state{reason}.",
        *(["It does so whatever the rate constants."] if known.general else []),
        *(["The theorem holds, but has no steady state to count."] if known.target else []),
    ]


def _totals(totals: Sequence[Total]) -> list[str]:
    if not totals:
        return []
    shown = [
        combination_text(total.weights) + ("" if total.value is None else f" = {number_text(total.value)}")
        for total in totals[:_MOST_TOTALS]
    ]
    more = f"; and {len(totals) - _MOST_TOTALS} more, in the record" if len(totals) > _MOST_TOTALS else ""
    return [f"The model has {counted(len(totals), 'conserved total')}: {'; '.join(shown)}{more}."]

"""The wording of a "none": its cause, and how far it reaches."""

from ...crn.notation import listing
from ...equations.model import Model
from ...options import Options
from ...search.request import Refuted
from ..findings import Reason
from .findings import Refutation
from .sections import legend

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


def none_reason(model: Model, options: Options, refutation: Refutation, record: bool = True) -> Reason:
    """Return why there is no target, and for which complexes; for the `record`, or else for a report."""
    first, narrowest = refutation.folded, refutation.narrowest
    sentences = [first.message, _coverage(narrowest, bool(options.add_complex))]
    if refutation.catalysts:
        sentences.append(_catalysts(refutation))
    sentences += ["The time limit ended before more could be shown."] * narrowest.cut_short
    return Reason(first.code, " ".join([*sentences, *legend(model, sentences, record)]))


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

"""The wording of a "none": its cause, and how far it reaches."""

from ..equations.model import Model
from ..options import Options
from ..search.request import Refuted
from .findings import Reason
from .sections import legend

_TIERS = (
    "the reactants of the model's terms",
    "the model's own complexes",
    "those one species away from a reactant",
    "every complex up to degree {degree}",
)


def none_reason(model: Model, options: Options, answer: Refuted) -> Reason:
    """Return why there is no target, and for which complexes."""
    sentences = [answer.message, _coverage(answer, bool(options.add_complex))]
    sentences += ["The time limit ended before more could be shown."] * answer.cut_short
    return Reason(answer.code, " ".join([*sentences, *legend(model, [answer.message])]))


def _coverage(answer: Refuted, added: bool) -> str:
    if answer.any_complexes:
        return "This holds for every set of complexes."
    tiers = (text.format(degree=answer.degree) for text in _TIERS[: answer.tier])
    *others, last = [*tiers, *["those that were added"] * added]
    return f"This covers {', '.join(others)}{' and ' if others else ''}{last}; others might give a target."

"""Search with the constant species in the rate constants, and before any "none", with them in the complexes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from ...crn.structure import Structure, structure_of
from ...equations.assembly import keeping
from ...equations.model import Model
from ...errors import TimeLimitError
from ...options import Options
from ...report.convert.findings import Refutation
from ...runtime import clock
from ...search.request import Found, Refuted, Undecided
from .searching import answer_to

# Up to this many catalysts, every choice among them is searched.
_FEW = 3


@dataclass(frozen=True)
class ModelAnswer:
    """An answer, with the model that it is about and the structure of its own network."""

    model: Model
    own: Structure
    answer: Found | Refutation | Undecided


def search(model: Model, own: Structure, options: Options) -> ModelAnswer:
    """Return a target that keeps no catalyst if there is one, else one that keeps few, else why there is none.

    Folding E away joins the complexes A + E and A, and with them their linkage classes, which can ruin a target.
    Keeping E can part a class that has to be whole. So neither system stands for the other.
    """
    folded = answer_to(model, options, own)
    if not isinstance(folded, Refuted):
        return ModelAnswer(model, own, folded)
    refutation = Refutation(folded, folded, model.catalysts)
    try:
        for names in _choices(model):
            clock.announce("searching with the catalysts in the complexes")
            kept = keeping(model, names)
            if kept.kinetics is None:
                # A term removes a species without holding it, which only a catalyst's value made up for.
                continue
            structure = structure_of(kept.required_kinetics.own.network)
            answer = answer_to(kept, options, structure)
            if not isinstance(answer, Refuted):
                return ModelAnswer(kept, structure, answer)
            refutation = replace(refutation, narrowest=min(refutation.narrowest, answer, key=_reach))
    except TimeLimitError:
        narrowest = replace(refutation.narrowest, any_complexes=False, cut_short=True)
        return ModelAnswer(model, own, replace(refutation, narrowest=narrowest))
    return ModelAnswer(model, own, replace(refutation, kept=True, every_subset=len(model.catalysts) <= _FEW))


def _choices(model: Model) -> Iterator[tuple[str, ...]]:
    names = model.catalysts
    if len(names) <= _FEW:
        for size in range(1, len(names) + 1):
            yield from combinations(names, size)
        return
    quantities = model.description.quantities
    proper = tuple(name for name in names if not (quantities[name].boundary or quantities[name].constant))
    yield from filter(None, dict.fromkeys([proper, names]))


def _reach(answer: Refuted) -> tuple[bool, bool, int, int]:
    return answer.any_complexes, not answer.cut_short, answer.tier, answer.degree

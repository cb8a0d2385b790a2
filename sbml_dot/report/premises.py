"""Notes on what an answer takes as given, where that may not be what the author of the model meant."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence

from ..crn.notation import listing
from ..equations.derivatives import TurnedOff
from ..equations.model import Model
from ..search.problem import Found

_MOST_ZEROS = 12


def notes(model: Model) -> list[str]:
    """Return sentences on the options that changed the model, on its reading, on frozen values and on zeros."""
    return [*model.adjustment_notes(), *model.notes, *on_frozen(model), *_turned_off(model)]


def zeros_text(zeros: Iterable[str], most: int = 6) -> str:
    """Return "a = 0, b = 0"."""
    return listing((f"{name} = 0" for name in dict.fromkeys(zeros)), most)


def places_text(model: Model, turned_off: Iterable[TurnedOff], most: int = 8) -> str:
    """Return "reaction a, part of reaction b"."""
    return listing((f"{'' if each.whole else 'part of '}{_place(model, each.origin)}" for each in turned_off), most)


def on_implied_network(model: Model) -> list[str]:
    """Return a note if the network that a mass-action model's laws imply has a reaction that is not drawn."""
    if not model.description.processes:
        return ["The model has no reactions, so its own network is taken to have one for each term."]
    own = model.required_kinetics.own.network.reactions
    if others := [r for r in own if (r.reactants, r.products) not in model.drawn.arrows]:
        return [f"The model's own network is the one that its laws imply, with {listing(others, 3)}."]
    return []


def on_drawing(model: Model, unsteady: Collection[str]) -> list[str]:
    """Return notes on what the drawn network and its conservation laws leave out."""
    said = []
    if model.description.rate_rules and model.drawn.reactions:
        said.append("The network shows the reactions alone, not what rate rules do.")
    if unsteady:
        said.append(
            f"No conservation law is given for {listing(sorted(unsteady))}, whose volume or stoichiometry can change."
        )
    return said


def on_catalysts(kept: Sequence[str]) -> list[str]:
    """Return a note on the constant species that a target keeps in its complexes."""
    one = len(kept) == 1
    text = (
        f"{listing(kept)} {'stays' if one else 'stay'} in the complexes, as a catalyst that no reaction changes. With "
        f"{'it' if one else 'them'} folded into the rate constants, the search found no target."
    )
    return [text] if kept else []


def on_deficiency(found: Found) -> list[str]:
    """Return a note if a target of less deficiency is not ruled out."""
    if not found.least:
        return ["A target of less deficiency is not ruled out."]
    if found.lowest:
        return []
    return [
        "The deficiency is the least for the complexes that were searched. Wider ones (tier 4) might lower it; "
        'name one with --add-complex "A + 2 B".'
    ]


def on_frozen(model: Model) -> Iterator[str]:
    """Yield a note on the parameters that read a species once, where a rule may have been meant."""
    if frozen := model.frozen:
        one = len(frozen) == 1
        yield (
            f"{listing(frozen)} {'is' if one else 'are'} computed once, from the initial state, and constant from then "
            f"on. A value that is to follow the species needs an assignment rule: in Antimony, `{frozen[0]} := ...`."
        )


def _turned_off(model: Model) -> Iterator[str]:
    groups: dict[tuple[str, ...], list[TurnedOff]] = defaultdict(list)
    for each in model.turned_off:
        groups[each.zeros].append(each)
    for zeros, listed in list(groups.items())[:_MOST_ZEROS]:
        places = places_text(model, listed)
        yield f"{zeros_text(zeros)} {'turns' if len(zeros) == 1 else 'turn'} off {places}."
    if len(groups) > _MOST_ZEROS:
        yield f"{len(groups) - _MOST_ZEROS} more zeros turn reactions off; the record lists them all."


def _place(model: Model, origin: str) -> str:
    if origin in model.description.rate_rules:
        return f"the rate rule for {origin}"
    # Antimony numbers the reactions that have no name.
    drawn = (f" ({r})" for r in (model.drawn.reactions if origin.startswith("_J") else ()) if r.id == origin)
    return f"reaction {origin}{next(drawn, '')}"

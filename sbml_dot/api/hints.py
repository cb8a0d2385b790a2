"""What to try next. A flag is said to help only after it was seen to."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from .. import clock
from ..crn.conclusions import Conclusion
from ..crn.notation import listing
from ..equations.formula.refusals import unset
from ..equations.model import Adjustments, Model
from ..errors import OptionError, TimeLimitError
from ..io import reading
from ..options import Options
from ..search import strategy
from ..search.impossibility import TOO_MANY_RELATIONS
from ..search.request import Found, Refuted
from . import proving
from .searching import request_for

_TRIAL_SECONDS = 3.0


def for_obstacles(model: Model) -> tuple[str, ...]:
    """Return the flags that remove a model's obstacles, or what else can be done."""
    remedies = list(dict.fromkeys(obstacle.remedy for obstacle in model.obstacles))
    flags = " ".join(filter(None, remedies[:8]))
    if None not in remedies:
        return (f"Try again with {flags}{' and so on' if len(remedies) > 8 else ''}.", *_misspellings(model))
    advice = [f"Some of the obstacles, but not all, would go with {flags}."] if flags else []
    if any(obstacle.code == "non-polynomial" for obstacle in model.obstacles):
        advice.append(
            "The theorems need mass action. Write a saturating law as its elementary steps, as in E + S <-> ES -> "
            "E + P for Michaelis-Menten; that is a different model, with its own steady states."
        )
    return tuple(advice)


def for_undecided(code: str, options: Options) -> tuple[str, ...]:
    """Return what could bring an answer."""
    if options.formulation == "published":
        other = "a longer --time-limit" if code == "time-limit" else "another --epsilon or --seed"
        return (f"Try the default --formulation exact, which can also prove that there is none, or {other}.",)
    return ("Try a longer --time-limit, or fewer complexes with --complexes model.",)


def for_none(model: Model, options: Options, answer: Refuted) -> tuple[str, ...]:
    """Return the flags that give a target, or that widen the search."""
    return tuple(_after_none(model, options, answer))


def for_found(model: Model, known: Conclusion) -> tuple[str, ...]:
    """Point to --drop-outputs where only the outputs keep the terms from balancing."""
    with suppress(TimeLimitError), clock.limit(_TRIAL_SECONDS):
        smaller = _without_outputs(model) if known.number == "none" else None
        if smaller and proving.from_equations(smaller).balanced:
            outputs = listing(model.outputs)
            return (f"No rate depends on {outputs}. With --drop-outputs the other species can balance.",)
    return ()


def on_implied_network(model: Model) -> tuple[str, ...]:
    """Return a note if the network that a model's laws imply is not the one that is drawn."""
    own = model.required_kinetics.own.network.reactions
    drawn = {(reaction.reactants, reaction.products) for reaction in model.drawn.reactions}
    if not drawn:
        return ("The model has no reactions, so its own network is taken to have one for each term.",)
    if others := [reaction for reaction in own if (reaction.reactants, reaction.products) not in drawn]:
        return (f"The model's own network is the one that its laws imply, with {listing(others, 3)}.",)
    return ()


def _misspellings(model: Model) -> Iterator[str]:
    """A name without a value is often a slip for one that has a value."""
    quantities = model.description.quantities
    valued = {name.lower(): name for name, quantity in quantities.items() if quantity.initial is not None}
    for name in [name for name, quantity in quantities.items() if quantity.initial is None][:8]:
        if any(obstacle.remedy == unset(name).remedy for obstacle in model.obstacles):
            yield from (
                f"Or is {name} a slip for {valued[close]}?" for close in get_close_matches(name.lower(), valued, 1)
            )


def _after_none(model: Model, options: Options, answer: Refuted) -> Iterator[str]:
    # Dropping outputs only adds relations among the terms, unless some term goes with them.
    outputs = set(model.outputs)
    futile = answer.code == TOO_MANY_RELATIONS and not any(
        map(outputs.issuperset, model.required_system.columns.values())
    )
    with suppress(TimeLimitError, OptionError), clock.limit(_TRIAL_SECONDS):
        smaller = None if futile else _without_outputs(model)
        if smaller and _has_target(smaller, options):
            yield f"No rate depends on {listing(model.outputs)}. With --drop-outputs there is a target for the rest."
    if options.equivalent or options.scale:
        with suppress(TimeLimitError), clock.limit(_TRIAL_SECONDS):
            if _has_target(model, replace(options, equivalent=False, scale={})):
                yield f"With c free there is a target: leave out {'--equivalent' if options.equivalent else '--scale'}."
    if answer.any_complexes:
        return
    if options.complexes != "auto":
        yield "Search more complexes with --complexes auto."
    else:
        yield 'Search more complexes with a higher --max-degree, or name one with --add-complex "A + 2 B".'


def _without_outputs(model: Model) -> Model | None:
    if model.adjustments.drop_outputs or not model.outputs:
        return None
    smaller = reading.read(model, Adjustments(drop_outputs=True))
    return None if smaller.obstacles else smaller


def _has_target(model: Model, options: Options) -> bool:
    return isinstance(strategy.search(request_for(model, options)), Found)

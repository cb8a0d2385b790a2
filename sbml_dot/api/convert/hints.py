"""What to try next. A flag is said to help only after it was seen to."""

import shlex
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from ...crn.conclusions import Conclusion
from ...crn.notation import listing, typed_text
from ...equations import drawing
from ...equations.formula.expression import names_in
from ...equations.formula.refusals import unset
from ...equations.model import Adjustments, Model
from ...errors import OptionError, TimeLimitError
from ...io import reading
from ...options import Options
from ...report.convert.findings import Survey
from ...runtime import clock
from ...search import strategy
from ...search.impossibility import TOO_MANY_RELATIONS
from ...search.problem import Found, Refuted
from . import proving
from .searching import request_for

_TRIAL_SECONDS = 3.0


def for_obstacles(model: Model) -> tuple[str, ...]:
    """Return the flags that remove a model's obstacles, or what else can be done."""
    remedies = list(dict.fromkeys(obstacle.remedy for obstacle in model.obstacles))
    if any(obstacle.code == "undefined" and obstacle.remedy for obstacle in model.obstacles):
        # An obstacle names only the first constant of its law that has no value.
        remedies = list(dict.fromkeys([*remedies, *(unset(name).remedy for name in drawing.unvalued(model))]))
    flags = " ".join(filter(None, remedies[:8]))
    if None not in remedies:
        return (f"Try again with {flags}{' and so on' if len(remedies) > 8 else ''}.", *_misspellings(model))
    advice = [f"Some of the obstacles, but not all, would go with {flags}."] if flags else []
    if any(obstacle.code == "non-polynomial" for obstacle in model.obstacles) and not model.has_signomial_laws:
        advice.append(
            "`sbml-dot steady-states` takes sums, products, quotients and real powers, as in Michaelis-Menten and Hill "
            "laws. A switch or an exponential can often be written with those, though that is a different model."
        )
    return tuple(advice)


def for_unsupported(model: Model) -> tuple[str, ...]:
    """Return the command that can take a model that `convert` cannot."""
    if all(obstacle.code == "no-law" for obstacle in model.obstacles):
        return ("`sbml-dot analyze` needs no rate laws, and says what holds for all positive rate constants.",)
    return for_counting(model)


def for_undecided(code: str, options: Options) -> tuple[str, ...]:
    """Return what could bring an answer."""
    if code == "inexact":
        return ("If two constants are meant to be equal, use one parameter for both, or give decimals with --set.",)
    if options.formulation == "published":
        other = "a longer --time-limit" if code == "time-limit" else "another --epsilon or --seed"
        return (f"Try the default --formulation exact, which can also prove that there is none, or {other}.",)
    return ("Try a longer --time-limit, or fewer complexes with --complexes model.",)


def for_none(model: Model, options: Options, answer: Refuted, any_rates: bool) -> Iterator[str]:
    """Yield the flags that give a target, or that widen the search."""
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
    if not (any_rates or options.search_parameters):
        yield "--search-parameters looks for rate constants that give a target, or proves that there are none."
    if answer.any_complexes:
        return
    if options.complexes != "auto":
        yield "Search more complexes with --complexes auto."
    else:
        yield 'Search more complexes with a higher --max-degree, or name one with --add-complex "A + 2 B".'


def for_found(model: Model, known: Conclusion) -> tuple[str, ...]:
    """Point to --drop-outputs where only the outputs keep the terms from balancing."""
    with suppress(TimeLimitError), clock.limit(_TRIAL_SECONDS):
        smaller = _without_outputs(model) if known.number == "none" else None
        if smaller and proving.from_equations(smaller).balanced:
            outputs = listing(model.outputs)
            return (f"No rate depends on {outputs}. With --drop-outputs the other species can balance.",)
    return ()


def for_formulas(options: Options) -> tuple[str, ...]:
    """Point to --parametric."""
    text = "--parametric gives c and k* as formulas in the model's parameters, and a file that follows them."
    return () if options.parametric else (text,)


def for_survey(survey: Survey) -> tuple[str, ...]:
    """Return what could settle what `analyze` leaves open."""
    model = survey.model
    counting = for_counting(model) if survey.steady_state.verdict == "unknown" else ()
    if survey.kinetics == "assumed":
        return ("Give the reactions rate laws and values, and `sbml-dot steady-states` finds the steady states.",)
    if survey.kinetics == "unvalued":
        return ("`sbml-dot convert` and `sbml-dot steady-states` need the values.", *for_obstacles(model))
    if survey.kinetics != "mass-action":
        return (*counting, *for_obstacles(model))
    converting = "`sbml-dot convert` looks for another network with these equations that meets a theorem."
    return (*counting, converting) if counting else ()


def for_counting(model: Model) -> tuple[str, ...]:
    """Return the command that counts the steady states, if it applies, with the flags that it needs."""
    adjustments = model.adjustments
    events = any(obstacle.code == "events" for obstacle in model.description.obstacles)
    if not (model.kinetics or model.has_signomial_laws):
        return ()
    source = "MODEL" if model.origin.source.startswith("<") else model.origin.source
    words = ["sbml-dot", "steady-states", source]
    words += ["--ignore-events"] * events + ["--drop-outputs"] * adjustments.drop_outputs
    words += [word for name, value in adjustments.set.items() for word in ("--set", f"{name}={typed_text(value)}")]
    before = " of the equations that hold before any event" * (events and not adjustments.ignore_events)
    return (f"`{shlex.join(words)}` counts the steady states{before}, with proof and with no need of a target.",)


def _misspellings(model: Model) -> Iterator[str]:
    """A name without a value is often a slip for one that has a value."""
    quantities = model.description.quantities
    valued = {name.lower(): name for name, quantity in quantities.items() if quantity.initial is not None}
    for name in [name for name, quantity in quantities.items() if quantity.initial is None][:8]:
        if any(obstacle.remedy == unset(name).remedy for obstacle in model.obstacles):
            yield from (
                f"Or is {name} a slip for {valued[close]}?" for close in get_close_matches(name.lower(), valued, 1)
            )


def _without_outputs(model: Model) -> Model | None:
    if model.adjustments.drop_outputs or not model.outputs:
        return None
    # A species that a formula reads once was probably meant to be an input.
    formulas = (model.description.quantities[name].initial for name in model.frozen)
    if any(name in model.outputs for formula in formulas if formula for name in names_in(formula)):
        return None
    smaller = reading.read(model, Adjustments(drop_outputs=True))
    return None if smaller.obstacles else smaller


def _has_target(model: Model, options: Options) -> bool:
    return isinstance(strategy.search(request_for(model, options)), Found)

"""From a model and options to the search's answer."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from fractions import Fraction

from ...crn import rounding
from ...crn.notation import listing
from ...crn.structure import Structure
from ...crn.system import Flux
from ...crn.theorems import satisfies
from ...equations.formula.parsing import parse_complex, parse_number
from ...equations.model import Model
from ...errors import OptionError
from ...options import COMPLEXES, Options
from ...report.convert.refutations import INEXACT
from ...search import strategy
from ...search.problem import Goal
from ...search.request import Answer, Found, Refuted, Request, Undecided

_LAST_TIERS = dict(zip(COMPLEXES, (1, 2, 4), strict=True))


def parsed_scale(options: Options) -> dict[str, Fraction]:
    """Return the entries of c that `--scale` fixes."""
    scale = {name: parse_number(value, f"--scale {name}") for name, value in options.scale.items()}
    for name, value in scale.items():
        if value <= 0:
            raise OptionError(f"--scale {name} must be positive, not {options.scale[name]}")
    return scale


def fixed_scale(model: Model, options: Options) -> dict[str, Fraction]:
    """Return the entries of c that the options fix."""
    return dict.fromkeys(model.species, Fraction(1)) if options.equivalent else parsed_scale(options)


def request_for(model: Model, options: Options) -> Request:
    """Return what the options ask of a mass-action model."""
    kinetics, scale = model.required_kinetics, fixed_scale(model, options)
    added = [parse_complex(text) for text in options.add_complex]
    _require_species(model, "--scale", scale)
    _require_species(model, "--add-complex", (name for y in added for name in y))
    return Request(
        system=model.required_system,
        goal=Goal.of(options.target, options.weakly_reversible, scale),
        own=kinetics.own.network,
        complexes=kinetics.complexes,
        added=added,
        last_tier=_LAST_TIERS[options.complexes],
        max_degree=options.max_degree,
        inexact=doubt_of(model, scale),
    )


def answer_to(model: Model, options: Options, structure: Structure) -> Answer:
    """Search by the chosen formulation. The model's own network, of this `structure`, stands unless one is simpler."""
    request, own = request_for(model, options), model.required_kinetics.own
    if options.formulation == "published":
        # Imported late, since python-mip is slow to load and most exact searches end without it.
        from ...search import published

        return published.search(request, options.target, options.epsilon, options.seed)
    sinks = {y for y in own.network.complexes if y not in request.system.columns}
    tier = 1 if sinks <= set(request.added) else 2
    fits = tier <= request.last_tier and all(own.scale[name] == c for name, c in request.goal.scale.items())
    if not (fits and satisfies(structure, options.target, options.weakly_reversible)):
        return _despite_rounding(request, strategy.search(request))
    known = Found(own, structure.deficiency, tier)
    return strategy.search(request, known) if known.deficiency else known


def doubt_of(model: Model, fixed: Collection[str] = ()) -> list[Flux]:
    """Return the terms whose rounded constants could change an answer in which the entries `fixed` of c are given."""
    kinetics = model.required_kinetics
    return rounding.in_doubt(model.required_system, kinetics.inexact if fixed else kinetics.inexact_up_to_scale)


def _despite_rounding(request: Request, answer: Found | Refuted) -> Answer:
    if isinstance(answer, Found) or not request.inexact:
        return answer
    return strategy.refutation(request) or Undecided(INEXACT.code, INEXACT.message, answer.tier)


def _require_species(model: Model, flag: str, names: Iterable[str]) -> None:
    species = model.species
    for name in sorted(set(names) - set(species)):
        close = [key for key, full in model.names.items() if full == name] or get_close_matches(name, species, 1)
        if name in model.held_constant:
            raise OptionError(f"{flag}: {name} is held constant, so it is part of the rate constants")
        hint = f"Did you mean {close[0]}?" if close else f"Its variables are {listing(species)}."
        raise OptionError(f"{flag}: the model has no variable {name}. {hint}")

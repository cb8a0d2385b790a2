"""From a model and options to the search's answer.

The constant species are first taken into the rate constants, and before any "none", into the complexes.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from fractions import Fraction
from itertools import combinations

from ...crn import rounding
from ...crn.notation import listing
from ...crn.structure import Structure, satisfies, structure_of
from ...crn.system import Flux
from ...equations.formula.parsing import parse_complex, parse_number
from ...equations.model import Model, keeping
from ...errors import OptionError, TimeLimitError
from ...options import COMPLEXES, Options
from ...report.convert.conclusions import INEXACT
from ...report.convert.findings import Refutation
from ...runtime import clock
from ...search import strategy
from ...search.problem import Answer, Found, Goal, Refuted, Request, Undecided

_LAST_TIERS = dict(zip(COMPLEXES, (1, 2, 4), strict=True))
# Up to this many catalysts, every choice among them is searched.
FEW_CATALYSTS = 3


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
        for names in choices_of_catalysts(model):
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
    return ModelAnswer(model, own, replace(refutation, kept=True, every_subset=len(model.catalysts) <= FEW_CATALYSTS))


def choices_of_catalysts(model: Model) -> Iterator[tuple[str, ...]]:
    """Yield the sets of constant species that are tried in the complexes."""
    names = model.catalysts
    if len(names) <= FEW_CATALYSTS:
        for size in range(1, len(names) + 1):
            yield from combinations(names, size)
        return
    quantities = model.description.quantities
    proper = tuple(name for name in names if not (quantities[name].boundary or quantities[name].constant))
    yield from filter(None, dict.fromkeys([proper, names]))


def _reach(answer: Refuted) -> tuple[bool, bool, int, int]:
    return answer.any_complexes, not answer.cut_short, answer.tier, answer.degree

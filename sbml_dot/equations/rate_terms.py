"""The equations of a mass-action model as a sum of terms, each in proportion to a product of positive parameters."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction

from ..algebra.signomials import Exponent, Monomial
from ..crn.complexes import Complex
from ..crn.system import Flux
from .formula.expression import ONE
from .formula.refusals import Opaque
from .mass_action import changes_of
from .model import Model
from .rules import AT_START
from .symbols import Parameter


@dataclass(frozen=True)
class RateTerm:
    """A term at the model's values, with the power of each symbol in it. An `optional` one may also be absent."""

    flux: Flux
    powers: Mapping[str, Exponent]
    optional: bool


@dataclass(frozen=True)
class RateTerms:
    """All terms. Those of one source with the same parameters are one; those with none stay apart.

    Attributes:
        general: Whether other positive parameters only multiply each term by a positive number, while `zeros` stay.
        zeros: The parameters in use whose value is zero.
        free: The parameters that multiply terms and do nothing else, with their one power, which is 1 or -1.
    """

    terms: list[RateTerm]
    general: bool
    zeros: tuple[str, ...]
    free: Mapping[str, int]


def rate_terms(model: Model, optional: Collection[str] = ()) -> RateTerms | None:
    """Return the terms, of which those that hold an `optional` id are so. None unless they are polynomial."""
    general, species = model.general, model.species
    if (*general.species(model.adjustments.drop_outputs),) != species or any(
        isinstance(each.polynomial, Opaque) for _, each in general.parts_of(species)
    ):
        return None
    merged: dict[tuple[Monomial, Monomial, str], dict[str, Fraction]] = {}
    for term, change in changes_of(general, species).items():
        total = merged.setdefault((term.factor, term.source, "" if term.factor else term.origin), {})
        total |= {name: total[name] + value if name in total else value for name, value in change.items()}
    symbols, quantities = general.algebra.constants.symbols, model.description.quantities
    terms, powers = [], dict[str, set[Exponent]]()
    for (factor, source, origin), total in merged.items():
        value = general.number({factor: ONE}) or ONE
        if change := {name: c * value for name, c in total.items() if c}:
            is_optional = any(not symbols[name].ids.isdisjoint(optional) for name, _ in factor)
            terms.append(RateTerm(Flux(origin, Complex(source), change), dict(factor), is_optional))
        for name, n in factor:
            for key in symbols[name].ids:
                powers.setdefault(key, set()).add(n if key == name else 0)

    def is_parameter(name: str) -> bool:
        name = name.removesuffix(AT_START)
        return name not in model.given.variables and not (name in quantities and quantities[name].compartment)

    signed = any(isinstance(each, Parameter) and (each.value or 0) < 0 for each in symbols.values())
    # A constant that is zero because a variable starts there hides its terms, and no parameter brings them back.
    hidden = any(general.fixed.get(name) == "zero" for name in model.given.variables)
    chosen = not {"condition", "function", "schedule"}.isdisjoint(general.fixed.values())
    return RateTerms(
        terms,
        not (general.balanced or signed or hidden or chosen),
        tuple(name for name, why in general.fixed.items() if why == "zero" and is_parameter(name)),
        {name: int(min(ns)) for name, ns in powers.items() if ns in ({1}, {-1}) and is_parameter(name)},
    )

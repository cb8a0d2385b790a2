"""Polynomial derivatives as the terms of mass action."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..crn.complexes import Complex
from ..crn.notation import monomial_text
from ..crn.system import Flux, System
from . import obstacles, signomials
from .derivatives import Derivatives
from .description import Obstacle
from .field import Monomial
from .formula.constants import too_close
from .formula.expression import ONE, ZERO
from .formula.refusals import Opaque

# Those of a double, and then as many as it takes to keep what is left of near-equal constants.
_DIGITS = (17, 60, 300, 1200)
_ACCURACY = Fraction(1, 10**13)


class Term(NamedTuple):
    """What a reaction or rule adds to dx/dt in proportion to one monomial in the symbols and one in the variables."""

    origin: str
    place: str
    factor: Monomial
    source: Monomial


Changes = dict[Term, dict[str, Fraction]]


def changes_of(derivatives: Derivatives, species: Sequence[str]) -> Changes:
    """Return the exact coefficients of each term in each derivative. Every part must be a polynomial."""
    symbols = derivatives.algebra.constants.symbols
    changes: Changes = {}
    for name in species:
        for part, (_, polynomial, _) in derivatives.terms[name]:
            assert not isinstance(polynomial, Opaque)
            for monomial, c in polynomial.items():
                factor, source = signomials.split(monomial, symbols) if symbols else ((), monomial)
                changes.setdefault(Term(part.origin, part.place, factor, source), {})[name] = c
    return changes


def rounded_fluxes(derivatives: Derivatives, changes: Changes) -> tuple[list[Flux], list[Flux]]:
    """Return the fluxes with rational constants, and those parts of the system that were rounded.

    Each irrational number is rounded once, so what cancels exactly cancels still, and every coefficient of the system
    keeps 13 digits. Raises RefusalError if no number of digits does that.
    """
    if not any(term.factor for term in changes):
        return [Flux(term.origin, Complex(term.source), change) for term, change in changes.items()], []
    parts: Changes = {}
    origins: dict[tuple[Monomial, Monomial], str] = {}
    for term, change in changes.items():
        origin = origins.setdefault((term.factor, term.source), term.origin)
        _add(parts.setdefault(term._replace(origin=origin, place=""), {}), change, ONE)
    values = _rounded_factors(derivatives, parts)
    fluxes: Changes = {}
    for term, change in changes.items():
        _add(fluxes.setdefault(term._replace(factor=()), {}), change, values[term.factor])
    whole = [Flux(term.origin, Complex(term.source), change) for term, change in fluxes.items() if change]
    return whole, [_flux(term, change, values[term.factor]) for term, change in parts.items() if term.factor and change]


def _rounded_factors(derivatives: Derivatives, parts: Changes) -> dict[Monomial, Fraction]:
    for digits in _DIGITS:
        rounded = {f: derivatives.algebra.constants.rounded({f: ONE}, digits) for f in {term.factor for term in parts}}
        values = {factor: value for factor, value in rounded.items() if value is not None}
        if len(values) < len(rounded):
            break
        entries: dict[tuple[Monomial, str], list[Fraction]] = {}
        for term, change in parts.items():
            for name, c in change.items():
                entries.setdefault((term.source, name), []).append(c * values[term.factor])
        error = Fraction(1, 10 ** (digits - 2))
        if all(error * sum(map(abs, each), ZERO) <= _ACCURACY * abs(sum(each, ZERO)) for each in entries.values()):
            return values
    raise too_close()


def general_fluxes(symbolic: Derivatives, species: Sequence[str]) -> tuple[Flux, ...] | None:
    """Return fluxes of which the equations are a positive combination for all positive values of the parameters.

    None unless the symbolic form shows that: it must be polynomial in the same variables, with no parameter that is
    zero or negative, chooses a piece or stands in a function that can change sign, and with no variable that is
    constant because its terms cancel.
    """
    if (
        symbolic.balanced
        or not {"zero", "condition", "function"}.isdisjoint(symbolic.fixed.values())
        or any(parameter.value is not None and parameter.value < 0 for parameter in symbolic.parameters)
        or any(isinstance(each.polynomial, Opaque) for _, each in symbolic.parts_of(species))
    ):
        return None
    changes = changes_of(symbolic, species)
    values = {factor: symbolic.number({factor: ONE}) or ONE for factor in {term.factor for term in changes}}
    return tuple(_flux(term, change, values[term.factor]) for term, change in changes.items())


def term_obstacles(system: System, derivatives: Derivatives, changes: Changes) -> Iterator[Obstacle]:
    """Yield the terms that no mass-action network has, and those past the limits."""
    crossing = system.cross_effects()
    listed = reversed(changes.items()) if crossing else ()
    removers = {(name, term.source): term for term, change in listed for name, c in change.items() if c < 0}
    for name, source in crossing:
        term = removers[name, source.terms]
        rate = f"a rate proportional to {monomial_text(source)}" if source else "a constant rate"
        why = f"removes {name} at {rate}, a negative term that does not contain {name}"
        remedy = None if name in derivatives.inputs else "--drop-outputs"
        yield obstacles.at(
            term.origin, term.place, "non-kinetic", f"{why}; no mass-action network has such a term", remedy
        )
    for source, column in system.columns.items():
        for name, value in column.items():
            if obstacles.is_extreme(value):
                what = f"The coefficient of {monomial_text(source)} in d{name}/dt"
                yield Obstacle("limit", name, f"{what} is outside the limits of 1e-300 and 1e300.")


def _flux(term: Term, change: Mapping[str, Fraction], factor: Fraction) -> Flux:
    return Flux(term.origin, Complex(term.source), {name: c * factor for name, c in change.items()})


def _add(total: dict[str, Fraction], change: Mapping[str, Fraction], factor: Fraction) -> None:
    for name, c in change.items():
        total[name] = total.get(name, ZERO) + c * factor
        if not total[name]:
            del total[name]

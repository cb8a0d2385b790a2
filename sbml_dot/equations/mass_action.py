"""Polynomial derivatives as the terms of mass action."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

from ..algebra import signomials
from ..algebra.signomials import Monomial
from ..crn.complexes import Complex
from ..crn.network import Conjugacy
from ..crn.notation import monomial_text
from ..crn.system import Flux, System
from ..runtime import clock
from . import obstacles
from .derivatives import Derivatives, symbolic
from .description import Obstacle
from .drawn_network import drawn_complexes
from .formula.constants import too_close
from .formula.expression import ONE, ZERO
from .formula.refusals import Opaque, RefusalError
from .implied_network import implied_network
from .rules import yield_factor

# Those of a double, and then as many as it takes to keep what is left of near-equal constants.
_DIGITS = (17, 60, 300, 1200)
_ACCURACY = Fraction(1, 10**13)


class Term(NamedTuple):
    """What a reaction or rule adds to dx/dt in proportion to one monomial in the symbols and one in the variables."""

    origin: str
    place: str
    factor: Monomial
    source: Monomial


TermChanges = dict[Term, dict[str, Fraction]]


def changes_of(derivatives: Derivatives, species: Sequence[str]) -> TermChanges:
    """Return the exact coefficients of each term in each derivative. Every part must be a polynomial."""
    symbols = derivatives.algebra.constants.symbols
    changes: TermChanges = {}
    for name in species:
        clock.check()
        for part, (_, polynomial, _) in derivatives.terms[name]:
            assert not isinstance(polynomial, Opaque)
            for monomial, c in polynomial.items():
                factor, source = signomials.split(monomial, symbols) if symbols else ((), monomial)
                changes.setdefault(Term(part.origin, part.place, factor, source), {})[name] = c
    return changes


@dataclass(frozen=True)
class Kinetics:
    """The equations of a mass-action model, term by term.

    Attributes:
        fluxes: The terms of each reaction and rule.
        inexact: The parts of the system whose constants are irrational, and were rounded. The true equations are
            the system plus Σ ε_j·inexact_j, with every |ε_j| below 2e-15, and they have the system's terms and signs.
        inexact_up_to_scale: The same, up to a scale for each variable and a positive factor for each monomial. The
            scale takes up an irrational volume, so these are the parts that matter while c is free.
    """

    fluxes: tuple[Flux, ...]
    inexact: tuple[Flux, ...]
    inexact_up_to_scale: tuple[Flux, ...]
    system: System = field(repr=False)
    _derivatives: Derivatives = field(repr=False, compare=False)

    @property
    def own(self) -> Conjugacy:
        """The network that the laws imply. Its scale is 1 unless volumes or conversion factors differ."""
        return self._implied[0]

    @cached_property
    def complexes(self) -> tuple[Complex, ...]:
        """The model's own complexes, as drawn and as its laws imply."""
        derivatives, (own, products), kept = self._derivatives, self._implied, set(self.system.species)
        given = [Complex(term for term in y.terms if term[0] in kept) for y in derivatives.rules.description.complexes]
        drawn = drawn_complexes(derivatives, self.system.species)
        sources = (flux.source for flux in self.fluxes)
        return tuple(dict.fromkeys((*drawn, *given, *sources, *products, *own.network.complexes)))

    @cached_property
    def _implied(self) -> tuple[Conjugacy, list[Complex]]:
        return implied_network(self._derivatives, self.system, self.fluxes)


def mass_action_of(derivatives: Derivatives, species: Sequence[str]) -> tuple[Kinetics | None, list[Obstacle]]:
    """Return the terms of the equations if these are polynomial, and what keeps them from being mass action."""
    if found := obstacles.of_formulas(derivatives, species, lambda expansion: expansion.polynomial):
        return None, found
    changes = changes_of(derivatives, species)
    try:
        fluxes, *inexact = _rounded_fluxes(derivatives, changes)
    except RefusalError as error:
        return None, [Obstacle(error.opaque.code, "model", f"A term of the equations {error.opaque.why}.")]
    system = System.from_fluxes(species, fluxes)
    found += _term_obstacles(system, derivatives, changes)
    if not species:
        found.append(obstacles.no_dynamics(bool(derivatives.variables)))
    return Kinetics(fluxes, inexact[0], inexact[1], system, derivatives), found


def _rounded_fluxes(derivatives: Derivatives, changes: TermChanges) -> tuple[tuple[Flux, ...], ...]:
    """Round the irrational constants, and return the three kinds of fluxes that `Kinetics` has.

    Each is rounded once, so what cancels exactly cancels still, and every coefficient of the system keeps 13 digits.
    Raises RefusalError if no number of digits does that.
    """
    if not any(term.factor for term in changes):
        return tuple(Flux(term.origin, Complex(term.source), change) for term, change in changes.items()), (), ()
    parts: TermChanges = {}
    origins: dict[tuple[Monomial, Monomial], str] = {}
    for term, change in changes.items():
        origin = origins.setdefault((term.factor, term.source), term.origin)
        _add(parts.setdefault(term._replace(origin=origin, place=""), {}), change, ONE)
    values, digits = _rounded_factors(derivatives, parts)
    fluxes: TermChanges = {}
    for term, change in changes.items():
        _add(fluxes.setdefault(term._replace(factor=()), {}), change, values[term.factor])
    return (
        tuple(Flux(term.origin, Complex(term.source), change) for term, change in fluxes.items() if change),
        tuple(_flux(term, change, values[term.factor]) for term, change in parts.items() if term.factor and change),
        _up_to_scale(derivatives, parts, values, digits),
    )


def _up_to_scale(
    derivatives: Derivatives, parts: TermChanges, values: Mapping[Monomial, Fraction], digits: int
) -> tuple[Flux, ...]:
    """Return the rounded parts that remain if each species' scale takes up the error of its volume."""
    constants, quantities = derivatives.algebra.constants, derivatives.rules.description.quantities
    units: dict[str, Monomial] = {}
    for name in {name for change in parts.values() for name in change}:
        unit = derivatives.current(yield_factor(quantities[name])).signomial
        units[name] = next(iter(unit)) if isinstance(unit, dict) and len(unit) == 1 and constants.holds(unit) else ()

    @cache
    def error_of(factor: Monomial, unit: Monomial) -> tuple[Monomial, ...]:
        """Return what the relative error of a coefficient depends on."""
        rest = signomials.merged(factor, signomials.raised(unit, -1))
        apart = [constants.rounded({each: ONE}, digits) or ZERO for each in (rest, unit)]
        return (rest,) if apart[0] * apart[1] == values[factor] else (factor, unit)

    groups: dict[tuple[tuple[Monomial, ...], Monomial], tuple[Term, dict[str, Fraction]]] = {}
    for term, change in parts.items():
        for name, c in change.items():
            if any(error := error_of(term.factor, units[name])):
                _add(groups.setdefault((error, term.source), (term, {}))[1], {name: c}, values[term.factor])
    return tuple(_flux(term, change, ONE) for term, change in groups.values())


def _rounded_factors(derivatives: Derivatives, parts: TermChanges) -> tuple[dict[Monomial, Fraction], int]:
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
            return values, digits
    raise too_close()


def catalysts(given: Derivatives, drop_outputs: bool) -> tuple[str, ...]:
    """Return the constant species that could be variables of the same polynomials, and are not 0 or less."""
    rules, parts = given.rules, list(given.parts_of(given.species(drop_outputs)))
    used = rules.used_by(part for part, _ in parts) - rules.definitions.keys()
    names = [name for name, value in given.held().items() if name in used and (value is None or value > 0)]
    expand = symbolic if any(isinstance(each.signomial, Opaque) for _, each in parts) else Derivatives

    def keeping(names: list[str]) -> Derivatives | None:
        kept = expand(rules, kept=given.kept.union(names))
        forms = (each.polynomial for _, each in kept.parts_of(kept.species(drop_outputs)))
        return None if any(isinstance(form, Opaque) for form in forms) else kept

    if (kept := keeping(names) if names else None) is None:
        chosen: list[str] = []
        for name in names:
            if (more := keeping([*chosen, name])) is not None:
                chosen, kept = [*chosen, name], more
    return () if kept is None else tuple(name for name in names if name in kept.kept and name in kept.inputs)


def general_fluxes(general: Derivatives, species: Sequence[str]) -> tuple[Flux, ...] | None:
    """Return fluxes of which the equations are a positive combination for all positive values of the parameters.

    None unless the symbolic form shows that: it must be polynomial in the same variables, with no parameter that is
    zero or negative, chooses a piece or stands in a function that can change sign, and with no variable that is
    constant because its terms cancel.
    """
    if (
        general.balanced
        or not {"zero", "condition", "function", "schedule"}.isdisjoint(general.fixed.values())
        or any(parameter.value is not None and parameter.value < 0 for parameter in general.parameters)
        or any(isinstance(each.polynomial, Opaque) for _, each in general.parts_of(species))
    ):
        return None
    changes = changes_of(general, species)
    values = {factor: general.number({factor: ONE}) or ONE for factor in {term.factor for term in changes}}
    return tuple(_flux(term, change, values[term.factor]) for term, change in changes.items())


def _term_obstacles(system: System, derivatives: Derivatives, changes: TermChanges) -> Iterator[Obstacle]:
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

"""Check formulas for c and k* as identities, and find exactly where they are a target. Nothing here solves anything.

Under x = c·x*, reactions y → y′ with the rates k* have the equations M just if, for every complex y and species k,

    M_yk = c_k Σ k* (y′ − y)_k / Ψ_y(c).

Each difference of the two sides is a rational function of positive symbols. One that is not identically zero gives an
equality. The inequalities say that every c and k* is positive. The reactions, and so the classes, the ranks and the
deficiency, are then the same at all values.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ..exact.rational_functions import Ratio, RationalPolynomial, add_to, sign_of
from ..runtime import clock
from .complexes import Complex
from .network import Network

# The nonzero entries of M, by monomial and species.
Columns = Mapping[Complex, Mapping[str, Ratio]]


class Formulas(NamedTuple):
    """c by species, and k* by the id of each reaction."""

    scale: Mapping[str, Ratio]
    rates: Mapping[str, Ratio]


class ParameterRegion(NamedTuple):
    """The positive values of the symbols at which some polynomials are `zero`, and others `positive`."""

    zero: Sequence[RationalPolynomial]
    positive: Sequence[RationalPolynomial]


def region_of(columns: Columns, network: Network, formulas: Formulas) -> ParameterRegion:
    """Return where a network with these formulas is a mass-action network that is linearly conjugate to `columns`."""
    scale, rates = formulas
    target: dict[Complex, dict[str, Ratio]] = {}
    for reaction in network.reactions:
        for name, n in reaction.reactants.towards(reaction.products).items():
            add_to(target.setdefault(reaction.reactants, {}), name, rates[reaction.id] * n)
    positive = signs_needed([*scale.values(), *rates.values()])
    return ParameterRegion(_zeros_needed(gaps_between(columns, target, scale).values(), positive), positive)


def gaps_between(original: Columns, target: Columns, scale: Mapping[str, Ratio]) -> dict[tuple[Complex, str], Ratio]:
    """Substitute x* = x/c in the target's equations, and return what each term then lacks of the original's."""
    gaps = {(y, name): value for y, column in original.items() for name, value in column.items()}
    for source, column in target.items():
        for name, value in column.items():
            mapped = value * scale[name]
            for reactant, n in source.terms:
                mapped = mapped / scale[reactant] ** int(n)
            add_to(gaps, (source, name), -mapped)
    return gaps


def _zeros_needed(gaps: Iterable[Ratio], positive: Sequence[RationalPolynomial]) -> list[RationalPolynomial]:
    """Return polynomials that are all zero exactly where the nonzero `gaps` all are, given the `positive` ones."""
    zero: list[RationalPolynomial] = []
    for gap in sorted((gap.top for gap in gaps), key=len):
        clock.check()
        unsigned = [] if sign_of(gap) else [f for f, _ in gap.factor()[1] if not _sign(f, positive)]
        needed = math.prod(unsigned, start=gap.context().constant(1))
        if not any((needed % other).is_zero() for other in zero):
            zero.append(needed)
    return zero


def signs_needed(formulas: Iterable[Ratio], known: Sequence[RationalPolynomial] = ()) -> list[RationalPolynomial]:
    """Return polynomials that are all positive exactly where the formulas all are, given that the `known` ones are.

    A constant among them is 0 or negative: the formulas are then never all positive.
    """
    needed: list[RationalPolynomial] = []
    for formula in sorted(formulas, key=lambda f: len(f.top) + len(f.bottom)):
        clock.check()
        rest = formula.top.context().constant(1)
        for side in (formula.top, formula.bottom):
            rest *= _unsigned_part(side, [*known, *needed])
        if _sign(rest, [*known, *needed]) <= 0:
            needed = [*(other for other in needed if not _follows(other, rest)), rest]
    return needed


def _unsigned_part(polynomial: RationalPolynomial, known: Sequence[RationalPolynomial]) -> RationalPolynomial:
    """Return a polynomial of the same sign, with each factor whose sign is known replaced by that sign."""
    one = polynomial.context().constant(1)
    if (sign := sign_of(polynomial)) or polynomial.is_zero():
        return one * sign
    content, factors = polynomial.factor()
    powers = (_sign(f, known) ** n or f ** (2 - n % 2) for f, n in factors)
    return math.prod(powers, start=one if content > 0 else -one)


def _sign(polynomial: RationalPolynomial, known: Sequence[RationalPolynomial]) -> int:
    """Return the sign that a polynomial is seen to have wherever the `known` ones are positive, or 0."""
    return sign_of(polynomial) or next((s for g in known for s in (1, -1) if _follows(polynomial * s, g)), 0)


def _follows(polynomial: RationalPolynomial, positive: RationalPolynomial) -> bool:
    """Tell whether a polynomial is a positive multiple of a `positive` one, plus terms with positive coefficients."""
    if positive.is_constant() or sign_of(positive) < 0:
        return False
    multiple = min(polynomial[monomial] / c for monomial, c in positive.terms() if c > 0)
    return multiple > 0 and all(c > 0 for c in (polynomial - positive * multiple).coeffs())

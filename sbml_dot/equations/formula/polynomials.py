"""Quotients in lowest terms, and which signomials are polynomials in the variables."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from ...algebra.signomials import Monomial, Terms, add, constant, merged, named, names_in, scaled, split
from ...exact.elimination import fraction, rational
from ...runtime import limits
from .algebra import Algebra, Value
from .expression import ONE
from .refusals import Opaque

# Larger quotients are left as they are, so they have no value where they are 0/0.
_QUOTIENT_TERMS = 60
_QUOTIENT_DEGREE = 40


def polynomial_of(f: Terms, algebra: Algebra) -> Terms | Opaque:
    """Return f, given in lowest terms, as a polynomial whose coefficients may hold symbols, or say why it is none."""
    symbols, sums = algebra.constants.symbols, algebra.sums
    powers = [item for monomial in f for item in monomial if item[0] not in symbols]
    if algebra.calls and (calls := algebra.calls_in(name for name, _ in powers)):
        return Opaque("non-polynomial", algebra.uses[calls[0]])
    if all(type(n) is int and n > 0 and name not in sums for name, n in powers):
        too_high = any(sum(n for name, n in m if name not in symbols) > limits.DEGREE for m in f)
        return Opaque("limit", f"has a degree past the limit of {limits.DEGREE}") if too_high else f
    for name, n in powers:
        if n.denominator != 1:
            return root_of(name, max(n, -n), algebra)
    if below := [name for name, n in powers if n < 0 and name in sums]:
        return Opaque("non-polynomial", f"divides by a sum that holds {_variables_text(below[0], algebra)}")
    if any(name in sums for name, _ in powers):
        return polynomial_of(algebra.unfolded(f), algebra)
    return Opaque("non-polynomial", f"divides by {', '.join(sorted({name for name, n in powers if n < 0}))}")


def root_of(name: str, exponent: int | Fraction | None, algebra: Algebra) -> Opaque:
    """Return the refusal of a power that is not whole."""
    power = "a power that" if exponent is None else f"the power {float(exponent):g}, which"
    return Opaque("non-polynomial", f"raises {_variables_text(name, algebra)} to {power} is not whole")


def _variables_text(name: str, algebra: Algebra) -> str:
    return ", ".join(sorted(algebra.variables_in([name])))


def lowest_terms(f: Terms, algebra: Algebra) -> Terms:
    """Return f with each factor cancelled that a denominator shares with all that stands over it."""
    if not 1 < len(f) <= _QUOTIENT_TERMS:
        return f
    below = {x for m in f for x, n in m if n < 0}
    for name in sorted(x for x in below if x not in algebra.constants.symbols and x not in algebra.calls):
        lowest = min(dict(m).get(name, 0) for m in f)
        over = {m: c for m, c in f.items() if (name, lowest) in m}
        if (
            len(over) > 1
            and lowest.denominator == 1
            and (reduced := _cancel(over, name, int(lowest), algebra)) is not None
        ):
            return lowest_terms(add({m: c for m, c in f.items() if m not in over}, reduced), algebra)
    return f


def _cancel(over: Terms, name: str, exponent: int, algebra: Algebra) -> Terms | None:
    """Return terms that all hold name^exponent, if a factor of it cancels from their sum."""
    bottom, held = algebra.sums.get(name, {((name, 1),): ONE}), algebra.variables_in([name])
    if algebra.has_switch(bottom) or len(bottom) > _QUOTIENT_TERMS:
        return None
    # Only a sum that can be zero is worth a search for factors in fewer variables than its own.
    is_positive = () in bottom and name not in algebra.mixed
    if is_positive and not held <= algebra.variables_in(x for m in over for x, _ in m if x != name):
        return None
    # The other sums that could hide a common factor are brought to one denominator, and multiplied out.
    others = [x for x in names_in(over) if x in algebra.sums and x != name and algebra.variables_in([x]) & held]
    lows = [(x, min(dict(m).get(x, 0) for m in over)) for x in others]
    common = merged(((name, exponent),), tuple(item for item in lows if item[1]))
    top = {merged(m, common, -1): c for m, c in over.items()}
    sizes = (len(algebra.sums[x]) ** min(int(n), 10) for m in top for x, n in m if x in others)
    if reduce(int.__mul__, sizes, 1) > _QUOTIENT_TERMS**2:
        return None
    if (parts := _without_gcd(algebra.unfolded(top) if others else top, bottom)) is None:
        return None
    top, rest, shared = parts
    if not top:
        return {}
    # name^exponent = (shared·rest)^exponent, and one `shared` has gone from the top.
    below = algebra.multiply(algebra.power(rest, Fraction(exponent)), algebra.power(shared, Fraction(exponent + 1)))
    if rest.keys() == {()}:
        below = scaled(named(name, exponent + 1), 1 / rest[()])
    assert isinstance(below, dict)
    return algebra.product(top, algebra.product(below, {merged(common, ((name, exponent),), -1): ONE}))


def _without_gcd(top: Terms, bottom: Terms) -> tuple[Terms, Terms, Terms] | None:
    """Return top/g, bottom/g and their greatest common divisor g, unless that is 1 or they are no polynomials."""
    names = names_in(bottom)
    groups: dict[Monomial, Terms] = defaultdict(dict)
    for monomial, c in top.items():
        inner, outer = split(monomial, names)
        groups[outer][inner] = c
    if len(bottom) > 1 and any(len(group) == 1 for group in groups.values()):
        return None
    if not _are_polynomials(bottom, *groups.values()):
        return None
    lowest = ((x, min([0, *(dict(m).get(x, 0) for group in groups.values() for m in group)])) for x in names)
    shift = tuple(item for item in lowest if item[1])
    whole = _to_flint(bottom, names)
    tops = {outer: _to_flint({merged(m, shift, -1): c for m, c in f.items()}, names) for outer, f in groups.items()}
    shared = reduce(lambda g, p: g.gcd(p), tops.values(), whole)
    if shared.is_constant():
        return None
    quotient = add(*(scaled(_from_flint(p / shared, names), 1, merged(outer, shift)) for outer, p in tops.items()))
    return quotient, _from_flint(whole / shared, names), _from_flint(shared, names)


def with_squares(f: Terms, algebra: Algebra) -> Value:
    """Return a sum as a product, if it has a repeated factor."""
    names = names_in(f)
    if not 2 < len(f) <= _QUOTIENT_TERMS or not _are_polynomials(f) or any(n < 0 for m in f for _, n in m):
        return f
    c, factors = _to_flint(f, names).factor_squarefree()
    if all(n == 1 or len(p) == 1 for p, n in factors):
        return f
    powers = [algebra.power(_from_flint(p, names), Fraction(int(n))) for p, n in factors]
    return reduce(algebra.multiply, [constant(fraction(c)), *powers])


def _are_polynomials(*signomials: Terms) -> bool:
    """Tell whether every exponent is whole and small, if perhaps negative."""
    return all(n.denominator == 1 and max(n, -n) <= _QUOTIENT_DEGREE for f in signomials for m in f for _, n in m)


def _to_flint(f: Terms, names: Sequence[str]) -> fmpq_mpoly:
    rows = ((dict(m), rational(c)) for m, c in f.items())
    terms = {tuple([int(row.get(x, 0)) for x in names]): c for row, c in rows}
    return fmpq_mpoly_ctx.get(("x", len(names)), "lex").from_dict(terms)


def _from_flint(p: fmpq_mpoly, names: Sequence[str]) -> Terms:
    return {
        tuple((x, int(n)) for x, n in zip(names, powers, strict=True) if n): fraction(c)
        for powers, c in p.to_dict().items()
    }

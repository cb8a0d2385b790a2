"""Which signomials are polynomials in the variables, once their sums are multiplied out or have cancelled."""

from collections.abc import Iterable
from fractions import Fraction

from flint import fmpq, fmpq_mpoly_ctx

from ...algebra.signomials import Monomial, Signomial, Terms, names_in, split
from ...runtime import limits
from .algebra import Algebra
from .expression import ONE
from .refusals import Opaque

# Larger quotients do not come from a mass-action law, and are not worth dividing.
_QUOTIENT_TERMS = 24
_QUOTIENT_DEGREE = 12


def polynomial_of(f: Terms, algebra: Algebra) -> Terms | Opaque:
    """Return f as a polynomial whose coefficients may hold symbols, or say why it is none."""
    symbols, sums = algebra.constants.symbols, algebra.sums
    powers = [item for monomial in f for item in monomial if item[0] not in symbols]
    if all(type(n) is int and n > 0 and name not in sums for name, n in powers):
        too_high = any(sum(n for name, n in m if name not in symbols) > limits.DEGREE for m in f)
        return Opaque("limit", f"has a degree past the limit of {limits.DEGREE}") if too_high else f
    for name, n in powers:
        if n.denominator != 1:
            return root_of(name, max(n, -n), algebra)
    if below := [name for name, n in powers if n < 0 and name in sums]:
        quotient = _exact_quotient(f, below, algebra)
        if quotient is None:
            return Opaque("non-polynomial", f"divides by a sum that holds {_variables_text(below[0], algebra)}")
        return polynomial_of(quotient, algebra)
    if any(name in sums for name, _ in powers):
        return polynomial_of(algebra.unfolded(f), algebra)
    return Opaque("non-polynomial", f"divides by {', '.join(sorted({name for name, n in powers if n < 0}))}")


def root_of(name: str, exponent: int | Fraction | None, algebra: Algebra) -> Opaque:
    """Return the refusal of a power that is not whole."""
    power = "a power that" if exponent is None else f"the power {float(exponent):g}, which"
    return Opaque("non-polynomial", f"raises {_variables_text(name, algebra)} to {power} is not whole")


def _variables_text(name: str, algebra: Algebra) -> str:
    return ", ".join(sorted(algebra.variables_in([name])))


def _exact_quotient(f: Terms, below: list[str], algebra: Algebra) -> Terms | None:
    """Return f without sums, if their product divides the numerator over it."""
    sums = {name: algebra.sums[name] for name in below}
    if len(f) > _QUOTIENT_TERMS or not all(_may_cancel(name, f, algebra) for name in sums):
        return None
    common = tuple((name, -min(dict(m).get(name, 0) for m in f)) for name in sorted(sums))
    size = len(f)
    for name, n in common:
        size *= len(sums[name]) ** min(int(n), _QUOTIENT_DEGREE)
    if size > _QUOTIENT_TERMS**2:
        return None
    top, bottom = algebra.unfolded(algebra.product(f, {common: ONE})), algebra.unfolded({common: ONE})
    exponents = [n for monomial in (*top, *bottom) for _, n in monomial]
    names = names_in(top, bottom)
    if len(names) > _QUOTIENT_TERMS or any(n.denominator != 1 or max(n, -n) > _QUOTIENT_DEGREE for n in exponents):
        return None
    ring = fmpq_mpoly_ctx.get(("x", len(names)), "lex")
    shift = -int(min(0, *exponents))
    numerator, denominator = (
        ring.from_dict(
            {tuple(int(dict(m).get(x, 0)) + shift for x in names): fmpq(*c.as_integer_ratio()) for m, c in p}
        )
        for p in (top.items(), bottom.items())
    )
    result, remainder = divmod(numerator, denominator)
    if not remainder.is_zero():
        return None
    return {
        tuple((name, int(n)) for name, n in zip(names, powers, strict=True) if n): Fraction(int(c.p), int(c.q))
        for powers, c in result.to_dict().items()
    }


def _may_cancel(name: str, f: Signomial, algebra: Algebra) -> bool:
    """Make the quick tests: the terms over the sum hold all its variables, and their degrees spread as widely."""
    over = [monomial for monomial in f if dict(monomial).get(name, 0) < 0]
    others = {x for monomial in over for x, _ in monomial if x != name}
    if len(over) < 2 or not algebra.variables_in([name]) <= algebra.variables_in(others):
        return False
    terms, sums = algebra.sums[name], algebra.sums
    if len({split(m, sums)[0] for m in over}) > 1 or any(split(m, sums)[0] for m in terms):
        return True
    return _spread(over, algebra) >= _spread(terms, algebra)


def _spread(monomials: Iterable[Monomial], algebra: Algebra) -> int | Fraction:
    degrees = [sum(n for name, n in monomial if name not in algebra.constants.symbols) for monomial in monomials]
    return max(degrees) - min(degrees)

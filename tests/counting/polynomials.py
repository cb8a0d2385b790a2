"""Systems and fields from polynomials in x, y, z and w."""

from fractions import Fraction

from flint import fmpq_mpoly_ctx

from sbml_dot.algebra.signomials import names_in
from sbml_dot.counting.system import SignomialSystem

RING = fmpq_mpoly_ctx.get(("w", "x", "y", "z"), "lex")
w, x, y, z = RING.gens()


def signomial(polynomial):
    return {
        tuple((name, int(n)) for name, n in zip(RING.names(), row, strict=True) if n): Fraction(int(c.p), int(c.q))
        for row, c in (polynomial + 0 * x).terms()
    }


def system(*polynomials, **fields):
    equations = tuple(map(signomial, polynomials))
    unknowns = tuple(name for name in names_in(*equations) if name not in fields.get("symbols", ()))
    return SignomialSystem(unknowns, equations, **fields)

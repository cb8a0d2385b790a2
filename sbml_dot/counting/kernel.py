"""The kernel test: the monomials of a positive root are a positive vector that the coefficients annul."""

from collections.abc import Iterable

from ..algebra.signomials import Monomial, Signomial
from ..exact.elimination import Vector, rational
from ..exact.positivity import stiemke_alternative


def has_positive_kernel(equations: Iterable[Signomial]) -> bool:
    """Whether some positive number for each monomial satisfies the equations. If not, they have no positive root."""
    columns: dict[Monomial, Vector] = {}
    for i, equation in enumerate(equations):
        for monomial, c in equation.items():
            columns.setdefault(monomial, {})[i] = rational(c)
    return stiemke_alternative(list(columns.values())) is None

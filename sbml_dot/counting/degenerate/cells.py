"""Sample points that meet every region into which some polynomials cut the positive orthant.

Reference: A. Strzeboński, Solving systems of strict polynomial inequalities, J. Symb. Comput. 29 (2000), 471-480.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from flint import fmpq

from .points import Chart, SparsePolynomial, isolate_roots, plain, surely_nonzero
from .ring import Polynomial, Ring, UndecidedError, distinct, one_signed


def samples(ring: Ring, polynomials: Iterable[Polynomial], unknowns: Sequence[int]) -> Iterator[dict[int, fmpq]]:
    """Yield a rational point in each connected set of positive values on which no polynomial is zero."""
    levels: list[tuple[int, list[SparsePolynomial]]] = []
    cuts = _cuts(ring, polynomials)
    for x in reversed(unknowns):
        held = [p for p in cuts if p.degrees()[x]]
        levels.insert(0, (x, list(map(plain, held))))
        if x != unknowns[0]:
            crossings = (ring.resultant(p, q, x) for p, q in combinations(held, 2))
            own = (q for p in held for q in _critical(ring, p, x))
            cuts = _cuts(ring, [*(p for p in cuts if not p.degrees()[x]), *own, *crossings])
    # The projection holds for these values of the symbols only if no polynomial in them alone is zero.
    if not all(surely_nonzero(ring, p) for p in cuts if not ring.held(p)):
        raise UndecidedError
    return _lift(Chart.of(ring), levels, {})


def shadow(ring: Ring, equation: Polynomial, conditions: Iterable[Polynomial], x: int) -> list[Polynomial]:
    """Return polynomials without x, off which the equation's positive roots in x are simple and meet no condition."""
    crossings = (ring.resultant(equation, p, x) if p.degrees()[x] else p for p in _cuts(ring, conditions))
    return [*_critical(ring, equation, x), *crossings]


def _critical(ring: Ring, p: Polynomial, x: int) -> list[Polynomial]:
    """Return what is zero where a root in x passes through zero or infinity, or meets another."""
    coefficients = ring.coefficients(p, x)
    meeting = [ring.resultant(p, p.derivative(x), x)] if len(coefficients) > 2 else []
    return [coefficients[0], coefficients[-1], *meeting]


def _cuts(ring: Ring, polynomials: Iterable[Polynomial]) -> list[Polynomial]:
    factors = (factor for p in polynomials if not one_signed(p) for factor in ring.factors(p))
    return distinct(factor for factor in factors if not one_signed(factor))


def _lift(
    chart: Chart, levels: Sequence[tuple[int, list[SparsePolynomial]]], sample: Mapping[int, fmpq]
) -> Iterator[dict[int, fmpq]]:
    if not levels:
        yield dict(sample)
        return
    x, cuts = levels[0]
    found = isolate_roots(chart, cuts, x, sample)
    for value in [found[0][0], *(high for _, high in found)] if found else [fmpq(1)]:
        yield from _lift(chart, levels[1:], {**sample, x: value})

"""Blocks whose roots need no search: one equation of two terms, and linear equations. Bounds for one unknown."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from flint import arb, arb_mat

from ...algebra.signomials import Exponent, Monomial, Row, Symbol, ball, enclose_power, merged
from ...runtime.precision import workprec
from ..blocks import Block
from ..rows import PRECISIONS, RowConstant, constant_value, group_by_unknowns, sign_of, tight
from .known import Balls

Enclosure = Callable[[], Balls]

# In logarithms. Doubles resolve a wider range too coarsely.
_WIDEST_RANGE = 1e7


def direct_roots(block: Block, symbols: Mapping[str, Symbol]) -> list[Enclosure] | None:
    """Return all positive roots of a square block, each as the function that encloses it; None if that takes more."""
    if block.calls:
        return None
    names = set(block.unknowns)
    rows = [group_by_unknowns(row, names) for row in block.equations]
    if len(rows) == 1 and len(rows[0]) == 2:
        return _of_two_terms(block.unknowns[0], rows[0], symbols)
    linear = [_as_linear(row) for row in rows]
    return None if None in linear else _of_linear(block.unknowns, [row for row in linear if row], symbols)


def descartes_bound(block: Block, symbols: Mapping[str, Symbol]) -> int | None:
    """Return Descartes's bound on the positive roots of one equation in one unknown. It holds for real powers too."""
    if len(block.unknowns) != 1 or len(block.equations) != 1 or block.calls:
        return None
    signs = [sign_of(c, symbols) for _, c in _by_degree(block)]
    return None if None in signs else sum(one != other for one, other in pairwise(signs))


def _by_degree(block: Block) -> list[tuple[Exponent, Row]]:
    return sorted(
        (_degree(monomial), c) for monomial, c in group_by_unknowns(block.equations[0], block.unknowns).items()
    )


def root_range(block: Block, symbols: Mapping[str, Symbol]) -> tuple[float, float] | None:
    """Bound the logarithms of all roots of one equation in one unknown: beyond them, one term outweighs the rest."""
    if descartes_bound(block, symbols) in (None, 0):
        return None
    sizes = [(degree, abs(tight(RowConstant(c, symbols))).log()) for degree, c in _by_degree(block)]
    ends = []
    for side, (degree, size) in ((-1, sizes[0]), (1, sizes[-1])):
        reaches = [
            (other - size + arb(len(sizes)).log()) / ball(side * (degree - n)) for n, other in sizes if n != degree
        ]
        if not all(reach.is_finite() for reach in reaches):
            return None
        furthest = max(float(reach.upper()) for reach in reaches)
        ends.append(side * (furthest + abs(furthest) * 1e-9 + 1))
    return (ends[0], ends[1]) if ends[1] - ends[0] < _WIDEST_RANGE else None


def _degree(monomial: Monomial) -> int | Fraction:
    return monomial[0][1] if monomial else 0


def _of_two_terms(name: str, row: dict[Monomial, Row], symbols: Mapping[str, Symbol]) -> list[Enclosure] | None:
    (first, a), (second, b) = row.items()
    signs = {sign_of(a, symbols), sign_of(b, symbols)}
    if None in signs:
        return None
    exponent = Fraction(1) / (_degree(first) - _degree(second))

    def enclose() -> Balls:
        return {name: enclose_power(-constant_value(b, symbols) / constant_value(a, symbols), exponent)}

    return [enclose] if len(signs) == 2 else []


def _as_linear(row: dict[Monomial, Row]) -> dict[str, Row] | None:
    """Return the coefficient of each unknown, and of "" for the constant, if some monomial times the row is linear."""
    exponents = [dict(monomial) for monomial in row]
    names = {name for each in exponents for name in each}
    common = tuple((name, min(each.get(name, 0) for each in exponents)) for name in names)
    terms = {merged(monomial, common, -1): c for monomial, c in row.items()}
    if any(len(monomial) > 1 or _degree(monomial) not in (0, 1) for monomial in terms):
        return None
    return {monomial[0][0] if monomial else "": c for monomial, c in terms.items()}


def _of_linear(
    unknowns: Sequence[str], rows: list[dict[str, Row]], symbols: Mapping[str, Symbol]
) -> list[Enclosure] | None:
    size, place = len(unknowns), {name: i for i, name in enumerate(unknowns)}

    def enclose() -> Balls:
        matrix, right = arb_mat(size, size), arb_mat(size, 1)
        for r, row in enumerate(rows):
            for name, c in row.items():
                if name:
                    matrix[r, place[name]] = constant_value(c, symbols)
                else:
                    right[r, 0] = -constant_value(c, symbols)
        values: list[arb] = matrix.solve(right, nonstop=True).entries()
        return dict(zip(unknowns, values, strict=True))

    for bits in PRECISIONS:
        with workprec(bits):
            balls = enclose().values()
        if all(value > 0 for value in balls):
            return [enclose]
        if any(value <= 0 for value in balls):
            return []
    return None

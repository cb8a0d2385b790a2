"""Equations as rows of FLINT's rationals, which the exact steps of a count work on."""

import math
import zlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from flint import arb, fmpq

from ..algebra.functions import Call
from ..algebra.signomials import Exponent, Monomial, Row, Signomial, Symbol, enclose, split
from ..exact.elimination import Vector, rational
from ..exact.positivity import stiemke_alternative
from ..runtime.precision import workprec

# Each is tried in turn, until a ball is tight enough for its purpose.
PRECISIONS = (128, 256, 512, 1024)


def row_of(signomial: Signomial) -> Row:
    """Return a signomial as a row."""
    return {monomial: rational(c) for monomial, c in signomial.items()}


def minus_multiple(row: Row, factor: fmpq, other: Row) -> Row:
    """Return row − factor·other."""
    result = row | {monomial: row.get(monomial, 0) - factor * c for monomial, c in other.items()}
    return {monomial: c for monomial, c in result.items() if c}


def is_one_sided(row: Row) -> bool:
    """Whether all terms have one sign, so that the row has no positive root."""
    return len({c > 0 for c in row.values()}) == 1


def varying(row: Iterable[Monomial]) -> set[str]:
    """Return the names that are left when the row is divided by one of its monomials."""
    monomials = [set(monomial) for monomial in row]
    return {name for name, _ in set.union(*monomials) - set.intersection(*monomials)} if monomials else set()


def group_by_unknowns(row: Row, unknowns: Collection[str]) -> dict[Monomial, Row]:
    """Return the coefficient of each monomial in the unknowns, as a row in the other names."""
    groups: dict[Monomial, Row] = {}
    for monomial, c in row.items():
        inner, outer = split(monomial, unknowns)
        groups.setdefault(inner, {})[outer] = c
    return groups


def probe(monomial: Monomial) -> float:
    """Return the logarithm of a monomial at an arbitrary point. Equal probes suggest equal monomials."""
    return sum(math.sin(zlib.crc32(name.encode())) * _as_float(n) for name, n in monomial)


def _as_float(n: Exponent) -> float:
    try:
        return float(n)
    except OverflowError:
        return float(n % 2**61)


@dataclass(frozen=True)
class RowConstant:
    """A row of symbols, as one symbol. It must be positive."""

    row: Row
    symbols: Mapping[str, Symbol]

    def enclosure(self) -> arb:
        """Enclose the value at the working precision."""
        return constant_value(self.row, self.symbols)


@dataclass(frozen=True)
class CallConstant:
    """A call whose argument holds only symbols, as one symbol."""

    call: Call
    symbols: Mapping[str, Symbol]

    def enclosure(self) -> arb:
        """Enclose the value at the working precision."""
        return self.call.enclose(constant_value(row_of(self.call.argument), self.symbols))[0]


def constant_value(row: Row, symbols: Mapping[str, Symbol]) -> arb:
    """Enclose the value of a row of symbols at the working precision."""
    return enclose(row, {name: symbols[name].enclosure() for monomial in row for name, _ in monomial})


def tight(symbol: Symbol, accuracy: int = 60) -> arb:
    """Return a ball with a relative radius of 2^-accuracy, or the best that the highest precision gives."""
    for bits in PRECISIONS:
        with workprec(bits):
            ball = symbol.enclosure()
        if ball.rel_accuracy_bits() >= accuracy:
            break
    return ball


def logs_of(symbols: Mapping[str, Symbol]) -> dict[str, float]:
    """Return the logarithm of each symbol, roughly."""
    return {name: float(tight(symbol).log()) for name, symbol in symbols.items()}


def sign_of(row: Row, symbols: Mapping[str, Symbol]) -> int | None:
    """Return the sign of a row of symbols, or None if enclosures cannot tell it from zero."""
    if is_one_sided(row):
        return 1 if next(iter(row.values())) > 0 else -1
    ball = tight(RowConstant(row, symbols))
    return 1 if ball > 0 else -1 if ball < 0 else None


def has_positive_kernel(equations: Iterable[Signomial]) -> bool:
    """Whether some positive number for each monomial satisfies the equations. If not, they have no positive root."""
    columns: dict[Monomial, Vector] = {}
    for i, equation in enumerate(equations):
        for monomial, c in equation.items():
            columns.setdefault(monomial, {})[i] = rational(c)
    return stiemke_alternative(list(columns.values())) is None

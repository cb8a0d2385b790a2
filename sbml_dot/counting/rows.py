"""Equations as rows of FLINT's rationals, which the exact steps of a count work on."""

import math
import zlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, fmpq

from ..algebra.signomials import Monomial, Signomial, Symbol, enclose
from ..exact.elimination import rational
from ..runtime.precision import workprec

Row = dict[Monomial, fmpq]

# Each is tried in turn, until a ball is tight enough for its purpose.
PRECISIONS = (128, 256, 512, 1024)


def row_of(signomial: Signomial) -> Row:
    """Return a signomial as a row."""
    return {monomial: rational(c) for monomial, c in signomial.items()}


def product(left: Monomial, right: Monomial, power: int | Fraction = 1) -> Monomial:
    """Return left·right^power."""
    exponents = dict(left)
    for name, n in right:
        exponents[name] = exponents.get(name, 0) + n * power
    return tuple(sorted((name, n if n.denominator > 1 else int(n)) for name, n in exponents.items() if n))


def subtracted(row: Row, factor: fmpq, other: Row) -> Row:
    """Return row − factor·other."""
    result = dict(row)
    for monomial, c in other.items():
        if value := result.get(monomial, 0) - factor * c:
            result[monomial] = value
        else:
            del result[monomial]
    return result


def is_one_sided(row: Row) -> bool:
    """Whether all terms have one sign, so that the row has no positive root."""
    return len({c > 0 for c in row.values()}) == 1


def varying(row: Iterable[Monomial]) -> set[str]:
    """Return the names that are left when the row is divided by one of its monomials."""
    monomials = [set(monomial) for monomial in row]
    return {name for name, _ in set.union(*monomials) - set.intersection(*monomials)} if monomials else set()


def grouped(row: Row, unknowns: Collection[str]) -> dict[Monomial, Row]:
    """Return the coefficient of each monomial in the unknowns, as a row in the other names."""
    groups: dict[Monomial, Row] = {}
    for monomial, c in row.items():
        inner = tuple(item for item in monomial if item[0] in unknowns)
        outer = () if len(inner) == len(monomial) else tuple(item for item in monomial if item[0] not in unknowns)
        groups.setdefault(inner, {})[outer] = c
    return groups


def log_size(number: fmpq) -> float:
    """Return log |number|, roughly, also where the number is past a double's range."""
    return math.log(abs(int(number.p))) - math.log(int(number.q))


def probe(monomial: Monomial) -> float:
    """Return the logarithm of a monomial at an arbitrary point. Equal probes suggest equal monomials."""
    return sum(math.sin(zlib.crc32(name.encode())) * float(n) for name, n in monomial)


@dataclass(frozen=True)
class RowConstant:
    """A row of symbols, as one symbol. It must be positive."""

    row: Row
    symbols: Mapping[str, Symbol]

    def enclosure(self) -> arb:
        """Enclose the value at the working precision."""
        return constant_value(self.row, self.symbols)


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


def sign_of(row: Row, symbols: Mapping[str, Symbol]) -> int | None:
    """Return the sign of a row of symbols, or None if enclosures cannot tell it from zero."""
    if is_one_sided(row):
        return 1 if next(iter(row.values())) > 0 else -1
    ball = tight(RowConstant(row, symbols))
    return 1 if ball > 0 else -1 if ball < 0 else None

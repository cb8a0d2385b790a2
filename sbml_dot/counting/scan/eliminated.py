"""Eliminate once for every value of a system's symbols, and find the values at which the number of roots can change.

Elimination leaves cases with one equation P(x) = 0 each, from whose roots the other unknowns follow by quotients. The
cases hold wherever the polynomials in the symbols that were divided by are not zero. Their positive roots then keep
their number, unless P's discriminant, its first or last coefficient, or its resultant with a numerator or denominator
is zero: there two roots meet, or an unknown passes through zero or infinity. All these polynomials are the `cuts`.

Reference: D. Lazard and F. Rouillier, Solving parametric polynomial systems, J. Symb. Comput. 42 (2007), 636-667.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import arb, ctx

from ...algebra.signomials import Signomial, Symbol, named, raised
from ...exact.elimination import fraction
from ..degenerate.cases import Case, leaves
from ..degenerate.cells import shadow
from ..degenerate.elimination import Piece
from ..degenerate.points import Chart, ExactPoint, plain, surely_nonzero
from ..degenerate.ring import Budget, Polynomial, Ring, UndecidedError, distinct, one_signed
from ..system import Count, Root, SignomialSystem

# Some tenths of a second at the most, which many counts repay.
BUDGET = Budget(degree=200, words=20_000, total=400_000, precision=512)
# The cuts are in one symbol, where a high degree is cheap, and their roots may be very close.
_CUT_BUDGET = Budget(degree=600, words=200_000, total=2_000_000, precision=2**14)


class Eliminated:
    """The cases of a system, for all values of its symbols. Raises TooLargeError, UndecidedError and TimeLimitError.

    Attributes:
        is_finite: Whether no case may hold a continuum. Only then is there a `count`.
    """

    def __init__(self, system: SignomialSystem) -> None:
        if system.calls:
            raise UndecidedError
        self._system, self._ring = system, Ring(system, BUDGET)
        self._divisors = self._ring.assumed = []
        self._cases = list(leaves(self._ring, Case(tuple(range(self._ring.unknowns)), tuple(self._ring.equations))))
        self._pieces = [Piece(self._ring, case) for case in self._cases]
        self._plain_divisors = list(map(plain, self._divisors))
        self.is_finite = not any(piece.free for piece in self._pieces)

    def holds_at(self, symbols: Mapping[str, Symbol]) -> bool:
        """Tell whether the cases are proved to hold at these values of the symbols."""
        try:
            chart = replace(Chart.of(self._ring), symbols=self._by_index(symbols))
            return not self._divisors or ExactPoint(chart, {}).is_positive(self._plain_divisors)
        except UndecidedError:
            return False

    def count(self, symbols: Mapping[str, Symbol]) -> Count | None:
        """Return the count at these values of the symbols; None if they are special, as at a fold."""
        if not self.holds_at(symbols):
            return None
        try:
            roots = tuple(root for piece in self._pieces for root in piece.points({}, symbols=self._by_index(symbols)))
        except UndecidedError:
            return None
        return Count(len(roots), len(roots), roots, ("elimination",))

    def divisors(self) -> list[Signomial]:
        """Return what must not be zero for the cases to hold."""
        return [_signomial_of(self._ring, p) for p in self._divisors]

    def cuts(self, budget: Budget = _CUT_BUDGET) -> list[Signomial]:
        """Return signomials in the symbols, off whose zeros the count is locally constant. Raises as the class does."""
        ring, found = Ring(self._system, budget), list(self._divisors)
        for case, piece in zip(self._cases, self._pieces, strict=True):
            x = piece.solved
            found += case.conditions if x is None else shadow(ring, case.equations[0], case.conditions, x)
        if any(p.is_zero() for p in found):
            raise UndecidedError
        return [_signomial_of(ring, p) for p in distinct(found) if not one_signed(p)]

    def _by_index(self, symbols: Mapping[str, Symbol]) -> dict[int, Symbol]:
        return {i: symbols[self._ring.names[i]] for i in self._ring.symbols}


@dataclass(frozen=True)
class RootValue:
    """The value of one unknown at a root, as a symbol. It is `exact` if it is known to be rational."""

    root: Root
    name: str
    exact: Fraction | None = None

    def enclosure(self) -> arb:
        """Enclose the value at the working precision."""
        return self.root.enclosure(ctx.prec)[self.name]

    def bounds(self, bits: int) -> tuple[Fraction, Fraction]:
        """Return rationals on either side of the value, about 2^-bits of it away, or else the exact value twice."""
        if self.exact is not None:
            return self.exact, self.exact
        ball = self.root.enclosure(bits)[self.name]
        middle, radius = (fraction(part.fmpq()) for part in (ball.mid(), ball.rad()))
        # Never equal, which would call the value rational.
        radius += middle / 2**bits
        return middle - radius, middle + radius


def zeros_of(cuts: Iterable[Signomial], name: str, constants: Mapping[str, Symbol]) -> list[RootValue]:
    """Return every positive value of `name` at which a cut is zero. Raises as `Eliminated` does."""
    # The first row makes the ring's generator a whole root of `name`, so that a rational zero of it is one of `name`.
    ring = Ring(SignomialSystem((name,), (named(name), *cuts), symbols=constants), _CUT_BUDGET)
    zeros = []
    for factor in distinct(factor for p in ring.equations for factor in ring.factors(p) if not one_signed(factor)):
        if not ring.held(factor):
            if not surely_nonzero(ring, factor):
                raise UndecidedError
            continue
        exact = None
        if factor.total_degree() == 1 and not any(factor.degrees()[1:]):
            slope, offset = map(int, factor.coeffs())
            exact = Fraction(-offset, slope) ** ring.powers[0].denominator
        zeros += [RootValue(root, name, exact) for root in Piece(ring, Case((0,), equations=(factor,))).points({})]
    return zeros


def _signomial_of(ring: Ring, p: Polynomial) -> Signomial:
    """Return a polynomial in the names that its generators stand for."""
    return {
        tuple(sorted(raised(tuple((ring.names[i], e * ring.powers[i]) for i, e in powers), 1))): Fraction(c)
        for c, powers in plain(p)
    }

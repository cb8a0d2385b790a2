"""Eliminate once for every value of a system's symbols, and then count at each value by isolating roots."""

from collections.abc import Mapping
from dataclasses import replace

from ...algebra.signomials import Symbol
from ..system import Count, SignomialSystem
from .cases import Case, leaves
from .elimination import Piece
from .points import Chart, ExactPoint, plain
from .ring import Budget, Ring, TooLargeError, UndecidedError

# Some tenths of a second at the most, which many counts repay.
_BUDGET = Budget(degree=200, words=20_000, total=400_000, precision=512)


class Eliminated:
    """The cases of a system that hold wherever the polynomials in its symbols that were divided by are not zero."""

    def __init__(self, system: SignomialSystem) -> None:
        ring = Ring(system, _BUDGET)
        ring.assumed = []
        root = Case(live=tuple(range(ring.unknowns)), fresh=tuple(ring.equations))
        self._pieces = [Piece(ring, leaf) for leaf in leaves(ring, root)]
        if any(piece.free for piece in self._pieces):
            raise UndecidedError
        self._ring, self._assumed = ring, list(map(plain, ring.assumed))

    @classmethod
    def of(cls, system: SignomialSystem) -> "Eliminated | None":
        """Return the cases, unless they are too large or one may hold a continuum. Raises TimeLimitError."""
        try:
            return cls(system)
        except (TooLargeError, UndecidedError):
            return None

    def count(self, symbols: Mapping[str, Symbol]) -> Count | None:
        """Return the count at these values of the symbols; None if they are special, as at a fold."""
        values = {i: symbols[self._ring.names[i]] for i in self._ring.symbols}
        try:
            ExactPoint(replace(Chart.of(self._ring), symbols=values), {}).is_positive(self._assumed)
            roots = tuple(root for piece in self._pieces for root in piece.points({}, symbols=values))
        except UndecidedError:
            return None
        return Count(len(roots), len(roots), roots, ("elimination",))

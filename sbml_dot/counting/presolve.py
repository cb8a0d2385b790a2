"""Make a system shorter, exactly, and keep its positive roots.

Two steps take turns. One equation is subtracted from another while that removes terms, which cancels fast reversible
steps. An equation of two terms removes one unknown from all the others.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq

from ..algebra.signomials import Monomial, Symbol
from ..runtime import clock
from .rows import Row, RowConstant, is_one_sided, product, row_of
from .shortening import shortened, shortened_by_terms
from .system import SignomialSystem

# A power of a coefficient that would be longer than this is carried as a symbol.
_LONGEST_BITS = 2000


@dataclass(frozen=True)
class Rows:
    """A system in rows. The `equations` define its roots, and the `implied` ones hold at each of them."""

    unknowns: tuple[str, ...]
    equations: tuple[Row, ...]
    implied: tuple[Row, ...]
    symbols: Mapping[str, Symbol]

    @property
    def contradictory(self) -> bool:
        """Whether some row has terms of one sign only."""
        return any(map(is_one_sided, (*self.equations, *self.implied)))


def simplified(system: SignomialSystem) -> Rows:
    """Return shorter equations with the same positive roots, and the original ones as implied."""
    equations = [row_of(each) for each in (*system.equations, *system.sum_equations())]
    implied = [*equations, *map(row_of, system.implied)]
    order = {name: i for i, name in enumerate(system.unknowns)}
    symbols = dict(system.symbols)
    solved: list[Row] = []
    while True:
        equations = shortened(equations)
        count = len(solved)
        rows = _Substitutions(equations + implied, symbols)
        for i in range(len(equations)):
            row = rows.rows[i]
            if len(row) == 2 and not is_one_sided(row) and (name := rows.best_unknown(row, order)):
                solved.append(row)
                rows.rows[i] = {}
                rows.remove(name, row)
        equations, implied = [row for row in rows.rows[: len(equations)] if row], rows.rows[len(equations) :]
        if any(map(is_one_sided, equations)):
            break
        if len(solved) == count:
            if (shorter := shortened_by_terms(equations)) is None:
                break
            equations = shorter
    implied += shortened(implied[-len(system.implied) :], equations) if system.implied else []
    return Rows(system.unknowns, (*equations, *solved), tuple(filter(None, implied)), symbols)


class _Substitutions:
    """Rows from which unknowns are removed."""

    def __init__(self, rows: list[Row], symbols: dict[str, Symbol]) -> None:
        self.rows = rows
        self._symbols = symbols
        self._holders: dict[str, set[int]] = defaultdict(set)
        for i, row in enumerate(rows):
            for monomial in row:
                for name, _ in monomial:
                    self._holders[name].add(i)

    def best_unknown(self, row: Row, order: Mapping[str, int]) -> str | None:
        """Choose the unknown that a row of two terms removes: one of the first power, and a sum before a variable."""
        first, second = row
        choices = [(abs(n) == 1, order[name], name) for name, n in product(first, second, -1) if name in order]
        return max(choices)[2] if choices else None

    def remove(self, name: str, row: Row) -> None:
        """Solve a·first + b·second = 0 for `name`, and put that in every row."""
        clock.check()
        (first, a), (second, b) = row.items()
        unit = product(first, second, -1)
        # factor·unit is 1, so any power of it may multiply a term.
        factor, degree = -a / b, dict(unit)[name]
        for i in self._holders.pop(name):
            result: Row = {}
            for monomial, c in self.rows[i].items():
                if n := dict(monomial).get(name):
                    monomial, c = self._times(monomial, c, unit, factor, Fraction(-n, degree))
                if value := result.get(monomial, 0) + c:
                    result[monomial] = value
                else:
                    del result[monomial]
            self.rows[i] = result
            for other, _ in unit:
                self._holders[other].add(i)

    def _times(self, monomial: Monomial, c: fmpq, unit: Monomial, factor: fmpq, n: Fraction) -> tuple[Monomial, fmpq]:
        whole = n.denominator == 1
        monomial = product(monomial, unit, int(n) if whole else n)
        if factor == 1 or (whole and factor.height_bits() * abs(n) <= _LONGEST_BITS):
            return monomial, c * factor ** int(n)
        symbol = f"#{int(factor.p):x}/{int(factor.q):x}"
        self._symbols[symbol] = RowConstant({(): factor}, {})
        monomial = product(monomial, ((symbol, 1),), n)
        # Whole powers go back into the coefficient, so that equal terms look equal.
        power = math.floor(dict(monomial).get(symbol, 0))
        if factor.height_bits() * abs(power) > _LONGEST_BITS:
            return monomial, c
        return product(monomial, ((symbol, 1),), -power), c * factor**power

"""Make a system shorter, exactly, and keep its positive roots.

Two steps take turns. One equation is subtracted from another while that removes terms, which cancels fast reversible
steps. An equation of two terms removes one unknown from all the others.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from flint import fmpq

from ..algebra.evaluation import in_order
from ..algebra.functions import Call
from ..algebra.signomials import Monomial, Row, Symbol, collected, merged, names_in
from ..exact.logarithms import logarithm
from ..runtime import clock
from .centring import centred_equations
from .rows import RowConstant, is_one_sided, minus_multiple, probe, row_of
from .system import SignomialSystem

# A power of a coefficient that would be longer than this is carried as a symbol.
_LONGEST_BITS = 2000
# The pairs of a longer row's terms are too many to compare.
_LONGEST = 150


class Rows(NamedTuple):
    """A system in rows. The `equations` define its roots, and the `implied` ones hold at each of them.

    Each call comes after those that it holds.
    """

    unknowns: tuple[str, ...]
    equations: tuple[Row, ...]
    implied: tuple[Row, ...]
    symbols: Mapping[str, Symbol]
    calls: Mapping[str, Call]


def presolve(system: SignomialSystem) -> Rows:
    """Return shorter equations with the same positive roots, and the original ones as implied."""
    equations = [row_of(each) for each in (*system.equations, *system.sum_equations())]
    calls = {name: system.calls[name] for name in in_order(system) if name in system.calls}
    centred, added = centred_equations(system) if calls else ([], {})
    implied = [*map(row_of, centred), *equations, *map(row_of, system.implied)]
    # Arguments are left as they are, so removing an unknown that they hold gains least.
    held = set(names_in(*(call.argument for call in system.calls.values())))
    order = {name: i - len(system.unknowns) * (name in held) for i, name in enumerate(system.unknowns)}
    symbols = dict(system.symbols)
    solved: list[Row] = []
    while True:
        equations = list(map(_without_positive_factor, shorten(equations)))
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
            if (shorter := shorten_by_terms(equations)) is None:
                break
            equations = shorter
    implied += shorten(implied[-len(system.implied) :], equations) if system.implied else []
    return Rows(system.unknowns, (*equations, *solved), tuple(filter(None, implied)), symbols, {**calls, **added})


def _without_positive_factor(row: Row) -> Row:
    """Return two terms for a row that is those times a sum of positive terms, and any other row as it is."""
    sides = [[monomial for monomial, c in row.items() if (c > 0) == up] for up in (True, False)]
    if not len(sides[0]) == len(sides[1]) > 1:
        return row
    first, second = (max(side, key=probe) for side in sides)
    shift, ratio = merged(second, first, -1), row[second] / row[first]
    if all(row.get(merged(monomial, shift)) == row[monomial] * ratio for monomial in sides[0]):
        return {first: row[first], second: row[second]}
    return row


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
        unit = merged(first, second, -1)
        choices = [(order[name] >= 0, abs(n) == 1, order[name], name) for name, n in unit if name in order]
        return max(choices)[3] if choices else None

    def remove(self, name: str, row: Row) -> None:
        """Solve a·first + b·second = 0 for `name`, and put that in every row."""
        clock.check()
        (first, a), (second, b) = row.items()
        unit = merged(first, second, -1)
        # factor·unit is 1, so any power of it may multiply a term.
        factor, degree = -a / b, dict(unit)[name]
        for i in self._holders.pop(name):
            self.rows[i] = collected(
                self._times(m, c, unit, factor, Fraction(-n, degree)) if (n := dict(m).get(name)) else (m, c)
                for m, c in self.rows[i].items()
            )
            for other, _ in unit:
                self._holders[other].add(i)

    def _times(self, monomial: Monomial, c: fmpq, unit: Monomial, factor: fmpq, n: Fraction) -> tuple[Monomial, fmpq]:
        whole = n.denominator == 1
        monomial = merged(monomial, unit, int(n) if whole else n)
        if factor == 1 or (whole and factor.height_bits() * abs(n) <= _LONGEST_BITS):
            return monomial, c * factor ** int(n)
        symbol = f"#{int(factor.p):x}/{int(factor.q):x}"
        self._symbols[symbol] = RowConstant({(): factor}, {})
        monomial = merged(monomial, ((symbol, 1),), n)
        # Whole powers go back into the coefficient, so that equal terms look equal.
        power = math.floor(dict(monomial).get(symbol, 0))
        if factor.height_bits() * abs(power) > _LONGEST_BITS:
            return monomial, c
        return merged(monomial, ((symbol, 1),), -power), c * factor**power


def shorten(rows: list[Row], tools: list[Row] | None = None) -> list[Row]:
    """Subtract numbers times `tools` from `rows`; without tools, the rows from one another."""
    rows, mutual = list(rows), tools is None
    tools = rows if tools is None else tools
    holders: dict[Monomial, set[int]] = defaultdict(set)
    for i, tool in enumerate(tools):
        for monomial in tool:
            holders[monomial].add(i)
    pending = dict.fromkeys(sorted(range(len(rows)), key=lambda i: -len(rows[i])))
    while pending:
        clock.check()
        i, _ = pending.popitem()
        others = {j for monomial in rows[i] for j in holders[monomial] if not mutual or j != i}
        if (shorter := _shorter(rows[i], [tools[j] for j in sorted(others)])) is None:
            continue
        if mutual:
            for monomial in rows[i]:
                holders[monomial].discard(i)
            for monomial in shorter:
                holders[monomial].add(i)
                pending |= dict.fromkeys(sorted(holders[monomial]))
        rows[i] = shorter
        pending[i] = None
    return rows


def shorten_by_terms(rows: list[Row]) -> list[Row] | None:
    """Subtract monomials times rows from other rows, once over. Return None if that shortens none."""
    result = list(rows)
    for (i, j), shifts in _alignments(rows).items():
        clock.check()
        tools = [{merged(monomial, shift): c for monomial, c in result[j].items()} for shift in shifts]
        while (shorter := _shorter(result[i], tools)) is not None:
            result[i] = shorter
    return result if sum(map(len, result)) < sum(map(len, rows)) else None


def _alignments(rows: Sequence[Row]) -> dict[tuple[int, int], dict[Monomial, None]]:
    """Return the monomials by which one row would cancel enough terms of another to be worth a try."""
    places: dict[float, list[tuple[int, Monomial, Monomial]]] = defaultdict(list)
    for i, row in enumerate(rows):
        clock.check()
        for key, first, second in _ratios(row):
            places[key].append((i, first, second))
    found: dict[tuple[int, int], dict[Monomial, None]] = defaultdict(dict)
    for alike in places.values():
        clock.check()
        for one, other in combinations(alike[:30], 2):
            for (i, mine, _), (j, theirs, _) in ((one, other), (other, one)):
                if i != j and len(rows[j]) < 2 * len(rows[i]):
                    found[i, j][merged(mine, theirs, -1)] = None
    return found


def _ratios(row: Row) -> Iterator[tuple[float, Monomial, Monomial]]:
    """Yield a number for each pair of terms, which is the same for pairs with the same ratio."""
    terms = sorted((probe(monomial) + logarithm(abs(c)), c > 0, monomial) for monomial, c in row.items())
    for (low, sign, first), (high, other_sign, second) in combinations(terms if len(row) <= _LONGEST else (), 2):
        yield round(high - low if sign == other_sign else low - high, 8), first, second


def _shorter(row: Row, tools: Iterable[Row]) -> Row | None:
    best = 0
    choice: tuple[fmpq, Row] | None = None
    for tool in tools:
        shared = [monomial for monomial in tool if monomial in row]
        if 2 * len(shared) - len(tool) <= best:
            continue
        ratios = sorted(row[monomial] / tool[monomial] for monomial in shared)
        run = 0
        for k, ratio in enumerate(ratios):
            run = run + 1 if k and ratio == ratios[k - 1] else 1
            if (saved := run + len(shared) - len(tool)) > best:
                best, choice = saved, (ratio, tool)
    return None if choice is None else minus_multiple(row, *choice)

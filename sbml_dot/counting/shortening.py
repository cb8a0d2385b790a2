"""Subtract multiples of one equation from another while that removes terms."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from flint import fmpq

from ..algebra.signomials import Monomial
from ..runtime import clock
from .rows import Row, log_size, probe, product, subtracted

# The pairs of a longer row's terms are too many to compare.
_LONGEST = 150


def shortened(rows: list[Row], tools: list[Row] | None = None) -> list[Row]:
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


def shortened_by_terms(rows: list[Row]) -> list[Row] | None:
    """Subtract monomials times rows from other rows, once over. Return None if that shortens none."""
    result = list(rows)
    for (i, j), shifts in _alignments(rows).items():
        clock.check()
        tools = [{product(monomial, shift): c for monomial, c in result[j].items()} for shift in shifts]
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
                    found[i, j][product(mine, theirs, -1)] = None
    return found


def _ratios(row: Row) -> Iterator[tuple[float, Monomial, Monomial]]:
    """Yield a number for each pair of terms, which is the same for pairs with the same ratio."""
    terms = sorted((probe(monomial) + log_size(c), c > 0, monomial) for monomial, c in row.items())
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
    return None if choice is None else subtracted(row, *choice)

"""Sparse elimination on rows whose entries are balls or signomials."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from ...runtime import clock

Entry = TypeVar("Entry")
# Gives a combination of a row and a pivot row that lacks a column.
Clearing = Callable[[dict[int, Entry], dict[int, Entry], int], dict[int, Entry]]


def echelon_of(
    rows: Iterable[dict[int, Entry]], ease: Callable[[int, Entry], int | None], clear_column: Clearing[Entry]
) -> list[tuple[int, dict[int, Entry]]]:
    """Return pivot columns with their rows, each row free of the columns before it. Short rows go first.

    `ease` ranks the entries as pivots, the least first; None is for one that must not be a pivot.
    """
    left = dict(enumerate(rows))
    holders: dict[int, set[int]] = defaultdict(set)
    for r, row in left.items():
        for column in row:
            holders[column].add(r)
    queue = sorted((len(row), r) for r, row in left.items())
    echelon = []
    while queue:
        length, r = heapq.heappop(queue)
        if r not in left or len(left[r]) != length:
            continue
        clock.check()
        pivot = left.pop(r)
        for column in pivot:
            holders[column].remove(r)
        choices = [(rank, len(holders[k]), k) for k, entry in pivot.items() if (rank := ease(k, entry)) is not None]
        if not choices:
            continue
        column = min(choices)[2]
        echelon.append((column, pivot))
        for other in sorted(holders[column]):
            left[other] = clear_column(left[other], pivot, column)
            for k in pivot:
                (holders[k].add if k in left[other] else holders[k].discard)(other)
            heapq.heappush(queue, (len(left[other]), other))
    return echelon


def back_substitute(
    echelon: Sequence[tuple[int, dict[int, Entry]]], clear_column: Clearing[Entry]
) -> dict[int, dict[int, Entry]]:
    """Clear each pivot column from the rows before it too."""
    done: dict[int, dict[int, Entry]] = {}
    for column, row in reversed(echelon):
        clock.check()
        done[column] = row
        for other in [k for k in row if k in done and k != column]:
            done[column] = clear_column(done[column], done[other], other)
    return done

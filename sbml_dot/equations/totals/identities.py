"""Totals by exact identities, with weights that may hold symbols."""

import math
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from typing import TypeVar

from ...algebra import signomials
from ...algebra.signomials import Monomial, Signomial, Terms
from ..formula.algebra import Algebra
from ..formula.expression import ONE
from .echelon import back_substitute, echelon_of

Key = TypeVar("Key", int, str)
# Weights by position, each total under the position that no other holds.
Basis = dict[int, dict[int, Terms]]


def prove_total(
    rows: Mapping[int, Signomial], own: int, dependent_terms: set[Monomial], algebra: Algebra
) -> dict[int, Terms] | None:
    """Return the total of these rows that holds `own`, if an exact identity shows it."""
    symbols = algebra.constants.symbols
    lowest: dict[str, int] = {}
    for name, n in (item for monomial in dependent_terms for item in monomial if item[0] in algebra.sums):
        lowest[name] = min(lowest.get(name, 0), math.floor(n))
    denominator = {signomials.raised(tuple(sorted(lowest.items())), -1): ONE}
    columns: dict[tuple[bool, Monomial], dict[int, Terms]] = defaultdict(dict)
    for i, row in rows.items():
        cancelling = {m: c for m, c in row.items() if signomials.split(m, symbols)[1] in dependent_terms}
        numerator = algebra.unfolded(algebra.product(cancelling, denominator))
        for over, terms in ((False, {m: c for m, c in row.items() if m not in cancelling}), (True, numerator)):
            for monomial, c in terms.items():
                constant, rest = signomials.split(monomial, symbols)
                columns[over, rest].setdefault(i, {})[constant] = c

    def ease(column: int, entry: Terms) -> int | None:
        if column == own:
            return None
        # A sum could be zero: at other values of its parameters, or for all that its enclosures show.
        usable = len(entry) == 1 or (not algebra.constants.ids_in(entry) and algebra.constants.sign(entry))
        return len(entry) if usable else None

    step = partial(clear_column, algebra)
    echelon = back_substitute(echelon_of(columns.values(), ease, step), step)
    total: dict[int, Terms] = {own: {(): ONE}}
    for column, pivot in echelon.items():
        weight = signomials.scaled(algebra.product(pivot.get(own, {}), total[own]), -1)
        if len(pivot[column]) > 1:
            total = {i: algebra.product(w, pivot[column]) for i, w in total.items()}
        else:
            weight = algebra.product(weight, _inverse(pivot[column], algebra))
        total |= {column: weight} if weight else {}
    for entries in columns.values():
        if signomials.add(*(algebra.product(total[i], entry) for i, entry in entries.items() if i in total)):
            return None
    return total


def _inverse(term: Terms, algebra: Algebra) -> Terms:
    ((monomial, c),) = term.items()
    return dict([algebra.constants.term(signomials.raised(monomial, -1), 1 / c)])


def divide_row(row: dict[int, Terms], column: int, algebra: Algebra) -> dict[int, Terms]:
    """Divide a row by its entry in `column`, if that is one term."""
    if len(row[column]) > 1:
        return row
    inverse = _inverse(row[column], algebra)
    return {i: algebra.product(entry, inverse) for i, entry in row.items()}


def clear_column(algebra: Algebra, row: dict[Key, Terms], pivot: dict[Key, Terms], column: Key) -> dict[Key, Terms]:
    """Return a combination of `row` and `pivot` that lacks `column`."""
    factor = signomials.scaled(row[column], -1)
    if len(pivot[column]) == 1:
        factor, result = algebra.product(factor, _inverse(pivot[column], algebra)), dict(row)
    else:
        result = {i: algebra.product(entry, pivot[column]) for i, entry in row.items()}
    for i, entry in pivot.items():
        result[i] = signomials.add(result.get(i, {}), algebra.product(factor, entry))
    return {i: entry for i, entry in result.items() if entry}

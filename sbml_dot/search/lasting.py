"""Which sources share a block whatever some symbols in M are: rate constants, or the errors of rounded constants.

Eliminate with pivots that are never zero. A column that then vanishes identically depends on those columns of the basis
whose factors in it are never zero, and so lies in one block with them. Such a group weighs at least its number of
dependent columns, since further columns only join blocks and make them heavier.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from networkx.utils import UnionFind

from ..crn.rounding import ERROR
from ..crn.system import Flux
from ..exact.elimination import ZERO, rational
from ..exact.rational_functions import MOST_SYMBOLS, NoFormulaError, Ratio, add_to, sign_of, symbols
from ..exact.symbolic_elimination import RatioEchelon
from .problem import Problem


class Groups(NamedTuple):
    """Sources that always share a block, and the least weight of each group. If `complete`, they are the blocks."""

    members: list[tuple[int, ...]]
    weights: list[int]
    complete: bool


def despite_errors(problem: Problem, inexact: Sequence[Flux]) -> Groups | None:
    """Return the groups for all errors of the `inexact` terms, up to ERROR of each. None if there are too many."""
    error = rational(ERROR)

    def is_nonzero(entry: Ratio) -> bool:
        sizes = [(sum(powers), abs(c)) for powers, c in entry.top.terms()]
        return 2 * sum((c for n, c in sizes if not n), ZERO) > sum((c * error**n for n, c in sizes), ZERO)

    known = [Flux("", source, column) for source, column in problem.system.columns.items()]
    return _groups(problem, known, inexact, is_nonzero)


def despite_factors(problem: Problem, terms: Sequence[Flux], optional: Collection[Flux]) -> Groups | None:
    """Return the groups for all positive multiples of the `terms`, to which any of the `optional` ones are added."""
    # One term of each source is the unit for the others.
    units = {flux.source: flux for flux in terms}
    others = [flux for flux in terms if flux is not units[flux.source]]

    def is_nonzero(entry: Ratio) -> bool:
        return bool(sign_of(entry.top)) and any(not any(powers[len(others) :]) for powers in entry.top.monoms())

    return _groups(problem, list(units.values()), [*others, *optional], is_nonzero)


def _groups(
    problem: Problem, known: Sequence[Flux], unknown: Sequence[Flux], is_nonzero: Callable[[Ratio], bool]
) -> Groups | None:
    if len(unknown) > MOST_SYMBOLS:
        return None
    factors, count = symbols(len(unknown)), len(problem.species)
    one = factors[0].number(1)
    # After the species, an entry for each source tells which columns a row was made from.
    rows: list[dict[int, Ratio]] = [{count + i: one} for i in problem.sources]
    for factor, flux in (*((one, flux) for flux in known), *zip(factors, unknown, strict=False)):
        for name, value in flux.change.items():
            add_to(rows[problem.number(flux.source)], problem.index[name], factor * value)

    def pivot(row: Mapping[int, Ratio]) -> int | None:
        sure = (k for k, value in row.items() if k < count and is_nonzero(value))
        return min(sure, key=lambda k: (len(row[k].top), row[k].top.total_degree()), default=None)

    echelon, joined, dependent, complete = RatioEchelon[int](), UnionFind(problem.sources), set(), True
    pending = sorted(
        problem.sources, key=lambda i: sum(len(value.top) - value.top.is_constant() for value in rows[i].values())
    )
    while pending:
        left = dict.fromkeys(pending)
        for i in pending:
            with suppress(NoFormulaError):
                rest = echelon.add(rows[i], pivot)
                if rest is None or min(rest) >= count:
                    del left[i]
                if rest and min(rest) >= count:
                    joined.union(*(sure := [k - count for k, value in rest.items() if is_nonzero(value)]))
                    dependent.add(i)
                    complete &= len(sure) == len(rest)
        complete, pending = (False, []) if len(left) == len(pending) else (complete, list(left))
    members = sorted(tuple(sorted(group)) for group in joined.to_sets())
    return Groups(members, [len(dependent.intersection(group)) for group in members], complete)

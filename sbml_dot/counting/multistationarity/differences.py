"""Equations as rows over their monomials, and what they show of u, the difference of two roots' logarithms."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import networkx as nx

from ...algebra.signomials import Monomial, Row, Signomial, merged, raised, scaled
from ...exact.elimination import ZERO, Vector
from ...runtime import clock
from ..presolve import shorten
from ..rows import row_of
from ..system import SignomialSystem

# A linear form in the unknowns' logarithms, by their positions: sorted, with no zero coefficient.
LinearForm = tuple[tuple[int, int | Fraction], ...]

# The multiples of a long sum cost seconds, and make a query that z3 does not finish.
_MOST_PRODUCTS = 20_000


class MonomialRows(NamedTuple):
    """Rows C with C·m = 0, where m_j is a positive constant times exp(forms[j]·log x).

    Attributes:
        basis: Rows that define the roots, combined so as to have few terms.
        implied: Other rows that follow from those.
        multiples: Rows of sums, times a monomial.
    """

    forms: list[LinearForm]
    basis: list[Vector]
    implied: list[Vector]
    multiples: list[Vector]


def rows_of(system: SignomialSystem) -> MonomialRows:
    """Return the rows of a system. Any name that is not an unknown stands for a positive constant."""
    position = {name: i for i, name in enumerate(system.unknowns)}
    columns: dict[Monomial, int] = {}

    def numbered(rows: Iterable[Row]) -> list[Vector]:
        return [{columns.setdefault(m, len(columns)): c for m, c in row.items()} for row in rows if row]

    given = [row_of(f) for f in (*system.equations, *system.sum_equations())]
    basis = shorten(given)
    longer = [row for row, short in zip(given, basis, strict=True) if row is not short]
    implied = [*longer, *map(row_of, system.implied)]
    parts = numbered(basis), numbered(implied), numbered(map(row_of, _multiples(system)))
    forms = [tuple(sorted((position[name], n) for name, n in monomial if name in position)) for monomial in columns]
    return MonomialRows(forms, *parts)


def _multiples(system: SignomialSystem) -> Iterator[Signomial]:
    """Yield multiples of a sum's equation that can cancel a difference over that sum.

    With z = K + 1 − x, the law (1 − x)/z is also 1 − K/z, in which it plainly falls as x grows.
    """
    holders: dict[str, list[Monomial]] = defaultdict(list)
    for monomial in dict.fromkeys(m for f in system.equations for m in f):
        for name, n in monomial:
            if n < 0:
                holders[name].append(monomial)
    for (name, terms), equation in zip(system.sums.items(), system.sum_equations(), strict=True):
        if any(c < 0 for c in terms.values()) and len(holders[name]) * len(terms) ** 2 <= _MOST_PRODUCTS:
            clock.check()
            factors = Counter(merged(monomial, raised(term, -1)) for monomial in holders[name] for term in terms)
            yield from (scaled(equation, 1, factor) for factor, shared in factors.items() if shared > 1)


def plus_multiple(form: LinearForm, factor: int | Fraction, other: LinearForm) -> LinearForm:
    """Return form + factor·other."""
    total = dict(form)
    for i, n in other:
        total[i] = total.get(i, 0) + factor * n
    return tuple(sorted(entry for entry in total.items() if entry[1]))


class Differences:
    """The change δ_j = forms[j]·u of each monomial's logarithm, in the entries of u that are still free."""

    def __init__(self, forms: Sequence[LinearForm], unknowns: int) -> None:
        self.forms = list(forms)
        self.free = set(range(unknowns))
        self._holders: dict[int, set[int]] = defaultdict(set)
        for j, form in enumerate(forms):
            for i, _ in form:
                self._holders[i].add(j)

    def sides(self, row: Vector) -> tuple[list[LinearForm], list[LinearForm]]:
        """Return the distinct changes of a row's positive terms, and of its negative terms."""
        plus: dict[LinearForm, None] = {}
        minus: dict[LinearForm, None] = {}
        for j, c in row.items():
            (plus if c > ZERO else minus)[self.forms[j]] = None
        return list(plus), list(minus)

    def support(self, row: Vector) -> set[int]:
        """Return the entries of u on which the ratios of a row's terms depend."""
        first, *others = ({*self.forms[j]} for j in row)
        return {i for other in others for i, _ in first ^ other}

    def vanish(self, form: LinearForm) -> list[int]:
        """Use form·u = 0 to remove an entry of u, and return the monomials whose forms changed."""
        i, lead = min(form, key=lambda entry: (abs(entry[1]) != 1, len(self._holders[entry[0]])))
        self.free.remove(i)
        changed = [j for j in self._holders.pop(i) if any(k == i for k, _ in self.forms[j])]
        for j in changed:
            n = dict(self.forms[j])[i]
            self.forms[j] = plus_multiple(self.forms[j], -n * lead if abs(lead) == 1 else Fraction(-n) / lead, form)
            for k, _ in self.forms[j]:
                self._holders[k].add(j)
        return changed

    def propagate(self, rows: Sequence[Vector]) -> None:
        """Remove every entry of u that one row determines, until none is left. Each row has terms of both signs."""
        holders: dict[int, list[int]] = defaultdict(list)
        for r, row in enumerate(rows):
            for j in row:
                holders[j].append(r)
        waiting = dict.fromkeys(range(len(rows)))
        while waiting and self.free:
            clock.check()
            if form := vanishing_form(*self.sides(rows[waiting.popitem()[0]])):
                waiting |= dict.fromkeys(r for j in self.vanish(form) for r in holders[j])

    def first_block(self, rows: Iterable[Vector]) -> set[int]:
        """Return a least set of free entries with as many rows that hold no others; all of them if there is none.

        Reference: A. L. Dulmage and N. S. Mendelsohn, Canad. J. Math. 10 (1958), 517-534.
        """
        supports = {~r: self.support(row) for r, row in enumerate(rows)}
        graph = nx.Graph((r, i) for r, support in supports.items() for i in support)
        matched = nx.bipartite.hopcroft_karp_matching(graph, [r for r in supports if r in graph])
        needs = {i: supports[matched[i]] if i in matched else self.free for i in sorted(self.free)}
        block: set[int] = min(nx.attracting_components(nx.DiGraph(needs)), key=len)
        return block


def vanishing_form(plus: Sequence[LinearForm], minus: Sequence[LinearForm]) -> LinearForm:
    """Return a form that vanishes because the two sides of a row change alike, or () if none is plain.

    Where all the forms lie on one line f + s·g, and no s of one side is above an s of the other, the row is monotonic
    in g·u, which is then 0.

    >>> vanishing_form([((0, 1),), ((0, 2),)], [()])
    ((0, 1),)
    >>> vanishing_form([((0, 2),), ()], [((0, 1),)])
    ()
    """
    origin = plus[0]
    line: LinearForm = ()
    steps: dict[LinearForm, int | Fraction] = {origin: 0}
    for form in (*plus, *minus):
        if form not in steps:
            offset = plus_multiple(form, -1, origin)
            line = line or offset
            if len(offset) != len(line) or any(
                i != k or n * line[0][1] != m * offset[0][1] for (i, n), (k, m) in zip(offset, line, strict=True)
            ):
                return ()
            steps[form] = offset[0][1]
    above, below = [steps[form] for form in plus], [steps[form] for form in minus]
    if max(above) <= min(below) or max(below) <= min(above):
        return line if line and line[0][1] > 0 else plus_multiple((), -1, line)
    return ()

"""The conserved linear quantities of a vector field: all w with Σ w_x·dx/dt = 0.

Most are the left kernel of the matrix of coefficients. There are more where a weight holds a symbol, or where terms
depend on one another as functions, as x/(1 + x), 1/(1 + x) and 1 do. Enclosures of the field and its Jacobian at random
points bound the number of totals from above and show where each further one lies. An exact identity then proves it.
"""

import heapq
import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from flint import acb, arb

from .. import clock, limits
from ..exact.elimination import Vector, add_multiple, fraction, nullspace, rational
from . import signomials
from .field import Monomial, Signomial
from .formula.algebra import Algebra, number_of
from .formula.constants import PRECISIONS, precision, too_close
from .formula.expression import ONE
from .formula.refusals import RefusalError
from .signomials import Terms

Entry = TypeVar("Entry")
# Weights by position, each total under the position that no other holds.
Basis = dict[int, dict[int, Terms]]
# An arb, or an acb where a sum under a root can be negative at a random point.
Ball = Any

# Past this many variables, the symbolic form makes do with its rational totals.
_SYMBOLIC_VARIABLES = 150


def totals_of(
    derivatives: Mapping[str, Signomial], sums: Mapping[str, Signomial], algebra: Algebra, symbolic: bool
) -> dict[str, dict[str, Terms]]:
    """Return the weights of each total, under the variable that no other holds.

    At given values they are a basis, or else RefusalError is raised. In the symbolic form they hold for all values,
    and each weight is one term; any that is left out only makes a class larger.
    """
    names, rows = list(derivatives), list(derivatives.values())
    columns: dict[Monomial, Vector] = defaultdict(dict)
    for i, row in enumerate(rows):
        for monomial, c in row.items():
            columns[monomial][i] = rational(c)
    plain = nullspace(columns.values(), range(len(rows)))
    further: Basis = {}
    has_symbols = any(name in algebra.constants.symbols for monomial in columns for name, _ in monomial)
    if (sums or has_symbols) and not (symbolic and len(rows) > _SYMBOLIC_VARIABLES):
        further = _further(names, {i: row for i, row in enumerate(rows) if i not in plain}, sums, algebra, symbolic)
    basis = _joined(plain, further, algebra)
    if symbolic and any(len(weight) > 1 for total in basis.values() for weight in total.values()):
        basis = _joined(plain, {}, algebra)
    ordered = sorted(basis.items(), key=lambda item: sorted(item[1]))
    return {names[own]: {names[i]: total[i] for i in sorted(total)} for own, total in ordered}


def _joined(plain: Mapping[int, Vector], further: Basis, algebra: Algebra) -> Basis:
    """Return one basis for both kinds."""
    if any(number_of(weight) is None for total in further.values() for weight in total.values()):
        rows = [*_joined(plain, {}, algebra).values(), *further.values()]
        basis = _solved(rows, algebra)
        return {own: _over(total, own, algebra) for own, total in basis.items()}
    vectors = {own: dict(vector) for own, vector in plain.items()}
    for own, total in further.items():
        vector = {i: rational(weight[()] / total[own][()]) for i, weight in total.items()}
        for other in vectors.values():
            if own in other:
                add_multiple(other, -other[own], vector)
        vectors[own] = vector
    return {own: _whole(vector) for own, vector in _less_negative(vectors).items()}


def _less_negative(basis: dict[int, Vector]) -> dict[int, Vector]:
    """Exchange the variables that the totals own, while that leaves fewer negative weights, or else fewer weights."""
    holders: dict[int, set[int]] = defaultdict(set)
    for own, vector in basis.items():
        for i in vector:
            holders[i].add(own)

    def cost(vectors: Iterable[Vector]) -> tuple[int, int]:
        weights = [w for vector in vectors for w in vector.values()]
        return sum(w < 0 for w in weights), len(weights)

    allowance = limits.WORK
    improved = True
    while improved:
        improved = False
        for i in sorted({i for vector in basis.values() for i, w in vector.items() if w < 0}):
            for own in sorted(own for own in holders[i] if basis[own][i] > 0):
                before = {other: basis[other] for other in holders[i]}
                allowance -= sum(map(len, before.values())) + len(before) * len(basis[own])
                if allowance < 0:
                    return basis
                pivot = {k: w / basis[own][i] for k, w in basis[own].items()}
                after = {other: dict(vector) for other, vector in before.items() if other != own}
                for vector in after.values():
                    add_multiple(vector, -vector[i], pivot)
                after[i] = pivot
                if cost(after.values()) < cost(before.values()):
                    for other in before:
                        for k in basis.pop(other):
                            holders[k].remove(other)
                    basis |= after
                    for other, vector in after.items():
                        for k in vector:
                            holders[k].add(other)
                    improved = True
                    break
    return basis


def _whole(vector: Vector) -> dict[int, Terms]:
    """Scale a total so that its least weight is ±1, or a small number that makes all whole."""
    if all(w == 1 for w in vector.values()):
        return {i: {(): ONE} for i in vector}
    least = min(map(abs, vector.values()))
    multiple = math.lcm(*{int((w / least).q) for w in vector.values()})
    factor = (multiple if multiple <= 12 else 1) / least
    signs = sum(1 if w > 0 else -1 for w in vector.values())
    if signs < 0 or (not signs and vector[min(vector)] < 0):
        factor = -factor
    return {i: {(): fraction(w * factor)} for i, w in vector.items()}


def _further(
    names: Sequence[str], rows: Mapping[int, Signomial], sums: Mapping[str, Signomial], algebra: Algebra, symbolic: bool
) -> Basis:
    """Return a basis of the totals of `rows`, which have none with rational weights on their face."""
    for bits in PRECISIONS[:1] if symbolic else PRECISIONS:
        with precision(bits):
            sampler = _Sampler(names, rows, sums, algebra, symbolic)
            guesses = sampler.kernel()
            related = {own: sampler.related(guess) for own, guess in guesses.items()}
        found = {}
        for own, guess in guesses.items():
            try:
                total = _proved({i: rows[i] for i in guess}, own, related[own], algebra)
            except RefusalError:
                if not symbolic:
                    raise
            else:
                found |= {own: total} if total else {}
        if symbolic:
            return {own: total for own, total in found.items() if all(len(w) == 1 for w in total.values())}
        if len(found) == len(guesses):
            return found
    raise too_close()


class _Sampler:
    """Encloses the derivatives and their gradients at random points."""

    def __init__(
        self,
        names: Sequence[str],
        rows: Mapping[int, Signomial],
        sums: Mapping[str, Signomial],
        algebra: Algebra,
        symbolic: bool,
    ) -> None:
        self._names, self._rows, self._sums, self._draw = names, rows, sums, random.Random(0)
        powers = {item for f in (*rows.values(), *sums.values()) for monomial in f for item in monomial}
        self._kind: Any = acb if any(x in algebra.mixed and n.denominator != 1 for x, n in powers) else arb
        symbols = algebra.constants.symbols
        self._symbols = {
            name: self._random() if symbolic and symbols[name].ids else self._kind(symbols[name].enclosure())
            for name in sorted({name for name, _ in powers if name in symbols})
        }

    def kernel(self) -> dict[int, dict[int, Ball]]:
        """Return vectors that span a space which holds every total, each under the position where it alone is 1."""
        echelon: list[tuple[int, dict[int, Ball]]] = []
        while len(echelon) < len(self._rows):
            rows = [row for _, row in echelon] + self._conditions()
            grown = _echelon(rows, lambda _, ball: None if ball.contains(0) else 0, _cleared_balls)
            if len(grown) <= len(echelon):
                break
            echelon = grown
        free = self._rows.keys() - {column for column, _ in echelon}
        kernel = {i: {i: self._kind(1)} for i in sorted(free)}
        for column, row in _reduced(echelon, _cleared_balls).items() if free else ():
            for i, ball in row.items():
                if i != column and not ball.contains(0):
                    kernel[i][column] = -ball / row[column]
        return kernel

    def related(self, weights: Mapping[int, Ball]) -> set[Monomial]:
        """Return the monomials, without symbols, that a total leaves standing: they must cancel as functions."""
        left: dict[Monomial, Ball] = defaultdict(self._kind)
        for i, weight in weights.items():
            for monomial, c in self._rows[i].items():
                symbols, rest = signomials.split(monomial, self._symbols)
                factors = (signomials.enclose_power(self._symbols[name], n) for name, n in symbols)
                left[rest] += math.prod(factors, start=weight * signomials.ball(c))
        return {monomial for monomial, ball in left.items() if not ball.contains(0)}

    def _random(self) -> Ball:
        return self._kind(self._draw.uniform(0.5, 2))

    def _conditions(self) -> list[dict[int, Ball]]:
        """Return f and each x·∂f/∂x at a new point. A total is orthogonal to all of them."""
        values = self._symbols | {name: self._random() for name in self._names}
        # The derivatives of each name's logarithm by the logarithms of the variables; "" is for the value itself.
        slopes: dict[str, dict[str, Ball]] = {name: {name: 1} for name in self._names}
        known: dict[Monomial, dict[str, Ball]] = {}

        def jet(f: Signomial) -> dict[str, Ball]:
            total: dict[str, Ball] = {}
            for monomial, c in f.items():
                if monomial not in known:
                    powers = (signomials.enclose_power(values[name], n) for name, n in monomial)
                    value = math.prod(powers, start=self._kind(1))
                    known[monomial] = parts = {"": value}
                    for name, n in monomial:
                        for x, slope in slopes.get(name, {}).items():
                            parts[x] = parts.get(x, 0) + value * slope * (n if type(n) is int else signomials.ball(n))
                factor = signomials.ball(c)
                for x, ball in known[monomial].items():
                    total[x] = total[x] + factor * ball if x in total else factor * ball
            return total

        for name, terms in self._sums.items():
            parts = jet(terms)
            values[name] = parts.pop("")
            slopes[name] = {x: ball / values[name] for x, ball in parts.items()}
        conditions: dict[str, dict[int, Ball]] = defaultdict(dict)
        for i, row in self._rows.items():
            clock.check()
            for x, ball in jet(row).items():
                conditions[x][i] = ball
        return list(conditions.values())


def _proved(
    rows: Mapping[int, Signomial], own: int, related: set[Monomial], algebra: Algebra
) -> dict[int, Terms] | None:
    """Return the total of these rows that holds `own`, if an exact identity shows it."""
    algebra.budget += limits.WORK
    symbols = algebra.constants.symbols
    lowest: dict[str, int] = {}
    for name, n in (item for monomial in related for item in monomial if item[0] in algebra.sums):
        lowest[name] = min(lowest.get(name, 0), math.floor(n))
    denominator = {signomials.raised(tuple(sorted(lowest.items())), -1): ONE}
    columns: dict[tuple[bool, Monomial], dict[int, Terms]] = defaultdict(dict)
    for i, row in rows.items():
        cancelling = {m: c for m, c in row.items() if signomials.split(m, symbols)[1] in related}
        numerator = algebra.unfolded(algebra.product(cancelling, denominator))
        for over, terms in ((False, {m: c for m, c in row.items() if m not in cancelling}), (True, numerator)):
            for monomial, c in terms.items():
                constant, rest = signomials.split(monomial, symbols)
                columns[over, rest].setdefault(i, {})[constant] = c
    solved = _solved(columns.values(), algebra, never=own)
    total = {own: {(): ONE}}
    for column, row in solved.items():
        weight = signomials.scaled(algebra.product(row.get(own, {}), total[own]), -1)
        if len(row[column]) > 1:
            total = {i: algebra.product(w, row[column]) for i, w in total.items()}
        else:
            weight = algebra.product(weight, _inverse(row[column], algebra))
        total |= {column: weight} if weight else {}
    for entries in columns.values():
        if signomials.add(*(algebra.product(total[i], entry) for i, entry in entries.items() if i in total)):
            return None
    return total


def _inverse(term: Terms, algebra: Algebra) -> Terms:
    ((monomial, c),) = term.items()
    return dict([algebra.constants.term(signomials.raised(monomial, -1), 1 / c)])


def _over(row: dict[int, Terms], column: int, algebra: Algebra) -> dict[int, Terms]:
    """Divide a row by its entry in `column`, if that is one term."""
    if len(row[column]) > 1:
        return row
    inverse = _inverse(row[column], algebra)
    return {i: algebra.product(entry, inverse) for i, entry in row.items()}


def _solved(rows: Iterable[dict[int, Terms]], algebra: Algebra, never: int | None = None) -> Basis:
    """Return the reduced echelon form of rows whose entries are constants. It divides by single terms only."""

    def ease(column: int, entry: Terms) -> int | None:
        if column == never:
            return None
        if len(entry) > 1 and not algebra.constants.ids_in(entry):
            # Refuses an entry that could be zero.
            algebra.constants.sign(entry)
        return len(entry)

    cleared = partial(_cleared_terms, algebra)
    return _reduced(_echelon(rows, ease, cleared), cleared)


def _cleared_terms(algebra: Algebra, row: dict[int, Terms], pivot: dict[int, Terms], column: int) -> dict[int, Terms]:
    factor = signomials.scaled(row[column], -1)
    if len(pivot[column]) == 1:
        factor, result = algebra.product(factor, _inverse(pivot[column], algebra)), dict(row)
    else:
        result = {i: algebra.product(entry, pivot[column]) for i, entry in row.items()}
    for i, entry in pivot.items():
        result[i] = signomials.add(result.get(i, {}), algebra.product(factor, entry))
    return {i: entry for i, entry in result.items() if entry}


def _cleared_balls(row: dict[int, Ball], pivot: dict[int, Ball], column: int) -> dict[int, Ball]:
    factor, result = -row[column] / pivot[column], dict(row)
    for i, ball in pivot.items():
        result[i] = result[i] + factor * ball if i in result else factor * ball
    del result[column]
    return result


def _echelon(
    rows: Iterable[dict[int, Entry]],
    ease: Callable[[int, Entry], int | None],
    cleared: Callable[[dict[int, Entry], dict[int, Entry], int], dict[int, Entry]],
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
            left[other] = cleared(left[other], pivot, column)
            for k in pivot:
                (holders[k].add if k in left[other] else holders[k].discard)(other)
            heapq.heappush(queue, (len(left[other]), other))
    return echelon


def _reduced(
    echelon: Sequence[tuple[int, dict[int, Entry]]],
    cleared: Callable[[dict[int, Entry], dict[int, Entry], int], dict[int, Entry]],
) -> dict[int, dict[int, Entry]]:
    """Clear each pivot column from the rows before it too."""
    done: dict[int, dict[int, Entry]] = {}
    for column, row in reversed(echelon):
        clock.check()
        done[column] = row
        for other in [k for k in row if k in done and k != column]:
            done[column] = cleared(done[column], done[other], other)
    return done

"""A basis, easy to read, of all w with Σ w_x·dx/dt = 0.

Most are the left kernel of the matrix of coefficients. There are more where a weight holds a symbol, or where terms
depend on one another as functions, as x/(1 + x), 1/(1 + x) and 1 do. Enclosures of the field and its Jacobian at random
points bound the number of totals from above and show where each further one lies. An exact identity then proves it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from ...algebra.signomials import Monomial, Signomial, Terms
from ...exact.elimination import Vector, add_multiple, fraction, nullspace, rational
from ...runtime import limits
from ...runtime.precision import workprec
from ..formula.algebra import Algebra, number_of
from ..formula.constants import too_close
from ..formula.expression import ONE
from ..formula.refusals import RefusalError
from .identities import Basis, clear_column, divide_row, prove_total
from .sampling import Sampler

# Elimination widens the balls with every row, so a large model may need many bits.
_PRECISIONS = (192, 1024, 8192, 65536)
# The symbolic form can do without further totals, and does so past this many variables or products of terms.
_SYMBOLIC_VARIABLES = 150
_SYMBOLIC_WORK = 5000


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
        further = _further_totals(
            names, {i: row for i, row in enumerate(rows) if i not in plain}, sums, algebra, symbolic
        )
    basis = _join(plain, further, algebra)
    if symbolic and any(len(weight) > 1 for total in basis.values() for weight in total.values()):
        basis = _join(plain, {}, algebra)
    ordered = sorted(basis.items(), key=lambda item: sorted(item[1]))
    return {names[own]: {names[i]: total[i] for i in sorted(total)} for own, total in ordered}


def _join(plain: Mapping[int, Vector], further: Basis, algebra: Algebra) -> Basis:
    """Return one basis for both kinds."""
    if any(number_of(weight) is None for total in further.values() for weight in total.values()):
        return _separate({own: _whole_weights(vector) for own, vector in plain.items()}, further, algebra)
    vectors = {own: dict(vector) for own, vector in plain.items()}
    for own, total in further.items():
        vector = {i: rational(weight[()] / total[own][()]) for i, weight in total.items()}
        for other in vectors.values():
            if own in other:
                add_multiple(other, -other[own], vector)
        vectors[own] = vector
    return {own: _whole_weights(vector) for own, vector in _with_fewer_negatives(vectors).items()}


def _separate(plain: Basis, further: Basis, algebra: Algebra) -> Basis:
    """Give each further total a position that no other holds, changing the rational ones only if there is none."""
    algebra.budget += limits.WORK
    basis = plain | further
    holders = Counter(i for total in basis.values() for i in total)
    for first, total in further.items():
        own = next((i for i in (first, *total) if holders[i] == 1 and len(total[i]) == 1), first)
        del basis[first]
        basis[own] = pivot = divide_row(total, own, algebra)
        for other in [other for other in plain if holders[own] > 1 and own in basis[other]]:
            basis[other] = clear_column(algebra, basis[other], pivot, own)
            holders.update(pivot.keys())
    return basis


def _further_totals(
    names: Sequence[str], rows: Mapping[int, Signomial], sums: Mapping[str, Signomial], algebra: Algebra, symbolic: bool
) -> Basis:
    """Return a basis of the totals of `rows`, whose matrix of coefficients has none."""
    for bits in _PRECISIONS[:2] if symbolic else _PRECISIONS:
        with workprec(bits):
            sampler = Sampler([*names, *algebra.calls], rows, sums, algebra, symbolic)
            guesses = sampler.kernel()
            if not sampler.confirms(guesses.values()):
                continue
            dependent_terms = {own: sampler.dependent_terms(guess) for own, guess in guesses.items()}
        found: Basis = {}
        for own, guess in guesses.items():
            algebra.budget = _SYMBOLIC_WORK if symbolic else limits.WORK + limits.WORK_PER_FORMULA * len(guess)
            with suppress(*[RefusalError] * symbolic):
                if total := prove_total({i: rows[i] for i in guess}, own, dependent_terms[own], algebra):
                    found[own] = total
        algebra.budget = limits.WORK
        if symbolic:
            return {own: total for own, total in found.items() if all(len(w) == 1 for w in total.values())}
        if len(found) == len(guesses):
            return found
    if symbolic:
        return {}
    if any(name in algebra.constants.symbols for row in rows.values() for monomial in row for name, _ in monomial):
        raise too_close()
    raise RefusalError("inexact", "depends on whether some terms cancel as functions, which could not be shown")


def _with_fewer_negatives(basis: Mapping[int, Vector]) -> dict[int, Vector]:
    """Exchange the positions that the totals own, while that leaves fewer negative weights, or else fewer weights."""
    totals, owned = list(basis.values()), list(basis)
    holders: dict[int, set[int]] = defaultdict(set)
    for k, vector in enumerate(totals):
        for i in vector:
            holders[i].add(k)
    allowance = 5 * limits.WORK
    pending = _negative_positions(totals)
    while pending and allowance > 0:
        i = pending.pop()
        for k in sorted(k for k in holders[i] if totals[k][i] > 0):
            before = {other: totals[other] for other in holders[i]}
            allowance -= sum(map(len, before.values())) + len(before) * len(totals[k])
            if allowance < 0:
                break
            after = _exchange(before, k, i)
            if _cost(after.values()) < _cost(before.values()):
                for other, vector in after.items():
                    totals[other] = vector
                    for j in totals[k].keys() | before[k].keys():
                        (holders[j].add if j in vector else holders[j].discard)(other)
                owned[k] = i
                pending = list(dict.fromkeys(_negative_positions(after.values()) + pending))
                break
    return dict(zip(owned, totals, strict=True))


def _negative_positions(totals: Iterable[Vector]) -> list[int]:
    return sorted({i for vector in totals for i, w in vector.items() if w < 0}, reverse=True)


def _cost(totals: Iterable[Vector]) -> tuple[int, int]:
    weights = [w for vector in totals for w in vector.values()]
    return sum(w < 0 for w in weights), len(weights)


def _exchange(totals: Mapping[int, Vector], k: int, i: int) -> dict[int, Vector]:
    """Return the totals with position i in the k-th alone."""
    pivot = {j: w / totals[k][i] for j, w in totals[k].items()}
    others = {other: dict(vector) for other, vector in totals.items() if other != k}
    for vector in others.values():
        add_multiple(vector, -vector[i], pivot)
    return others | {k: pivot}


def _whole_weights(vector: Vector) -> dict[int, Terms]:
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

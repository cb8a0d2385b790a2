"""The rational totals together with the further ones."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress

from ...algebra.signomials import Monomial, Signomial, Terms
from ...exact.elimination import Vector, add_multiple, nullspace, rational
from ...runtime import limits
from ...runtime.precision import workprec
from ..formula.algebra import Algebra, number_of
from ..formula.constants import too_close
from ..formula.refusals import RefusalError
from .identities import Basis, cleared, divided, proved
from .sampling import Sampler
from .weights import less_negative, whole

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
        further = _further(names, {i: row for i, row in enumerate(rows) if i not in plain}, sums, algebra, symbolic)
    basis = _joined(plain, further, algebra)
    if symbolic and any(len(weight) > 1 for total in basis.values() for weight in total.values()):
        basis = _joined(plain, {}, algebra)
    ordered = sorted(basis.items(), key=lambda item: sorted(item[1]))
    return {names[own]: {names[i]: total[i] for i in sorted(total)} for own, total in ordered}


def _joined(plain: Mapping[int, Vector], further: Basis, algebra: Algebra) -> Basis:
    """Return one basis for both kinds."""
    if any(number_of(weight) is None for total in further.values() for weight in total.values()):
        return _separated({own: whole(vector) for own, vector in plain.items()}, further, algebra)
    vectors = {own: dict(vector) for own, vector in plain.items()}
    for own, total in further.items():
        vector = {i: rational(weight[()] / total[own][()]) for i, weight in total.items()}
        for other in vectors.values():
            if own in other:
                add_multiple(other, -other[own], vector)
        vectors[own] = vector
    return {own: whole(vector) for own, vector in less_negative(vectors).items()}


def _separated(plain: Basis, further: Basis, algebra: Algebra) -> Basis:
    """Give each further total a position that no other holds, changing the rational ones only if there is none."""
    algebra.budget += limits.WORK
    basis = plain | further
    holders = Counter(i for total in basis.values() for i in total)
    for first, total in further.items():
        own = next((i for i in (first, *total) if holders[i] == 1 and len(total[i]) == 1), first)
        del basis[first]
        basis[own] = pivot = divided(total, own, algebra)
        for other in [other for other in plain if holders[own] > 1 and own in basis[other]]:
            basis[other] = cleared(algebra, basis[other], pivot, own)
            holders.update(pivot.keys())
    return basis


def _further(
    names: Sequence[str], rows: Mapping[int, Signomial], sums: Mapping[str, Signomial], algebra: Algebra, symbolic: bool
) -> Basis:
    """Return a basis of the totals of `rows`, whose matrix of coefficients has none."""
    for bits in _PRECISIONS[:2] if symbolic else _PRECISIONS:
        with workprec(bits):
            sampler = Sampler(names, rows, sums, algebra, symbolic)
            guesses = sampler.kernel()
            if not sampler.confirms(guesses.values()):
                continue
            related = {own: sampler.related(guess) for own, guess in guesses.items()}
        found: Basis = {}
        for own, guess in guesses.items():
            algebra.budget = _SYMBOLIC_WORK if symbolic else limits.WORK + limits.WORK_PER_FORMULA * len(guess)
            with suppress(*[RefusalError] * symbolic):
                if total := proved({i: rows[i] for i in guess}, own, related[own], algebra):
                    found[own] = total
        algebra.budget = limits.WORK
        if symbolic:
            return {own: total for own, total in found.items() if all(len(w) == 1 for w in total.values())}
        if len(found) == len(guesses):
            return found
    if symbolic:
        return {}
    raise too_close()

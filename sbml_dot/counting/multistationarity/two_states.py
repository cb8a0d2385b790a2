"""The two-state test, which proves that a system has at most one positive root.

Let u be the difference of the logarithms of two positive roots of C·m(x) = 0. The monomial m_j changes by the factor
exp(δ_j), with δ_j linear in u. For every number t, the vector m(x') − exp(t)·m(x) is in ker C and has the signs of
δ − t. If only u = 0 allows that, the roots are equal. Neither the size of a term nor a positive symbol enters.

Reference, for t = 0: S. Müller and others, Sign conditions for injectivity of generalized polynomial maps with
applications to chemical reaction networks and real algebraic geometry, Found. Comput. Math. 16 (2016), 69-97.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ...exact.elimination import Vector, combination, transpose
from ...exact.positivity import stiemke_alternative
from ..system import SignomialSystem
from . import smt
from .differences import Differences, LinearForm, rows_of

# In z3's units of work, of which ten million take about a second.
EFFORT = 1_000_000
_ROUNDS = 10


def at_most_one_root(system: SignomialSystem, *, effort: int = EFFORT) -> bool:
    """Tell whether a system is proved to have at most one positive root, whatever the symbols' values.

    False means "not proved". Raises TimeLimitError when the clock ends.
    """
    # A call is no constant, and the test does not use what ties it to its argument.
    system = replace(system, unknowns=(*system.calls, *system.unknowns))
    rows = rows_of(system)
    basis, known = rows.basis, [*rows.basis, *rows.implied]
    changes = Differences(rows.forms, len(system.unknowns))
    if not all(all(changes.sides(row)) for row in known):
        # Terms of one sign cannot balance, so there is no root at all.
        return True
    changes.propagate(known)
    solver = None
    while changes.free:
        solver = solver or smt.Z3Solver(effort)
        block = changes.first_block(basis)
        if not _block_is_fixed(block, changes, [*basis, *rows.multiples], known, solver):
            return False
        for i in sorted(block):
            changes.vanish(((i, 1),))
        changes.propagate(known)
    return True


def _block_is_fixed(
    block: set[int], changes: Differences, basis: Sequence[Vector], known: Sequence[Vector], solver: smt.Z3Solver
) -> bool:
    """Tell whether the rows that hold only these entries of u force them to zero.

    Each solution that z3 finds is tested against every combination of the rows, and one that it breaks is added.
    """
    spanning = [row for row in basis if changes.support(row) <= block]
    # The other entries only give a row a common factor.
    forms = [tuple(entry for entry in form if entry[0] in block) for form in changes.forms]
    inner = Differences(forms, 0)
    entries = sorted(block)
    solver.restart()
    solver.add([*smt.some_change(entries), *smt.changes_balance(spanning, forms)])
    new = [row for row in known if changes.support(row) <= block]
    for turn in range(_ROUNDS):
        sides = [inner.sides(row) for row in new]
        if not all(map(all, sides)):
            return True
        solver.add(smt.sides_change_alike(*pair, f"t{turn}_{r}") for r, pair in enumerate(sides))
        found = solver.satisfiable()
        if not found:
            return found is False
        u = dict(zip(entries, solver.values(f"u{i}" for i in entries), strict=True))
        if not (new := list(_broken_rows(spanning, forms, u))):
            return False
    return False


def _broken_rows(rows: Sequence[Vector], forms: Sequence[LinearForm], u: dict[int, Fraction]) -> Iterator[Vector]:
    """Yield a combination of the rows for each t at which ker C has no vector with the signs of δ − t."""
    columns = transpose(rows)
    change = {j: sum(n * u[i] for i, n in forms[j]) for j in columns}
    negated = {j: {r: -c for r, c in column.items()} for j, column in columns.items()}
    for t in sorted(set(change.values())):
        weights = stiemke_alternative([(columns if change[j] > t else negated)[j] for j in columns if change[j] != t])
        if weights:
            yield combination(weights, rows)

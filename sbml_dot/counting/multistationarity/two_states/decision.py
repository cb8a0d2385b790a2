"""The two-state test.

Let u be the difference of the logarithms of two positive roots of C·m(x) = 0. The monomial m_j changes by the factor
exp(δ_j), with δ_j linear in u. For every number t, the vector m(x') − exp(t)·m(x) is in ker C and has the signs of
δ − t. If only u = 0 allows that, the roots are equal. Neither the size of a term nor a positive symbol enters.

Reference, for t = 0: S. Müller and others, Sign conditions for injectivity of generalized polynomial maps with
applications to chemical reaction networks and real algebraic geometry, Found. Comput. Math. 16 (2016), 69-97.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ....algebra.signomials import Signomial
from ....equations.vector_field import Field, Total
from ....exact.elimination import Vector, combination, transposed
from ....exact.positivity import stiemke_alternative
from ...system import SignomialSystem, total_equation
from . import conditions
from .changes import Differences
from .rows import LinearForm, MonomialRows, rows_of
from .signs import SumSigns, open_cases, oriented
from .solver import SmtSolver

# In z3's units of work, of which ten million take about a second.
EFFORT = 1_000_000
_ROUNDS = 10


def at_most_one(field: Field, *, effort: int = EFFORT) -> bool:
    """Tell whether every class is proved to hold at most one positive steady state, whatever the symbols' values.

    A sum keeps the sign that the field gives it, unless it is among `either_sign`. False means "not proved". Raises
    TimeLimitError when the clock ends.

    >>> import sbml_dot
    >>> at_most_one(sbml_dot.read("example:futile-cycle").symbolic)
    True
    >>> at_most_one(sbml_dot.read("example:schloegl").symbolic)
    False
    """
    cases = open_cases(field)
    return cases is not None and len(cases) <= 1 and all(at_most_one_in(field, case, effort=effort) for case in cases)


def at_most_one_in(field: Field, case: SumSigns, *, effort: int = EFFORT) -> bool:
    """Tell the same of the states at which the sums have these signs."""
    if not all(case.values()):
        return False
    field = oriented(field, case)
    replaced = {total.replaces for total in field.totals}
    kept = [field.derivatives[name] for name in field.variables if name not in replaced]
    system = SignomialSystem(
        unknowns=(*field.variables, *field.sums),
        equations=(*kept, *map(_in_any_class, field.totals)),
        sums=field.sums,
        implied=tuple(field.derivatives[name] for name in field.variables if name in replaced),
    )
    return at_most_one_root(system, effort=effort)


def at_most_one_root(system: SignomialSystem, *, effort: int = EFFORT) -> bool:
    """Tell whether a system is proved to have at most one positive root, whatever the symbols' values.

    For the steady states in one class this proves more than `at_most_one`, since the totals' values take part.
    False means "not proved". Raises TimeLimitError when the clock ends.
    """
    return _only_zero(rows_of(system), len(system.unknowns), effort)


def _in_any_class(total: Total) -> Signomial:
    """Return a total's equation with new symbols for its value: one if that must be positive, else a difference."""
    signs = {c > 0 for weight in total.weights.values() for c in weight.values()}
    # No id holds a space.
    value: Signomial = {((f"{total.replaces} total {sign}", 1),): Fraction(1 if sign else -1) for sign in sorted(signs)}
    return total_equation(Total(total.weights, value, total.replaces))


def _only_zero(rows: MonomialRows, unknowns: int, effort: int) -> bool:
    basis, known = rows.basis, [*rows.basis, *rows.implied]
    changes = Differences(rows.forms, unknowns)
    if not all(all(changes.sides(row)) for row in known):
        # Terms of one sign cannot balance, so there is no root at all.
        return True
    changes.propagate(known)
    solver = None
    while changes.free:
        solver = solver or SmtSolver(effort)
        block = changes.first_block(basis)
        if not _block_is_fixed(block, changes, [*basis, *rows.multiples], known, solver):
            return False
        for i in sorted(block):
            changes.vanish(((i, 1),))
        changes.propagate(known)
    return True


def _block_is_fixed(
    block: set[int], changes: Differences, basis: Sequence[Vector], known: Sequence[Vector], solver: SmtSolver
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
    solver.add([*conditions.some_change(entries), *conditions.changes_balance(spanning, forms)])
    new = [row for row in known if changes.support(row) <= block]
    for turn in range(_ROUNDS):
        sides = [inner.sides(row) for row in new]
        if not all(map(all, sides)):
            return True
        solver.add(conditions.sides_change_alike(*pair, f"t{turn}_{r}") for r, pair in enumerate(sides))
        found = solver.satisfiable()
        if not found:
            return found is False
        u = dict(zip(entries, solver.values(f"u{i}" for i in entries), strict=True))
        if not (new := list(_broken_rows(spanning, forms, u))):
            return False
    return False


def _broken_rows(rows: Sequence[Vector], forms: Sequence[LinearForm], u: dict[int, Fraction]) -> Iterator[Vector]:
    """Yield a combination of the rows for each t at which ker C has no vector with the signs of δ − t."""
    columns = transposed(rows)
    change = {j: sum(n * u[i] for i, n in forms[j]) for j in columns}
    negated = {j: {r: -c for r, c in column.items()} for j, column in columns.items()}
    for t in sorted(set(change.values())):
        weights = stiemke_alternative([(columns if change[j] > t else negated)[j] for j in columns if change[j] != t])
        if weights:
            yield combination(weights, rows)

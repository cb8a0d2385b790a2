"""Compute the one positive steady state in a class, for a system that has a Deficiency One target.

Everything is done in logarithms, since rate constants and concentrations span many decades.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from .. import clock
from ..arrays import Array
from ..exact.cone import Cone
from ..exact.elimination import ONE, ZERO, Vector, nullspace, rational, transposed
from ..exact.logarithms import logarithm, solve_linear
from .balance import numbered
from .complexes import Complex
from .structure import Structure
from .system import System
from .totals import into_class, sign_change


def has_positive_points(system: System, initial: Mapping[str, Fraction]) -> bool:
    """Tell whether the class (x0 + im M) holds a strictly positive state."""
    if all(value > 0 for value in initial.values()):
        return True
    unit = len(system.species)
    start = [rational(initial[name]) for name in system.species]
    rows = []
    for law in _laws(system):
        total = sum((weight * start[k] for k, weight in law.items()), ZERO)
        rows.append({**law, unit: -total} if total else law)
    return not Cone(rows, range(unit + 1), range(unit + 1)).lost


def steady_state(
    system: System, target: Structure, scale: Mapping[str, Fraction], initial: Mapping[str, Fraction]
) -> dict[str, float] | None:
    """Return the positive steady state in the class of `initial`, or None if doubles cannot give it.

    ker M must hold a positive vector, and the class a positive state.
    """
    sources = ([y for y in linkage.complexes if y in system.columns] for linkage in target.classes)
    solved = solve_linear(equation for listed in sources if listed for equation in _class_equations(system, listed))
    logs = np.array([solved.get(k, 0.0) for k in range(len(system.species))])
    c, start = ([rational(values[name]) for name in system.species] for values in (scale, initial))
    with np.errstate(all="ignore"):
        placed = into_class(logs, _laws(system), c, start)
        state = None if placed is None else dict(zip(system.species, np.exp(placed).tolist(), strict=True))
    return state if state and _is_steady(system, state) else None


def _laws(system: System) -> list[Vector]:
    return list(nullspace(numbered(system.species, system.columns.values()), range(len(system.species))).values())


def _class_equations(system: System, sources: Sequence[Complex]) -> Iterator[tuple[Vector, float]]:
    """Yield the equations in log x under which one linkage class is in balance."""
    count = range(len(sources))
    columns = numbered(system.species, (system.columns[y] for y in sources))
    first, *second = nullspace(transposed(columns).values(), count).values()
    offsets = numbered(system.species, (sources[0].towards(y) for y in sources))
    if second:
        (relation,) = nullspace([*transposed(offsets).values(), dict.fromkeys(count, ONE)], count).values()
        logs = _on_segment(first, second[0], relation, count)
    else:
        logs = np.array([logarithm(first[i]) for i in count])
    return ((offsets[i], float(logs[i] - logs[0])) for i in count[1:])


def _on_segment(u: Vector, v: Vector, relation: Vector, count: range) -> Array:
    """Return log ψ for the ψ > 0 in the plane of u and v that the monomials' one relation allows."""
    low = max(-u.get(i, ZERO) / slope for i, slope in v.items() if slope > 0)
    high = min((-u[i] / slope for i, slope in v.items() if slope < 0), default=None)
    rays = [[v.get(i, ZERO) if s is None else u.get(i, ZERO) + s * v.get(i, ZERO) for i in count] for s in (low, high)]
    one, other = (np.array([logarithm(entry) if entry else -math.inf for entry in ray]) for ray in rays)
    weights = np.array([float(relation.get(i, ZERO)) for i in count])
    along = sign_change(lambda s: float(weights @ np.logaddexp(one, other + s)))
    return np.asarray(np.logaddexp(one, other + along))


def _is_steady(system: System, state: Mapping[str, float]) -> bool:
    if not all(1e-300 < value < 1e300 for value in state.values()):
        return False
    exact = {name: Fraction(value) for name, value in state.items()}
    monomials = {source: source.monomial(exact) for source in system.columns}
    for equation in system.equations().values():
        clock.check()
        terms = [value * monomials[source] for source, value in equation.items()]
        if abs(sum(terms, Fraction(0))) * 10**10 > sum(abs(term) for term in terms):
            return False
    return True

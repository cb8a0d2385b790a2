"""Compute the one positive steady state in a class, for a system that has a Deficiency One target.

Everything is done in logarithms, since rate constants and concentrations span many decades.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from ..exact.cone import Cone
from ..exact.elimination import ONE, ZERO, Vector, nullspace, rational, transposed
from ..exact.logarithms import logarithm, solve_linear
from ..runtime import clock
from ..runtime.arrays import Array, log_sums
from .balance import numbered, vector_of
from .complexes import Complex
from .structure import Structure
from .system import System

_LOG_RANGE = math.log(1e300)


def has_positive_points(system: System, initial: Mapping[str, Fraction]) -> bool:
    """Tell whether the class (x0 + im M) holds a strictly positive state."""
    if all(value > 0 for value in initial.values()):
        return True
    unit = len(system.species)
    start = [rational(initial[name]) for name in system.species]
    rows = []
    for law in laws_of(system).values():
        total = sum((weight * start[k] for k, weight in law.items()), ZERO)
        rows.append({**law, unit: -total} if total else law)
    return not Cone(rows, range(unit + 1), range(unit + 1)).lost


def steady_state(
    system: System, target: Structure, scale: Mapping[str, Fraction], initial: Mapping[str, Fraction]
) -> dict[str, float] | None:
    """Return the positive steady state in the class of `initial`, or None if doubles cannot give it.

    ker M must hold a positive vector, and the class a positive state. The values are checked in floating point
    only, and one below 1e-300 is given as 0.
    """
    # Imported late, since scipy is slow to load and small models have the certified root finder.
    from .totals import into_class, nearest

    sources = ([y for y in linkage.complexes if y in system.columns] for linkage in target.classes)
    index = {name: k for k, name in enumerate(system.species)}
    equations = [each for listed in sources if listed for each in _class_equations(system, index, listed)]
    # The moves are the laws of the target, whose state is x* = x/c.
    c = [rational(scale[name]) for name in system.species]
    start = [rational(initial[name]) / c[k] for k, name in enumerate(system.species)]
    laws = [{k: weight * c[k] / c[free] for k, weight in law.items()} for free, law in laws_of(system).items()]
    log_c = np.array(list(map(logarithm, c)))
    with np.errstate(all="ignore"):
        logs = nearest(_onto(equations, log_c) - log_c, laws, start)
        # Long moves gather rounding errors, which a second and short one is rid of.
        for _ in range(2):
            if (placed := into_class(logs, laws, start)) is None or (placed := placed + log_c).max() > _LOG_RANGE:
                break
            if _is_steady(system, placed):
                return dict(zip(system.species, (np.exp(placed) * (placed > -_LOG_RANGE)).tolist(), strict=True))
            logs = _onto(equations, placed) - log_c
    return None


def laws_of(system: System) -> dict[int, Vector]:
    """Return a sparse basis of the conserved combinations, each by the position of a species that it alone holds."""
    return nullspace(numbered(system.species, system.columns.values()), range(len(system.species)))


def _onto(equations: Sequence[tuple[Vector, float]], logs: Array) -> Array:
    """Return `logs`, changed so that they meet the linear equations."""
    values = logs.tolist()
    change = solve_linear((row, right - sum(float(n) * values[k] for k, n in row.items())) for row, right in equations)
    return np.array([value + change.get(k, 0.0) for k, value in enumerate(values)])


def _class_equations(
    system: System, index: Mapping[str, int], sources: Sequence[Complex]
) -> Iterator[tuple[Vector, float]]:
    """Yield the equations in log x under which one linkage class is in balance."""
    count = range(len(sources))
    columns = [vector_of(system.columns[y], index) for y in sources]
    first, *second = nullspace(transposed(columns).values(), count).values()
    offsets = [vector_of(sources[0].towards(y), index) for y in sources]
    if second:
        (relation,) = nullspace([*transposed(offsets).values(), dict.fromkeys(count, ONE)], count).values()
        logs = _on_segment(first, second[0], relation, count)
    else:
        logs = np.array([logarithm(first[i]) for i in count])
    return ((offsets[i], float(logs[i] - logs[0])) for i in count[1:])


def _on_segment(u: Vector, v: Vector, relation: Vector, count: range) -> Array:
    """Return log ψ for the ψ > 0 in the plane of u and v that the monomials' one relation allows."""
    from .totals import sign_change

    low = max(-u.get(i, ZERO) / slope for i, slope in v.items() if slope > 0)
    high = min((-u[i] / slope for i, slope in v.items() if slope < 0), default=None)
    rays = [[v.get(i, ZERO) if s is None else u.get(i, ZERO) + s * v.get(i, ZERO) for i in count] for s in (low, high)]
    one, other = (np.array([logarithm(entry) if entry else -math.inf for entry in ray]) for ray in rays)
    weights = np.array([float(relation.get(i, ZERO)) for i in count])
    along = sign_change(lambda s: float(weights @ np.logaddexp(one, other + s)))
    return np.asarray(np.logaddexp(one, other + along))


def _is_steady(system: System, logs: Array) -> bool:
    """Tell whether the gains and the losses of each species agree to 1e-10 at log x."""
    index, values = {name: k for k, name in enumerate(system.species)}, logs.tolist()
    terms, sides = [], []
    for source, column in system.columns.items():
        clock.check()
        monomial = sum(n * values[index[name]] for name, n in source.terms)
        terms += [monomial + logarithm(abs(value)) for value in column.values()]
        sides += [2 * index[name] + (value < 0) for name, value in column.items()]
    sums = log_sums(np.array(terms), np.array(sides, np.intp), 2 * len(index))
    return bool(np.all(np.isfinite(logs)) and np.allclose(sums[::2], sums[1::2], rtol=0, atol=1e-10))

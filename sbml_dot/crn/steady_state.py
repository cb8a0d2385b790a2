"""Compute the one positive steady state in a class, for a system that has a Deficiency One target.

Everything is done in logarithms, since rate constants and concentrations span many decades.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .. import clock
from ..exact.cone import Cone
from ..exact.elimination import ONE, ZERO, Vector, nullspace, rational, transposed
from ..exact.logarithms import logarithm, solve_linear
from .balance import numbered
from .complexes import Complex
from .structure import Structure
from .system import System

Array = NDArray[np.float64]

_ACCURACY = 1e-11


def has_positive_points(system: System, initial: Mapping[str, Fraction]) -> bool:
    """Tell whether the class (x0 + im M) holds a strictly positive state."""
    if all(value > 0 for value in initial.values()):
        return True
    unit = len(system.species)
    start = [rational(initial[name]) for name in system.species]
    rows = []
    for law in nullspace(numbered(system.species, system.columns.values()), range(unit)).values():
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
    with np.errstate(all="ignore"):
        for _ in range(12):
            totals = _Totals(system, scale, initial, logs)
            if np.all(np.abs(totals.excess(logs)[0]) < _ACCURACY):
                state = dict(zip(system.species, np.exp(logs).tolist(), strict=True))
                return state if _is_steady(system, state) else None
            logs = totals.approach(logs)
    return None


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
    along = _root(lambda s: float(weights @ np.logaddexp(one, other + s)))
    return np.asarray(np.logaddexp(one, other + along))


def _root(function: Callable[[float], float]) -> float:
    """Return where a function changes sign, by widening a bracket and then halving it."""
    reach = 1.0
    while function(-reach) * function(reach) > 0 and reach < 1e5:
        reach *= 2
    low, high = -reach, reach
    rising = function(high) > function(low)
    for _ in range(75):
        middle = (low + high) / 2
        low, high = (low, middle) if (function(middle) > 0) == rising else (middle, high)
    return low


class _Totals:
    """The conserved totals, each as a balance between two sums of positive terms.

    Adding a row of `_moves` to log x leads from one steady state to another. Each law is solved for its
    largest species at `logs`, so that a small total is never the difference of two large ones.
    """

    def __init__(
        self, system: System, scale: Mapping[str, Fraction], initial: Mapping[str, Fraction], logs: Array
    ) -> None:
        species = system.species
        c = [rational(scale[name]) for name in species]
        start = [rational(initial[name]) for name in species]
        size = (logs - [logarithm(entry) for entry in c]).tolist()
        laws = nullspace(numbered(species, system.columns.values()), range(len(species)), size.__getitem__)
        self._moves = np.zeros((len(laws), len(species)))
        # The logarithms of the coefficients on either side; the last column is the total.
        self._sides = np.full((2, len(laws), len(species) + 1), -math.inf)
        for row, (free, law) in enumerate(laws.items()):
            total = sum((weight * start[k] for k, weight in law.items()), ZERO)
            for k, weight in (*law.items(), *([(len(species), -total)] if total else [])):
                self._sides[int(weight < 0), row, k] = logarithm(abs(weight))
            for k, weight in law.items():
                self._moves[row, k] = float(weight * c[k] / c[free])

    def excess(self, logs: Array, rows: slice = slice(None)) -> tuple[Array, Array]:
        """Return the logarithm of the ratio of each law's sides, and its derivative by log x."""
        terms = self._sides[:, rows] + np.append(logs, 0.0)
        sums = np.logaddexp.reduce(terms, axis=2)
        shares = np.exp(terms[:, :, :-1] - sums[:, :, None])
        return sums[0] - sums[1], shares[0] - shares[1]

    def approach(self, logs: Array) -> Array:
        """Return a steady state nearer the class, by Newton's method while that gains."""
        for _ in range(30):
            clock.check()
            excess, slopes = self.excess(logs)
            size = float(np.linalg.norm(excess))
            if size < _ACCURACY / 100 or not np.all(np.isfinite(slopes)):
                return logs
            step = np.linalg.lstsq(slopes @ self._moves.T, -excess, rcond=None)[0] @ self._moves
            trials = (logs + step / 2**halvings for halvings in range(8))
            better = next((t for t in trials if np.linalg.norm(self.excess(t)[0]) < 0.99 * size), None)
            if better is None:
                break
            logs = better
        # The class is where a convex function is least, so meeting one law at a time always gains.
        for row in range(len(self._moves)):
            clock.check()
            logs = self._meeting(row, logs)
        return logs

    def _meeting(self, row: int, logs: Array) -> Array:
        move = self._moves[row]
        along = _root(lambda s: float(self.excess(logs + s * move, slice(row, row + 1))[0][0]))
        return np.asarray(logs + along * move)


def _is_steady(system: System, state: Mapping[str, float]) -> bool:
    if not all(1e-300 < value < 1e300 for value in state.values()):
        return False
    exact = {name: Fraction(value) for name, value in state.items()}
    monomials = {source: source.monomial(exact) for source in system.columns}
    for equation in system.equations().values():
        terms = [value * monomials[source] for source, value in equation.items()]
        if abs(sum(terms, Fraction(0))) * 10**10 > sum(abs(term) for term in terms):
            return False
    return True

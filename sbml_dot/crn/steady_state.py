"""Compute the one positive steady state in a class, in floating point, for a system with a Deficiency One target.

Each linkage class gives linear equations in log x. Adding a conservation law to log x gives another steady state, and
the totals are met where the convex function Σ x − λ·totals of those moves λ is least. All matrices are sparse, and
all sums are taken in logarithms, since rate constants and concentrations span many decades.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np
from flint import fmpq
from scipy import optimize, sparse
from scipy.sparse.linalg import splu

from ..exact.elimination import ONE, ZERO, Vector, dot, nullspace, rational, rref, transpose
from ..exact.logarithms import imbalance, logarithm, solve_linear
from ..runtime import clock
from ..runtime.arrays import Array, log_sums
from .balance import laws_of, vector_of
from .complexes import Complex
from .structure import Structure
from .system import System

_LOG_RANGE = math.log(1e300)
_ACCURACY = 1e-11
# Laws times species. Solving the laws for other species can fill them in.
_MOST_TO_SOLVE_AGAIN = 200_000
_MOST_SINGLE_MOVES = 100


def steady_state(
    system: System, target: Structure, scale: Mapping[str, Fraction], initial: Mapping[str, Fraction]
) -> dict[str, float] | None:
    """Return the positive steady state in the class of `initial`, or None if doubles cannot give it.

    ker M must hold a positive vector, and the class a positive state. The values are checked in floating point
    only, and one below 1e-300 is given as 0.
    """

    sources = ([y for y in linkage.complexes if y in system.columns] for linkage in target.classes)
    index = {name: k for k, name in enumerate(system.species)}
    equations = [each for listed in sources if listed for each in _class_equations(system, index, listed)]
    # The moves are the laws of the target, whose state is x* = x/c.
    c = [rational(scale[name]) for name in system.species]
    start = [rational(initial[name]) / c[k] for k, name in enumerate(system.species)]
    laws = [{k: weight * c[k] / c[free] for k, weight in law.items()} for free, law in laws_of(system).items()]
    log_c = np.array(list(map(logarithm, c)))
    with np.errstate(all="ignore"):
        logs = _nearest(_onto(equations, log_c) - log_c, laws, start)
        # Long moves gather rounding errors, which a second and short one is rid of.
        for _ in range(2):
            if (placed := _into_class(logs, laws, start)) is None or (placed := placed + log_c).max() > _LOG_RANGE:
                break
            if _is_steady(system, placed):
                return dict(zip(system.species, (np.exp(placed) * (placed > -_LOG_RANGE)).tolist(), strict=True))
            logs = _onto(equations, placed) - log_c
    return None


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
    first, *second = nullspace(transpose(columns).values(), count).values()
    offsets = [vector_of(sources[0].towards(y), index) for y in sources]
    if second:
        (relation,) = nullspace([*transpose(offsets).values(), dict.fromkeys(count, ONE)], count).values()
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
    along = _sign_change(lambda s: float(weights @ np.logaddexp(one, other + s)))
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


def _nearest(logs: Array, laws: Sequence[Vector], start: Sequence[fmpq]) -> Array:
    """Return the steady state nearest in logarithms to `start`, with its zeros raised to its least value."""
    if not laws:
        return logs
    least = min(filter(None, map(abs, start)), default=fmpq(1))
    wanted = np.array([logarithm(max(value, least)) for value in start])
    moves = _matrix(laws, len(start))
    return np.asarray(logs + _solve(moves @ moves.T, moves @ (wanted - logs)) @ moves)


def _into_class(logs: Array, laws: Sequence[Vector], start: Sequence[fmpq]) -> Array | None:
    """Return log x with the totals of `start`, or None if they cannot be met in double precision."""
    if not laws:
        return logs
    totals = _Totals(laws, start)
    for _ in range(40):
        if len(laws) * len(start) <= _MOST_TO_SOLVE_AGAIN:
            # Each law is solved for its largest species, so that no small total is a difference of large ones.
            totals = _Totals(list(rref(laws, (-logs).tolist().__getitem__).values()), start)
        if np.all(np.abs(totals.balances.excess(logs)) < _ACCURACY):
            return logs if totals.is_determined(logs) else None
        logs = totals.approach(logs)
    return None


def _sign_change(function: Callable[[float], float]) -> float:
    """Return where a function changes sign, or 0 if it is not seen to."""
    for reach in 4.0 ** np.arange(11):
        if function(-reach) * function(reach) <= 0:
            return float(optimize.brentq(function, -reach, reach, xtol=1e-15, disp=False))
    return 0.0


class _Totals:
    """Conservation laws with their values. The same rows are the `moves` of log x."""

    def __init__(self, laws: Sequence[Vector], start: Sequence[fmpq]) -> None:
        at_start = dict(enumerate(start))
        self._moves = _matrix(laws, len(start))
        self._values = np.array([float(dot(law, at_start)) for law in laws])
        self.balances = _TotalEquations(self._moves, self._values)

    def is_determined(self, logs: Array) -> bool:
        """Tell whether rounding the totals would leave every value nearly as it is."""
        rounding = 1e-15 * np.cos(np.arange(len(self._values)))
        return bool(0 < np.abs(self._step(self.balances.slopes(logs), rounding)).max() < 1e-7)

    def approach(self, logs: Array) -> Array:
        """Return a steady state nearer the totals. Newton's method on the excess crosses decades in one step."""
        for _ in range(30):
            clock.check()
            excess = self.balances.excess(logs)
            size = float(np.linalg.norm(excess))
            if size < _ACCURACY / 100:
                return logs
            step = self._step(self.balances.slopes(logs), -excess)
            trials = (logs + step / 2**halvings for halvings in range(4))
            better = next((t for t in trials if np.linalg.norm(self.balances.excess(t)) < 0.9 * size), None)
            if better is None:
                break
            logs = better
        # Where that stalls, the convex function still falls: along Newton's step for it, and along each law.
        for _ in range(4 if size > _ACCURACY else 0):
            logs = self._least_along(self._convex_step(logs), logs)
        missed = np.abs(self.balances.excess(logs))
        for row in np.argsort(-missed)[: min(_MOST_SINGLE_MOVES, np.count_nonzero(missed > _ACCURACY))]:
            logs = self._least_along(np.eye(1, len(missed), row)[0], logs)
        return logs

    def _step(self, slopes: sparse.csr_array, change: Array) -> Array:
        """Return the move of log x that changes functions with these `slopes` by `change`."""
        return np.asarray(_solve(slopes @ self._moves.T, change) @ self._moves)

    def _convex_step(self, logs: Array) -> Array:
        shift = max(0.0, logs.max())
        x = np.exp(logs - shift)
        curvature = self._moves.multiply(x) @ self._moves.T
        unit = 1 / np.sqrt(curvature.diagonal() + 1e-300)
        slope = self._moves @ x - self._values * math.exp(-shift)
        scaled = curvature.multiply(unit).multiply(unit[:, None]) + 1e-14 * sparse.identity(len(unit))
        return np.asarray(unit * _solve(scaled, -slope * unit))

    def _least_along(self, weights: Array, logs: Array) -> Array:
        clock.check()
        weights = weights / np.abs(weights @ self._moves).max()
        move = weights @ self._moves
        if not np.all(np.isfinite(move)):
            return logs
        slope = _TotalEquations(sparse.csr_array(move[None]), np.array([weights @ self._values]))
        return np.asarray(logs + move * _sign_change(lambda along: float(slope.excess(logs + along * move)[0])))


def _matrix(laws: Sequence[Vector], count: int) -> sparse.csr_array:
    rows, columns, weights = zip(
        *((row, k, float(weight)) for row, law in enumerate(laws) for k, weight in law.items()), strict=True
    )
    return sparse.csr_array((weights, (rows, columns)), shape=(len(laws), count))


def _solve(matrix: sparse.sparray, right: Array) -> Array:
    """Return the solution, or zeros if the matrix is singular in double precision."""
    try:
        solution = splu(sparse.csc_array(matrix)).solve(right)
    except RuntimeError:
        return np.zeros(len(right))
    return np.asarray(solution) if np.all(np.isfinite(solution)) else np.zeros(len(right))


class _TotalEquations:
    """The equations Wx = t, each as two sums of positive terms that should be equal."""

    def __init__(self, weights: sparse.csr_array, values: Array) -> None:
        # The constant is the weight of one more species, which is 1.
        self._entries = sparse.hstack([weights, sparse.csr_array(-values[:, None])]).tocoo()
        self._entries.eliminate_zeros()
        self._logs = np.log(np.abs(self._entries.data))

    def excess(self, logs: Array) -> Array:
        """Return the logarithm of the ratio of each equation's sides."""
        return self._imbalance(logs)[0]

    def slopes(self, logs: Array) -> sparse.csr_array:
        """Return the derivative of the excess by log x."""
        entries, shares = self._entries, self._imbalance(logs)[1]
        return sparse.csr_array((shares, (entries.row, entries.col)), shape=entries.shape)[:, :-1]

    def _imbalance(self, logs: Array) -> tuple[Array, Array]:
        terms = self._logs + np.append(logs, 0.0)[self._entries.col]
        return imbalance(terms, self._entries.row, np.sign(self._entries.data), self._entries.shape[0])

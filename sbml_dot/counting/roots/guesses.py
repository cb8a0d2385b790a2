"""Guess at the roots that damped Newton steps on fixed rows miss. Nothing here is a proof."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ...algebra.evaluation import FloatField
from ...algebra.logarithmic import PivotedSystem
from ...algebra.newton import solve
from ...equations.vector_field import Field
from ...runtime import clock
from ...runtime.arrays import Array
from ..rows import logs_of
from ..system import SignomialSystem

_SAME = 1e-5
_STEPS = 600
# Relative to the largest variable. Zeros start at this size, and anything smaller may be rounded up.
_NEGLIGIBLE = 1e-13


def further_guesses(
    system: SignomialSystem, known: Iterable[Mapping[str, float]], tries: int, random: np.random.Generator
) -> list[dict[str, float]]:
    """Return points, other than the `known` roots, at which the equations hold in floating point.

    Every second start leaves a root in the direction in which the equations change least, where its neighbour tends
    to lie. `known` gives every unknown, sums too.
    """
    names, size = system.unknowns, len(system.unknowns)
    equations = PivotedSystem([*system.equations, *system.sum_equations()], [*names, *system.symbols])
    if equations.height != size:
        return []
    constants = list(logs_of(system.symbols).values())
    freedom = np.concatenate([np.ones(size), np.zeros(len(constants))])
    logs = {name: math.log(value) for name, value in system.start.items() if value > 0}
    typical = float(np.median(list(logs.values()) or [0.0]))
    centre = np.array([*(logs.get(name, typical) for name in names), *constants])
    roots = [np.array([*(math.log(max(root[name], 1e-300)) for name in names), *constants]) for root in known]
    given = len(roots)
    for turn in range(tries):
        equations.reset()
        if roots and turn % 2 == 0:
            start = roots[random.integers(len(roots))].copy()
            direction = np.linalg.svd(equations(start)[1][:, :size])[2][-1]
            start[:size] += direction * random.choice([-1, 1]) * math.exp(random.uniform(0, 2.5))
        else:
            start = centre + freedom * random.uniform(1, 6) * random.standard_normal(len(centre))
        point = solve(equations, start, freedom, 60)
        if point is not None and all(np.abs(point - root).max() > _SAME for root in roots):
            roots.append(point)
    return [dict(zip(names, np.exp(root[:size].clip(max=700)).tolist(), strict=True)) for root in roots[given:]]


def settling_point(system: SignomialSystem) -> dict[str, float]:
    """Follow the system's `flow` by ever longer implicit steps. They damp oscillations, and so may end at any state.

    Reference: C. T. Kelley and D. E. Keyes, SIAM J. Numer. Anal. 35 (1998), 508-523.
    """
    x = np.abs([system.start.get(name, 1.0) for name in system.variables])
    floor = _NEGLIGIBLE * (x.max() or 1)
    x = np.maximum(x, floor)
    flow = FloatField(Field(system.variables, system.flow, system.sums, system.symbols, calls=system.calls))
    sums = [k for k, name in enumerate(flow.names) if name in system.sums]

    def rates(x: Array) -> tuple[Array, Array]:
        """Return the derivatives and their Jacobian by the logarithms, which is NaN where a sum is not positive."""
        values, jacobian = flow(x)
        return values, jacobian * (x if not sums or (flow.values(x)[sums] > 0).all() else np.nan)

    with np.errstate(all="ignore"):
        values, slopes = rates(x)
        length = 1e-3 / np.abs(np.diagonal(slopes) / x).max(initial=1e-9)
        for _ in range(_STEPS):
            clock.check()
            try:
                change = np.linalg.solve(np.diag(x / length) - slopes, values)
            except np.linalg.LinAlgError:
                break
            trial = x * np.maximum(1 + change, 0.1)
            new_values, new_slopes = rates(trial)
            if not (((change > -0.9) | (x < 10 * floor)).all() and np.isfinite(new_slopes).all()):
                length /= 3
                continue
            x, values, slopes, length = trial, new_values, new_slopes, length * 2
            if length * np.abs(np.diagonal(slopes) / x).min() > 1e3 and np.abs(change).max() < 1e-6:
                break
    return dict(zip(system.variables, x.tolist(), strict=True))

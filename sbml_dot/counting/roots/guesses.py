"""Guess at the roots that damped Newton steps on fixed rows miss. Nothing here is a proof."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ..system import SignomialSystem
from .pivoting import Pivoted, solve

_SAME = 1e-5


def further_guesses(
    system: SignomialSystem, known: Iterable[Mapping[str, float]], tries: int, random: np.random.Generator
) -> list[dict[str, float]]:
    """Return points, other than the `known` roots, at which the equations hold in floating point.

    Every second start leaves a root in the direction in which the equations change least, where its neighbour tends
    to lie. `known` gives every unknown, sums too.
    """
    names, size = system.unknowns, len(system.unknowns)
    equations = Pivoted([*system.equations, *system.sum_equations()], [*names, *system.symbols])
    if equations.height != size:
        return []
    constants = [float(symbol.enclosure().log()) for symbol in system.symbols.values()]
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

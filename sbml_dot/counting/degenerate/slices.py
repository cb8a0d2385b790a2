"""Prove a continuum where there are fewer equations than variables, whatever their size or exponents.

Fixing the spare variables makes the system square. If that has a root with a regular Jacobian, the implicit function
theorem gives a root for all values near those.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import arb_mat

from ...algebra.evaluation import floats_at, in_order
from ...algebra.logarithmic import LogSystem
from ...algebra.newton import descend
from ...algebra.signomials import constant, named, subtract
from ...equations.vector_field import Field
from ...exact.elimination import fraction
from ...runtime.arrays import Array
from ...runtime.precision import workprec
from ..block_roots import MOST_UNKNOWNS
from ..presolve import presolve
from ..rows import is_one_sided, logs_of, row_of
from ..solving import find_roots
from ..stability import jacobian
from ..system import Count, Root, SignomialSystem

_TRIES = 8
_BITS = 256


def continuum_by_slice(system: SignomialSystem, seed: int = 0) -> Count | None:
    """Return a proof that there are infinitely many positive roots, if one is found."""
    variables, spare = system.variables, len(system.variables) - len(system.equations)
    if spare <= 0 and system.calls:
        # Elimination cannot show that an equation follows from the others, but simplifying may.
        short = presolve(system)
        kept = tuple({m: fraction(c) for m, c in row.items()} for row in short.equations)
        start = floats_at({name: system.start.get(name) or 1.0 for name in variables}, system)
        system = SignomialSystem(system.unknowns, kept, symbols=short.symbols, start=start, calls=system.calls)
        spare = len(system.variables) - len(kept)
    rows = [row_of(terms) for terms in (*system.equations, *system.sum_equations())]
    if spare <= 0 or not rows or not all(rows) or any(map(is_one_sided, rows)) or len(system.unknowns) > MOST_UNKNOWNS:
        return None
    calls = {name: system.calls[name] for name in in_order(system) if name in system.calls}
    equations, size = LogSystem(system.unknowns, rows, logs_of(system.symbols), calls), len(system.unknowns)
    guess = floats_at({name: system.start.get(name) or 1.0 for name in system.variables}, system)
    centre = np.log([guess[name] if 0 < guess[name] < math.inf else 1.0 for name in system.unknowns])
    starts = centre + np.arange(_TRIES)[:, None] * np.random.default_rng(seed).normal(size=(_TRIES, size))
    points, errors = descend(equations, starts, steps=150)
    near = [point for point in points[errors < 1e-2] if np.abs(point).max() < 200]
    for point in sorted(near, key=lambda point: np.abs(point - centre).max())[:3]:
        values = dict(zip(system.variables, map(float, np.exp(point)), strict=False))
        (slopes,) = equations.jacobians(equations.residuals(point[None])[1])
        free = [system.variables[i] for i in _coordinates(slopes, len(variables), spare)]
        fixed = [subtract(named(name), constant(Fraction(f"{values[name]:.12g}"))) for name in free]
        square = replace(system, equations=(*system.equations, *fixed), start=values)
        for root in find_roots(square, seed=seed, starts=[values], tries=1):
            if is_regular(square, root):
                return Count(1, None, (root,), ("continuum",), continuum=True, free=tuple(free))
    return None


def is_regular(square: SignomialSystem, root: Root) -> bool:
    """Whether the Jacobian at a root is proved to have an inverse. A `Root` alone does not promise that."""
    equations = dict(zip(square.variables, square.equations, strict=True))
    field = Field(square.variables, equations, square.sums, square.symbols, calls=square.calls)
    point = root.enclosure(_BITS)
    with workprec(_BITS):
        rows = jacobian(field, point)
        return bool(abs(arb_mat([[row.get(name, 0) for name in rows] for row in rows.values()]).det()) > 0)


def _coordinates(jacobian: Array, variables: int, count: int) -> list[int]:
    """Return the variables that change most independently along the null space."""
    tangents, chosen = np.linalg.svd(jacobian)[2][-count:, :variables], []
    for _ in range(count):
        lengths = np.linalg.norm(tangents, axis=0)
        chosen.append(int(lengths.argmax()))
        unit = tangents[:, chosen[-1]] / lengths.max()
        tangents = tangents - np.outer(unit, unit @ tangents)
    return sorted(chosen)

"""Damped Newton steps in logarithms. Nothing here proves anything."""

from collections.abc import Callable

import numpy as np

from ..runtime import clock
from ..runtime.arrays import Array
from .logarithmic import LogSystem

# The residuals at a point, (rows,), and their Jacobian, (rows, unknowns).
Residual = Callable[[Array], tuple[Array, Array]]

CONVERGED = 1e-11
# In natural logarithms: the longest step of `descend` and of `solve`, and how far `solve` may go in all.
_LONGEST_DESCENT, _LONGEST_STEP, _FURTHEST = 8.0, 1.5, 40.0


def descend(system: LogSystem, starts: Array, steps: int = 40) -> tuple[Array, Array]:
    """Return where Levenberg-Marquardt steps lead from the starts, (points, unknowns), and the errors, least first."""
    points = starts.copy()
    values, shares = system.residuals(points)
    errors = np.linalg.norm(values, axis=1)
    damping = np.full(len(points), 1e-3)
    unit = np.eye(points.shape[1])
    for _ in range(steps):
        clock.check()
        going = np.flatnonzero((errors > CONVERGED / 100) & (damping < 1e3))
        if not len(going):
            break
        jacobians = system.jacobians(shares[going])
        transposed = jacobians.transpose(0, 2, 1)
        shift = np.maximum(damping[going] * np.minimum(errors[going], 1), 1e-14)
        try:
            normal = transposed @ jacobians + shift[:, None, None] * unit
            step = np.linalg.solve(normal, transposed @ values[going, :, None])[:, :, 0]
        except np.linalg.LinAlgError:
            damping[going] *= 100
            continue
        step /= np.maximum(1, np.abs(step).max(axis=1) / _LONGEST_DESCENT)[:, None]
        trial = points[going] - step
        new_values, new_shares = system.residuals(trial)
        new_errors = np.linalg.norm(new_values, axis=1)
        better = new_errors < errors[going]
        # Rounding, or a minimum that is no root, has stopped a start that gains this little.
        stuck = np.where(better, new_errors > errors[going] * (1 - 1e-4), errors[going] < CONVERGED)
        damping[going] *= np.where(stuck, 1e12, np.where(better, 0.2, 20))
        moved = going[better]
        points[moved], errors[moved] = trial[better], new_errors[better]
        values[moved], shares[moved] = new_values[better], new_shares[better]
    order = np.argsort(errors)
    return points[order], errors[order]


def least_step(jacobian: Array, change: Array, freedom: Array, damping: float) -> Array:
    """Return the step s that minimises |jacobian·s − change|² + damping·Σ s²/freedom."""
    scaled = jacobian * freedom
    normal = scaled @ jacobian.T
    normal.flat[:: len(normal) + 1] += damping
    try:
        return np.linalg.solve(normal, change) @ scaled
    except np.linalg.LinAlgError:
        return np.zeros_like(freedom)


def limit_length(step: Array, length: float = _LONGEST_STEP) -> Array:
    """Return the step, scaled down so that no entry is longer than `length`."""
    return step * (length / max(length, float(np.abs(step).max())))


def solve(equations: Residual, start: Array, freedom: Array, steps: int = 40) -> Array | None:
    """Return a solution near `start`, or None. An unknown moves in proportion to its `freedom`, which may be 0.

    These are Gauss-Newton steps of least length. They may raise the residual, which takes them out of many a valley.
    """
    point = start
    for _ in range(steps):
        clock.check()
        residuals, jacobian = equations(point)
        if (error := float(residuals @ residuals)) < CONVERGED**2:
            return point
        point = point + limit_length(least_step(jacobian, -residuals, freedom, 1e-4 * min(error, 1.0) + 1e-14))
        if not np.abs(point - start).max() < _FURTHEST:
            break
    return None

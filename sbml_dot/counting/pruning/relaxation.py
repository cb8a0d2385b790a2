"""Guess multipliers: by linear programs over the relaxation of a box, or as Newton's method does. They are claims."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...runtime import clock
from ...runtime.arrays import Array, Indices
from . import highs
from .bounds import Claims
from .boxes import Box, entropy
from .curves import Curves

try:
    from ._simplex import extremes as _compiled
except ImportError:
    _compiled = None

# It fills in the goals' outcomes, the multipliers and the points. highs.extremes describes the arguments.
solver: Callable[[Array, Array, Array, Array, Array, Array, Array, Array, float], None] = _compiled or highs.extremes

IS_COMPILED = _compiled is not None

_SLACK = 1e-9
# A bound is left alone once a point comes within this share of its interval. A vast one must not hide a gain near
# the bend.
_MARGIN, _NEAR_BEND = 0.02, 100.0
# Ctrl-C waits for the solver.
_LONGEST_SECONDS = 1.0
# The programs end an open box at so many times the size of its core, and give up on a bound at this share of that.
_HORIZON, _HOPELESS = 1e4, 0.1


class Extremes(NamedTuple):
    """Claims, and points (u, s, d) of the relaxation."""

    claims: Claims
    points: Array


def extremes(curves: Curves, box: Box, places: Indices) -> Extremes:
    """Claim both bounds of each of these places in (u, d), where there is something to gain."""
    n, size = box.count, curves.size
    both, signs = np.concatenate([places, places]), np.repeat([1.0, -1.0], len(places))
    goals = np.zeros((len(both), 4))
    goals[:, 0], goals[:, 1] = np.where(both < n, both, both + size), signs
    lower = np.concatenate([box.low[:n], box.heights[0], box.left]) - _SLACK
    upper = np.concatenate([box.high[:n], box.heights[1], box.right]) + _SLACK
    columns = goals[:, 0].astype(int)
    ends = np.where(signs > 0, lower[columns], -upper[columns])
    goals[:, 2] = ends + _MARGIN * np.minimum((upper - lower)[columns], _NEAR_BEND + 4 * np.abs(ends))
    if box.is_open:
        far = horizon(curves, box)
        below, above = box.rays.min(axis=1) < 0, box.rays.max(axis=1) > 0
        lower[below], upper[above] = -far, far
        goals[np.where(signs > 0, below[columns], above[columns]), 2] = -far * _HOPELESS
    multipliers, points = np.zeros((len(both), len(curves.right))), np.zeros((len(both), n + 2 * size))
    seconds = min(clock.remaining(), _LONGEST_SECONDS)
    solver(curves.matrix, curves.right, lower, upper, _cuts(box), goals, multipliers, points, seconds)
    clock.check()
    outcomes = goals[:, 3]
    signs[outcomes == highs.INFEASIBLE] = 0
    claimed = (outcomes == highs.BOUND) | (outcomes == highs.INFEASIBLE)
    reached = (outcomes == highs.BOUND) | (outcomes == highs.POINT)
    return Extremes(Claims(both[claimed], signs[claimed], multipliers[claimed]), points[reached])


def horizon(curves: Curves, box: Box) -> float:
    """Return where the programs end an open box. No claim that rests on this end passes its check."""
    return _HORIZON * max(10.0, float(box.magnitudes.max()), float(np.abs(curves.right).max()))


def _cuts(box: Box) -> Array:
    """Each curve lies under its secant, and above the parallel tangent and those at its ends."""
    n, size = box.count, len(box.left)
    slopes = np.stack([box.secants, box.secants, *box.end_slopes])
    cuts = np.empty((4, size, 5))
    cuts[..., 0] = np.arange(n, n + size)
    cuts[..., 1] = cuts[..., 0] + size
    cuts[..., 2], cuts[..., 3], cuts[..., 4] = 1, -slopes, entropy(slopes)
    cuts[0, :, 4] = np.maximum(box.heights[0] - box.secants * box.left, box.heights[1] - box.secants * box.right)
    cuts[0, :, 2:] *= -1
    for k, own in box.outlines.items():
        cuts[:, k, 2:] = own.cuts
    cuts[..., 4] -= _SLACK
    return cuts.reshape(-1, 5)


def left_inverse(curves: Curves, slopes: Array, errors: Array) -> Array | None:
    """Return multipliers that solve for each of (u, d), if s = slopes·d.

    With more equations than unknowns there is a choice. It goes to those that the `errors` in s disturb least.
    """
    n, size = len(curves.unknowns), curves.size
    height = len(curves.balances)
    d_by_u, d_by_s = curves.matrix[:size, :n], curves.matrix[:size, n : n + size]
    on_u, on_s = curves.matrix[size:, :n], curves.matrix[size:, n : n + size]
    with np.errstate(all="ignore"):
        try:
            unwound = np.linalg.inv(np.eye(size) - d_by_s * slopes)
            through = (on_s * slopes) @ unwound
            jacobian = on_u + through @ d_by_u
            noise = (on_s + through @ d_by_s) * (errors / errors.max(initial=1e-300))
            bordered = np.zeros((height + n, height + n))
            bordered[:height, :height] = noise @ noise.T + 1e-9 * np.eye(height)
            bordered[:height, height:], bordered[height:, :height] = jacobian, jacobian.T
            for_u = np.linalg.inv(bordered)[height:, :height]
        except np.linalg.LinAlgError:
            return None
        on_balances = np.vstack([for_u, unwound @ d_by_u @ for_u])
        on_definitions = on_balances @ through
        on_definitions[n:] -= unwound
    return np.hstack([on_definitions, on_balances])


def newton_claims(curves: Curves, box: Box) -> Claims | None:
    """Return a claim on each bound of the box, from its secants."""
    inverse = left_inverse(curves, box.secants, box.gaps)
    if inverse is None:
        return None
    places = np.arange(len(inverse))
    return Claims(np.tile(places, 2), np.repeat([1.0, -1.0], len(places)), np.vstack([inverse, -inverse]))

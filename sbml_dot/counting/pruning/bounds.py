"""The only facts that discard any part of a box. Those that take guessed multipliers hold whatever they are.

Sums are rounded to nearest, and then widened by an a priori bound on their error.

Reference: A. Neumaier and O. Shcherbina, Math. Program. 99 (2004), 283-296.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import fmpq

from ...algebra.rounding import ROUNDING, UNDERFLOW, sum_error
from ...exact.elimination import ZERO, combination, dot, rref
from ...runtime import clock
from ...runtime.arrays import Array, Indices
from .boxes import Box, entropy, logistic, softplus
from .curves import Curves
from .outlines import outline

# Relative to the largest multiplier: one that is left by rounding, and a slope along a ray that is meant to be zero.
_STRAY, _LEVEL = 1e-13, 1e-8
# A box is better left open than closed this far out.
_USELESS = 1e15


class Claims(NamedTuple):
    """Rows of multipliers λ, each meant to bound sign·(u, d)[place] from below. A sign of 0 claims an empty box.

    `places` and `signs` are (claims,), and `multipliers` is (claims, rows of E).
    """

    places: Indices
    signs: Array
    multipliers: Array


def tighten(curves: Curves, box: Box, claims: Claims) -> Box | None:
    """Return a box with every root that `box` holds; None if it holds none.

    At a root v = (u, s, d), c·v = λ·f + (c − λE)·v for any λ. The last term is a sum over the unknowns and the
    curves, and each part has a least value on its own interval. In an open box it must also not fall along any ray.
    """
    n, size = box.count, curves.size
    with np.errstate(all="ignore"):
        places, signs, multipliers = _keep_off_rays(curves, box, claims) if box.is_open else claims
        columns = np.where(places < n, places, places + size)
        residues = -multipliers @ curves.matrix
        residues[np.arange(len(places)), columns] += signs
        bounds = multipliers @ curves.right + _least(box, residues)
        allowance = _allowance(curves)
        errors = allowance * (curves.magnitudes @ box.magnitudes + np.abs(curves.right)) + curves.right_error
        bounds -= np.abs(multipliers) @ errors + allowance * box.magnitudes[columns] * np.abs(signs) + UNDERFLOW
    sound = np.isfinite(bounds) & (bounds > -_USELESS)
    if (sound & (signs == 0) & (bounds > 0)).any():
        return None
    lower, upper = box.lower.copy(), box.upper.copy()
    below, above = sound & (signs == 1), sound & (signs == -1)
    np.maximum.at(lower, places[below], bounds[below])
    np.minimum.at(upper, places[above], -bounds[above])
    return None if (lower > upper).any() else Box(n, lower, upper, box.kinds)


def _keep_off_rays(curves: Curves, box: Box, claims: Claims) -> Claims:
    """Return the claims for which c − λE is proved not to fall along a ray, with λ mended so that it does not.

    Where it is about level, rounding cannot decide. So rational multipliers nearby are found that make it exactly so,
    and those are rounded, which the allowance covers.
    """
    n, size, rays = box.count, curves.size, box.rays
    places, signs, multipliers = claims
    largest = np.abs(multipliers).max(axis=1, keepdims=True, initial=0)
    multipliers = np.where(np.abs(multipliers) > _STRAY * largest, multipliers, 0)
    wanted = signs[:, None] * rays[np.where(places < n, places, places + size)]
    along, sizes = curves.matrix @ rays, curves.magnitudes @ np.abs(rays)

    def slopes() -> tuple[Array, Array]:
        return wanted - multipliers @ along, np.abs(wanted) + np.abs(multipliers) @ sizes

    slope, scale = slopes()
    level = (np.abs(slope) <= _LEVEL * scale) & (scale > 0) & (scale < _USELESS**2)
    hopeful = np.asarray((level | (slope >= 0)).all(axis=1))
    exact = {
        j: combination({i: _exactly(rays[i, j]) for i in rays[:, j].nonzero()[0].tolist()}, curves.exact_columns)
        for j in np.flatnonzero(level[hopeful].any(axis=0)).tolist()
    }
    for c in np.flatnonzero(hopeful & level.any(axis=1)):
        clock.check()
        own = {r: _exactly(value) for r, value in enumerate(multipliers[c].tolist()) if value}
        # Each row says how the changes to the multipliers make up for a miss, which is in column −1.
        rows, goals = [], wanted[c].tolist()
        for j in level[c].nonzero()[0].tolist():
            rows.append(row := {r: e for r, e in exact[j].items() if r in own})
            if miss := (_exactly(goals[j]) if goals[j] else ZERO) - dot(row, own):
                row[-1] = miss
        changes = rref(rows, priority=lambda r: r < 0) if any(-1 in row for row in rows) else {}
        hopeful[c] = -1 not in changes
        for r, row in changes.items() if hopeful[c] else ():
            multipliers[c, r] = float(own[r] + row.get(-1, 0))
    slope, scale = slopes()
    kept = hopeful & (level | (slope >= 2 * _allowance(curves) * scale)).all(axis=1)
    return Claims(places[kept], signs[kept], multipliers[kept])


def _exactly(number: float) -> fmpq:
    return fmpq(*number.as_integer_ratio())


def propagate(curves: Curves, box: Box) -> Box | None:
    """Solve each equation for each of (u, d) in intervals, for as long as that closes some end of the box.

    This is `tighten` with one multiplier. It reaches further out than a linear program can.
    """
    n, size = box.count, curves.size
    height, (rows, columns) = len(curves.right), curves.matrix.nonzero()
    entries, solved = curves.matrix[rows, columns], (columns < n) | (columns >= n + size)
    places, signs = np.where(columns < n, columns, columns - size), np.sign(entries)
    while True:
        ends = [np.concatenate([u[:n], s, u[n:]]) for u, s in zip((box.lower, box.upper), box.limits, strict=True)]
        # The greatest of each of (u, d), and of its negative.
        bounds = np.stack([box.upper, -box.lower])
        for side in (1, -1):
            # side·entry·v is at most side·f, less the least of the other terms.
            least = np.minimum(side * entries * ends[0][columns], side * entries * ends[1][columns])
            endless = np.isinf(least)
            least[endless] = 0
            scales = np.bincount(rows, np.abs(least) + np.abs(entries), height) + np.abs(curves.right)
            rest = (
                side * curves.right
                - np.bincount(rows, least, height)
                + _allowance(curves) * scales
                + curves.right_error
            )
            most = (rest[rows] + least) / np.abs(entries)
            good = solved & (np.bincount(rows, endless)[rows] == endless) & (most < _USELESS)
            np.minimum.at(bounds, ((side * signs[good] < 0).astype(int), places[good]), most[good])
        if (bounds.sum(axis=0) < 0).any():
            return None
        before, box = box, Box(n, -bounds[1], bounds[0], box.kinds)
        if np.isinf(bounds).sum() == np.isinf([before.lower, before.upper]).sum():
            return box


def extend(box: Box, curves: Curves) -> Box:
    """Return the box with an interval for each further curve, from its definition."""
    n, size, old = box.count, curves.size, len(box.left)
    lower, upper = np.resize(box.lower, n + size), np.resize(box.upper, n + size)
    # The least and the greatest of each of (u, s).
    ends = np.stack([lower, upper])
    for k in range(size):
        if k >= old:
            held = curves.matrix[k, : n + size].nonzero()[0]
            parts = np.sort(curves.matrix[k, held] * ends[:, held], axis=0)
            scales = np.abs(parts).sum(axis=1) + curves.magnitudes[k].sum() + abs(curves.right[k])
            errors = curves.right_error[k] + ROUNDING * (len(held) + 4) * scales
            lower[n + k], upper[n + k] = parts.sum(axis=1) - curves.right[k] + errors * [-1, 1]
        if k in curves.kinds:
            ends[:, n + k] = outline(curves.kinds[k], float(lower[n + k]), float(upper[n + k])).heights
        else:
            ends[:, n + k] = np.logaddexp(0, [lower[n + k], upper[n + k]])
    return Box(n, lower, upper, curves.kinds)


def _allowance(curves: Curves) -> float:
    """Bound the relative error of sums over the rows and then the columns of E, with a few other operations."""
    return sum_error(sum(curves.matrix.shape)) + 8 * ROUNDING


def _least(box: Box, residues: Array) -> Array:
    """Return the least of each row times (u, s, d), for (u, d) in the core of the box and s on its curve."""
    n, size = box.count, len(box.left)
    on_u, on_s, on_d = residues[:, :n], residues[:, n : n + size], residues[:, n + size :]
    parts = np.minimum(on_d * box.left + on_s * box.heights[0], on_d * box.right + on_s * box.heights[1])
    # Where a part is convex and turns within its interval, its least value is at the turn.
    turning = (on_s > 0) & (on_d + on_s * box.end_slopes[0] < 0) & (on_d + on_s * box.end_slopes[1] > 0)
    weights = on_s[turning]
    parts[turning] = weights * entropy(-on_d[turning] / weights)
    if outlined := list(box.outlines):
        at_corners = on_d[:, outlined, None] * box.corners[..., 0] + on_s[:, outlined, None] * box.corners[..., 1]
        parts[:, outlined] = at_corners.min(axis=2)
    total: Array = parts.sum(axis=1) + np.minimum(on_u * box.low[:n], on_u * box.high[:n]).sum(axis=1)
    return total


def chord_slopes(box: Box, low: Array, high: Array) -> tuple[Array, Array]:
    """Bound the slope of each curve's chord from a d in the box to a d between `low` and `high`, each (curves,).

    The slope of a convex curve's chord rises with either end. That of any chord is a slope of the curve.
    """

    def bound(one: Array, other: Array, side: int) -> Array:
        with np.errstate(all="ignore"):
            slope = (softplus(one) - softplus(other)) / (one - other)
            slope += side * 4 * ROUNDING * (np.abs(one) + np.abs(other) + 2) / np.abs(one - other)
        if side < 0:
            return np.fmax(slope, logistic(np.minimum(one, other))) - 4 * ROUNDING
        return np.fmin(slope, logistic(np.maximum(one, other))) + 4 * ROUNDING

    least, most = bound(box.left, low, -1), bound(box.right, high, 1)
    for k, kind in box.kinds.items():
        both = outline(kind, float(min(box.left[k], low[k])), float(max(box.right[k], high[k])))
        least[k], most[k] = (math.nan, math.nan) if both.rays else both.slopes
    return least, most


def sensitivity(curves: Curves, low: Array, high: Array, inverse: Array) -> float:
    """Bound the distance in (u, d) of two points on the curves, for each unit by which their equations differ.

    The chord of each curve between them must have a slope from `low` to `high`. Their difference Δ has M·Δ = e, where
    M is E with each s replaced by its slope times d. So |Δ| ≤ B·|Δ| + |inverse|·|e| for any B ≥ |I − inverse·M|,
    which bounds Δ if some w > 0 has B·w < w. Without such a w, the result is infinite.
    `low` and `high` are (curves,), and `inverse` is (unknowns + curves, rows of E).
    """
    n, size = len(curves.unknowns), curves.size
    steepest = np.maximum(np.maximum(np.abs(low), np.abs(high)), 1)
    middle, radius = (low + high) / 2, (high - low) / 2 + ROUNDING * steepest
    unit, allowance = np.eye(n + size), _allowance(curves)
    with np.errstate(all="ignore"):
        mixed, sizes = inverse @ curves.matrix, np.abs(inverse) @ curves.magnitudes
        on_s = mixed[:, n : n + size]
        bound = np.abs(unit - np.hstack([mixed[:, :n], mixed[:, n + size :] + on_s * middle]))
        bound[:, n:] += np.abs(on_s) * radius
        on_curves = sizes[:, n : n + size] * 2 * steepest + sizes[:, n + size :]
        bound += allowance * (unit + np.hstack([sizes[:, :n], on_curves]))
        if not np.diagonal(bound).max() < 1:
            return math.inf
        try:
            weights = np.linalg.solve(unit - bound, np.ones(n + size))
        except np.linalg.LinAlgError:
            return math.inf
        spare = weights * (1 - allowance) - bound @ weights * (1 + allowance)
        if not ((weights > 0).all() and (spare > 0).all()):
            return math.inf
        return float(2 * weights.max() * (np.abs(inverse).sum(axis=1) / spare).max())

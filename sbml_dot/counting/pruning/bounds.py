"""The only two facts that discard any part of a box. Each takes guessed multipliers, and holds whatever they are.

Sums are rounded to nearest, and then widened by an a priori bound on their error.

Reference: A. Neumaier and O. Shcherbina, Math. Program. 99 (2004), 283-296.
"""

import math
from typing import NamedTuple

import numpy as np

from ...algebra.rounding import ROUNDING, UNDERFLOW, sum_error
from ...runtime.arrays import Array, Indices
from .boxes import Box, entropy, logistic, softplus
from .curves import Curves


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
    curves, and each part has a least value on its own interval.
    """
    n, size = box.count, curves.size
    places, signs, multipliers = claims
    with np.errstate(all="ignore"):
        residues = -multipliers @ curves.matrix
        residues[np.arange(len(places)), np.where(places < n, places, places + size)] += signs
        bounds = multipliers @ curves.right + _least(box, residues)
        allowance = _allowance(curves)
        errors = allowance * (curves.magnitudes @ box.magnitudes + np.abs(curves.right)) + curves.right_error
        bounds -= np.abs(multipliers) @ errors + allowance * box.magnitudes[places] * np.abs(signs) + UNDERFLOW
    sound = np.isfinite(bounds)
    if (sound & (signs == 0) & (bounds > 0)).any():
        return None
    lower, upper = box.lower.copy(), box.upper.copy()
    below, above = sound & (signs == 1), sound & (signs == -1)
    np.maximum.at(lower, places[below], bounds[below])
    np.minimum.at(upper, places[above], -bounds[above])
    return None if (lower > upper).any() else Box(n, lower, upper)


def extend(box: Box, curves: Curves) -> Box:
    """Return the box with an interval for each further curve, from its definition."""
    n, size, old = box.count, curves.size, len(box.left)
    low, high = np.zeros(n + size), np.zeros(n + size)
    low[: n + old] = np.concatenate([box.lower[:n], box.heights[0]])
    high[: n + old] = np.concatenate([box.upper[:n], box.heights[1]])
    lower, upper = np.resize(box.lower, n + size), np.resize(box.upper, n + size)
    for k in range(old, size):
        row, sizes = curves.matrix[k, : n + size], curves.magnitudes[k, : n + size]
        middle = row @ (low + high) / 2 - curves.right[k]
        scale = sizes @ (np.abs(low) + np.abs(high) + 1) + abs(curves.right[k])
        radius = sizes @ (high - low) / 2 + curves.right_error[k] + ROUNDING * (n + size + 4) * scale
        lower[n + k], upper[n + k] = middle - radius, middle + radius
        low[n + k], high[n + k] = np.logaddexp(0, [lower[n + k], upper[n + k]])
    return Box(n, lower, upper)


def _allowance(curves: Curves) -> float:
    """Bound the relative error of sums over the rows and then the columns of E, with a few other operations."""
    return sum_error(sum(curves.matrix.shape)) + 8 * ROUNDING


def _least(box: Box, residues: Array) -> Array:
    """Return the least of each row times (u, s, d), for (u, d) in the box and s on its curve."""
    n, size = box.count, len(box.left)
    on_u, on_s, on_d = residues[:, :n], residues[:, n : n + size], residues[:, n + size :]
    parts = np.minimum(on_d * box.left + on_s * box.heights[0], on_d * box.right + on_s * box.heights[1])
    # Where a part is convex and turns within its interval, its least value is at the turn.
    turning = (on_s > 0) & (on_d + on_s * box.end_slopes[0] < 0) & (on_d + on_s * box.end_slopes[1] > 0)
    weights = on_s[turning]
    parts[turning] = weights * entropy(-on_d[turning] / weights)
    total: Array = parts.sum(axis=1) + np.minimum(on_u * box.lower[:n], on_u * box.upper[:n]).sum(axis=1)
    return total


def chord_slopes(box: Box, low: Array, high: Array) -> tuple[Array, Array]:
    """Bound the slope of each curve's chord from a d in the box to a d between `low` and `high`, each (curves,).

    The slope of a convex curve's chord rises with either end.
    """

    def bound(one: Array, other: Array, side: int) -> Array:
        with np.errstate(all="ignore"):
            slope = (softplus(one) - softplus(other)) / (one - other)
            slope += side * 4 * ROUNDING * (np.abs(one) + np.abs(other) + 2) / np.abs(one - other)
        if side < 0:
            return np.fmax(slope, logistic(np.minimum(one, other))) - 4 * ROUNDING
        return np.fmin(slope, logistic(np.maximum(one, other))) + 4 * ROUNDING

    return bound(box.left, low, -1), bound(box.right, high, 1)


def sensitivity(curves: Curves, low: Array, high: Array, inverse: Array) -> float:
    """Bound the distance in (u, d) of two points on the curves, for each unit by which their equations differ.

    The chord of each curve between them must have a slope from `low` to `high`. Their difference Δ has M·Δ = e, where
    M is E with each s replaced by its slope times d. So |Δ| ≤ B·|Δ| + |inverse|·|e| for any B ≥ |I − inverse·M|,
    which bounds Δ if some w > 0 has B·w < w. Without such a w, the result is infinite.
    `low` and `high` are (curves,), and `inverse` is (unknowns + curves, rows of E).
    """
    n, size = len(curves.unknowns), curves.size
    middle, radius = (low + high) / 2, (high - low) / 2 + ROUNDING
    unit, allowance = np.eye(n + size), _allowance(curves)
    with np.errstate(all="ignore"):
        mixed, sizes = inverse @ curves.matrix, np.abs(inverse) @ curves.magnitudes
        on_s = mixed[:, n : n + size]
        bound = np.abs(unit - np.hstack([mixed[:, :n], mixed[:, n + size :] + on_s * middle]))
        bound[:, n:] += np.abs(on_s) * radius
        bound += allowance * (unit + np.hstack([sizes[:, :n], sizes[:, n : n + size] * 2 + sizes[:, n + size :]]))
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

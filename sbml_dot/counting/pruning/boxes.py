"""Intervals for the logarithms u and the arguments d of the curves."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from flint import arb

from ...runtime.arrays import Array
from .outlines import CurveHull, CurveKind, outline


def softplus(d: Array) -> Array:
    """Return log(1 + e^d)."""
    return np.logaddexp(0, d)


def logistic(d: Array) -> Array:
    """Return the slope of `softplus`."""
    return np.exp(-np.logaddexp(0, -d))


class Box:
    """Bounds `lower` ≤ (u, d) ≤ `upper`, each (count + curves,), which may be infinite.

    Each point (u, s, d) of the box is a point of its finite core, plus positive multiples of its `rays`.

    Attributes:
        kinds: The curves that are not softplus, by number.
        outlines: For those, and for the curves on intervals without an end. They replace the closed forms.
        low, high: The bounds of the core. `left` and `right` are those of d.
        is_open: Whether there are rays.
    """

    def __init__(self, count: int, lower: Array, upper: Array, kinds: Mapping[int, CurveKind] | None = None) -> None:
        self.count, self.lower, self.upper, self.kinds = count, lower, upper, kinds or {}
        self.low, self.high = lower, upper
        self.outlines: dict[int, CurveHull] = {}
        self.is_open = not np.isfinite(upper - lower).all()
        if self.is_open or kinds:
            endless, inner = np.isinf(upper - lower), np.clip(0, lower, upper)
            self.low, self.high = np.where(np.isinf(lower), inner, lower), np.where(np.isinf(upper), inner, upper)
            for k in {*self.kinds, *np.flatnonzero(endless[count:]).tolist()}:
                own = outline(self.kinds.get(k, "softplus"), float(lower[count + k]), float(upper[count + k]))
                self.outlines[k], self.is_open = own, self.is_open or bool(own.rays)
                self.low[count + k], self.high[count + k] = own.corners[0][0], own.corners[2][0]
        self.left, self.right = self.low[count:], self.high[count:]

    @cached_property
    def corners(self) -> Array:
        """The corners (d, s) of each of the `outlines`, (outlines, corners, 2)."""
        return np.array([own.corners for own in self.outlines.values()])

    @cached_property
    def rays(self) -> Array:
        """The directions in which the box has no end, (count + 2·curves, rays)."""
        n, size = self.count, len(self.left)
        ends = [(i, side) for side, end in ((-1, self.lower), (1, self.upper)) for i in np.isinf(end[:n]).nonzero()[0]]
        tails = [(k, ray) for k, own in self.outlines.items() for ray in own.rays]
        rays = np.zeros((n + 2 * size, len(ends) + len(tails)))
        for j, (i, side) in enumerate(ends):
            rays[i, j] = side
        for j, (k, ray) in enumerate(tails, len(ends)):
            rays[n + size + k, j], rays[n + k, j] = ray
        return rays

    @cached_property
    def heights(self) -> tuple[Array, Array]:
        """The least and the greatest s of each curve on the core, to within rounding."""
        low, high = softplus(self.left), softplus(self.right)
        if outlined := list(self.outlines):
            low[outlined], high[outlined] = self.corners[..., 1].min(axis=1), self.corners[..., 1].max(axis=1)
        return low, high

    @property
    def limits(self) -> tuple[Array, Array]:
        """The least and the greatest s of each curve in the whole box, to within rounding."""
        low, high = (each.copy() for each in self.heights)
        for k, own in self.outlines.items():
            low[k], high[k] = own.heights
        return low, high

    @cached_property
    def end_slopes(self) -> tuple[Array, Array]:
        """The slope at each end of each softplus curve, to within rounding."""
        return logistic(self.left), logistic(self.right)

    @cached_property
    def secants(self) -> Array:
        """The slope of each secant, roughly."""
        low, high = self.heights
        slopes = (high - low) / np.maximum(self.right - self.left, 1e-200)
        slopes = np.minimum(np.maximum(slopes, self.end_slopes[0]), self.end_slopes[1])
        for k, own in self.outlines.items():
            slopes[k] = own.secant
        return slopes

    @cached_property
    def gaps(self) -> Array:
        """How far each secant is above its curve at the most, roughly."""
        exact = self.heights[0] - self.secants * self.left - entropy(self.secants)
        ceiling = (self.end_slopes[1] - self.end_slopes[0]) * (self.right - self.left) / 4
        gaps: Array = np.minimum(np.maximum(exact, 0), ceiling)
        for k, own in self.outlines.items():
            gaps[k] = own.gap
        return gaps

    @cached_property
    def magnitudes(self) -> Array:
        """A bound on the size of each of (u, s, d) on the core, and no less than 1."""
        sizes = np.maximum(np.abs(self.low), np.abs(self.high)) + 1
        sizes = np.concatenate([sizes, sizes[self.count :]])
        for k in self.kinds:
            sizes[self.count + k] = max(abs(self.heights[0][k]), abs(self.heights[1][k])) + 1
        return sizes

    @property
    def turns_without_end(self) -> bool:
        """Whether the argument of a sine or a cosine has no bound."""
        return any(kind in ("sin", "cos") and self.outlines[k].rays for k, kind in self.kinds.items())

    def halves(self, place: int, cut: float) -> tuple["Box", "Box"]:
        """Return the parts below and above a value of one coordinate."""
        below, above = self.upper.copy(), self.lower.copy()
        below[place] = above[place] = cut
        return Box(self.count, self.lower, below, self.kinds), Box(self.count, above, self.upper, self.kinds)

    def balls(self) -> list[arb]:
        """Return the intervals of u."""
        ends = zip(self.lower[: self.count].tolist(), self.upper[: self.count].tolist(), strict=True)
        return [arb(low).union(arb(high)) for low, high in ends]


def entropy(slope: Array) -> Array:
    """Return the least of softplus(d) − slope·d over all d, for slopes from 0 to 1."""
    return -slope * np.log(np.maximum(slope, 1e-300)) - (1 - slope) * np.log(np.maximum(1 - slope, 1e-300))

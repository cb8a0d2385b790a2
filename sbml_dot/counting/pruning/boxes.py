"""Intervals for the logarithms u and the arguments d of the curves."""

from functools import cached_property

import numpy as np
from flint import arb

from ...runtime.arrays import Array


def softplus(d: Array) -> Array:
    """Return log(1 + e^d)."""
    return np.logaddexp(0, d)


def logistic(d: Array) -> Array:
    """Return the slope of `softplus`."""
    return np.exp(-np.logaddexp(0, -d))


class Box:
    """Bounds `lower` ≤ (u, d) ≤ `upper`, each (count + curves,). `left` and `right` are those of d."""

    def __init__(self, count: int, lower: Array, upper: Array) -> None:
        self.count, self.lower, self.upper = count, lower, upper
        self.left, self.right = lower[count:], upper[count:]

    @cached_property
    def heights(self) -> tuple[Array, Array]:
        """s at each end of each curve, to within rounding."""
        return softplus(self.left), softplus(self.right)

    @cached_property
    def end_slopes(self) -> tuple[Array, Array]:
        """The slope at each end of each curve, to within rounding."""
        return logistic(self.left), logistic(self.right)

    @cached_property
    def secants(self) -> Array:
        """The slope of each secant, roughly."""
        low, high = self.heights
        slopes = (high - low) / np.maximum(self.right - self.left, 1e-300)
        return np.minimum(np.maximum(slopes, self.end_slopes[0]), self.end_slopes[1])

    @cached_property
    def gaps(self) -> Array:
        """How far each secant is above its curve at the most, roughly."""
        exact = self.heights[0] - self.secants * self.left - entropy(self.secants)
        ceiling = (self.end_slopes[1] - self.end_slopes[0]) * (self.right - self.left) / 4
        return np.minimum(np.maximum(exact, 0), ceiling)

    @cached_property
    def magnitudes(self) -> Array:
        """A bound on the size of each of (u, s, d), and no less than 1."""
        sizes = np.maximum(np.abs(self.lower), np.abs(self.upper)) + 1
        return np.concatenate([sizes, sizes[self.count :]])

    def halves(self, place: int, cut: float) -> tuple["Box", "Box"]:
        """Return the parts below and above a value of one coordinate."""
        below, above = self.upper.copy(), self.lower.copy()
        below[place] = above[place] = cut
        return Box(self.count, self.lower, below), Box(self.count, above, self.upper)

    def balls(self) -> list[arb]:
        """Return the intervals of u."""
        ends = zip(self.lower[: self.count].tolist(), self.upper[: self.count].tolist(), strict=True)
        return [arb(low).union(arb(high)) for low, high in ends]


def entropy(slope: Array) -> Array:
    """Return the least of softplus(d) − slope·d over all d, for slopes from 0 to 1."""
    return -slope * np.log(np.maximum(slope, 1e-300)) - (1 - slope) * np.log(np.maximum(1 - slope, 1e-300))

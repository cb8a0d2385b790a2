"""A convex set around a curve s(d) on an interval: a polygon, plus rays where the interval has no end.

    softplus   log(1 + e^d)         convex, with slopes from 0 to 1
    exp        e^d                  convex
    exprel     log((e^d − 1)/d)     convex, with slopes from 0 to 1
    any other  log(2 + f(d))        within M·width²/8 of its chord if |s''| ≤ M

The polygon covers a finite core of the interval. Beyond the core, the curve stays between the rays of its least and its
greatest slope there.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Literal, NamedTuple

import numpy as np

from ...algebra.functions import FLOATS, Function
from ...algebra.rounding import ROUNDING

CurveKind = Literal["softplus", "exp", "exprel", "sin", "cos", "atan", "sinc", "atanc"]
# (d, s), as a place or as a direction.
Vertex = tuple[float, float]

# Beyond this, softplus and the left end of exp are nearer to their asymptotes than the rounding that is allowed for.
_TAIL = 40.0
# The core of exp ends between these. It takes in a further stretch only where the interval ends within that.
_EXP_CORE, _EXP_STRETCH = (4.0, 30.0), 4.0
_SLACK = 16 * ROUNDING


class CurveHull(NamedTuple):
    """The curve lies in the convex hull of six `corners`, plus any positive multiples of the `rays`.

    Attributes:
        slopes: The least and the greatest, on the core.
        cuts: Four rows (a, b, c) of a·s + b·d ≥ c, to within rounding.
        gap: How thick the outline is, roughly; for exp, relative to its height where that is large.
        middle: Where to split it.
    """

    corners: Sequence[Vertex]
    rays: Sequence[Vertex]
    slopes: Vertex
    secant: float
    cuts: Sequence[tuple[float, float, float]]
    gap: float
    middle: float

    @property
    def heights(self) -> Vertex:
        """The least and the greatest s, which may be infinite."""
        heights = [s for _, s in self.corners] + [s * math.inf for _, s in self.rays if s]
        return min(heights), max(heights)


def _softplus(d: float) -> Vertex:
    small = math.exp(-abs(d))
    return max(d, 0) + math.log1p(small), (1 if d > 0 else small) / (1 + small)


def _exprel(d: float) -> Vertex:
    size, square = abs(d), d * d
    rest = -math.expm1(-size)
    if size < 0.1:
        excess = size * (1 / 12 - square * (1 / 720 - square * (1 / 30240 - square / 1209600)))
    else:
        excess = 1 / rest - 1 / size - 1 / 2
    return max(d, 0) + math.log(rest / size) if d else 0.0, 1 / 2 + math.copysign(excess, d)


def _logarithm(function: Function, d: float) -> Vertex:
    value, slope = FLOATS[function](np.array(d))
    return math.log(value), float(slope / value)


# Each gives s and its slope.
POINTS: dict[CurveKind, Callable[[float], Vertex]] = {
    "softplus": _softplus,
    "exp": lambda d: (math.exp(d), math.exp(d)),
    "exprel": _exprel,
    "sin": partial(_logarithm, "sin"),
    "cos": partial(_logarithm, "cos"),
    "atan": partial(_logarithm, "atan"),
    "sinc": partial(_logarithm, "sinc"),
    "atanc": partial(_logarithm, "atanc"),
}


@lru_cache(maxsize=4096)
def outline(kind: CurveKind, low: float, high: float) -> CurveHull:
    """Return the outline of a curve from `low` to `high`, either of which may be infinite."""
    left = low if low > -math.inf else min(high, -_TAIL)
    right = high if high < math.inf else max(low, _TAIL)
    if kind == "exp" and high > min(max(low + 2, _EXP_CORE[0]), _EXP_CORE[1]) + _EXP_STRETCH:
        right = min(max(low + 2, _EXP_CORE[0]), _EXP_CORE[1])
        left = min(left, right)
    return (_of_convex if kind in ("softplus", "exp", "exprel") else _of_bounded)(kind, low, left, right, high)


def _of_convex(kind: CurveKind, low: float, left: float, right: float, high: float) -> CurveHull:
    """The curve is under its chord, and above its tangents at both ends and at one point between."""
    point = POINTS[kind]
    first, last = point(left), point(right)
    secant = min(max((last[0] - first[0]) / (right - left), first[1]), last[1]) if left < right else first[1]
    middle = _middle(kind, low, left, right, high, secant)
    inner = min(max(middle, left), right)
    touching = [(left, *first), (inner, *point(inner)), (right, *last)]
    # The least s must not be lost in the slack that the greatest needs.
    slacks = [_SLACK * (1 + abs(s) + (0 if kind == "exp" else abs(d))) for d, s, _ in touching]
    corners = [(touching[k][0], touching[k][1] + side * slacks[k]) for k in (0, 2) for side in (-1, 1)]
    for k in (0, 1):
        (a, s, p), (b, t, q) = touching[k : k + 2]
        # Any d between will do, with the lower of the two tangents there.
        d = min(max(b - (t - s - p * (b - a)) / (q - p), a), b) if q > p else a
        slack = slacks[k] + slacks[k + 1] + _SLACK * q * (b - d)
        corners.append((d, min(s + p * (d - a), t - q * (b - d)) - slack))
    least, most = first[1] - _SLACK * (1 + first[1]), last[1] + _SLACK * (1 + last[1])
    before = [0.0, first[1] + _SLACK] if kind == "exprel" else [0.0]
    after = [1.0] if kind == "softplus" else [last[1] * (1 - _SLACK) - _SLACK, 1.0 if kind == "exprel" else math.inf]
    before, after = before * (low < left), after * (right < high)
    rays = [(-1.0, -slope) for slope in before] + [(1.0, slope) if slope < math.inf else (0.0, 1.0) for slope in after]
    under = [min([max([slope, *before]), *after]) for _, _, slope in touching]
    over = max(after) if after else 0.0 if before else secant
    cuts = [_cut(corners, 1, slope) for slope in under]
    if (before and after) or over == math.inf:
        # Far out, exp mostly just saturates a law, and other curves are better split.
        gap = 2 * _TAIL if kind != "exp" or low < 0 else math.exp(1 - left / 2)
        return CurveHull(corners, rays, (least, most), secant, [*cuts, cuts[0]], gap, middle)
    offsets = [s - over * d for d, s, _ in touching]
    gap = (max(offsets) - min(offsets)) / (1 + first[0] / 10 if kind == "exp" else 1)
    # An open end of exprel falls ever further below its line.
    gap += (len(rays) > 1) / (1 + abs(middle))
    return CurveHull(corners, rays, (least, most), secant, [*cuts, _cut(corners, -1, over)], gap, middle)


def _middle(kind: CurveKind, low: float, left: float, right: float, high: float, secant: float) -> float:
    """Return the bend if it is well inside, or a point ever further along a half-line, or about the widest place."""
    if kind == "exp" and right < high:
        return right
    if kind != "exp" and low < -1 and high > 1:
        return 0.0
    if low < left or right < high or (kind != "exp" and right - left > _TAIL + min(abs(left), abs(right))):
        return right - 2 - abs(right) / 2 if -low > high else left + 2 + abs(left) / 2
    if kind == "exp" and right - left > 1 and secant > 0:
        return math.log(secant)
    return math.sinh((math.asinh(left) + math.asinh(right)) / 2)


def _of_bounded(kind: CurveKind, low: float, left: float, right: float, high: float) -> CurveHull:
    """A band around the chord, or a rectangle where that is thinner."""
    point, width, middle = POINTS[kind], right - left, (left + right) / 2
    nearest = max(left, -right, 0)
    bending = 11 / (1 + nearest * nearest) / math.hypot(1, nearest) if kind == "atan" else 1.0
    bottom, top = (point(low)[0], point(high)[0]) if kind == "atan" else (0.0, math.log(3))
    rays = [(-1.0, 0.0)] * (low < left) + [(1.0, 0.0)] * (right < high)
    ends, radius = [(bottom + top) / 2] * 2, (top - bottom) / 2
    if not rays and bending * width * width / 8 < radius:
        ends, radius = [point(left)[0], point(right)[0]], bending * width * width / 8
    reach = radius * (1 + _SLACK) + _SLACK
    corners = [(d, s + side * reach) for d, s in zip((left, right), ends, strict=True) for side in (-1, 1)]
    slope, spread = point(middle)[1], bending * (width / 2 + abs(middle) * ROUNDING) * (1 + _SLACK) + _SLACK
    secant = min(max((ends[1] - ends[0]) / width, slope - spread), slope + spread) if width and not rays else 0.0
    cuts = [_cut(corners, side, secant) for side in (1, 1, 1, -1)]
    middle = _middle(kind, low, left, right, high, secant) if rays or kind == "atan" else middle
    return CurveHull([*corners, *corners[:2]], rays, (slope - spread, slope + spread), secant, cuts, 2 * radius, middle)


def _cut(corners: Sequence[Vertex], side: int, slope: float) -> tuple[float, float, float]:
    scale = side / max(1.0, slope)
    return scale, -scale * slope, min(scale * (s - slope * d) for d, s in corners)

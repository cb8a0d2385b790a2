"""Branch and prune: every root of a block within the ranges is known, or is in a box that is pending or undecided.

The ranges may be infinite. Open boxes go first, and are cut until each piece is empty or closed.

Contractors shrink a box while they gain much. The steps of `BoxSearch` are then tried in turn, until one applies.
"""

from collections.abc import Callable, Mapping
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb

from ...algebra.rounding import outward
from ...runtime.arrays import Array
from ..roots import clusters
from ..roots.known import KnownRoots
from ..roots.krawczyk import Certificate
from ..rows import is_one_sided
from .bounds import chord_slopes, extend, propagate, sensitivity, tighten
from .boxes import Box, softplus
from .combinations import Combiner
from .curves import Curves
from .outlines import POINTS, outline
from .relaxation import extremes, horizon, left_inverse, newton_claims

# A box's gap is the most by which a secant misses its curve. Below the first, Newton steps are worth a try. Below the
# second, doubles cannot tell the two apart.
_NEARLY_STRAIGHT, _STRAIGHT = 0.7, 1e-7
# Newton steps, and linear programs, are repeated while they leave less than this share of the gaps.
_NEWTON_GAIN, _PROGRAM_GAIN = 0.5, 0.85
# A root is looked for, by so many steps, where the residual is this small, and else in every so many boxes.
_ROOT_STEPS, _NEAR_ROOT, _LOOK_EVERY = 20, 0.3, 8
# So many combinations are added at once, if their residuals are so many times the equations'.
_COMBINATIONS, _FAR_WORSE = 2, 3
# An interval or a gap that is wider than this is as good as infinite.
_VAST = 50.0
_MOST_CURVES = 1500
# A box that is no wider than this, in logarithms, is bisected in balls, into so many pieces at the most.
_CLUSTER_WIDTH, _CLUSTER_PIECES = 0.5, 3000


Ranges = Mapping[str, tuple[float, float]]


class Outcome(Enum):
    """How a box ends, if no others take its place."""

    NO_NEW_ROOT = auto()
    UNDECIDED = auto()


class RootOnCurves(NamedTuple):
    """A known root.

    Attributes:
        low, high: Bounds on each d, (curves,).
        imbalance: The most by which it may fail an equation. An implied one need not hold at a root of the block alone.
        room: No other root is this near to it in every logarithm.
    """

    low: Array
    high: Array
    imbalance: float
    room: float


class Form:
    """The block's equations, with the combinations that one part of the search has added."""

    def __init__(self, curves: Curves, known: KnownRoots) -> None:
        self.curves, self._known, self.system = curves, known, known.log_system(curves.rows)
        self._roots: list[RootOnCurves] = []

    def holds_no_new_root(self, box: Box) -> bool:
        """Whether any root in the box is proved to be so near a known one that it is that one."""
        self._roots += map(self._locate, self._known.certificates[len(self._roots) :])
        reach = box.right - box.left + 1e-3
        for low, high, imbalance, room in self._roots:
            if ((low < box.right + reach) & (high > box.left - reach)).all():
                least, most = chord_slopes(box, low, high)
                inverse = left_inverse(self.curves, (least + most) / 2, most - least)
                if inverse is not None and sensitivity(self.curves, least, most, inverse) * imbalance < room:
                    return True
        return False

    def _locate(self, root: Certificate) -> RootOnCurves:
        logs = self._known.sharp_logs(root)
        arguments, balances = self.curves.at(logs)
        low, high = np.array([outward(d) for d in arguments]).reshape(-1, 2).T
        imbalance = sum((balance.abs_upper() for balance in balances), arb(0))
        rooms = (box.rad() - (log - box.mid()).abs_upper() for log, box in zip(logs, root.box, strict=True))
        return RootOnCurves(low, high, outward(2 * imbalance)[1], min(outward(room / 2)[0] for room in rooms))


class Node(NamedTuple):
    """A box that may hold a root that is not known, with points (u, s, d) of its relaxation once it is contracted."""

    form: Form
    box: Box
    points: Array = np.zeros((0, 0))


class BoxSearch:
    """The search over the boxes of one block.

    Attributes:
        covered: A search of narrower ranges. Once it is done, no box within those is searched again.
    """

    def __init__(self, known: KnownRoots, ranges: Ranges) -> None:
        self._known, block = known, known.block
        curves = Curves(block.unknowns, known.log_of, known.rows, calls=block.calls)
        self._start = Box(len(block.unknowns), *np.array([ranges[name] for name in block.unknowns]).T)
        self.pending = [Node(Form(curves, known), extend(self._start, curves))]
        self.undecided = self.visits = 0
        self.covered: BoxSearch | None = None

    @property
    def is_done(self) -> bool:
        """Whether every root within the ranges is known."""
        return not self.pending and not self.undecided

    @property
    def is_open(self) -> bool:
        """Whether a box that is pending is open."""
        return bool(self.pending) and self.pending[-1].box.is_open

    def step(self) -> None:
        """Replace one box by what is left of it. If this is interrupted, the box stays."""
        self.visits += 1
        steps: list[Callable[[Node], Outcome | list[Node] | None]]
        steps = [self._find_root, self._combine_equations, self._settle_in_balls, _bisect]
        node = None if self._is_covered(self.pending[-1].box) else _contract(self.pending[-1])
        if node and self.is_open and not node.box.is_open:
            outcome: Outcome | list[Node] = [node]
        else:
            outcome = next(filter(None, (step(node) for step in steps))) if node else Outcome.NO_NEW_ROOT
        self.undecided += outcome is Outcome.UNDECIDED
        pending = [*self.pending[:-1], *([] if isinstance(outcome, Outcome) else outcome)]
        self.pending = sorted(pending, key=lambda node: node.box.is_open) if self.is_open else pending

    def _is_covered(self, box: Box) -> bool:
        if not (self.covered and self.covered.is_done):
            return False
        ranges = self.covered._start
        return bool((ranges.lower <= box.lower[: box.count]).all() and (box.upper[: box.count] <= ranges.upper).all())

    def _find_root(self, node: Node) -> list[Node] | None:
        if not len(node.points) or node.box.is_open:
            return None
        centre, miss = _centre(node)
        promising = miss < _NEAR_ROOT or self.visits % _LOOK_EVERY == 0
        return [node] if promising and self._known.look(node.form.system, centre[None], _ROOT_STEPS) else None

    def _combine_equations(self, node: Node) -> Outcome | list[Node] | None:
        """Where a combination is far worse met than the equations are, splitting would be slow to show it."""
        curves = node.form.curves
        if not len(node.points) or curves.size >= _MOST_CURVES:
            return None
        centre, miss = _centre(node)
        violated = self._combiner.violated(centre, _FAR_WORSE * miss + 0.01, _COMBINATIONS)
        if not (rows := [row for row in map(self._known.gather, violated) if row not in curves.rows]):
            return None
        if any(map(is_one_sided, rows)):
            return Outcome.NO_NEW_ROOT
        curves = Curves(curves.unknowns, self._known.log_of, rows, curves)
        return [Node(Form(curves, self._known), extend(node.box, curves))]

    def _settle_in_balls(self, node: Node) -> Outcome | None:
        if node.box.gaps.max(initial=0) >= _STRAIGHT:
            return None
        if node.box.is_open:
            return Outcome.UNDECIDED
        known, curves, n = self._known, node.form.curves, node.box.count
        if (box := tighten(curves, node.box, extremes(curves, node.box, np.arange(n)).claims)) is None:
            return Outcome.NO_NEW_ROOT
        small = known.square and (box.upper - box.lower)[:n].max() < _CLUSTER_WIDTH
        settled = small and clusters.is_settled(known.equations, box.balls(), known.prove, _CLUSTER_PIECES)
        return Outcome.NO_NEW_ROOT if settled else Outcome.UNDECIDED

    @cached_property
    def _combiner(self) -> Combiner:
        block = self._known.block
        return Combiner(block.unknowns, block.equations, self._known.float_logs(block.equations), block.calls)


def _centre(node: Node) -> tuple[Array, float]:
    """Return the mean u of the points, and the largest residual there."""
    centre = node.points[:, : node.box.count].mean(axis=0)
    return centre, np.abs(node.form.system.residuals(centre[None])[0]).max()


def _contract(node: Node) -> Node | None:
    """Apply Newton steps and linear programs until that gains little. Return None if the box holds no new root."""
    form, box = node.form, node.box
    if box.is_open:
        return _contract_open(form, box)
    while start := _contract_by_newton(form, box) if box.gaps.max(initial=0) < _NEARLY_STRAIGHT else box:
        gaps, n = np.minimum(start.gaps, _VAST), start.count
        places = n + np.flatnonzero(gaps >= gaps.max() / 100) if gaps.max(initial=0) > 0 else np.arange(n)
        claims, points = extremes(form.curves, start, places)
        if (smaller := tighten(form.curves, start, claims)) is None:
            break
        if not np.minimum(smaller.gaps, _VAST).sum() < gaps.sum() * _PROGRAM_GAIN:
            return Node(form, smaller, points)
        box = smaller
    return None


def _contract_open(form: Form, box: Box) -> Node | None:
    """Bound what has no bound yet. The points that are kept are those that lie far along a ray."""
    while (start := propagate(form.curves, box)) and (box := start).is_open:
        gaps = box.gaps
        wanted = np.isinf(box.upper - box.lower)
        wanted[box.count :] |= gaps > gaps.max(initial=0) / 100
        claims, points = extremes(form.curves, box, np.flatnonzero(wanted))
        if (smaller := tighten(form.curves, box, claims)) is None:
            return None
        if not smaller.is_open:
            return Node(form, smaller)
        if smaller.rays.shape[1] >= box.rays.shape[1] and not smaller.gaps.sum() < gaps.sum() * _PROGRAM_GAIN:
            far = np.abs(points).max(axis=1) > horizon(form.curves, box) / 100
            return Node(form, smaller, points[far] if far.any() else points)
        box = smaller
    return Node(form, start) if start else None


def _contract_by_newton(form: Form, box: Box) -> Box | None:
    while not form.holds_no_new_root(box):
        claims = newton_claims(form.curves, box)
        smaller = tighten(form.curves, box, claims) if claims else box
        if smaller is None or not smaller.gaps.sum() < box.gaps.sum() * _NEWTON_GAIN:
            return smaller
        box = smaller
    return None


def _bisect(node: Node) -> Outcome | list[Node]:
    """Split the curve that the relaxation misses most: at its bend, or else where its secant is furthest."""
    form, box, points = node
    n, size = box.count, len(box.left)
    scores = box.gaps / 1000
    if len(points):
        arguments = points[:, n + size :]
        heights = softplus(arguments)
        for k, kind in box.kinds.items():
            heights[:, k] = [POINTS[kind](min(d, 100) if kind == "exp" else d)[0] for d in arguments[:, k].tolist()]
        scores += np.minimum(np.abs(points[:, n : n + size] - heights).mean(axis=0), box.gaps)
    k = int(np.argmax(scores))
    left, right = box.lower[n + k], box.upper[n + k]
    slope = min(max(box.secants[k], 1e-15), 1 - 1e-15)
    cut = np.log(slope / (1 - slope))
    if k in box.outlines or right - left > _VAST:
        cut = outline(box.kinds.get(k, "softplus"), float(left), float(right)).middle
    elif left < -1 and right > 1:
        cut = 0.0
    if not left < cut < right:
        cut = (left + right) / 2
    if not left < cut < right:
        return Outcome.UNDECIDED
    halves = [Node(form, half) for half in box.halves(n + k, cut)]
    return halves if len(points) and points[:, n + size + k].mean() > cut else halves[::-1]

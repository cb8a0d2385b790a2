"""The search over the boxes of one block."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ..roots import clusters
from ..roots.collection import Collection
from ..rows import Row, is_one_sided
from .bounds import tightened
from .boxes import Box, softplus
from .combinations import Combiner
from .curves import Curves
from .forms import Form
from .linearisation import newton_claims
from .relaxation import extremes

# A box's gap is the most by which a secant misses its curve. Below the first, Newton steps are worth a try. Below the
# second, doubles cannot tell the two apart.
_NEARLY_STRAIGHT, _STRAIGHT = 0.7, 1e-7
# Programs are solved again while they leave less than this share of the gaps.
_WORTH_REPEATING = 0.85
_MOST_CURVES = 1500
_CLUSTER_PIECES = 3000


class Node(NamedTuple):
    """A box that may hold a root that is not known."""

    form: Form
    box: Box


class BoxSearch:
    """Every root within the ranges is in `found`, or in a box that is `pending` or was `abandoned`."""

    def __init__(self, found: Collection, ranges: Mapping[str, tuple[float, float]]) -> None:
        self._found = found
        curves = Curves(found.block.unknowns, found.log_of, found.rows)
        lower, upper = np.array([ranges[name] for name in found.block.unknowns]).T
        self.pending = [Node(Form(curves, found), Box(len(lower), lower, upper).extended(curves))]
        self.abandoned = 0
        self._visits = 0

    def step(self) -> None:
        """Replace one box by what is left of it. If this is interrupted, the box stays."""
        self._visits += 1
        self.pending[-1:] = self._visit(*self.pending[-1])

    @cached_property
    def _combiner(self) -> Combiner:
        rows = self._found.block.equations
        return Combiner(self._found.block.unknowns, rows, self._found.float_logs(rows))

    def _visit(self, form: Form, box: Box) -> list[Node]:
        pruned = _pruned(form, box)
        if pruned is None:
            return []
        box, points = pruned
        if len(points):
            centre = points[:, : box.count].mean(axis=0)
            miss = np.abs(form.balances.evaluate(centre[None])[0]).max()
            if (miss < 0.3 or self._visits % 8 == 0) and self._found.look(form.balances, centre[None], 20):
                return [Node(form, box)]
            # Where a combination is far worse met than the equations are, splitting would be slow to show it.
            rows = self._combiner.violated(centre, 3 * miss + 0.01, 2) if form.curves.size < _MOST_CURVES else []
            if rows := [row for row in map(self._found.gathered, rows) if row not in form.curves.rows]:
                return self._with_rows(form, box, rows)
        if box.gaps.max(initial=0) < _STRAIGHT:
            self.abandoned += not self._is_settled_in_balls(form, box)
            return []
        return [Node(form, half) for half in _halves(box, points)]

    def _with_rows(self, form: Form, box: Box, rows: list[Row]) -> list[Node]:
        if any(map(is_one_sided, rows)):
            return []
        curves = form.curves.with_rows(rows)
        return [Node(Form(curves, self._found), box.extended(curves))]

    def _is_settled_in_balls(self, form: Form, box: Box) -> bool:
        smaller = tightened(form.curves, box, extremes(form.curves, box, np.arange(box.count)).claims)
        if smaller is None:
            return True
        small = self._found.square and (smaller.upper - smaller.lower)[: box.count].max() < 0.5
        return small and clusters.is_settled(self._found.equations, smaller.balls(), self._found.prove, _CLUSTER_PIECES)


def _pruned(form: Form, box: Box) -> tuple[Box, Array] | None:
    """Tighten a box until that gains little. Return it with points of its relaxation; None if it is settled."""
    while True:
        contracted = _contracted(form, box) if box.gaps.max(initial=0) < _NEARLY_STRAIGHT else box
        if contracted is None:
            return None
        gaps = contracted.gaps
        places = (
            box.count + np.flatnonzero(gaps >= gaps.max() / 100) if gaps.max(initial=0) > 0 else np.arange(box.count)
        )
        claims, points = extremes(form.curves, contracted, places)
        smaller = tightened(form.curves, contracted, claims)
        if smaller is None:
            return None
        if not smaller.gaps.sum() < gaps.sum() * _WORTH_REPEATING:
            return smaller, points
        box = smaller


def _contracted(form: Form, box: Box) -> Box | None:
    """Take Newton steps while they gain much. Return None if the box is settled."""
    while not form.holds_no_new_root(box):
        claims = newton_claims(form.curves, box)
        smaller = tightened(form.curves, box, claims) if claims else box
        if smaller is None or not smaller.gaps.sum() < box.gaps.sum() / 2:
            return smaller
        box = smaller
    return None


def _halves(box: Box, points: Array) -> tuple[Box, Box]:
    """Split the curve that the relaxation misses most: at its bend, or else where its secant is furthest."""
    n, size = box.count, len(box.left)
    scores = box.gaps / 1000
    if len(points):
        scores += np.minimum(np.abs(points[:, n : n + size] - softplus(points[:, n + size :])).mean(axis=0), box.gaps)
    k = int(np.argmax(scores))
    left, right = box.left[k], box.right[k]
    slope = min(max(box.secants[k], 1e-15), 1 - 1e-15)
    cut = 0.0 if left < -1 and right > 1 else np.log(slope / (1 - slope))
    if not left < cut < right:
        cut = (left + right) / 2
    below, above = box.halves(n + k, cut)
    return (below, above) if len(points) and points[:, n + size + k].mean() > cut else (above, below)

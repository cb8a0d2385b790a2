"""The search over the boxes of one block."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Array
from ..roots import clusters
from ..roots.collection import Collection
from ..roots.newton import Balances
from ..rows import is_one_sided
from .boxes import Box, outward, softplus
from .combinations import Combiner
from .curves import Curves
from .linearisation import left_inverse, newton_claims
from .proofs import chord_slopes, is_regular, tightened
from .relaxation import extremes

# Below this gap between curves and secants, doubles cannot tell them apart.
_FLAT = 1e-7
_LOOK = 0.3
_CF = 3
_CA = 0.01
_CM = 2
_NEWT = 0.7
_SKIP = 0.01
_GAIN = 0.8


class Form:
    """The block's equations, with the combinations that part of the search has added."""

    def __init__(self, curves: Curves, found: Collection) -> None:
        self.curves, self._found = curves, found
        self._roots: list[tuple[Array, Array]] = []

    @cached_property
    def balances(self) -> Balances:
        """The equations for floating-point work."""
        return self._found.balances(self.curves.rows)

    def roots(self) -> list[tuple[Array, Array]]:
        """Return bounds on d at each known root."""
        self._roots += [outward(self.curves.arguments(c.logs)) for c in self._found.certificates[len(self._roots) :]]
        return self._roots


@dataclass(frozen=True)
class Node:
    """A box that may hold a root that is not known."""

    form: Form
    box: Box
    depth: int = 0


class Search:
    """Every root within the ranges is in `found`, or in a box that is `pending` or was `abandoned`."""

    def __init__(self, found: Collection, ranges: Mapping[str, tuple[float, float]]) -> None:
        self._found = found
        block = found.block
        curves = Curves(block.unknowns, found.log_of, found.rows)
        lower, upper = np.array([ranges[name] for name in block.unknowns]).T
        self.pending = [Node(Form(curves, found), Box(len(lower), lower, upper).extended(curves))]
        self.abandoned = 0
        self._visits = 0

    def step(self) -> None:
        """Replace one box by what is left of it. If this is interrupted, the box stays."""
        self._visits += 1
        self.pending[-1:] = self._visit(self.pending[-1])

    @cached_property
    def _combiner(self) -> Combiner:
        rows = self._found.block.equations
        return Combiner(self._found.block.unknowns, rows, self._found.float_logs(rows))

    def _visit(self, node: Node) -> list[Node]:
        form, box = node.form, node.box
        pruned = self._pruned(form, box)
        if pruned is None:
            return []
        box, points = pruned
        n = box.count
        if len(points):
            centre = points.mean(axis=0)[:n]
            miss = np.abs(form.balances.evaluate(centre[None])[0]).max()
            known = len(self._found.certificates)
            if miss < _LOOK or self._visits % 8 == 0:
                self._found.look(form.balances, centre[None], 20)
            if len(self._found.certificates) > known and self._is_known(form, box):
                return []
            rows = self._combiner.violated(centre, miss * _CF + _CA, _CM)
            if rows and form.curves.size < 2000:
                rows = [self._found.gathered(row) for row in rows]
                if any(map(is_one_sided, rows)):
                    return []
                curves = form.curves.with_rows(rows)
                return [Node(Form(curves, self._found), box.extended(curves), node.depth)]
        if box.gaps.max(initial=0) < _FLAT:
            return self._finished(form, box)
        return [Node(form, half, node.depth + 1) for half in self._halves(box, points)]

    def _pruned(self, form: Form, start: Box) -> tuple[Box, Array] | None:
        """Tighten a box until that gains little. Return it with points of its relaxation; None if it is settled."""
        box: Box | None = start
        while True:
            if box.gaps.max(initial=0) < _NEWT:
                box = self._contracted(form, box)
            if box is None:
                return None
            before = box.gaps.sum()
            order = np.flatnonzero(box.gaps >= box.gaps.max(initial=0) * _SKIP)
            places = box.count + order if len(order) else np.arange(box.count)
            claims, points = extremes(form.curves, box, places)
            box = tightened(form.curves, box, claims)
            if box is None:
                return None
            if not box.gaps.sum() < before * _GAIN:
                return box, points

    def _contracted(self, form: Form, box: Box) -> Box | None:
        """Take Newton steps while they gain much."""
        while not self._is_known(form, box):
            claims = newton_claims(form.curves, box)
            smaller = tightened(form.curves, box, claims) if claims else box
            if smaller is None or not smaller.gaps.sum() < box.gaps.sum() * 0.5:
                return smaller
            box = smaller
        return None

    def _is_known(self, form: Form, box: Box) -> bool:
        """Whether the box is proved to hold no root, except perhaps one that is known."""
        for low, high in form.roots():
            reach = box.right - box.left + 1e-3
            if ((low < box.right + reach) & (high > box.left - reach)).all():
                least, most = chord_slopes(box, low, high)
                inverse = left_inverse(form.curves, (least + most) / 2, most - least)
                if inverse is not None and is_regular(form.curves, least, most, inverse):
                    return True
        return False

    def _finished(self, form: Form, box: Box) -> list[Node]:
        """Settle a box whose curves are all but straight, or abandon it."""
        n = box.count
        smaller = tightened(form.curves, box, extremes(form.curves, box, np.arange(n)).claims)
        if smaller is None:
            return []
        small = self._found.square and (smaller.upper - smaller.lower)[:n].max() < 0.5
        if not (small and clusters.is_settled(self._found.equations, smaller.balls(), self._found.prove, 3000)):
            self.abandoned += 1
        return []

    def _halves(self, box: Box, points: Array) -> tuple[Box, Box]:
        """Split the curve that the relaxation misses most: at its bend, or else where its secant is furthest."""
        n, size = box.count, len(box.left)
        scores = box.gaps * 1e-3
        if len(points):
            misses = np.abs(points[:, n : n + size] - softplus(points[:, n + size :])).mean(axis=0)
            scores += np.minimum(misses, box.gaps)
        k = int(np.argmax(scores))
        left, right = box.left[k], box.right[k]
        slope = min(max(box.secants[k], 1e-15), 1 - 1e-15)
        cut = 0.0 if left < -1 and right > 1 else np.log(slope / (1 - slope))
        if not left < cut < right:
            cut = (left + right) / 2
        below, above = box.halves(n + k, cut)
        return (below, above) if len(points) and points[:, n + size + k].mean() > cut else (above, below)

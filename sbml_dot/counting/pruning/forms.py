"""A block's equations as curves, and where its known roots lie on them."""

from functools import cached_property
from typing import NamedTuple

from flint import arb

from ...runtime.arrays import Array
from ..roots.collection import Collection
from ..roots.krawczyk import Certificate
from ..roots.newton import Balances
from .bounds import chord_slopes, sensitivity
from .boxes import Box, outward
from .curves import Curves
from .linearisation import left_inverse


class Landmark(NamedTuple):
    """A known root.

    Attributes:
        low, high: Bounds on each d.
        imbalance: The most by which it may fail an equation. An implied one need not hold at a root of the block alone.
        room: No other root is this near to it in every logarithm.
    """

    low: Array
    high: Array
    imbalance: float
    room: float


class Form:
    """The block's equations, with the combinations that one part of the search has added."""

    def __init__(self, curves: Curves, found: Collection) -> None:
        self.curves, self._found = curves, found
        self._landmarks: list[Landmark] = []

    @cached_property
    def balances(self) -> Balances:
        """The equations for floating-point work."""
        return self._found.balances(self.curves.rows)

    def holds_no_new_root(self, box: Box) -> bool:
        """Whether any root in the box is proved to be so near a known one that it is that one."""
        self._landmarks += map(self._landmark, self._found.certificates[len(self._landmarks) :])
        reach = box.right - box.left + 1e-3
        for low, high, imbalance, room in self._landmarks:
            if ((low < box.right + reach) & (high > box.left - reach)).all():
                least, most = chord_slopes(box, low, high)
                inverse = left_inverse(self.curves, (least + most) / 2, most - least)
                if inverse is not None and sensitivity(self.curves, least, most, inverse) * imbalance < room:
                    return True
        return False

    def _landmark(self, root: Certificate) -> Landmark:
        logs = self._found.sharp_logs(root)
        arguments, balances = self.curves.at(logs)
        imbalance = sum((balance.abs_upper() for balance in balances), arb(0))
        rooms = (box.rad() - (log - box.mid()).abs_upper() for log, box in zip(logs, root.box, strict=True))
        room = min(each.lower() for each in rooms)
        return Landmark(*outward(arguments), 2 * float(imbalance.upper()) + 1e-300, float(room) / 2)

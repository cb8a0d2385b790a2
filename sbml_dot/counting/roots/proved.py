"""Roots that are proved to exist, and can be enclosed again at any precision."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from flint import arb, ctx

from ...runtime.precision import workprec

Balls = Mapping[str, arb]

_HIGHEST_PRECISION = 2**15


class BlockRoot:
    """A root of one block, given one root of each block that it needs."""

    def __init__(self, enclose: Callable[[], Balls], upstream: Sequence["BlockRoot"]) -> None:
        self._enclose, self._upstream = enclose, upstream
        self._enclosed: dict[int, Balls] = {}

    def values(self) -> Balls:
        """Enclose the block's unknowns at the working precision."""
        bits = ctx.prec
        # A stack of our own, since a chain of blocks can be longer than Python's.
        pending = [] if bits in self._enclosed else [self]
        while pending:
            if waiting := [root for root in pending[-1]._upstream if bits not in root._enclosed]:
                pending += waiting
            elif bits not in (root := pending.pop())._enclosed:
                root._enclosed[bits] = root._enclose()
        return self._enclosed[bits]


@dataclass(frozen=True)
class Coordinate:
    """One value of a root, which is a constant to the blocks downstream."""

    root: BlockRoot
    name: str

    def enclosure(self) -> arb:
        """Enclose the value at the working precision."""
        return self.root.values()[self.name]


@dataclass(frozen=True)
class WholeRoot:
    """A root of every block."""

    parts: tuple[BlockRoot, ...]

    def enclosure(self, bits: int = 60) -> Balls:
        """Return a ball around the value of each unknown, with a relative radius of about 2^-bits."""
        precision = max(128, 1 << (bits + 16).bit_length())
        while True:
            with workprec(precision):
                balls = {name: ball for part in self.parts for name, ball in part.values().items()}
            if precision >= _HIGHEST_PRECISION or all(ball.rel_accuracy_bits() >= bits for ball in balls.values()):
                return balls
            precision *= 2

"""The roots that are proved to exist. Each can be enclosed again at any precision."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb, ctx, fmpq

from ...algebra.logarithmic import LogSystem
from ...algebra.newton import CONVERGED, descend
from ...algebra.signomials import Row, Symbol, merged
from ...runtime.arrays import Array
from ...runtime.precision import workprec
from ..blocks import Block
from ..rows import PRECISIONS, RowConstant, group_by_unknowns, sign_of, tight
from .krawczyk import BallEquations, Certificate, certify, refine

Balls = Mapping[str, arb]

_HIGHEST_PRECISION = 2**15
# Guesses closer than this, in logarithms, are taken for one root. If they are two, the search finds the other.
_SAME = 1e-6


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


class KnownRoots:
    """A block whose constants all have values, with the roots that are known.

    Attributes:
        certificates: One for each root. The roots are distinct.
        doubts: How many floating-point roots could not be proved, as happens on a double root or a curve.
    """

    def __init__(self, block: Block, symbols: Mapping[str, Symbol]) -> None:
        self.block = block
        self.certificates: list[Certificate] = []
        self.doubts = 0
        self._symbols = dict(symbols)
        self._names = {*block.unknowns, *block.calls}
        self._sums: dict[frozenset[tuple[object, str]], str] = {}
        self._logs: dict[str, arb] = {}
        self._tried: list[Array] = []
        self.rows = self._distinct([*block.equations, *block.implied])
        # With more or fewer equations than unknowns, no root can be proved here.
        self.square = len(block.equations) == len(block.unknowns)

    @cached_property
    def equations(self) -> BallEquations:
        """The equations that define the roots."""
        return BallEquations(self.block.unknowns, self.block.equations, self._symbols, self.block.calls)

    def log_of(self, name: str) -> arb:
        """Enclose the logarithm of a constant."""
        if name not in self._logs:
            ball = tight(self._symbols[name], 110)
            with workprec(PRECISIONS[0]):
                self._logs[name] = ball.log()
        return self._logs[name]

    def float_logs(self, rows: Sequence[Row]) -> dict[str, float]:
        """Return the logarithm of each constant in some rows and in the calls, roughly."""
        arguments = [call.argument for call in self.block.calls.values()]
        names = {name for row in (*rows, *arguments) for monomial in row for name, _ in monomial} - self._names
        return {name: float(self.log_of(name)) for name in names}

    def log_system(self, rows: Sequence[Row]) -> LogSystem:
        """Return rows with terms of both signs for floating-point work."""
        return LogSystem(self.block.unknowns, rows, self.float_logs(rows), self.block.calls)

    def gather(self, row: Row) -> Row:
        """Return the row with one term for each monomial in the unknowns, where the sign of that term is known."""
        result: Row = {}
        for monomial, coefficient in group_by_unknowns(row, self._names).items():
            sign = sign_of(coefficient, self._symbols) if len(coefficient) > 1 else None
            if sign is None:
                result |= {merged(monomial, rest) if rest else monomial: c for rest, c in coefficient.items()}
                continue
            factor = abs(coefficient[min(coefficient)]) * sign
            positive = {rest: c / factor for rest, c in coefficient.items()}
            name = self._sums.setdefault(_key(positive, fmpq(1)), f"#sum{len(self._sums)}")
            self._symbols.setdefault(name, RowConstant(positive, self._symbols))
            result[merged(monomial, ((name, 1),))] = factor
        return result

    def look(self, system: LogSystem, starts: Array, steps: int = 40) -> bool:
        """Add the roots that Newton's method reaches from these starts, and tell whether any is new."""
        doubts, known = self.doubts, len(self.certificates)
        for point, error in zip(*descend(system, starts, steps), strict=True):
            if self.doubts > doubts + 1:
                break
            # Doubles hold a large logarithm less closely.
            near = error < CONVERGED * max(100, np.abs(point).max() / 100)
            if near and all(np.abs(point - other).max() > _SAME for other in self._tried):
                self._tried.append(point)
                self.doubts += self.prove(point.tolist()) is None
        return len(self.certificates) > known

    def prove(self, start: Sequence[float | arb]) -> list[arb] | None:
        """Return the logarithms of a root near `start`, which is added if it is new."""
        proof = certify(self.equations, start) if self.square else None
        if proof is None:
            return None
        for known in self.certificates:
            if all(ball.overlaps(other) for ball, other in zip(proof.logs, known.logs, strict=True)):
                return known.logs
        self.certificates.append(proof)
        self._tried.append(np.array([float(ball) for ball in proof.logs]))
        return proof.logs

    def sharp_logs(self, proof: Certificate) -> list[arb]:
        """Enclose a root's logarithms in balls that are tiny beside the box in which it is alone."""
        if all(log.rad() < box.rad() * 2.0**-40 for log, box in zip(proof.logs, proof.box, strict=True)):
            return proof.logs
        with workprec(PRECISIONS[-2]):
            return refine(self.equations, proof)

    def enclose(self, proof: Certificate) -> Balls:
        """Enclose a root at the working precision."""
        logs = proof.logs if ctx.prec <= PRECISIONS[0] else refine(self.equations, proof)
        return {name: log.exp() for name, log in zip(self.block.unknowns, logs, strict=True)}

    def guess(self, values: Mapping[str, float]) -> Array:
        """Return the logarithms of a guess. What it leaves out or puts at zero is a little below the rest."""
        logs = [math.log(x) if 0 < (x := values.get(name, 0)) < math.inf else None for name in self.block.unknowns]
        known = [log for log in logs if log is not None]
        usual = sum(known) / len(known) - 1 if known else 0.0
        return np.array([usual if log is None else log for log in logs])

    def _distinct(self, rows: Sequence[Row]) -> list[Row]:
        """Gather each row, and leave out multiples of an earlier one."""
        kept: dict[frozenset[tuple[object, str]], Row] = {}
        for row in map(self.gather, rows):
            kept.setdefault(_key(row, row[min(row)]), row)
        return list(kept.values())


def _key(row: Row, divisor: fmpq) -> frozenset[tuple[object, str]]:
    return frozenset((monomial, str(c / divisor)) for monomial, c in row.items())

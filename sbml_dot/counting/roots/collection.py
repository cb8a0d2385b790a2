"""The proved roots of one block, as more are found."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from flint import arb, ctx

from ...algebra.signomials import Symbol
from ...runtime.arrays import Array
from ...runtime.precision import workprec
from ..blocks import Block
from ..rows import PRECISIONS, Row, RowConstant, grouped, is_one_sided, product, sign_of, tight
from .balls import BallEquations
from .krawczyk import Certificate, certified, refined
from .newton import CONVERGED, Balances
from .proved import Balls

# Guesses closer than this, in logarithms, are taken for one root. If they are two, the search finds the other.
_SAME = 1e-6


class Collection:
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
        self._names = set(block.unknowns)
        self._sums: dict[frozenset[tuple[object, str]], str] = {}
        self._logs: dict[str, arb] = {}
        self._tried: list[Array] = []
        self.rows = self._distinct([*block.equations, *block.implied])

    @cached_property
    def equations(self) -> BallEquations:
        """The equations that define the roots."""
        return BallEquations(self.block.unknowns, self.block.equations, self._symbols)

    @property
    def square(self) -> bool:
        """Whether there are as many equations as unknowns. If not, no root can be proved here."""
        return len(self.block.equations) == len(self.block.unknowns)

    def log_of(self, name: str) -> arb:
        """Enclose the logarithm of a constant."""
        if name not in self._logs:
            ball = tight(self._symbols[name], 110)
            with workprec(PRECISIONS[0]):
                self._logs[name] = ball.log()
        return self._logs[name]

    def float_logs(self, rows: Sequence[Row]) -> dict[str, float]:
        """Return the logarithm of each constant in some rows, roughly."""
        names = {name for row in rows for monomial in row for name, _ in monomial} - self._names
        return {name: float(self.log_of(name)) for name in names}

    def balances(self, rows: Sequence[Row]) -> Balances:
        """Return rows with terms of both signs for floating-point work."""
        return Balances(self.block.unknowns, rows, self.float_logs(rows))

    def gathered(self, row: Row) -> Row:
        """Return the row with one term for each monomial in the unknowns, where the sign of that term is known."""
        result: Row = {}
        for monomial, coefficient in grouped(row, self._names).items():
            sign = sign_of(coefficient, self._symbols) if len(coefficient) > 1 else None
            if sign is None:
                result |= {product(monomial, rest) if rest else monomial: c for rest, c in coefficient.items()}
                continue
            factor = abs(coefficient[min(coefficient)]) * sign
            positive = {rest: c / factor for rest, c in coefficient.items()}
            key = frozenset((rest, str(c)) for rest, c in positive.items())
            name = self._sums.setdefault(key, f"#sum{len(self._sums)}")
            self._symbols.setdefault(name, RowConstant(positive, self._symbols))
            result[product(monomial, ((name, 1),))] = factor
        return result

    def look(self, balances: Balances, starts: Array, steps: int = 40) -> bool:
        """Add the roots that Newton's method reaches from these starts, and tell whether any is new."""
        doubts, known = self.doubts, len(self.certificates)
        for point, error in zip(*balances.descend(starts, steps), strict=True):
            if not error < CONVERGED * 100 or self.doubts > doubts + 1:
                break
            if all(np.abs(point - other).max() > _SAME for other in self._tried):
                self._tried.append(point)
                self.doubts += self.prove(point.tolist()) is None
        return len(self.certificates) > known

    def prove(self, start: Sequence[float | arb]) -> list[arb] | None:
        """Return the logarithms of a root near `start`, which is added if it is new."""
        proof = certified(self.equations, start) if self.square else None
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
            return refined(self.equations, proof)

    def enclose(self, proof: Certificate) -> Balls:
        """Enclose a root at the working precision."""
        logs = proof.logs if ctx.prec <= PRECISIONS[0] else refined(self.equations, proof)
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
        for row in map(self.gathered, rows):
            lead = row[min(row)]
            kept.setdefault(frozenset((monomial, str(c / lead)) for monomial, c in row.items()), row)
        return list(kept.values())

    @property
    def contradictory(self) -> bool:
        """Whether some row has terms of one sign only."""
        return any(map(is_one_sided, self.rows))

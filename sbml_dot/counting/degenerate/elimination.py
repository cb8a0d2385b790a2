"""Count the positive roots of a system in exact arithmetic, whatever their multiplicity or dimension."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import fmpq

from ...algebra.signomials import Symbol
from ...errors import InternalError
from ...exact.elimination import rational
from ...runtime import isolation
from ...runtime.precision import workprec
from ..system import Count, SignomialSystem
from .cases import Case, leaves
from .cells import samples, shadow
from .points import LEAST_BITS, Chart, ExactPoint, isolate_roots, plain
from .ring import Budget, Polynomial, Ring, TooLargeError, UndecidedError
from .slices import continuum_by_slice

# Some tens of milliseconds at the most.
QUICK = Budget(degree=80, words=4000, total=40_000)
# Memory is the limit here: the clock ends the child process.
FULL = Budget(degree=1500, words=10**7, total=math.inf, precision=2**16)
_GUESSES = 12


def count_exactly(system: SignomialSystem, *, seed: int = 0, quick: bool = False) -> Count | None:
    """Return the number of positive roots, or a proof that there are infinitely many; None if neither is found.

    The system may have any number of equations, and the answer needs no range. Raises TimeLimitError.

    Args:
        quick: Give up on whatever would take more than some milliseconds.
    """
    count = _attempt(system, QUICK, seed)
    if count or quick:
        return count
    try:
        return continuum_by_slice(system, seed) or (
            None if system.calls else isolation.run(_attempt, system, FULL, seed)
        )
    except InternalError:
        return None


def _attempt(system: SignomialSystem, budget: Budget, seed: int) -> Count | None:
    try:
        return eliminate(system, budget, seed)
    except (TooLargeError, UndecidedError):
        return None


def eliminate(system: SignomialSystem, budget: Budget, seed: int = 0) -> Count:
    """Return the exact count. Raises TooLargeError, UndecidedError and TimeLimitError."""
    ring = Ring(system, budget)
    roots: list[ExactPoint] = []
    waiting = [Case(live=tuple(range(ring.unknowns)), fresh=tuple(ring.equations))]
    while waiting:
        for leaf in leaves(ring, waiting.pop()):
            piece = Piece(ring, leaf)
            if not piece.free:
                roots += piece.points({})
            elif example := piece.example(system.start, seed):
                free = _free_variables(system, leaf, example)
                return Count(1, None, (example,), ("continuum",), continuum=True, free=free)
            elif piece.solved is not None:
                # A root at which this derivative is not zero would have a continuum around it.
                waiting.append(replace(leaf, fresh=(leaf.equations[0].derivative(piece.solved),), focus=piece.solved))
    return Count(len(roots), len(roots), tuple(roots), ("elimination",))


class Piece:
    """A case with at most one equation, which is solved for one unknown. The others that are left are free."""

    def __init__(self, ring: Ring, leaf: Case) -> None:
        self._ring, self._leaf, self._chart = ring, leaf, Chart.of(ring, leaf.steps)
        degrees = {x: p.degrees()[x] for p in leaf.equations for x in reversed(ring.held(p))}
        self.solved = min(degrees, key=degrees.__getitem__, default=None)
        self.free = [x for x in leaf.live if x != self.solved]
        self._equations = list(map(plain, leaf.equations))
        # With nothing to give a value to, the conditions are coprime to the equation, and so not zero at its roots.
        self._conditions = list(map(plain, leaf.conditions)) if self.free or ring.symbols else []

    def points(
        self, sample: Mapping[int, fmpq], bits: int = 0, symbols: Mapping[int, Symbol] | None = None
    ) -> list[ExactPoint]:
        """Return the roots at a `sample` of the free unknowns. `bits` and `symbols` replace the ring's own."""
        chart = replace(self._chart, most_bits=bits or self._chart.most_bits, symbols=symbols or self._chart.symbols)
        candidates = [ExactPoint(chart, sample)]
        if (x := self.solved) is not None:
            found = isolate_roots(chart, self._equations, x, sample)
            candidates = [ExactPoint(chart, sample, (x, self._equations[0], bracket)) for bracket in found]
        return [point for point in candidates if point.is_positive(self._conditions)]

    def example(self, start: Mapping[str, float], seed: int) -> ExactPoint | None:
        """Return a root around which the free unknowns can vary, or None if there is proved to be none."""
        for sample in self._guesses(start, seed):
            with suppress(UndecidedError):
                if found := self.points(sample, bits=LEAST_BITS):
                    return found[0]
        cuts: Sequence[Polynomial] = self._leaf.conditions
        if self.solved is not None:
            cuts = shadow(self._ring, self._leaf.equations[0], cuts, self.solved)
        return next((point for sample in samples(self._ring, cuts, self.free) for point in self.points(sample)), None)

    def _guesses(self, start: Mapping[str, float], seed: int) -> Iterator[dict[int, fmpq]]:
        generator, ring = random.Random(seed), self._ring
        centre = {x: value if 0 < (value := start.get(ring.names[x], 1.0)) < math.inf else 1.0 for x in self.free}
        for spread in range(_GUESSES):
            exponents = {
                x: (math.log10(value) + generator.uniform(-spread, spread / 2) / 2) * ring.powers[x]
                for x, value in centre.items()
            }
            yield {x: rational(Fraction(f"{10 ** min(max(e, -100), 100):.3g}")) for x, e in exponents.items()}


def _free_variables(system: SignomialSystem, leaf: Case, example: ExactPoint) -> tuple[str, ...]:
    """Return variables that are coordinates on the continuum near the example."""
    own = [x for x in example.sample if x < len(system.variables) and x not in leaf.shears]
    if len(own) == len(example.sample):
        return tuple(system.variables[x] for x in own)
    # Some coordinate is not a variable, so take variables that change independently along the coordinates.
    here = example.enclosure(200)
    there = [example.moved(x, 1 + fmpq(1, 2**100)) for x in example.sample]
    with workprec(256):
        moves = [point.enclosure(200) for point in there]
        slopes = {x: [float((move[x] / here[x] - 1) * 2**100) for move in moves] for x in system.variables}
    chosen: list[str] = []
    for name in system.variables:
        if np.linalg.matrix_rank([slopes[x] for x in (*chosen, name)], tol=1e-12) > len(chosen):
            chosen.append(name)
    return tuple(chosen)

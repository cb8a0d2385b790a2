"""Solve the blocks of a system in turn, each once for every choice of the roots that it needs."""

import math
from collections import ChainMap
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from .. import clock
from ..equations.field import Symbol
from ..errors import InternalError
from .blocks import Block, blocks_of
from .pruning.search import Search
from .ranges import ranges_of
from .roots.collection import Collection
from .roots.direct import direct_roots, sign_changes
from .roots.newton import Balances
from .roots.proved import BlockRoot, Coordinate, WholeRoot
from .rows import row_of, value_of
from .simplification import simplified
from .system import Count, System

Guess = Mapping[str, float]

# Dense matrices of more unknowns or terms than these take too long for one step, or too much memory.
_MOST_UNKNOWNS = 300
_MOST_TERMS = 1200
_MOST_ROOTS = 5000
_MOST_ABANDONED = 20


class Part:
    """One block, at one root of each block that it needs.

    Attributes:
        bound: How many roots it has at the most, where that is known without a search.
    """

    def __init__(self, block: Block, symbols: Mapping[str, Symbol], upstream: Sequence[BlockRoot]) -> None:
        self._upstream = upstream
        self._roots: list[BlockRoot] = []
        self.found: Collection | None = None
        self.search: Search | None = None
        self.bound: int | None = None
        self.looks = 0
        if len(block.unknowns) > _MOST_UNKNOWNS:
            return
        direct = direct_roots(block, symbols) if len(block.equations) == len(block.unknowns) else None
        if direct is not None:
            self._roots, self.bound = [BlockRoot(enclose, upstream) for enclose in direct], len(direct)
            return
        self.found = Collection(block, symbols)
        self.bound = 0 if self.found.contradictory else sign_changes(block, symbols)

    @property
    def roots(self) -> list[BlockRoot]:
        """The roots that are proved so far."""
        for proof in self.found.certificates[len(self._roots) :] if self.found else ():
            self._roots.append(BlockRoot(partial(self.found.enclose, proof), self._upstream))  # type: ignore[union-attr]
        return self._roots

    @property
    def bounded(self) -> bool:
        """Whether there is proved to be no other root anywhere."""
        return self.bound == len(self.roots)

    @property
    def searched(self) -> bool:
        """Whether there is proved to be no other root within the range."""
        return self.search is not None and not self.search.pending and not self.search.abandoned

    @property
    def too_large(self) -> bool:
        """Whether the block is past what the search takes on."""
        return self.found is None or sum(len(row) - 2 for row in self.found.rows) > _MOST_TERMS

    @property
    def workable(self) -> bool:
        """Whether more search could settle the block, or find more of its roots."""
        if self.bounded or self.too_large:
            return False
        return self.search is None or (bool(self.search.pending) and self.search.abandoned < _MOST_ABANDONED)

    @cached_property
    def _balances(self) -> Balances:
        assert self.found
        return self.found.balances(self.found.rows)

    def look(self, guesses: Sequence[Guess], tries: int, random: np.random.Generator) -> None:
        """Run Newton's method from the guesses, and from random points around the last."""
        self.looks += 1
        if self.found and not self.bounded:
            starts = np.array([self.found.guess(guess) for guess in guesses])
            spreads = random.uniform(1, 6, (tries, 1))
            others = starts[-1] + spreads * random.standard_normal((tries, starts.shape[1]))
            self.found.look(self._balances, np.vstack([starts, others]))


class Solver:
    """All that is known of a system's roots. It may be interrupted at any moment, and `count` is still true."""

    def __init__(self, system: System, seed: int = 0, starts: Iterable[Guess] = ()) -> None:
        self._system = system
        self._rows = simplified(system)
        self._blocks = [] if self._rows.contradictory else blocks_of(self._rows)
        self._guesses = [_with_sums(system, guess) for guess in (*starts, system.start)]
        self._random = np.random.default_rng(seed)
        self._parts: dict[tuple[int, tuple[BlockRoot, ...]], Part] = {}
        self._checked: set[WholeRoot] = set()
        self._open: list[Part] = []
        self._turn = 0
        self.count = Count(0, 0, methods=("elimination",)) if self._rows.contradictory else Count()

    @property
    def doubtful(self) -> bool:
        """Whether there are signs of a root that is not regular."""
        return any((part.found and part.found.doubts) or (part.search and part.search.abandoned) for part in self._open)

    @property
    def workable(self) -> bool:
        """Whether `step` has anything left to do."""
        return any(part.workable for part in self._open)

    @property
    def too_large(self) -> bool:
        """Whether some block that is still open is past what the search takes on."""
        return any(part.too_large for part in self._open)

    def look(self, tries: int) -> None:
        """Run Newton's method on every block that is open."""
        if not self._rows.contradictory:
            for part in self._open:
                part.look(self._guesses, tries, self._random)
            self._update(tries)

    def step(self) -> None:
        """Search one box, of each open block in turn."""
        parts = [part for part in self._open if part.workable]
        self._turn += 1
        part = parts[self._turn % len(parts)]
        assert part.found
        known = len(part.roots)
        part.search = part.search or Search(part.found, self._ranges)
        part.search.step()
        if len(part.roots) > known or not part.workable:
            self._update(4)

    @cached_property
    def _ranges(self) -> dict[str, tuple[float, float]]:
        return ranges_of(self._system)

    def _update(self, tries: int) -> None:
        """Follow each choice of roots through the blocks. None stands for the roots that an open block may yet have."""
        choices: list[list[BlockRoot | None]] = [[]]
        used: dict[Part, None] = {}
        for k, block in enumerate(self._blocks):
            longer = []
            for choice in choices:
                clock.check()
                upstream = tuple(root for j in block.needs if (root := choice[j]))
                following: list[BlockRoot | None] = [None]
                if len(upstream) == len(block.needs):
                    part = self._part(k, upstream, tries)
                    used[part] = None
                    following = [*part.roots] if part.bounded or part.searched else [*part.roots, None]
                longer += [[*choice, root] for root in following[1:]]
                if following:
                    choice.append(following[0])
                    longer.append(choice)
            choices = longer
            if len(choices) > _MOST_ROOTS:
                choices = [*sorted(choices, key=lambda choice: None in choice)[:_MOST_ROOTS], [None] * (k + 1)]
        roots = tuple(WholeRoot(tuple(filter(None, choice))) for choice in choices if None not in choice)
        for root in set(roots) - self._checked:
            self._check(root)
        if len(roots) < len(choices):
            self._open = [part for part in used if not (part.bounded or part.searched)]
            self.count = Count(len(roots), None, roots)
        else:
            ranged = any(part.searched and not part.bounded for part in used)
            self._open = []
            self.count = Count(
                len(roots), len(roots), roots, ("branch-and-prune" if ranged else "elimination",), ranged
            )

    def _part(self, k: int, upstream: tuple[BlockRoot, ...], tries: int) -> Part:
        if (k, upstream) not in self._parts:
            block = self._blocks[k]
            given: dict[str, Symbol] = {
                name: Coordinate(root, name)
                for j, root in zip(block.needs, upstream, strict=True)
                for name in self._blocks[j].unknowns
            }
            self._parts[k, upstream] = Part(block, ChainMap(given, self._rows.symbols), upstream)  # type: ignore[arg-type]
        part = self._parts[k, upstream]
        if not part.looks:
            part.look(self._guesses, tries, self._random)
        return part

    def _check(self, root: WholeRoot) -> None:
        """Put a root in the equations as they were given, so that a fault in simplifying them cannot pass."""
        system = self._system
        balls = {**root.enclosure(), **{name: symbol.enclosure() for name, symbol in system.symbols.items()}}
        for equation in (*system.equations, *system.sum_equations(), *system.implied):
            if not value_of(row_of(equation), balls).contains(0):
                raise InternalError("a certified root fails the model's own equations, so no count is given")
        self._checked.add(root)


def _with_sums(system: System, guess: Guess) -> Guess:
    """Add rough values of the sums to a guess."""
    if not system.sums:
        return guess
    values = {**{name: float(symbol.enclosure()) for name, symbol in system.symbols.items()}, **guess}
    for name, terms in system.sums.items():
        try:
            parts = (c * math.prod(abs(values.get(x, 1)) ** float(n) for x, n in m) for m, c in terms.items())
            values[name] = math.fsum(parts)
        except (ArithmeticError, ValueError):
            values[name] = 1.0
    return values

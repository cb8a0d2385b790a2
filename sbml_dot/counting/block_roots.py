"""The roots of one block, at one root of each block that it needs."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial

import numpy as np
from flint import ctx

from ..algebra.logarithmic import LogSystem
from ..algebra.signomials import Symbol
from ..exact.elimination import fraction
from .blocks import Block
from .pruning.search import BoxSearch
from .ranges import ranges_for, ranges_of
from .roots.direct import descartes_bound, direct_roots, root_range
from .roots.known import Balls, BlockRoot, KnownRoots
from .rows import is_one_sided
from .system import Count, Range, Root, SignomialSystem

Guess = Mapping[str, float]

# Dense matrices for more unknowns or terms than these take too long for one step, or too much memory.
MOST_UNKNOWNS = 300
_MOST_TERMS = 1200
_MOST_ENTRIES = 4_000_000
_MOST_UNDECIDED = 20
# Doubles resolve the logarithms too coarsely for a larger exponent.
_LARGEST_EXPONENT = 10**14
# So many open boxes are searched before the range is. With calls, a search of the range has open boxes too.
_FIRST_OPEN, _FIRST_OPEN_WITH_CALLS = 12, 200


class BlockRoots:
    """What is known of a block's roots, and the means to know more.

    One search covers all positive numbers. If its boxes do not soon close, a second one covers a range, and the first
    then goes on with what lies outside that. If that fails too, `widen` starts on a far wider range.

    Attributes:
        looked, eliminated: Whether Newton's method has been run, and exact elimination.
        is_periodic: Whether the search has given up for want of a bound on the argument of a sine or a cosine.
    """

    def __init__(self, block: Block, symbols: Mapping[str, Symbol], upstream: Sequence[BlockRoot]) -> None:
        self._block, self._symbols, self._upstream = block, symbols, upstream
        self._roots: list[BlockRoot] = []
        self._found: KnownRoots | None = None
        self._whole: BoxSearch | None = None
        self._within: dict[Range, BoxSearch] = {}
        self._ranges = ranges_for(block.unknowns, block.calls.values())
        self._bound: int | None = None
        self.looked = self.eliminated = self.is_periodic = False
        self.too_large = len(block.unknowns) > MOST_UNKNOWNS
        if self.too_large or not (block.unknowns and block.equations):
            return
        direct = direct_roots(block, symbols) if len(block.equations) == len(block.unknowns) else None
        if direct is not None:
            self._roots, self._bound = [BlockRoot(enclose, upstream) for enclose in direct], len(direct)
            return
        rows = (*block.equations, *block.implied)
        if any(max(n, -n) > _LARGEST_EXPONENT for row in rows for monomial in row for _, n in monomial):
            self.too_large = True
            return
        self._found = KnownRoots(block, symbols)
        self._bound = 0 if any(map(is_one_sided, self._found.rows)) else descartes_bound(block, symbols)
        self.too_large = sum(len(row) - 2 for row in self._found.rows) > _MOST_TERMS

    @property
    def roots(self) -> list[BlockRoot]:
        """The roots that are proved so far."""
        if found := self._found:
            for proof in found.certificates[len(self._roots) :]:
                self._roots.append(BlockRoot(partial(found.enclose, proof), self._upstream))
        return self._roots

    @property
    def bounded(self) -> bool:
        """Whether there is proved to be no other root anywhere."""
        return self._bound == len(self.roots) or bool(self._whole and self._whole.is_done)

    @property
    def searched(self) -> bool:
        """Whether a search has proved that there is no other root, within `range` if there is one."""
        return any(search and search.is_done for search in (self._whole, *self._within.values()))

    @property
    def range(self) -> Range | None:
        """The widest range that is proved to hold no other root, unless that is proved everywhere."""
        done = [powers for powers, search in self._within.items() if search.is_done]
        return done[-1] if done and not self.bounded else None

    @property
    def doubtful(self) -> bool:
        """Whether there are signs of a root that is not regular."""
        return bool(self._found and (self._found.doubts or not self._found.square)) or bool(
            self._search and self._search.undecided
        )

    @property
    def workable(self) -> bool:
        """Whether more search could settle the block, or find more of its roots."""
        if self._found is None or self.bounded or self.too_large or self.is_periodic:
            return False
        if (search := self._search) and self.searched:
            return bool(search.pending) and not search.undecided
        return search is None or (bool(search.pending) and search.undecided < _MOST_UNDECIDED)

    def look(self, guesses: Sequence[Guess], tries: int, random: np.random.Generator) -> None:
        """Run Newton's method from the guesses, and from random points around the last."""
        self.looked = True
        if not self._found or self.bounded:
            return
        rows = self._found.rows
        starts = np.array([self._found.guess(guess) for guess in guesses])
        others = starts[-1] + random.uniform(1, 6, (tries, 1)) * random.standard_normal((tries, starts.shape[1]))
        if most := _MOST_ENTRIES // (max(len(rows), starts.shape[1]) * sum(map(len, rows))):
            self._found.look(self._log_system, np.vstack([starts, others])[:most])

    def prove_near(self, guess: Guess) -> None:
        """Try a good guess in ball arithmetic, where terms that cancel do not mislead Newton's method."""
        if self._found and not self.too_large:
            self._found.prove(self._found.guess(guess).tolist())

    def eliminate(self, count: Callable[[SignomialSystem], Count | None]) -> None:
        """Count the block in exact arithmetic, which can settle a double root where the whole system is beyond it."""
        block = self._block
        equations = tuple({m: fraction(c) for m, c in row.items()} for row in block.equations)
        exact = count(SignomialSystem(block.unknowns, equations, symbols=self._symbols, calls=block.calls))
        self.eliminated = True
        if exact and not exact.continuum:
            roots = [BlockRoot(partial(_at_working_precision, root), self._upstream) for root in exact.roots]
            self._found, self._whole, self._within, self._roots, self._bound = None, None, {}, roots, len(roots)

    def step(self, system: SignomialSystem) -> None:
        """Search one box. The system is the one that the block is part of."""
        assert self._found
        if self._whole is None:
            bounds = root_range(self._block, self._symbols) or (-math.inf, math.inf)
            self._whole = BoxSearch(self._found, dict.fromkeys(self._block.unknowns, bounds))
        search = self._search or self._whole
        box, undecided = search.pending[-1].box, search.undecided
        search.step()
        slow = search.is_open and search.visits >= (_FIRST_OPEN_WITH_CALLS if self._block.calls else _FIRST_OPEN)
        if not self._within and (slow or (box.is_open and search.undecided > undecided)):
            self.is_periodic = box.turns_without_end or any(node.box.turns_without_end for node in search.pending)
            search.covered = self.widen(system)

    def widen(self, system: SignomialSystem) -> BoxSearch:
        """Start the search of the next range."""
        assert self._found
        powers = self._ranges[len(self._within)]
        search = BoxSearch(self._found, ranges_of(system, powers))
        search.covered, self._within[powers] = next(iter(self._within.values()), None), search
        return search

    @property
    def _search(self) -> BoxSearch | None:
        """The search whose turn it is."""
        latest = next(reversed(self._within.values()), None)
        return self._whole if not latest or (latest.is_done and len(self._within) == 1) else latest

    @cached_property
    def _log_system(self) -> LogSystem:
        assert self._found
        return self._found.log_system(self._found.rows)


def _at_working_precision(root: Root) -> Balls:
    return root.enclosure(ctx.prec)

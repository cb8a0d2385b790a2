"""Solve the blocks of a system in turn, each once for every choice of the roots that it needs."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np

from ..algebra.evaluation import balls_at, floats_at
from ..algebra.signomials import Symbol, enclose
from ..errors import InternalError
from ..runtime import clock
from ..runtime.precision import workprec
from .block_roots import MOST_UNKNOWNS, BlockRoots, Guess
from .blocks import blocks_of
from .presolve import presolve
from .roots.guesses import further_guesses, settling_point
from .roots.known import BlockRoot, Coordinate, WholeRoot
from .rows import PRECISIONS, CallConstant, is_one_sided
from .system import Count, Method, Root, SignomialSystem, Stop, narrowest

_MOST_ROOTS = 5000
_MOST_GUESSES = 24


class Solver:
    """All that is known of a system's roots. It may be interrupted at any moment, and `count` is still true."""

    def __init__(
        self,
        system: SignomialSystem,
        seed: int = 0,
        starts: Iterable[Guess] = (),
        found: Callable[[Root], None] | None = None,
    ) -> None:
        self._system, self._found = system, found
        self._rows = presolve(system)
        empty = any(map(is_one_sided, (*self._rows.equations, *self._rows.implied)))
        self._blocks = [] if empty else blocks_of(self._rows)
        self._guesses = [_with_sums(system, guess) for guess in (*starts, system.start)]
        self._random = np.random.default_rng(seed)
        self._parts: dict[tuple[int, tuple[BlockRoot, ...]], BlockRoots] = {}
        self._checked: set[WholeRoot] = set()
        self._open: list[BlockRoots] = []
        self._turn = 0
        self.count = Count(0, 0, methods=("elimination",)) if empty else Count()

    @property
    def doubtful(self) -> bool:
        """Whether there are signs of a root that is not regular."""
        return any(part.doubtful for part in self._open)

    @property
    def workable(self) -> bool:
        """Whether `step` has anything left to do."""
        return any(part.workable for part in self._open)

    @property
    def too_large(self) -> bool:
        """Whether some block that is still open is past what the search takes on."""
        return any(part.too_large for part in self._open)

    @property
    def stop(self) -> Stop:
        """Why `step` has nothing left to do, if the count is not settled."""
        if self.too_large:
            return "too-large"
        return "periodic" if any(part.is_periodic for part in self._open) else "singular"

    def look(self, tries: int) -> None:
        """Run Newton's method on every block that is open."""
        if self.count.at_most is None:
            for part in self._open:
                part.look(self._guesses, tries, self._random)
            self._update(tries)

    def follow_flow(self) -> None:
        """Look from where the model settles, too."""
        system = self._system
        if set(system.flow) == set(system.variables) and self._open and len(system.unknowns) <= MOST_UNKNOWNS:
            self._try([_with_sums(system, settling_point(system))])

    def look_further(self, tries: int) -> None:
        """Look from next to the known roots, with equations that are combined anew at each step."""
        if self._open and not (self.too_large or self._system.calls) and len(self._system.unknowns) <= MOST_UNKNOWNS:
            known = [{name: float(ball) for name, ball in root.enclosure().items()} for root in self.count.roots]
            with np.errstate(all="ignore"), suppress(OverflowError, np.linalg.LinAlgError):
                self._try(further_guesses(self._system, known, tries, self._random)[:6])

    def _try(self, guesses: Sequence[Guess]) -> None:
        """Prove roots near good guesses, in the open blocks and then in those that follow."""
        self._guesses = [*self._guesses, *guesses][-_MOST_GUESSES:]
        for part in self._open:
            for guess in guesses:
                part.prove_near(guess)
        self.look(6)

    def eliminate(self, count: Callable[[SignomialSystem], Count | None]) -> None:
        """Count exactly each block that seems to have a root that is not regular."""
        while doubtful := [part for part in self._open if part.doubtful and not part.eliminated]:
            doubtful[0].eliminate(count)
            self._update(4)

    def step(self) -> None:
        """Search one box, of each open block in turn."""
        parts = [part for part in self._open if part.workable]
        self._turn += 1
        part = parts[self._turn % len(parts)]
        before = len(part.roots), part.range
        part.step(self._system)
        if (len(part.roots), part.range) != before or not part.workable:
            self._update(4)

    def widen(self) -> None:
        """Give up on all positive numbers where a range has been searched, and go on to the wider one."""
        for part in self._open:
            if part.range:
                part.widen(self._system)

    def _update(self, tries: int) -> None:
        """Follow each choice of roots through the blocks. None stands for the roots that an open block may yet have."""
        choices: list[list[BlockRoot | None]] = [[]]
        used: dict[BlockRoots, None] = {}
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
        for whole in set(roots) - self._checked:
            self._check(whole)
        if len(roots) < len(choices):
            self._open = [part for part in used if not (part.bounded or part.searched)]
            self.count = Count(len(roots), None, roots)
        else:
            method: Method = "branch-and-prune" if any(part.searched for part in used) else "elimination"
            self._open = [part for part in used if part.searched and not part.bounded]
            self.count = Count(len(roots), len(roots), roots, (method,), narrowest(part.range for part in self._open))

    def _part(self, k: int, upstream: tuple[BlockRoot, ...], tries: int) -> BlockRoots:
        if (k, upstream) not in self._parts:
            block = self._blocks[k]
            given: dict[str, Symbol] = {
                name: Coordinate(root, name)
                for j, root in zip(block.needs, upstream, strict=True)
                for name in self._blocks[j].unknowns
            }
            given |= self._rows.symbols
            given |= {name: CallConstant(call, given) for name, call in self._rows.calls.items()}
            self._parts[k, upstream] = BlockRoots(block, given, upstream)
        part = self._parts[k, upstream]
        if not part.looked:
            part.look(self._guesses, tries, self._random)
        return part

    def _check(self, root: WholeRoot) -> None:
        """Put a root in the equations as they were given, so that a fault in simplifying them cannot pass."""
        system = self._system
        point = root.enclosure()
        with workprec(PRECISIONS[0]):
            balls = balls_at(point, system)
            for equation in (*system.equations, *system.sum_equations(), *system.implied):
                if not enclose(equation, balls).contains(0):
                    raise InternalError("a certified root fails the model's own equations, so no count is given")
        self._checked.add(root)
        if self._found:
            self._found(root)


def _with_sums(system: SignomialSystem, guess: Guess) -> Guess:
    """Add rough values of the sums to a guess."""
    values = floats_at({name: abs(guess.get(name, 1.0)) for name in system.variables}, system)
    return {**guess, **{name: values[name] for name in system.sums}}


def find_roots(system: SignomialSystem, *, seed: int = 0, starts: Iterable[Guess] = (), tries: int = 20) -> list[Root]:
    """Return the distinct positive roots that Newton's method reaches from the `starts` and `tries` random points."""
    solver = Solver(system, seed, starts)
    solver.look(tries)
    if tries and not solver.count.roots:
        solver.follow_flow()
    return list(solver.count.roots)

"""Follow steady states from value to value, round folds, in floating point. That gives guesses, for `certify`.

Between two neighbouring values the equations are blended, H = (1 − t)·F₀ + t·F₁. So they are needed at those values
alone, whatever the scanned id is, and the roots at t = 0 and t = 1 are the model's own.

Reference: E. L. Allgower and K. Georg, Introduction to Numerical Continuation Methods (2003), chapters 3 and 6.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise

import numpy as np

from ...algebra.evaluation import FloatField, floats_at
from ...algebra.signomials import evaluate
from ...equations.vector_field import Field
from ...runtime import clock
from ...runtime.arrays import Array
from ..block_roots import Guess
from ..blocks import Block
from ..regions.faces import Face, face_at
from ..regions.signs import choices
from ..results import Census, Region
from ..roots.known import BlockRoot, KnownRoots, WholeRoot
from ..rows import row_of
from ..solving import find_roots
from ..states import census_of
from ..system import Count, Root, SignomialSystem

# Lengths along a curve, in which a variable's factor of e counts as 1, and the way from t = 0 to t = 1 as `_CELL`.
_CELL, _LONGEST, _AT_FOLD, _SHORTEST = 0.3, 1.0, 0.02, 1e-4
_CONVERGED, _SAME = 1e-7, 1e-4
# The cosine of the angle by which a curve may turn in one step.
_STRAIGHT = 0.9
_STEPS, _CORRECTIONS = 100, 6
# With more unknowns, splitting a system into blocks pays.
_MOST_DIRECT = 60


class Continuation:
    """The curves of steady states through the states that they are given.

    Attributes:
        folds: For each place where a curve turns back, its value, and the neighbour at which its two states exist.
    """

    def __init__(
        self, values: Sequence[Fraction], field_at: Callable[[Fraction], Field | None], signed: Collection[str] | None
    ) -> None:
        """`values` rise. `signed` are the variables that may change sign; None stands for all."""
        self._values, self._signed = values, signed
        self._equations = cache(lambda k: _Equations(field) if (field := field_at(values[k])) else None)
        # By the index of a value and of its neighbour, the states from which that way was gone.
        self._gone: dict[tuple[int, int], list[Array]] = defaultdict(list)
        self._segments: list[tuple[float, float, Guess, Guess]] = []
        self.folds: list[tuple[float, Fraction]] = []

    def follow(self, value: Fraction, state: Guess) -> None:
        """Follow a state at one of the values in both directions, as far as that is new."""
        first = self._values.index(value)
        if (equations := self._equations(first)) is None or not state.keys() >= set(equations.variables):
            return
        names = equations.variables
        start = np.array([state[name] for name in names])
        signed = np.array([self._signed is None or name in self._signed for name in names])
        waiting = [(first, first + way, start) for way in (-1, 1)]
        while waiting:
            here, there, x = waiting.pop()
            if not 0 <= there < len(self._values) or not self._is_new(here, there, x):
                continue
            own, other = self._equations(here), self._equations(there)
            if own is None or other is None or other.shape != own.shape:
                continue
            path = list(_Blend(own, other, x, signed).path())
            self._keep(path, self._values[here], self._values[there], names)
            if len(path) > 1 and path[-1][0] in (0, 1):
                end, behind = (there, here) if path[-1][0] else (here, there)
                self._is_new(end, behind, path[-1][1])
                waiting.append((end, 2 * end - behind, path[-1][1]))

    def guesses(self, value: Fraction) -> list[Guess]:
        """Return where the curves cross a value."""
        found: dict[tuple[str, ...], Guess] = {}
        for low, high, before, after in self._segments:
            if low <= (wanted := float(value)) <= high and low < high:
                share = float((wanted - low) / (high - low))
                guess = {name: (1 - share) * x + share * after[name] for name, x in before.items()}
                found[tuple(f"{x:.4g}" for x in guess.values())] = guess
        return list(found.values())

    def _is_new(self, here: int, there: int, x: Array) -> bool:
        """Note that a state is left toward a neighbour, and tell whether that is for the first time."""
        if any(np.allclose(x, known, rtol=_SAME, atol=0) for known in self._gone[here, there] if len(known) == len(x)):
            return False
        self._gone[here, there].append(x)
        return True

    def _keep(self, path: list[tuple[float, Array]], start: Fraction, end: Fraction, names: Sequence[str]) -> None:
        places = [(1 - t) * float(start) + t * float(end) for t, _ in path]
        states = [dict(zip(names, x.tolist(), strict=True)) for _, x in path]
        for (a, b), (one, other) in zip(pairwise(places), pairwise(states), strict=True):
            self._segments.append((a, b, one, other) if a < b else (b, a, other, one))
        for a, b, c in zip(places, places[1:], places[2:], strict=False):
            if (b - a) * (c - b) < 0:
                self.folds.append((b, min(start, end) if b > a else max(start, end)))


def certify(field: Field, region: Region, signed: Collection[str], guesses: Sequence[Guess]) -> Census:
    """Return the states of a region that are proved to lie near some guesses. That gives no upper bound."""
    placed = [(face, g) for g in guesses if g.keys() == set(field.variables) and (face := face_at(field, g))]
    counts: list[tuple[Face, Count]] = []
    for face, _ in placed:
        allowed = choices(face.field, region, signed, {name: face.signs[name] for name in face.guards})
        is_inside = all(sign in allowed[name] for name, sign in face.signs.items())
        # The faces of a field that was expanded anew for other signs could hold a state twice.
        if is_inside and (face.whole or face.field) is field and all(face != done for done, _ in counts):
            system, starts = face.system(), [face.guess(guess) for own, guess in placed if own == face]
            roots = _roots_near(system, starts) if len(system.equations) == len(system.variables) else []
            counts.append((face, Count(len(roots), None, tuple(roots))))
    return census_of(counts, complete=False)


def _roots_near(system: SignomialSystem, starts: Sequence[Guess]) -> Sequence[Root]:
    """Return roots of a square system. Near good guesses they need none of the simplifying that precedes a search."""
    if 0 < len(system.unknowns) <= _MOST_DIRECT and not system.calls:
        rows = tuple(map(row_of, (*system.equations, *system.sum_equations())))
        known = KnownRoots(Block(system.unknowns, rows), system.symbols)
        for start in starts:
            known.prove(known.guess(floats_at(start, system)).tolist())
        if len(known.certificates) == len(starts):
            return [WholeRoot((BlockRoot(partial(known.enclose, proof), ()),)) for proof in known.certificates]
    return find_roots(system, starts=starts, tries=0)


class _Equations:
    """The derivatives and the totals of a field, with their Jacobian."""

    def __init__(self, field: Field) -> None:
        self.variables, self.shape = field.variables, (field.variables, len(field.totals))
        self._rates, symbols = FloatField(field), floats_at(dict.fromkeys(field.variables, 1.0), field)
        weights = [
            [evaluate(total.weights.get(name, {}), symbols) for name in field.variables] for total in field.totals
        ]
        self._weights = np.reshape(weights, (len(field.totals), len(field.variables)))
        self._totals = np.array([evaluate(total.value or {}, symbols) for total in field.totals])

    def __call__(self, x: Array) -> tuple[Array, Array]:
        rates, jacobian = self._rates(x)
        return np.concatenate([rates, self._weights @ x - self._totals]), np.vstack([jacobian, self._weights])


class _Blend:
    """The curve H = 0 through a root of F₀.

    A point of it is z = (u, t·_CELL), where x = exp(u), or size·sinh(u) if x is signed. Any other x that is 0 stays so.
    """

    def __init__(self, first: _Equations, second: _Equations, x: Array, signed: Array) -> None:
        self._first, self._second, self._start = first, second, x
        self._moving = np.logical_or(signed, x > 0)
        self._signed = signed[self._moving]
        self._sizes = np.where(x == 0, 1, abs(x))[self._moving]

    def path(self) -> Iterator[tuple[float, Array]]:
        """Yield t and x along the curve, until t is 0 or 1 again, or the curve is lost."""
        yield 0.0, self._start
        u = np.where(self._signed, np.arcsinh(np.sign(self._start[self._moving])), 0)
        z, step, tangent = np.append(u, 0), _LONGEST, np.append(0 * u, 1)
        with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
            tangent = _tangent(self._linearise(z)[1], tangent)
            for _ in range(_STEPS):
                clock.check()
                end = _CELL * (tangent[-1] > 0)
                lands = abs(end - z[-1]) <= step * abs(tangent[-1])
                step = (end - z[-1]) / tangent[-1] if lands else step
                if found := self._correct(z + step * tangent, step, end if lands else None):
                    new, turned = found[0], _tangent(found[1], tangent)
                    overshoots = turned[-1] * tangent[-1] < 0 and step > _AT_FOLD
                    if turned @ tangent > _STRAIGHT and not overshoots and 0 <= new[-1] <= _CELL:
                        yield new[-1] / _CELL, self._place(new)[0]
                        if lands:
                            return
                        z, tangent, step = new, turned, min(2 * step, _LONGEST)
                        continue
                if (step := step / 3) < _SHORTEST:
                    return

    def _correct(self, z: Array, step: float, end: float | None) -> tuple[Array, Array] | None:
        """Return a point of the curve near z, with its Jacobian. With an `end`, t stays there."""
        free = len(z) - (end is not None)
        z[-1], allowed = z[-1] if end is None else end, step / 3 + _CONVERGED
        for _ in range(_CORRECTIONS):
            values, jacobian = self._linearise(z)
            if not (np.isfinite(values).all() and np.isfinite(jacobian).all()):
                break
            change = np.linalg.lstsq(jacobian[:, :free], values, rcond=1e-12)[0]
            z[:free] -= change
            if (size := np.linalg.norm(change)) < _CONVERGED:
                return (z, jacobian) if abs(values).max() < _SAME else None
            if size > allowed:
                break
            allowed = float(size) / 2
        return None

    def _place(self, z: Array) -> tuple[Array, Array]:
        """Return x, and dx/du."""
        x, u = self._start.copy(), z[:-1]
        x[self._moving] = self._sizes * np.where(self._signed, np.sinh(u), np.exp(u))
        return x, self._sizes * np.where(self._signed, np.cosh(u), np.exp(u))

    def _linearise(self, z: Array) -> tuple[Array, Array]:
        """Return H and dH/dz, with each row scaled to a size of 1."""
        (x, slopes), t = self._place(z), z[-1] / _CELL
        (f, a), (g, b) = self._first(x), self._second(x)
        jacobian = np.column_stack([((1 - t) * a + t * b)[:, self._moving] * slopes, (g - f) / _CELL])
        sizes = abs(jacobian).max(axis=1)
        sizes[sizes == 0] = 1
        return ((1 - t) * f + t * g) / sizes, jacobian / sizes[:, None]


def _tangent(jacobian: Array, before: Array) -> Array:
    """Return the unit vector along the curve that goes on from the one before."""
    tangent: Array = np.linalg.svd(jacobian)[2][-1]
    return tangent if tangent @ before >= 0 else -tangent

"""Combinations of equations that show what the equations hide at a point.

Where the same large terms lead several equations, each says only that those terms are nearly equal. Eliminating the
largest term of each equation from the later ones brings out what the small terms must do.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ... import clock
from ...arrays import Array
from ...equations.field import Monomial
from ..rows import Row, log_size, subtracted


class Combiner:
    """Chooses combinations in floating point, and makes them exactly."""

    def __init__(self, unknowns: Sequence[str], rows: Sequence[Row], logs: Mapping[str, float]) -> None:
        self._rows = sorted(rows, key=len)
        self._monomials: list[Monomial] = list(dict.fromkeys(monomial for row in self._rows for monomial in row))
        column = {monomial: j for j, monomial in enumerate(self._monomials)}
        place = {name: i for i, name in enumerate(unknowns)}
        sizes = np.full((len(rows), len(column)), -np.inf)
        signs = np.zeros(sizes.shape)
        for r, row in enumerate(self._rows):
            for monomial, c in row.items():
                sizes[r, column[monomial]], signs[r, column[monomial]] = log_size(c), 1 if c > 0 else -1
        self._offsets = sizes.max(axis=0)
        self._matrix = signs * np.exp(sizes - self._offsets)
        self._exponents = np.zeros((len(column), len(place)))
        for j, monomial in enumerate(self._monomials):
            for name, n in monomial:
                if name in place:
                    self._exponents[j, place[name]] = n
                else:
                    self._offsets[j] += float(n) * logs[name]

    def violated(self, point: Array, threshold: float, most: int) -> list[Row]:
        """Return the shortest combinations whose sides differ at `point` by more than `threshold`, in logarithms."""
        logs = self._exponents @ point + self._offsets
        matrix = self._matrix.copy()
        pivots: list[int] = []
        sources: list[list[int]] = [[] for _ in matrix]
        with np.errstate(all="ignore"):
            for r, row in enumerate(matrix):
                clock.check()
                pivots.append(pivot := int(np.argmax(np.log(np.abs(row)) + logs)))
                later = r + 1 + np.flatnonzero(matrix[r + 1 :, pivot])
                if row[pivot] and len(later):
                    before = matrix[later]
                    after = before - np.outer(before[:, pivot] / row[pivot], row)
                    matrix[later] = np.where(np.abs(after) > 1e-11 * np.abs(before), after, 0)
                    for other in later.tolist():
                        sources[other].append(r)
            sizes = np.log(np.abs(matrix)) + logs
            terms = np.exp(sizes - sizes.max(axis=1, keepdims=True))
            misses = np.abs(np.log((terms * (matrix > 0)).sum(axis=1) / (terms * (matrix < 0)).sum(axis=1)))
        lengths = np.count_nonzero(matrix, axis=1)
        chosen = sorted(
            (r for r in range(len(matrix)) if sources[r] and misses[r] > threshold), key=lambda r: lengths[r]
        )
        return self._made(chosen[:most], pivots, sources)

    def _made(self, chosen: list[int], pivots: list[int], sources: list[list[int]]) -> list[Row]:
        needed = set(chosen)
        for r in reversed(range(len(sources))):
            needed.update(sources[r] if r in needed else ())
        made: dict[int, Row] = {}
        for r in sorted(needed):
            clock.check()
            row = self._rows[r]
            for source in sources[r]:
                monomial = self._monomials[pivots[source]]
                if monomial in row and monomial in made[source]:
                    row = subtracted(row, row[monomial] / made[source][monomial], made[source])
            made[r] = row
        return [made[r] for r in chosen if made[r]]

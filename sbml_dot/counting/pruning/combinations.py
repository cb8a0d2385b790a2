"""Combinations of equations that show what the equations hide at a point.

Where the same large terms lead several equations, each says only that those terms are nearly equal. Eliminating the
largest term of each equation from the later ones brings out what the small terms must do.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from ...algebra.functions import Call
from ...algebra.logarithmic import LogSystem
from ...algebra.signomials import Monomial, Row, merged
from ...runtime import clock
from ...runtime.arrays import Array, Indices, largest
from ..rows import minus_multiple, probe


class Combiner:
    """Chooses combinations in floating point, and makes them exactly."""

    def __init__(
        self, unknowns: Sequence[str], rows: Sequence[Row], logs: Mapping[str, float], calls: Mapping[str, Call]
    ) -> None:
        self._rows = sorted(filter(None, rows), key=len)
        self._terms = LogSystem(unknowns, self._rows, logs, calls)
        self._monomials, self._owners = self._terms.monomials, self._terms.owners
        self._probes = np.array([probe(monomial) for monomial in self._monomials])

    def violated(self, point: Array, threshold: float, most: int) -> list[Row]:
        """Return the shortest combinations whose sides differ at `point` by more than `threshold`, in logarithms.

        If the equations give none as they are, each is divided by its largest term first.
        """
        logs = self._terms.exponents @ self._terms.with_calls(point[None])[0][0] + self._terms.offsets
        if not np.isfinite(logs).all():
            return []
        if found := self._violated(logs, None, threshold, most):
            return found
        ends = np.cumsum([len(row) for row in self._rows]) - 1
        return self._violated(logs, np.lexsort((logs, self._owners))[ends], threshold, most)

    def _violated(self, logs: Array, leads: Indices | None, threshold: float, most: int) -> list[Row]:
        probes = self._probes if leads is None else self._probes - self._probes[leads][self._owners]
        _, examples, columns = np.unique(probes.round(9), return_index=True, return_inverse=True)
        logs = logs if leads is None else logs - logs[leads][self._owners]
        offsets = largest(logs, columns, len(examples))
        matrix = np.zeros((len(self._rows), len(examples)))
        matrix[self._owners, columns] = self._terms.signs * np.exp(logs - offsets[columns])
        pivots, sources, misses = _eliminate(matrix, offsets)
        lengths = np.count_nonzero(matrix, axis=1)
        chosen = sorted((r for r in np.flatnonzero(misses > threshold).tolist() if sources[r]), key=lengths.__getitem__)
        if not chosen:
            return []
        divisors = [()] * len(self._rows) if leads is None else [self._monomials[j] for j in leads]
        cleared = [merged(self._monomials[j], divisors[self._owners[j]], -1) for j in examples[pivots]]
        return self._combine(chosen[:most], divisors, cleared, sources)

    def _combine(
        self, chosen: list[int], divisors: Sequence[Monomial], cleared: Sequence[Monomial], sources: list[list[int]]
    ) -> list[Row]:
        needed = set(chosen)
        for r in reversed(range(len(sources))):
            needed.update(sources[r] if r in needed else ())
        made: dict[int, Row] = {}
        for r in sorted(needed):
            clock.check()
            row = self._rows[r]
            if divisors[r]:
                row = {merged(monomial, divisors[r], -1): c for monomial, c in row.items()}
            for source in sources[r]:
                if (monomial := cleared[source]) in row and monomial in made[source]:
                    row = minus_multiple(row, row[monomial] / made[source][monomial], made[source])
            made[r] = row
        return [made[r] for r in chosen if made[r]]


def _eliminate(matrix: Array, offsets: Array) -> tuple[list[int], list[list[int]], Array]:
    """Clear each row's largest term from the later rows, where column j stands for multiples of e^offsets[j].

    Return each row's pivot, the rows that were subtracted from it, and how far its sides then differ.
    """
    pivots: list[int] = []
    sources: list[list[int]] = [[] for _ in matrix]
    with np.errstate(all="ignore"):
        for r, row in enumerate(matrix):
            pivots.append(pivot := int((np.log(np.abs(row)) + offsets).argmax()))
            later = r + 1 + matrix[r + 1 :, pivot].nonzero()[0]
            if row[pivot] and len(later):
                clock.check()
                before = matrix[later]
                after = before - (before[:, pivot] / row[pivot])[:, None] * row
                matrix[later] = after * (np.abs(after) > 1e-11 * np.abs(before))
                for other in later.tolist():
                    sources[other].append(r)
        sizes = np.log(np.abs(matrix)) + offsets
        terms = np.exp(sizes - sizes.max(axis=1, keepdims=True))
        return pivots, sources, np.abs(np.log((terms * (matrix > 0)).sum(axis=1) / (terms * (matrix < 0)).sum(axis=1)))

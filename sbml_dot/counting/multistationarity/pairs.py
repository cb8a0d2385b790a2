"""Two steady states in one class as a single system, in which the parameters are unknowns too."""

import math
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from ...algebra.signomials import evaluate, named, substitute, subtract
from ...equations.vector_field import Field
from ...runtime.arrays import Array
from ..roots.pivoting import Pivoted, solve
from ..system import steady_system


class Pair:
    """The equations of two states, each steady and in the class of the initial state.

    A point holds the logarithms of the first state with its sums, of the second, and of the `settings`.

    Attributes:
        settings: The symbols, and then the variables whose initial values are in a total.
        first, second, rest: Where each of the three parts lies in a point.
        halves: The equations of each state, over its own part and the last one.
    """

    def __init__(self, field: Field) -> None:
        self.field = field
        unknowns = (*field.variables, *field.sums)
        conserved = {name for total in field.totals for name in total.weights}
        self.settings = (*field.symbols, *(name for name in field.variables if name in conserved))
        self.size = size = len(unknowns)
        self.first, self.second, self.rest = slice(size), slice(size, 2 * size), slice(2 * size, None)
        # Within a state, a prime marks the unknowns. So a variable's bare name is free to mean its initial value.
        primed = {name: named(f"{name}'") for name in unknowns}
        totals = tuple(replace(total, value={}) for total in field.totals)
        system = steady_system(replace(field, totals=totals))
        rates = system.equations[: len(field.variables) - len(totals)]
        rows = [substitute(f, primed) for f in (*rates, *system.sum_equations())]
        rows += [subtract(substitute(amount, primed), amount) for amount in system.equations[len(rates) :]]
        one = Pivoted(rows, [*(f"{name}'" for name in unknowns), *self.settings])
        self.halves = one, copy(one)
        self.halves[1].reset()

    def steady(self, variables: Array, settings: Array, freedom: Array) -> Array | None:
        """Return one steady state and its settings, near these logarithms. Each setting has its own `freedom`."""
        for half in self.halves:
            half.reset()
        names = (*self.settings, *self.field.variables)
        values = dict(zip(names, np.exp([*settings, *variables]).tolist(), strict=True))
        for name, terms in self.field.sums.items():
            size = abs(evaluate(terms, values))
            values[name] = size if 0 < size < math.inf else 1.0
        point = np.concatenate([variables, np.log([values[name] for name in self.field.sums]), settings])
        return solve(self.halves[0], point, np.concatenate([np.ones(self.size), freedom]))

    def split(self, point: Array) -> list[tuple[Pivoted, Array]]:
        """Return the equations of each state, with its part of a point."""
        parts = (np.concatenate([point[part], point[self.rest]]) for part in (self.first, self.second))
        return list(zip(self.halves, parts, strict=True))

    def states(self, point: Array) -> tuple[Mapping[str, float], ...]:
        """Return the variables' values in the two states."""
        names = self.field.variables
        return tuple(dict(zip(names, np.exp(point[p]).tolist(), strict=False)) for p in (self.first, self.second))

    def is_regular(self, point: Array) -> bool:
        """Tell whether both states seem to be simple roots, and not points of a curve or limits of near misses."""
        slopes = (half(part)[1][:, : self.size] for half, part in self.split(point))
        return all(np.linalg.svd(each, compute_uv=False)[-1] > 1e-7 for each in slopes)


@dataclass(frozen=True)
class SeparatedPair:
    """The equations of both states, with one more that keeps their logarithms at least `gap` apart."""

    pair: Pair
    gap: float

    def __call__(self, point: Array) -> tuple[Array, Array]:
        """Return the residuals and their Jacobian."""
        pair, size, count = self.pair, self.pair.size, len(self.pair.field.variables)
        residuals, jacobian = np.zeros(2 * size + 1), np.zeros((2 * size + 1, len(point)))
        for place, (half, part) in zip((pair.first, pair.second), pair.split(point), strict=True):
            residuals[place], slopes = half(part)
            jacobian[place, place], jacobian[place, pair.rest] = slopes[:, :size], slopes[:, size:]
        between = point[:count] - point[size : size + count]
        square = float(between @ between) + 1e-300
        if square < self.gap**2 * (1 + 1e-6):
            residuals[-1] = math.log(square / self.gap**2) / 2
            jacobian[-1, :count], jacobian[-1, size : size + count] = between / square, -between / square
        return residuals, jacobian

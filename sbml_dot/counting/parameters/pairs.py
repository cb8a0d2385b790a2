"""Two steady states in one class as a single system, in which the parameters are unknowns too."""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from ...arrays import Array, Mask
from ...equations import signomials
from ...equations.field import Field, Signomial, Total
from ...exact.elimination import fraction
from ..system import total_equation
from ..two_states.rows import rows_of, sparse
from .balances import Balances, Equations, solve


class Pair:
    """The equations of two states, each steady and in the class of the initial state.

    A point holds the logarithms of the first state with its sums, of the second, and of the `settings`.

    Attributes:
        settings: The symbols, and then the variables whose initial values are in a total.
        first, second, rest: Where each of the three parts lies in a point.
        one: The equations of the first state alone, over the first and the last part.
    """

    def __init__(self, field: Field) -> None:
        self.field = field
        unknowns = (*field.variables, *field.sums)
        conserved = {name for total in field.totals for name in total.weights}
        self.settings = (*field.symbols, *(name for name in field.variables if name in conserved))
        size = len(unknowns)
        self.first, self.second, self.rest = slice(size), slice(size, 2 * size), slice(2 * size, None)
        # Within a state, a prime marks the unknowns. So a variable's bare name is free to mean its initial value.
        primed = {name: signomials.named(f"{name}'") for name in unknowns}
        rows = [signomials.substitute(f, primed) for f in _steady(field)]
        for total in field.totals:
            amount = total_equation(Total(total.weights, {}, total.replaces))
            rows.append(signomials.subtract(signomials.substitute(amount, primed), amount))
        self.possible = all(len({c > 0 for c in f.values()}) == 2 for f in rows) and len(rows) == size
        if self.possible:
            self.one = Balances(rows, [*(f"{name}'" for name in unknowns), *self.settings])

    def steady(self, variables: Array, settings: Array, loose: Mask) -> Array | None:
        """Return one steady state and its settings, near these logarithms. Only the `loose` settings move."""
        count, size = len(variables), self.first.stop
        point = np.concatenate([variables, np.zeros(size - count), settings])
        sums = slice(count - len(self.field.totals), size - len(self.field.totals))
        # Twice, for sums within sums.
        for _ in range(2 if size > count else 0):
            point[count:size] += self.one(point)[0][sums]
        return solve(self.one, point, np.concatenate([np.ones(size), loose]))

    def apart(self, gap: float) -> Equations:
        """Return the equations of both states, with one more that keeps their logarithms at least `gap` apart."""
        size, count = self.first.stop, len(self.field.variables)

        def equations(point: Array) -> tuple[Array, Array]:
            residuals, jacobian = np.zeros(2 * size + 1), np.zeros((2 * size + 1, len(point)))
            for part in (self.first, self.second):
                residuals[part], slopes = self.one(np.concatenate([point[part], point[self.rest]]))
                jacobian[part, part], jacobian[part, self.rest] = slopes[:, :size], slopes[:, size:]
            between = point[:count] - point[size : size + count]
            square = float(between @ between) + 1e-300
            if square < gap**2 * (1 + 1e-6):
                residuals[-1] = math.log(square / gap**2) / 2
                jacobian[-1, :count], jacobian[-1, size : size + count] = between / square, -between / square
            return residuals, jacobian

        return equations

    def states(self, point: Array) -> tuple[Mapping[str, float], ...]:
        """Return the variables' values in the two states."""
        names = self.field.variables
        return tuple(dict(zip(names, np.exp(point[p]).tolist(), strict=False)) for p in (self.first, self.second))

    def regular(self, point: Array) -> bool:
        """Tell whether both states seem to be simple roots, and not points of a curve or limits of near misses."""
        size = self.first.stop
        for part in (self.first, self.second):
            slopes = self.one(np.concatenate([point[part], point[self.rest]]))[1][:, :size]
            if np.linalg.svd(slopes, compute_uv=False)[-1] < 1e-7:
                return False
        return True


def _steady(field: Field) -> list[Signomial]:
    """Return the independent derivatives, combined so that fast steps do not hide slow ones, and the sums."""
    replaced = {total.replaces for total in field.totals}
    kept = [field.derivatives[name] for name in field.variables if name not in replaced]
    monomials = list(dict.fromkeys(monomial for f in kept for monomial in f))
    rows = [{monomials[j]: fraction(c) for j, c in row.items()} for row in sparse(rows_of((), kept).basis)]
    return [*rows, *({**terms, ((name, 1),): Fraction(-1)} for name, terms in field.sums.items())]

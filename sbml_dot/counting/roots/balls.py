"""Equations in the logarithms of their unknowns, evaluated in ball arithmetic."""

from collections.abc import Mapping, Sequence

from flint import arb, arb_mat, ctx

from ...algebra.signomials import Monomial, Symbol
from ...exact.elimination import rational
from ...runtime import clock
from ..rows import Row, constant_value, grouped


class BallEquations:
    """f(u) = C·exp(A u), with a row of C for each equation and a row of A for each monomial."""

    def __init__(self, unknowns: Sequence[str], rows: Sequence[Row], symbols: Mapping[str, Symbol]) -> None:
        self.unknowns = tuple(unknowns)
        self._symbols = symbols
        place = {name: i for i, name in enumerate(unknowns)}
        columns: dict[Monomial, int] = {}
        self._rows = [
            [(columns.setdefault(monomial, len(columns)), c) for monomial, c in grouped(row, place).items()]
            for row in rows
        ]
        self._exponents = [[(place[name], rational(n)) for name, n in monomial] for monomial in columns]
        self._enclosed: dict[int, list[list[tuple[int, arb]]]] = {}

    def monomials(self, u: Sequence[arb]) -> list[arb]:
        """Enclose exp(A u)."""
        clock.check()
        return [sum((u[i] * n for i, n in exponents), arb(0)).exp() for exponents in self._exponents]

    def scales(self, monomials: Sequence[arb]) -> list[arb]:
        """Return for each equation an exact positive number that brings its terms to about 1."""
        sizes = (sum((c * monomials[j]).abs_upper() for j, c in row) for row in self._coefficients())
        return [(1 / size).mid() if size > 0 and size.is_finite() else arb(1) for size in map(arb, sizes)]

    def linearised(self, monomials: Sequence[arb], scales: Sequence[arb]) -> tuple[arb_mat, arb_mat]:
        """Enclose the scaled f and its Jacobian."""
        size = len(self.unknowns)
        values, jacobian = [], arb_mat(len(self._rows), size)
        for r, (row, scale) in enumerate(zip(self._coefficients(), scales, strict=True)):
            value, slopes = arb(0), dict[int, arb]()
            for j, c in row:
                term = c * monomials[j] * scale
                value += term
                for i, n in self._exponents[j]:
                    slopes[i] = slopes.get(i, 0) + term * n
            values.append(value)
            for i, slope in slopes.items():
                jacobian[r, i] = slope
        return arb_mat(len(values), 1, values), jacobian

    def factors(self, monomials: Sequence[arb], scales: Sequence[arb]) -> tuple[arb_mat, arb_mat]:
        """Enclose the scaled C, and diag(monomials)·A. Their product is the Jacobian."""
        left, right = arb_mat(len(self._rows), len(monomials)), arb_mat(len(monomials), len(self.unknowns))
        for r, (row, scale) in enumerate(zip(self._coefficients(), scales, strict=True)):
            for j, c in row:
                left[r, j] = c * scale
        for j, exponents in enumerate(self._exponents):
            for i, n in exponents:
                right[j, i] = monomials[j] * n
        return left, right

    def _coefficients(self) -> list[list[tuple[int, arb]]]:
        if ctx.prec not in self._enclosed:
            self._enclosed[ctx.prec] = [[(j, constant_value(c, self._symbols)) for j, c in row] for row in self._rows]
        return self._enclosed[ctx.prec]


def identity(size: int) -> arb_mat:
    """Return the identity matrix."""
    matrix = arb_mat(size, size)
    for i in range(size):
        matrix[i, i] = 1
    return matrix


def approximate_solution(matrix: arb_mat, right: arb_mat) -> arb_mat | None:
    """Return exact numbers near matrix⁻¹·right, which prove nothing; None if the matrix seems singular."""
    try:
        solution = matrix.mid().solve(right.mid(), algorithm="approx").mid()
    except ZeroDivisionError:
        return None
    return solution if all(entry.is_finite() for entry in solution.entries()) else None

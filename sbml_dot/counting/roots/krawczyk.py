"""Prove that a box holds exactly one root.

For a box X with centre c and any matrix Y, let K = c − Y f(c) + (I − Y J(X))(X − c). If K lies in the interior of X,
then X holds exactly one root, and it lies in K.

Reference: A. Neumaier, Interval Methods for Systems of Equations (1990), theorem 5.1.8.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import arb, arb_mat, ctx, fmpq

from ...algebra.functions import Call
from ...algebra.signomials import Monomial, Row, Symbol
from ...exact.elimination import rational
from ...runtime import clock
from ...runtime.precision import workprec
from ..rows import PRECISIONS, constant_value, group_by_unknowns, row_of

_NEWTON_STEPS = 80
# In logarithms. Newton's method that steps further than this was not started near a root.
_LONGEST_STEP = 3
_WIDEST_ENCLOSURE = arb(2) ** -60


class MonomialBalls(NamedTuple):
    """Each monomial's value, and the entries of the gradient of its logarithm, by unknown."""

    values: list[arb]
    gradients: Sequence[Sequence[tuple[int, arb | fmpq]]]


class BallEquations:
    """f(u) = C·exp(A w), with a row of C for each equation and a row of A for each monomial.

    w is u, and then the logarithm of each call. The calls come after those that they hold.
    """

    def __init__(
        self,
        unknowns: Sequence[str],
        rows: Sequence[Row],
        symbols: Mapping[str, Symbol],
        calls: Mapping[str, Call] | None = None,
    ) -> None:
        self.unknowns = tuple(unknowns)
        self._symbols, self._calls = symbols, list((calls or {}).values())
        place = {name: i for i, name in enumerate([*unknowns, *(calls or ())])}
        columns: dict[Monomial, int] = {}
        # The arguments come first, and so do their monomials.
        self._rows = [
            [(columns.setdefault(monomial, len(columns)), c) for monomial, c in group_by_unknowns(row, place).items()]
            for row in (*(row_of(call.argument) for call in self._calls), *rows)
        ]
        self._exponents = [[(place[name], rational(n)) for name, n in monomial] for monomial in columns]
        self._enclosed: dict[int, list[list[tuple[int, arb]]]] = {}

    def monomials(self, u: Sequence[arb]) -> MonomialBalls:
        """Enclose exp(A w), and the Jacobian of A w."""
        clock.check()
        logs, slopes = list(u), [{i: arb(1)} for i in range(len(u) if self._calls else 0)]

        def value(j: int) -> arb:
            return sum((logs[i] * n for i, n in self._exponents[j]), arb(0)).exp()

        def gradient(weights: Iterable[tuple[int, arb | fmpq]]) -> dict[int, arb]:
            total: dict[int, arb] = defaultdict(arb)
            for i, weight in weights:
                for k, slope in slopes[i].items():
                    total[k] += slope * weight
            return total

        for call, row in zip(self._calls, self._all_coefficients(), strict=False):
            terms = [(j, c * value(j)) for j, c in row]
            log, outer = call.enclose_log(sum((term for _, term in terms), arb(0)))
            logs.append(log)
            slopes.append(gradient((i, outer * term * n) for j, term in terms for i, n in self._exponents[j]))
        gradients = [list(gradient(each).items()) for each in self._exponents] if self._calls else None
        return MonomialBalls(list(map(value, range(len(self._exponents)))), gradients or self._exponents)

    def scales(self, monomials: MonomialBalls) -> list[arb]:
        """Return for each equation an exact positive number that brings its terms to about 1."""
        sizes = (sum((c * monomials.values[j]).abs_upper() for j, c in row) for row in self._coefficients())
        return [(1 / size).mid() if size > 0 and size.is_finite() else arb(1) for size in map(arb, sizes)]

    def linearise(self, monomials: MonomialBalls, scales: Sequence[arb]) -> tuple[arb_mat, arb_mat]:
        """Enclose the scaled f and its Jacobian."""
        size = len(self.unknowns)
        values, jacobian = [], arb_mat(len(scales), size)
        for r, (row, scale) in enumerate(zip(self._coefficients(), scales, strict=True)):
            value, slopes = arb(0), dict[int, arb]()
            for j, c in row:
                term = c * monomials.values[j] * scale
                value += term
                for i, n in monomials.gradients[j]:
                    slopes[i] = slopes.get(i, 0) + term * n
            values.append(value)
            for i, slope in slopes.items():
                jacobian[r, i] = slope
        return arb_mat(len(values), 1, values), jacobian

    def factors(self, monomials: MonomialBalls, scales: Sequence[arb]) -> tuple[arb_mat, arb_mat]:
        """Enclose the scaled C, and the Jacobian of the monomials. Their product is the Jacobian."""
        left, right = arb_mat(len(scales), len(monomials.values)), arb_mat(len(monomials.values), len(self.unknowns))
        for r, (row, scale) in enumerate(zip(self._coefficients(), scales, strict=True)):
            for j, c in row:
                left[r, j] = c * scale
        for j, exponents in enumerate(monomials.gradients):
            for i, n in exponents:
                right[j, i] = monomials.values[j] * n
        return left, right

    def _coefficients(self) -> list[list[tuple[int, arb]]]:
        return self._all_coefficients()[len(self._calls) :]

    def _all_coefficients(self) -> list[list[tuple[int, arb]]]:
        if ctx.prec not in self._enclosed:
            self._enclosed[ctx.prec] = [[(j, constant_value(c, self._symbols)) for j, c in row] for row in self._rows]
        return self._enclosed[ctx.prec]


def identity(size: int) -> arb_mat:
    """Return the identity matrix."""
    return arb_mat(size, size) + 1


def approximate_solution(matrix: arb_mat, right: arb_mat) -> arb_mat | None:
    """Return exact numbers near matrix⁻¹·right, which prove nothing; None if the matrix seems singular."""
    try:
        solution = matrix.mid().solve(right.mid(), algorithm="approx").mid()
    except ZeroDivisionError:
        return None
    return solution if all(entry.is_finite() for entry in solution.entries()) else None


class Certificate(NamedTuple):
    """The logarithms of a root lie in `logs`, and no other root has them in the wider `box`."""

    logs: list[arb]
    box: list[arb]


def certify(equations: BallEquations, start: Sequence[float | arb], effort: int = 3) -> Certificate | None:
    """Return the proof of a root near `start`, tried at the first `effort` precisions."""
    point = [arb(value).mid() for value in start]
    for bits in PRECISIONS[:effort]:
        with workprec(bits):
            polished = newton(equations, point)
            if polished is None:
                return None
            point = polished
            proof = krawczyk(equations, point)
            if proof and all(ball.rad() < _WIDEST_ENCLOSURE for ball in proof.logs):
                return proof
    return None


def refine(equations: BallEquations, known: Certificate) -> list[arb]:
    """Enclose the same root as tightly as the working precision allows."""
    point = newton(equations, [ball.mid() for ball in known.logs])
    proof = krawczyk(equations, point) if point else None
    if proof and all(box.contains(ball) for box, ball in zip(known.box, proof.logs, strict=True)):
        return proof.logs
    return known.logs


def newton(equations: BallEquations, point: list[arb]) -> list[arb] | None:
    """Return a point nearer a root, as exact numbers; None if the steps run away."""
    small, previous, stalls = arb(2) ** (-ctx.prec // 3), arb(_LONGEST_STEP), 0
    scales = None
    for _ in range(_NEWTON_STEPS):
        monomials = equations.monomials(point)
        scales = scales or equations.scales(monomials)
        values, jacobian = equations.linearise(monomials, scales)
        step = approximate_solution(jacobian, values)
        if step is None:
            return point
        length = max(abs(entry) for entry in step.entries())
        stalls += not length < previous * 0.9
        if not length < _LONGEST_STEP:
            return None
        if stalls > 3:
            # Near a root, only rounding stalls the steps, and more digits may help.
            return point if length < 1e-4 else None
        point = [(value - entry).mid() for value, entry in zip(point, step.entries(), strict=True)]
        if length < small:
            break
        previous = length
    return point


def krawczyk(equations: BallEquations, centre: Sequence[arb]) -> Certificate | None:
    """Return the proof that a small box around the exact point `centre` holds exactly one root."""
    size = len(centre)
    monomials = equations.monomials(centre)
    scales = equations.scales(monomials)
    values, jacobian = equations.linearise(monomials, scales)
    unit = identity(size)
    inverse = approximate_solution(jacobian, unit)
    if inverse is None:
        return None
    steps = (inverse * values).entries()
    radius = max(arb(2) ** (-ctx.prec // 2), *(step.abs_upper() * 8 for step in steps))
    box = [arb(value, radius) for value in centre]
    _, slopes = equations.linearise(equations.monomials(box), scales)
    offsets = arb_mat(size, 1, [ball - value for ball, value in zip(box, centre, strict=True)])
    spread = ((unit - inverse * slopes) * offsets).entries()
    logs = [value - step + more for value, step, more in zip(centre, steps, spread, strict=True)]
    inside = all(ball.is_finite() and ball.contains_interior(log) for ball, log in zip(box, logs, strict=True))
    return Certificate(logs, box) if inside else None

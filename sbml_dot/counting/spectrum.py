"""On which side of the imaginary axis the eigenvalues of a matrix of balls lie.

The Cayley transform M = (σ − J)⁻¹(σ + J), with σ > 0, takes the left half plane into the unit disc. So J is stable if
some power of M has a norm below 1, and unstable if some power has a trace beyond n. Squaring reaches the power 2^k in k
products. No eigenvalue is isolated, so repeated ones cost nothing, and each decade of stiffness costs two products.
A small matrix that is too stiff for that, as one with entries beyond a double is, gets Routh's test.

Reference: R. A. Smith, SIAM J. Appl. Math. 16 (1968), 198-201.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from flint import acb_mat, arb, arb_mat, ctx

from ..algebra.rounding import sum_error
from ..runtime import clock
from ..runtime.arrays import Array
from .results import Stability

# Past this size a Lyapunov function in doubles, with a bound on their error, goes first.
_SMALL = 16
# Past this size FLINT's QR iteration takes seconds.
_QR_SIZE = 40
# No larger matrix is made dense.
_LARGEST = 1500
# About the seconds of one step that cannot be interrupted, for each n³ and each word of precision.
_BALL_COST = 1e-7
_DOUBLE_COST = 1e-8


@dataclass(frozen=True)
class SparseMatrix:
    """A square matrix, by the entries that may not be zero."""

    size: int
    entries: Mapping[tuple[int, int], arb]

    def balls(self) -> arb_mat:
        """Return the matrix as FLINT's."""
        matrix = arb_mat(self.size, self.size)
        for place, entry in self.entries.items():
            matrix[place] = entry
        return matrix

    def doubles(self) -> Array:
        """Return the midpoints as an array."""
        matrix = np.zeros((self.size, self.size))
        for place, entry in self.entries.items():
            matrix[place] = float(entry)
        return matrix


def spectrum(block: SparseMatrix) -> tuple[Stability, list[complex]]:
    """Return what is proved of every matrix in the balls at the working precision, and approximate eigenvalues.

    The eigenvalues are left out where they could not be computed well enough to agree with the proof.
    """
    n = block.size
    if n == 1:
        entry = block.entries.get((0, 0), arb(0))
        side: Stability = "stable" if entry < 0 else "unstable" if entry > 0 else "unknown"
        return side, [0j] if side == "unknown" else [complex(float(entry))] * (0 < abs(float(entry)) < math.inf)
    if n > _LARGEST or _DOUBLE_COST * n**3 > clock.remaining():
        return "unknown", []
    with np.errstate(all="ignore"):
        doubles = block.doubles()
        values = _eigenvalues(block, doubles)
        sizes = [abs(value) for value in values if 0 < abs(value) < math.inf] or [1.0]
        # The factor keeps σ off the eigenvalues of a matrix of simple numbers.
        shift = math.sqrt(min(sizes)) * math.sqrt(max(sizes)) * 1.0471975
        side = _side_in_doubles(block, doubles) if n > _SMALL else "unknown"
    if side == "unknown" and _BALL_COST * n**3 * ctx.prec / 64 < min(clock.remaining(), 60):
        side = _side_in_balls(block.balls(), shift)
    if side == "unknown" and n <= _SMALL:
        side = _side_by_routh(block.balls())
    rightmost = max((value.real for value in values), default=0.0)
    agrees = side == "unknown" or (rightmost < 0 if side == "stable" else rightmost > 0)
    return side, values if agrees and np.isfinite(values).all() else []


def _eigenvalues(block: SparseMatrix, doubles: Array) -> list[complex]:
    try:
        values = [complex(value) for value in np.linalg.eigvals(doubles)]
    except np.linalg.LinAlgError:
        values = []
    if block.size > _QR_SIZE or (values and min(abs(v.real) for v in values) > 1e-8 * max(map(abs, values))):
        return values
    found = acb_mat(block.balls().mid()).eig(algorithm="approx")
    noise = max(abs(value).mid() for value in found) * arb(2) ** (24 - ctx.prec)
    return [complex(*(float(part) if abs(part) > noise else 0.0 for part in (v.real, v.imag))) for v in found]


def _side_in_balls(matrix: arb_mat, shift: float) -> Stability:
    n = matrix.nrows()
    power = (shift - matrix).solve(shift + matrix, nonstop=True)
    for _ in range(ctx.prec):
        clock.check()
        trace = abs(power.trace())
        if trace > n:
            return "unstable"
        if trace < 0.01 and (power.transpose() * power).trace() < 1:
            return "stable"
        if not trace.rad() < n:
            break
        power *= power
    return "unknown"


def _side_by_routh(matrix: arb_mat) -> Stability:
    """Each change of sign down the first column of Routh's array is an eigenvalue on the right.

    A polynomial with none there has no negative coefficient, nor has any that the array reduces it to.
    """
    coefficients = matrix.charpoly().coeffs()[::-1]
    while len(coefficients) > 1 and not any(c < 0 for c in coefficients):
        first, second, *rest = coefficients
        if not second > 0:
            return "unknown"
        below = [*rest[1:], arb(0)]
        coefficients = [second, *(c if k % 2 else c - first / second * below[k] for k, c in enumerate(rest))]
    return "unstable" if any(c < 0 for c in coefficients) else "stable"


def _side_in_doubles(block: SparseMatrix, doubles: Array) -> Stability:
    """Solve AᵀP + PA = −1 roughly. If the error is below 1, A is stable exactly when P has no negative direction.

    Norms are Frobenius's. A product's error is at most nε‖A‖‖B‖ in any order of summation, and `slack` is four times
    nε, which also covers the rounding of A and of the bounds. The margin of 1/2 covers underflow.

    Reference: A. Ostrowski and H. Schneider, J. Math. Anal. Appl. 4 (1962), 72-84. N. J. Higham, Accuracy and
    Stability of Numerical Algorithms (2002), section 3.5.
    """
    from scipy import linalg

    n, norm = block.size, np.linalg.norm
    if not 1e-50 < np.abs(doubles).max() < 1e50:
        return "unknown"
    # Powers of 2, so that the balanced matrix is exactly similar.
    scales = linalg.matrix_balance(doubles, permute=False, separate=True)[1][0]
    if not 1e-20 < scales.min() <= scales.max() < 1e20:
        return "unknown"
    radii = np.zeros((n, n))
    for place, entry in block.entries.items():
        radii[place] = 2 * float(entry.rad())
    similar, unit, slack = scales / scales[:, None], np.eye(n), 4 * sum_error(n + 4)
    a = doubles * similar
    try:
        triangle, basis = linalg.schur(a)
        clock.check()
        p = basis @ linalg.lapack.dtrsyl(triangle, triangle, -unit, trana="T")[0] @ basis.T
        p = (p + p.T) / 2
        heights, directions = np.linalg.eigh(p)
    except np.linalg.LinAlgError:
        return "unknown"
    side: Stability = "unstable"
    size = norm(p)
    if heights[0] > 0:
        # P is now LLᵀ in exact arithmetic, which has no negative direction.
        factor = directions * np.sqrt(heights)
        side, p, size = "stable", factor @ factor.T, 2 * norm(factor) ** 2
    elif not directions[:, 0] @ p @ directions[:, 0] < -2 * slack * size * norm(directions[:, 0]) ** 2:
        return "unknown"
    half = p @ a
    error = norm(half + half.T + unit) + 2 * size * (slack * norm(a) + norm(radii * similar))
    return side if error < 0.5 and size < 1e100 else "unknown"

"""On which side of the imaginary axis the eigenvalues of a matrix of balls lie.

The Cayley transform M = (σ − J)⁻¹(σ + J), with σ > 0, takes the left half plane into the unit disc. So J is stable if
some power of M has a norm below 1, and unstable if some power has a trace beyond n. Squaring reaches the power 2^k in k
products. No eigenvalue is isolated, so repeated ones cost nothing, and each decade of stiffness costs two products.

Reference: R. A. Smith, SIAM J. Appl. Math. 16 (1968), 198-201.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb_mat, arb, arb_mat, ctx

from .. import clock
from .census import Stability

# Past this size doubles with a bound on their error go first.
_SMALL = 16
# Past this size FLINT's QR iteration takes seconds.
_QR_SIZE = 40
# No larger matrix is made dense.
_LARGEST = 1500
# About the seconds of one step that cannot be interrupted, for each n³ and each word of precision.
_BALL_COST = 1e-7
_DOUBLE_COST = 2e-9
_EPSILON = 2.0**-52


@dataclass(frozen=True)
class Block:
    """A square matrix, by the entries that may not be zero."""

    size: int
    entries: Mapping[tuple[int, int], arb]

    def balls(self) -> arb_mat:
        """Return the matrix as FLINT's."""
        matrix = arb_mat(self.size, self.size)
        for place, entry in self.entries.items():
            matrix[place] = entry
        return matrix

    def doubles(self) -> Any:
        """Return the midpoints as an array."""
        matrix = np.zeros((self.size, self.size))
        for place, entry in self.entries.items():
            matrix[place] = float(entry)
        return matrix


def spectrum(block: Block) -> tuple[Stability, list[complex]]:
    """Return what is proved of every matrix in the balls at the working precision, and approximate eigenvalues.

    The eigenvalues are left out where they could not be computed well enough to agree with the proof.
    """
    n = block.size
    if n == 1:
        entry = block.entries.get((0, 0), arb(0))
        side: Stability = "stable" if entry < 0 else "unstable" if entry > 0 else "unknown"
        return side, [0j if side == "unknown" else complex(float(entry))]
    if n > _LARGEST or _DOUBLE_COST * n**3 > clock.remaining():
        return "unknown", []
    with np.errstate(all="ignore"):
        doubles = block.doubles()
        values = _eigenvalues(block, doubles)
        sizes = [abs(value) for value in values if 0 < abs(value) < math.inf] or [1.0]
        # The factor keeps σ off the eigenvalues of a matrix of simple numbers.
        shift = math.sqrt(min(sizes)) * math.sqrt(max(sizes)) * 1.0471975
        side = _side_in_doubles(block, doubles, shift) if n > _SMALL else "unknown"
    if side == "unknown" and _BALL_COST * n**3 * ctx.prec / 64 < min(clock.remaining(), 60):
        side = _side_in_balls(block.balls(), shift)
    rightmost = max((value.real for value in values), default=0.0)
    agrees = side == "unknown" or (rightmost < 0 if side == "stable" else rightmost > 0)
    return side, values if agrees and np.isfinite(values).all() else []


def _eigenvalues(block: Block, doubles: Any) -> list[complex]:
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
    diagonal = arb_mat(n, n)
    for i in range(n):
        diagonal[i, i] = shift
    power = (diagonal - matrix).solve(diagonal + matrix, nonstop=True)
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


def _side_in_doubles(block: Block, doubles: Any, shift: float) -> Stability:
    """Do the same in doubles, with a bound on the error in the maximum row sum norm.

    A product's error is at most nε‖A‖‖B‖ in any order of summation (N. J. Higham, Accuracy and Stability of Numerical
    Algorithms, 2002, section 3.5). `slack` is over twice nε, which also covers the rounding of the bounds themselves,
    and underflow, since every bound exceeds it.
    """
    from scipy.linalg import matrix_balance

    n = block.size
    slack = 4 * (n + 4) * _EPSILON
    if not (np.isfinite(doubles).all() and 1e-100 < shift < 1e100):
        return "unknown"
    # Powers of 2, so that the balanced matrix is exactly similar.
    scales = matrix_balance(doubles, permute=False, separate=True)[1][0]
    if not 1e-50 < scales.min() <= scales.max() < 1e50:
        return "unknown"
    radii = np.zeros((n, n))
    for place, entry in block.entries.items():
        radii[place] = 2 * float(entry.rad())
    similar, identity = scales / scales[:, None] / shift, np.eye(n)

    def norm(matrix: Any) -> float:
        return float(np.abs(matrix).sum(axis=1).max()) * (1 + slack)

    # M = 2A⁻¹ − 1 with A = 1 − J/σ, and ‖A⁻¹ − R‖ ≤ ‖R‖r/(1 − r) with r = ‖1 − RA‖.
    shifted = identity - doubles * similar
    try:
        inverse = np.linalg.inv(shifted)
    except np.linalg.LinAlgError:
        return "unknown"
    residual = norm(identity - inverse @ shifted)
    residual += norm(inverse) * (slack * (norm(shifted) + 1) + norm(radii * similar))
    if not residual < 0.25:
        return "unknown"
    power = 2 * inverse - identity
    error = 3 * norm(inverse) * residual + slack * (norm(power) + 1)
    while error < 1e100:
        clock.check()
        size = norm(power)
        if size + error < 0.5:
            return "stable"
        if abs(np.trace(power)) > 2 * n * (1 + error + slack * size):
            return "unstable"
        power, error = power @ power, (2 * size * error + error * error + slack * (size * size + 1)) * (1 + slack)
    return "unknown"

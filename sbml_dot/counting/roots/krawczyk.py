"""Prove that a box holds exactly one root.

For a box X with centre c and any matrix Y, let K = c − Y f(c) + (I − Y J(X))(X − c). If K lies in the interior of X,
then X holds exactly one root, and it lies in K.

Reference: A. Neumaier, Interval Methods for Systems of Equations (1990), theorem 5.1.8.
"""

from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, arb_mat, ctx

from ...runtime.precision import workprec
from ..rows import PRECISIONS
from .balls import BallEquations, approximate_solution, identity

_NEWTON_STEPS = 80
# In logarithms. Newton's method that steps further than this was not started near a root.
_LONGEST_STEP = 3
_WIDEST_ENCLOSURE = arb(2) ** -60


class Certificate(NamedTuple):
    """The logarithms of a root lie in `logs`, and no other root has them in the wider `box`."""

    logs: list[arb]
    box: list[arb]


def certified(equations: BallEquations, start: Sequence[float | arb], effort: int = 3) -> Certificate | None:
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


def refined(equations: BallEquations, known: Certificate) -> list[arb]:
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
        values, jacobian = equations.linearised(monomials, scales)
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
    values, jacobian = equations.linearised(monomials, scales)
    unit = identity(size)
    inverse = approximate_solution(jacobian, unit)
    if inverse is None:
        return None
    steps = (inverse * values).entries()
    radius = max(arb(2) ** (-ctx.prec // 2), *(step.abs_upper() * 8 for step in steps))
    box = [arb(value, radius) for value in centre]
    _, slopes = equations.linearised(equations.monomials(box), scales)
    offsets = arb_mat(size, 1, [ball - value for ball, value in zip(box, centre, strict=True)])
    spread = ((unit - inverse * slopes) * offsets).entries()
    logs = [value - step + more for value, step, more in zip(centre, steps, spread, strict=True)]
    inside = all(ball.is_finite() and ball.contains_interior(log) for ball, log in zip(box, logs, strict=True))
    return Certificate(logs, box) if inside else None

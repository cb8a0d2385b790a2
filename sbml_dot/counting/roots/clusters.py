"""Settle a small box in which roots lie too close together, or too nearly exist, for floating point.

Near a fold all directions but one are regular. Gauss-Seidel steps in ball arithmetic contract those, and bisection
follows the remaining one until the Jacobian is regular on each piece or the piece holds no root.
"""

from collections.abc import Callable, Sequence

from flint import arb, arb_mat

from ...runtime.precision import workprec
from .krawczyk import BallEquations, approximate_solution, identity

BallBox = list[arb]
# Given a point, it returns the logarithms of a root near it that is proved and counted.
Finder = Callable[[Sequence[arb]], BallBox | None]

_BITS = 256
_NARROWEST = arb(2) ** -90


def is_settled(equations: BallEquations, box: BallBox, find: Finder, pieces: int) -> bool:
    """Whether `box` is proved, within so many pieces, to hold no root but those that `find` has returned."""
    pending = [box]
    with workprec(_BITS):
        for _ in range(pieces):
            if not pending:
                break
            box = pending.pop()
            linear = _precondition(equations, box)
            smaller = _contract(box, *linear) if linear else box
            if smaller is None or (linear and _is_regular(linear[1]) and _is_known(equations, smaller, find)):
                continue
            widest = max(range(len(box)), key=lambda i: smaller[i].rad())
            ball = smaller[widest]
            if ball.rad() < _NARROWEST:
                return False
            if ball.rad() < max(each.rad() for each in box) * 0.7:
                pending.append(smaller)
                continue
            for end in (ball.lower(), ball.upper()):
                pending.append([*smaller[:widest], end.union(ball.mid()), *smaller[widest + 1 :]])
    return not pending


def _is_known(equations: BallEquations, box: BallBox, find: Finder) -> bool:
    """A box that is regular together with a known root holds no other."""
    root = find([ball.mid() for ball in box])
    if root is None:
        return False
    linear = _precondition(equations, [ball.union(log) for ball, log in zip(box, root, strict=True)])
    return linear is not None and _is_regular(linear[1])


def _precondition(equations: BallEquations, box: BallBox) -> tuple[list[arb], list[list[arb]]] | None:
    """Enclose Y f(centre) and Y J(box), for a Y that makes all columns but the weakest those of the identity."""
    size = len(box)
    monomials = equations.monomials([ball.mid() for ball in box])
    scales = equations.scales(monomials)
    values, jacobian = equations.linearise(monomials, scales)
    unit = identity(size)
    nearly = approximate_solution(jacobian + unit * _NARROWEST**2, unit)
    if nearly is None:
        return None
    entries = nearly.entries()
    column, row = divmod(max(range(size * size), key=lambda k: abs(entries[k])), size)
    for i in range(size):
        jacobian[i, column] = int(i == row)
    inverse = approximate_solution(jacobian, unit)
    if inverse is None:
        return None
    coefficients, slopes = equations.factors(equations.monomials(box), scales)
    # In this order, terms cancel between equations before the box's width enters.
    return (inverse * values).entries(), ((inverse * coefficients) * slopes).tolist()


def _contract(box: BallBox, values: list[arb], slopes: list[list[arb]]) -> BallBox | None:
    """Return the part of the box that can hold a root, by the mean value theorem; None if there is none."""
    offsets = [ball - ball.mid() for ball in box]
    for i in [*range(len(box))] * 2:
        rest = values[i] + sum((slopes[i][k] * offset for k, offset in enumerate(offsets) if k != i), arb(0))
        if not (rest + slopes[i][i] * offsets[i]).contains(0):
            return None
        if (solved := -rest / slopes[i][i]).is_finite():
            if not solved.overlaps(offsets[i]):
                return None
            offsets[i] = offsets[i].intersection(solved)
    return [ball.mid() + offset for ball, offset in zip(box, offsets, strict=True)]


def _is_regular(slopes: list[list[arb]]) -> bool:
    """Whether every matrix within is nonsingular, because some scaling of the columns makes the diagonal dominate."""
    size = len(slopes)
    rows = [[s.abs_lower() if i == k else -s.abs_upper() for k, s in enumerate(row)] for i, row in enumerate(slopes)]
    comparison = arb_mat(rows)
    weights = approximate_solution(comparison, arb_mat(size, 1, [1] * size))
    return weights is not None and all(entry > 0 for entry in weights.entries() + (comparison * weights).entries())

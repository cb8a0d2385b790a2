"""The stability of a state at which pieces of the laws meet.

Stable sides are not enough, since switching between stable fields can be unstable. So the pieces must agree on the
seam, and share a Lyapunov function: P > 0 with JᵀP + PJ < 0 for the Jacobian J of every side.

Reference: D. Liberzon, Switching in Systems and Control (2003), chapter 2.
"""

from collections.abc import Mapping, Sequence
from itertools import islice

import numpy as np
from flint import arb, arb_mat

from ...algebra.evaluation import NotDifferentiableError, balls_at, gradients
from ...equations.pieces import EndlessError, Signs, cases, formulas_of, is_continuous, is_smooth
from ...equations.vector_field import Field
from ...runtime.precision import workprec
from ..results import Stability
from ..stability import jacobian, stability
from .faces import FaceRoot, for_signs

_BITS, _MOST_SIDES, _MOST_VARIABLES = 200, 64, 40


def stability_of(root: FaceRoot) -> tuple[Stability, tuple[complex, ...]]:
    """Return the stability of a state, and the eigenvalues of its Jacobian if it has just one."""
    face = root.face
    whole = face.whole or face.field
    if face.zero and whole.presumed:
        # √(x²) was expanded as x, which hides its kink at 0.
        other, covered = for_signs(whole, face.zero)
        if not covered:
            return "unknown", ()
        if other.has_pieces and other is not whole:
            balls = root.enclosure(_BITS)
            return _stability_on_seam(other, {x: balls[x] for x in whole.variables}), ()
    if not face.seams:
        return stability(face.field, root)
    balls = root.enclosure(_BITS)
    # A guard that holds a switch is another function on each side.
    point = {x: balls[x] for x in balls if x in whole.derivatives or (x in whole.sums and is_smooth(whole, x))}
    return _stability_on_seam(whole, point) if all(_meets(whole, guard) for guard in face.seams) else "unknown", ()


def _stability_on_seam(whole: Field, point: Mapping[str, arb]) -> Stability:
    """Return what all the sides prove together."""
    with workprec(_BITS + 32):
        try:
            found = list(islice(cases(whole, lambda piece, signs: _touches(piece, signs, point)), _MOST_SIDES))
            sides, seams = [], set[str]()
            for piece, signs in found:
                values = balls_at(point, piece)
                seams.update(guard for guard in signs if values[guard].contains(0))
                rows = jacobian(piece, values)
                sides.append(arb_mat([[row.get(x, 0) for x in rows] for row in rows.values()]))
        except (NotDifferentiableError, EndlessError):
            return "unknown"
        if not all(_meets(whole, guard) for guard in seams):
            return "unknown"
        if not 0 < len(sides) < _MOST_SIDES or not 0 < sides[0].nrows() <= _MOST_VARIABLES:
            return "unknown"
        if sides[0].nrows() == 1 and len(sides) == 2 and not whole.totals:
            # On a line, the two sides of a guard that has a slope are both there.
            leaves = all(all(signs.values()) for _, signs in found) and any(side[0, 0] > 0 for side in sides)
            if leaves and len(seams) == 1 and all(x in point and point[x].is_zero() for x in seams):
                return "unstable"
        if _share_lyapunov_function(sides):
            return "stable"
        return "unstable" if _share_lyapunov_function([-side for side in sides]) else "unknown"


def _meets(field: Field, guard: str) -> bool:
    """Tell whether the field is continuous across a guard. Those that floor brings in are not its own."""
    return any(mark.name == guard for mark in field.pieces) and is_continuous(field, guard)


def _touches(piece: Field, signs: Signs, point: Mapping[str, arb]) -> bool:
    """Tell whether a piece may hold an open set next to a point."""
    formulas = formulas_of(piece, signs)
    values = balls_at(point, formulas)
    if any(values[guard] * sign < 0 or (not sign and abs(values[guard]) > 0) for guard, sign in signs.items()):
        return False
    if all(signs.values()) or piece.totals:
        return True
    # The seam of a guard with a slope has no inside.
    slopes = gradients(formulas, values, {x: {x: arb(1)} for x in piece.variables})
    return not any(abs(slope) > 0 for guard, sign in signs.items() if not sign for slope in slopes[guard].values())


def _share_lyapunov_function(sides: Sequence[arb_mat]) -> bool:
    doubles = [np.array(side.tolist(), dtype=float) for side in sides]
    if not np.isfinite(doubles).all():
        return False
    size = len(doubles[0])
    for guide in (np.mean(doubles, axis=0), *doubles[:4]):
        operator = np.kron(guide.T, np.eye(size)) + np.kron(np.eye(size), guide.T)
        guess = np.linalg.lstsq(operator, -np.eye(size).ravel())[0].reshape(size, size)
        p = arb_mat((guess + guess.T).tolist())
        if _is_positive_definite(p) and all(_is_positive_definite(-(j.transpose() * p + p * j)) for j in sides):
            return True
    return False


def _is_positive_definite(matrix: arb_mat) -> bool:
    """Tell whether every pivot of a symmetric matrix is positive."""
    rows = matrix.tolist()
    while rows and rows[0][0] > 0:
        (pivot, *top), *rest = rows
        rows = [[x - lead * y / pivot for x, y in zip(row, top, strict=True)] for lead, *row in rest]
    return not rows

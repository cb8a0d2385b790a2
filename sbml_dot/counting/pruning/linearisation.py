"""Multipliers from the linear system that a slope for each curve gives. They are guesses, as in Newton's method."""

import numpy as np

from ...runtime.arrays import Array
from .bounds import Claims
from .boxes import Box
from .curves import Curves


def left_inverse(curves: Curves, slopes: Array, errors: Array) -> Array | None:
    """Return multipliers that solve for each of (u, d), if s = slopes·d.

    With more equations than unknowns there is a choice. It goes to those that the `errors` in s disturb least.
    """
    n, size = len(curves.unknowns), curves.size
    height = len(curves.balances)
    d_by_u, d_by_s = curves.matrix[:size, :n], curves.matrix[:size, n : n + size]
    on_u, on_s = curves.matrix[size:, :n], curves.matrix[size:, n : n + size]
    with np.errstate(all="ignore"):
        try:
            unwound = np.linalg.inv(np.eye(size) - d_by_s * slopes)
            through = (on_s * slopes) @ unwound
            jacobian = on_u + through @ d_by_u
            noise = (on_s + through @ d_by_s) * (errors / errors.max(initial=1e-300))
            bordered = np.zeros((height + n, height + n))
            bordered[:height, :height] = noise @ noise.T + 1e-9 * np.eye(height)
            bordered[:height, height:], bordered[height:, :height] = jacobian, jacobian.T
            for_u = np.linalg.inv(bordered)[height:, :height]
        except np.linalg.LinAlgError:
            return None
        on_balances = np.vstack([for_u, unwound @ d_by_u @ for_u])
        on_definitions = on_balances @ through
        on_definitions[n:] -= unwound
    return np.hstack([on_definitions, on_balances])


def newton_claims(curves: Curves, box: Box) -> Claims | None:
    """Return a claim on each bound of the box, from its secants."""
    inverse = left_inverse(curves, box.secants, box.gaps)
    if inverse is None:
        return None
    places = np.arange(len(inverse))
    return Claims(np.tile(places, 2), np.repeat([1.0, -1.0], len(places)), np.vstack([inverse, -inverse]))

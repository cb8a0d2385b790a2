"""Find the cycle that a stretch of a trajectory lies on, from its returns to a Poincaré section."""

from typing import NamedTuple

import numpy as np

from ..runtime.arrays import Array, Mask

# A smaller swing than this share of a variable is taken for the integrator's noise.
_LEAST_SWING = 1e-5
# Returns agree if they differ by less than this share of each variable's swing. So a spiral is no cycle, however small
# it has become, unless it loses less than this over all the turns that are compared.
_AGREEMENT = 2e-4
_FEWEST_TURNS, _MOST_CROSSINGS = 3, 64


class Cycle(NamedTuple):
    """A period, with each variable's least and greatest value (n), and whether it `drifts` from turn to turn."""

    period: float
    low: Array
    high: Array
    drifts: Mask


def cycle_in(times: Array, rows: Array, watched: Mask) -> Cycle | None:
    """Return the cycle on which the `watched` (n) variables repeat all through `rows` (m, n), at `times` (m)."""
    swing, size = np.ptp(rows, axis=0), abs(rows).max(axis=0)
    shares = np.where(watched, swing / size.clip(1e-300), 0)
    if shares.max() < _LEAST_SWING:
        return None
    tolerance = _AGREEMENT * swing + 0.1 * _LEAST_SWING * size
    leading = int(shares.argmax())
    level = rows[:, leading].min() + swing[leading] / 2
    upward = np.flatnonzero((rows[1:-2, leading] < level) & (rows[2:-1, leading] >= level)) + 1
    if len(upward) <= _FEWEST_TURNS:
        return None
    returns = np.array([_crossing(times[k - 1 : k + 3], rows[k - 1 : k + 3], leading, level) for k in upward])
    # A burst crosses the section several times in one period.
    for crossings in range(1, min(_MOST_CROSSINGS, (len(upward) - 1) // _FEWEST_TURNS) + 1):
        turns = returns[::-crossings]
        drifts = np.ptp(turns[:, 1:], axis=0) > tolerance
        periods = -np.diff(turns[:, 0])
        if not (drifts & watched).any() and np.ptp(periods) < 10 * _AGREEMENT * periods[0]:
            # Near misses of a shorter period are a cycle that is still being approached.
            latest = returns[-1 - crossings :, 1:]
            if not (abs(latest[1:-1] - latest[-1]) > 20 * tolerance)[:, watched].any(axis=1).all():
                return None
            last = slice(upward[-1 - 2 * crossings], upward[-1] + 2)
            low, high = (sign * _peaks(times[last], sign * rows[last]) for sign in (-1, 1))
            return Cycle(float(periods.mean()), low, high, drifts)
    return None


def _crossing(times: Array, rows: Array, leading: int, level: float) -> Array:
    """Return the time and the values (1 + n) at which a variable passes `level`, between the middle two of 4 steps."""
    points = np.column_stack([times, rows])
    heights = rows[:, leading] - level
    if not (np.diff(heights) > 0).all() or np.diff(times).min() < 1e-6 * np.ptp(times):
        # An event or a turning point is near, so a cubic would mislead.
        points, heights = points[1:3], heights[1:3]
    weights = [np.prod([h / (h - own) for h in heights if h != own]) for own in heights]
    return np.asarray(weights @ points)


def _peaks(times: Array, rows: Array) -> Array:
    """Return each variable's greatest value (n), from a parabola through its highest step and their neighbours."""
    top, columns = rows.argmax(axis=0).clip(1, len(times) - 2), np.arange(rows.shape[1])
    before, after = times[top] - times[top - 1], times[top + 1] - times[top]
    middle = rows[top, columns]
    with np.errstate(all="ignore"):
        rise, fall = (middle - rows[top - 1, columns]) / before, (middle - rows[top + 1, columns]) / after
        gain = (rise * after - fall * before) ** 2 / (4 * (rise + fall) * (before + after))
    smooth = (rise > 0) & (fall > 0) & (before < 20 * after) & (after < 20 * before)
    # An event makes a corner, which no parabola fits.
    smooth &= (gain < 0.01 * np.ptp(rows, axis=0)) & (middle * (middle + gain) > 0)
    return np.asarray(np.where(smooth, middle + gain, rows.max(axis=0)))

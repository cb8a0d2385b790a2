"""Every share of the time limit that a part of a count gets."""

import math
from contextlib import AbstractContextManager
from typing import NamedTuple

from ..runtime import clock


class Share(NamedTuple):
    """A fraction of the time that is left, within the least and the most seconds. The time limit itself still holds."""

    fraction: float = 1.0
    most: float = math.inf
    least: float = 0.0

    @property
    def seconds(self) -> float:
        """What the share comes to now."""
        return max(self.least, min(self.fraction * clock.remaining(), self.most))

    def limit(self) -> AbstractContextManager[None]:
        """Allow a block this share."""
        return clock.limit(self.seconds)


# A count, or a scan, that has a scan or a search for parameters still to come.
BEFORE_SCAN, BEFORE_PARAMETER_SEARCH = Share(1 / 4), Share(1 / 2)
# The run; certifying its end before the count; and an outlook, which leaves time to do that afterwards.
RUN, END_OF_RUN, BEFORE_CHECK = Share(0.4, most=20.0), Share(0.4, most=10.0), Share(0.9)
# The positive count, where the outlook follows at once. Where that comes later, it has this much of the limit at least.
BEFORE_OUTLOOK, LATE_OUTLOOK = Share(0.85), 0.25
# The first turn of a count whose scan has yet to be drawn.
BEFORE_DRAWING = Share(1 / 4, most=2.0)
# The drawing; and in it, certifying the states at one value.
DRAWING, DRAWING_ONE = Share(0.9), Share(1 / 4)
# The scan of an outlook gets these seconds, and three times those that the scan of the region took.
SCAN_OUTLOOK_SECONDS = 10.0
# A scan's elimination; its critical values, and the count on one; and each stage that others still follow.
SCAN_PREPARATION, CRITICAL_VALUES, SCAN_STAGE = Share(0.1), Share(0.2, most=3.0), Share(0.6)
# Theorems go first on a model that is too large to search. Once one settles a count, its root is looked for.
LARGE_MODEL, ENCLOSING = Share(1 / 2), Share(most=5.0)
# The first turn of a rung of the ladder, and of a face of a region.
FIRST_RUNG, FIRST_FACE = Share(most=0.1), Share(1 / 2, most=0.5)
# Ruling out the values beyond the range, once it is searched; and again, failing that, a far wider range.
OUTSIDE_RANGE = Share(1 / 2, most=0.8)
# The square part of a system with too many equations; the detail that is left once there are infinitely many states.
SQUARE_PART, DETAIL = Share(1 / 2), Share(most=3.0)
# What a count keeps back for stability.
STABILITY = Share(0.05, most=2.0)
# The proof for all parameters; within it, the theorem, and the search for a better witness.
ALL_PARAMETERS, THEOREM_FOR_ALL, RIVAL_WITNESSES = Share(0.8, 5.0, 0.5), Share(0.75, 5.0), Share(1 / 4, 2.0)

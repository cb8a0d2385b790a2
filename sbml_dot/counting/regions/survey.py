"""Count every face of a region, sharing the time between them."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from ...equations.vector_field import Field
from ...errors import TimeLimitError
from ...runtime import clock
from ..results import Region
from ..strategy import combined
from ..system import Count, Stop
from .faces import Face
from .signs import choices, patterns

# A face's first turn. Each later one is longer by the factor.
_FIRST_SECONDS, _GROWTH = 0.5, 5
# Once there are infinitely many states the rest is detail, which gets this long, and this many continua.
_DETAIL_SECONDS, _MOST_CONTINUA = 3.0, 100


class FaceCounts:
    """What is known of a region. It is true at every moment.

    Attributes:
        counts: The faces met so far, the positive one first.
        complete: Whether no other face can hold a state, but for the edges of the continua.
        stop: What cut the survey short.
    """

    def __init__(self, field: Field, region: Region, count: Callable[[Face], Count]) -> None:
        self._field, self._count = field, count
        # Where the other faces are few, they go first, so that the positive one need not start twice.
        self._many = region != "positive" or bool(field.either_sign)
        self._limits, self._continua = ExitStack(), 0
        self._allowed = choices(field, region)
        # Below zero such a name can give the laws a value that is not the field's.
        self._presumed = region == "real" and bool(field.presumed - field.radicands)
        self.counts = [(Face(field, dict.fromkeys(self._allowed, 1)), Count(stop="time-limit"))]
        self.complete = not self._presumed and all(len(signs) == 1 for signs in self._allowed.values())
        self.stop: Stop | None = "presumed" if self._presumed else None

    def run(self) -> None:
        """Count until every face is done, the clock ends or Ctrl-C is pressed."""
        try:
            with self._limits:
                if self.complete:
                    self._turn(0, clock.remaining())
                    return
                if self._many:
                    self._turn(0, min(_GROWTH * _FIRST_SECONDS, clock.remaining() / 2))
                self._list()
                self._revisit()
        except TimeLimitError:
            self.stop = "time-limit"
        except KeyboardInterrupt:
            self.stop = "interrupted"

    def _list(self) -> None:
        """Give each further face a short turn."""
        still: list[tuple[str, ...]] = []
        for signs in patterns(self._field, self._allowed, still):
            if not (face := Face(self._field, signs)).is_positive:
                self.counts.append((face, Count(stop="time-limit")))
                if self._turn(-1, min(_FIRST_SECONDS, clock.remaining() / 2)).continuum and face.is_still:
                    still.append(face.zero)
            if self._continua >= _MOST_CONTINUA:
                self.stop = "too-large"
                return
        self.complete = not self._presumed

    def _revisit(self) -> None:
        """Give the faces that ran out of time longer and longer turns."""
        seconds = _FIRST_SECONDS
        while slow := [k for k, (_, count) in enumerate(self.counts) if count.stop == "time-limit"]:
            seconds *= _GROWTH
            for done, k in enumerate(slow):
                clock.check()
                share = clock.remaining() / (len(slow) - done)
                self._turn(k, share if len(slow) == 1 or share < 2 * seconds else seconds)

    def _turn(self, k: int, seconds: float) -> Count:
        face, before = self.counts[k]
        with clock.limit(seconds):
            after = self._count(face)
        known = combined(after, before)
        self.counts[k] = face, replace(known, stop=None if known.settled else after.stop)
        if after.stop == "interrupted":
            raise KeyboardInterrupt
        if known.continuum:
            self._continua += 1
            self._limits.enter_context(clock.limit(_DETAIL_SECONDS))
        return known

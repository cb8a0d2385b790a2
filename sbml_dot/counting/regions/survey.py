"""Count the faces of a region in turns, so that a hard one hides no other."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace

from ...errors import TimeLimitError
from ...runtime import clock
from .. import shares
from ..strategy import combined
from ..system import Count, Stop
from .faces import Face, UncoveredError

# Each turn of a face is longer than its last by this factor.
_GROWTH = 5
# Once there are infinitely many states the rest is detail, of which this many continua are listed.
_MOST_CONTINUA = 100


class FaceCounts:
    """What is known of a region. It is true at every moment.

    Args:
        listing: Takes `still`, and gives the `faces`.
        patient: Whether the first face is given time before the others are listed.

    Attributes:
        counts: The faces met so far.
        complete: Whether no other face can hold a state, but for the edges of the continua.
        stop: What cut the survey short.
    """

    def __init__(
        self, listing: Callable[[list[Face]], Iterable[Face]], count: Callable[[Face], Count], patient: bool
    ) -> None:
        self._listing, self._count, self._patient = listing, count, patient
        self._limits, self._continua = ExitStack(), 0
        self.counts: list[tuple[Face, Count]] = []
        self.complete = False
        self.stop: Stop | None = None

    def run(self) -> None:
        """Count until every face is done, the clock ends or Ctrl-C is pressed."""
        try:
            with self._limits:
                self._list()
                self._revisit()
        except TimeLimitError:
            self.stop = "time-limit"
        except KeyboardInterrupt:
            self.stop = "interrupted"

    def _list(self) -> None:
        """Give each face a short turn."""
        still: list[Face] = []
        try:
            for face in self._listing(still):
                self.counts.append((face, Count(stop="time-limit")))
                if face.is_plain:
                    # Where the other faces are few, they go first, so that this one need not start twice.
                    if self._patient:
                        self._turn(-1, min(_GROWTH * shares.FIRST_FACE.most, clock.remaining() / 2))
                elif self._turn(-1, shares.FIRST_FACE.seconds).continuum and face.is_still:
                    still.append(face)
                if self._continua >= _MOST_CONTINUA:
                    raise UncoveredError("too-large")
            self.complete = True
        except UncoveredError as error:
            self.stop = error.stop

    def _revisit(self) -> None:
        """Give the faces that ran out of time longer and longer turns."""
        seconds = shares.FIRST_FACE.most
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
            self._limits.enter_context(shares.DETAIL.limit())
        return known

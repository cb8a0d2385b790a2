"""Run many counts on every core, each within its share of the time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...errors import TimeLimitError
from ...runtime import clock, isolation, parallel
from ..results import Census

Guess = Mapping[str, float]
# One for each scanned id.
Values = tuple[Fraction, ...]
CountAt = Callable[[Values, Sequence[Guess]], Census]

# How many even shares of the time one count may take. Most take far less than one.
_GREED = 3
_BAR, _LONG_SECONDS = 20, 0.5
UNREACHED = Census(stop="time-limit")


class Job(NamedTuple):
    """Where to count, and guesses at the states there."""

    values: Values
    starts: Sequence[Guess] = ()


def run_jobs(
    count_at: CountAt, jobs: Sequence[Job], phase: str, *, spare: int = 0, least_seconds: float = 0
) -> Iterator[tuple[int, Census]]:
    """Yield each job's index and count, as they come. Raises TimeLimitError and KeyboardInterrupt.

    Args:
        phase: What the progress bar calls the work.
        spare: How many further counts to keep time for.
        least_seconds: What each count gets, however many are to come. Some counts are better than all cut short.
    """
    rate = _GREED * isolation.cores()
    # Even the last count leaves half of the time, so that it ends with its bounds and is not cut off.
    shared = [(job, min(rate / (len(jobs) - k + spare), 0.5)) for k, job in enumerate(jobs)]
    # Otherwise the first is done here, to see how long one takes, while the other cores wait.
    apart = least_seconds > _LONG_SECONDS and min(len(jobs), isolation.cores()) > 1
    if jobs:
        show_progress(phase, 0, len(jobs))
    for done, (k, census) in enumerate(parallel.each(partial(_count, count_at, least_seconds), shared, apart=apart), 1):
        yield k, census
        if census.stop == "interrupted":
            raise KeyboardInterrupt
        if done < len(jobs):
            show_progress(phase, done, len(jobs))


def show_progress(phase: str, done: int, total: int) -> None:
    """Announce a phase with a progress bar."""
    clock.announce(f"{phase}, at point {done + 1} of {total} [{'#' * (_BAR * done // total):-<{_BAR}}]")


def is_late(census: Census) -> bool:
    """Tell whether a count was left open for lack of time, or was never begun."""
    return census.stop in ("time-limit", "interrupted") and not census.settled


def better(old: Census, new: Census) -> Census:
    """Return the count that says more, of two at the same values, with what stopped the new one."""
    return new if _worth(new) >= _worth(old) else replace(old, stop=new.stop)


def _worth(census: Census) -> tuple[bool, int, int]:
    return census.settled, census.at_least, sum(state.stability != "unknown" for state in census.states)


def _count(count_at: CountAt, least_seconds: float, shared: tuple[Job, float]) -> Census:
    job, share = shared
    try:
        with clock.limit(max(clock.remaining() * share, least_seconds)):
            return count_at(*job)
    except TimeLimitError:
        return UNREACHED

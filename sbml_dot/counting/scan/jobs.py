"""Run many counts on every core, each within its share of the time."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...errors import TimeLimitError
from ...runtime import clock, isolation, parallel
from ..block_roots import Guess
from ..results import Census

# One for each scanned id.
ScanValues = tuple[Fraction, ...]
CountAt = Callable[[ScanValues, Sequence[Guess]], Census]

# How many even shares of the time one count may take. Most take far less than one.
_GREED = 3
_BAR, _MANY = 20, 30
_LONG_SECONDS, _BATCH_SECONDS = 0.5, 0.08
UNREACHED = Census(stop="time-limit")


class Job(NamedTuple):
    """Where to count, and guesses at the states there."""

    values: ScanValues
    starts: Sequence[Guess] = ()


# A job with its share of the time that is left.
_Timed = tuple[Job, float]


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
    if jobs:
        show_progress(phase, 0, len(jobs))
    for done, (k, census) in enumerate(_in_batches(partial(_count, count_at, least_seconds), shared, least_seconds), 1):
        yield k, census
        if census.stop == "interrupted":
            raise KeyboardInterrupt
        if done < len(jobs):
            show_progress(phase, done, len(jobs))


def _in_batches(
    count: Callable[[_Timed], Census], jobs: Sequence[_Timed], least: float
) -> Iterator[tuple[int, Census]]:
    """Share out the jobs. Quick ones go many at a time, since handing one over costs about as much as doing it."""
    first, size = 0, 1
    # Otherwise the first is done here, to see how long one takes, while the other cores wait.
    apart = least > _LONG_SECONDS and min(len(jobs), isolation.cores()) > 1
    if len(jobs) > _MANY and not apart:
        begun = time.monotonic()
        census = count(jobs[0])
        first, size = 1, 1 + int(_BATCH_SECONDS / max(time.monotonic() - begun, 1e-3))
        yield 0, census
    starts = range(first, len(jobs), size)
    for k, counts in parallel.each(partial(_listed, count), [jobs[at : at + size] for at in starts], apart=apart):
        yield from enumerate(counts, starts[k])


def _listed(count: Callable[[_Timed], Census], jobs: Sequence[_Timed]) -> list[Census]:
    return list(map(count, jobs))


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


def _count(count_at: CountAt, least_seconds: float, shared: _Timed) -> Census:
    job, share = shared
    try:
        with clock.limit(max(clock.remaining() * share, least_seconds)):
            return count_at(*job)
    except TimeLimitError:
        return UNREACHED

"""The values of one id at which a count can change, and the proof that a scan has lost no change.

Between two neighbouring critical values the count is constant: each state is a simple root that moves continuously,
and cannot leave its face. So one count in each gap, and one at each critical value that no change brackets, settle the
whole range. `eliminated` and `folds` find the values.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from ..results import Census
from .branches import Point
from .changes import Change, count_of
from .eliminated import RootValue
from .grid import short_decimal

# The precisions at which critical values are told apart.
_BITS = (64, 256, 1024, 4096)


@dataclass(frozen=True)
class CriticalValue:
    """A number between `low` and `high`. These are equal if it is known to be rational.

    Attributes:
        census: Counts at a number that is not rational. It may raise TimeLimitError.
    """

    low: Fraction
    high: Fraction
    census: Callable[[], Census] = Census


class SignedZero(NamedTuple):
    """A critical value by its size and its sign, with what counts there."""

    size: RootValue
    sign: int
    census: Callable[[], Census] = Census

    def enclosure(self, bits: int) -> CriticalValue:
        """Return it between rationals."""
        low, high = sorted(self.sign * end for end in self.size.bounds(bits))
        return CriticalValue(low, high, self.census)


def separated(zeros: Sequence[SignedZero], low: Fraction, high: Fraction) -> list[CriticalValue]:
    """Return those of the zeros, and 0, that may lie in a range, in rising order.

    Any that cannot be told from another, or from an end, become one interval, on which there is no count.
    """
    for bits in _BITS:
        values = [CriticalValue(Fraction(0), Fraction(0)), *(zero.enclosure(bits) for zero in zeros)]
        merged: list[CriticalValue] = []
        for value in sorted((v for v in values if v.high >= low and v.low <= high), key=lambda v: v.low):
            if merged and value.low <= merged[-1].high:
                last = merged.pop()
                value = CriticalValue(last.low, max(last.high, value.high))
            elif value.low < value.high and (value.low <= low or value.high >= high):
                value = CriticalValue(value.low, value.high)
            merged.append(replace(value, low=max(value.low, low), high=min(value.high, high)))
        if all(value in values for value in merged):
            break
    return merged


class Gaps:
    """The open intervals into which critical values cut a range. Gap k lies before value k, and gap k + 1 after it.

    Attributes:
        are_all: Whether the count is proved to change at no other value. If not, these only say where to look.
    """

    def __init__(self, critical: Sequence[CriticalValue], low: Fraction, high: Fraction, are_all: bool) -> None:
        """The values rise, lie in the range, and do not overlap. A gap is empty where one is an end of the range."""
        self.critical, self.are_all = critical, are_all
        self.ends = list(zip([low, *(c.high for c in critical)], [*(c.low for c in critical), high], strict=True))

    def counts(self, points: Sequence[Point]) -> list[set[float]]:
        """Return the counts that are proved in each gap: one or none, unless some proof is at fault."""
        cuts = {end for value in self.critical for end in (value.low, value.high)}
        proved = [point for point in points if is_proved(point.census) and point.value not in cuts]
        return [{count_of(p.census) for p in proved if low <= p.value <= high} for low, high in self.ends]

    def samples(self, points: Sequence[Point]) -> list[Fraction]:
        """Return a value in each gap that has no proved count."""
        gaps = zip(self.ends, self.counts(points), strict=True)
        return [_between(low, high) for (low, high), counts in gaps if low < high and not counts]

    def beside(self, k: int, reach: Fraction) -> list[Fraction]:
        """Return values within `reach` on either side of a critical one, with no other critical value between."""
        (first, low), (high, last) = self.ends[k : k + 2]
        sides = (max(first, low - reach), low), (high, min(last, high + reach))
        return [_between(*side) for side in sides if side[0] < side[1]]

    def unexplained(self, changes: Sequence[Change]) -> list[int]:
        """Return the indices of the critical values that lie in no bracket."""
        return [
            k
            for k, value in enumerate(self.critical)
            if not any(c.before.value <= value.low and value.high <= c.after.value for c in changes)
        ]


def is_proved(census: Census) -> bool:
    """Tell whether a count is settled, and covers values of every size."""
    return census.settled and census.range is None


def _between(low: Fraction, high: Fraction) -> Fraction:
    return short_decimal((low + high) / 2, (high - low) * Fraction(2, 5))

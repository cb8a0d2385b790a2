"""A scan in words and tables."""

import math
from collections.abc import Iterator
from itertools import groupby

from ...counting.results import Census
from ...counting.scan.branches import Point
from ...counting.scan.changes import Change, count_of, is_judged
from ...crn.notation import count_text, number_text
from ..outline import Section
from .findings import CountFindings
from .scan_findings import Scan, number_that_are
from .states import noun

_MOST_ROWS = 40


def answer(scan: Scan) -> str:
    """Return what a scan saw, as the end of the leading sentence."""
    counts = sorted({count_of(point.census) for point in scan.sweep.points if point.census.settled})
    words = ["infinitely many" if n == math.inf else str(n) for n in counts]
    if not words:
        return f"no count along {scan.id} was settled"
    seen = " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
    which = "scanned" if all(point.census.settled for point in scan.sweep.points) else "settled"
    of_count = sum(change.counts[0] != change.counts[1] for change in scan.changes)
    tally = {"count": of_count, "stability": len(scan.changes) - of_count}
    changes = " and ".join(f"{count_text(n, 'change')} of {what}" for what, n in tally.items() if n)
    return f"at the {which} values of {scan.id} it has {seen}{changes and ', with '}{changes}"


def own_value(scan: Scan) -> str:
    """Return the value of the scanned id that the main count is for."""
    return "its own values" if scan.own is None else f"{scan.id} = {number_text(scan.own)}"


def sections(findings: CountFindings, scan: Scan) -> Iterator[Section]:
    """Yield the stretches of equal counts, and the brackets between them."""
    points = scan.sweep.points
    spacing = "in even ratios" if scan.logarithmic else "evenly spaced"
    closer = f", and at {len(scan.refinements)} more between them" if scan.refinements else ""
    sentences = [
        f"The {noun(findings.region)}s were counted at {len(scan.points)} values of {scan.id}, {spacing}{closer}. "
        "Each count is proved. Nothing is claimed between these values, so changes that undo each other can be missed."
    ]
    if findings.counted_field and findings.counted_field.signed:
        sentences.append("At each value, a denominator keeps the sign that it starts with at that value.")
    if unsettled := sum(not point.census.settled for point in points):
        sentences.append(f"At {count_text(unsettled, 'value')} the count is undecided, and only its bounds are proved.")
    elif not scan.changes:
        sentences.append("No change was seen.")
    rows = [_stretch(list(alike), cells) for cells, alike in groupby(points, key=lambda point: _cells(point.census))]
    if len(rows) > _MOST_ROWS:
        sentences.append(f"These are the first {_MOST_ROWS} of {len(rows)} stretches; --json gives every point.")
    yield Section(
        f"Scan of {scan.id}", sentences, [(scan.id, "steady states", "stable", "values counted"), *rows[:_MOST_ROWS]]
    )
    head = (f"{scan.id} between", "and", "steady states", "stable", "what it looks like")
    yield Section(f"Changes as {scan.id} rises", table=[head, *map(_change, scan.sweep.changes[:_MOST_ROWS])])


def _cells(census: Census) -> tuple[str, str]:
    if census.settled:
        amount = "infinitely many" if census.families else str(census.at_least)
    elif census.at_most is None:
        amount = f"{census.at_least} or more" if census.at_least else "not known"
    else:
        amount = f"{census.at_least} to {census.at_most}"
    stable = number_that_are(census, "stable")
    return amount, str(stable) if is_judged(census) else f"{stable} or more" if stable else "not known"


def _stretch(points: list[Point], cells: tuple[str, str]) -> tuple[str, ...]:
    ends = dict.fromkeys(number_text(point.value) for point in (points[0], points[-1]))
    return (" to ".join(ends), *cells, str(len(points)))


def _change(change: Change) -> tuple[str, ...]:
    before, after = change.before, change.after
    cells = (" -> ".join(dict.fromkeys(pair)) for pair in zip(_cells(before.census), _cells(after.census), strict=True))
    return (number_text(before.value), number_text(after.value), *cells, _look(change))


def _look(change: Change) -> str:
    before, after = change.before.census, change.after.census
    more, several = count_of(after) > count_of(before), len(change.states) > 1
    if change.kind == "fold":
        return "a fold: states appear in a pair" if more else "a fold: states meet and vanish"
    if change.kind == "hopf":
        return "a Hopf point: oscillations can begin or end"
    if change.kind == "stability":
        return "states exchange stability" if several else "a state changes stability"
    what = "a continuum" if before.families or after.families else "states" if several else "a state"
    plural, singular = ("appear", "appears") if more else ("vanish", "vanishes")
    return f"{what} {plural if what == 'states' else singular}"

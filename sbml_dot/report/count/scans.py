"""A scan or a map in words and tables."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from itertools import groupby

from ...counting.results import Census, State
from ...counting.scan.branches import Point
from ...counting.scan.changes import Change, count_of
from ...counting.system import narrowest
from ...crn.notation import count_text, listing, number_text
from ..outline import Section
from .findings import CountFindings
from .scan_findings import POLE_CAVEAT, Diagram, Map, Scan, ScanChange, ScanCycle, number_that_are
from .states import most_telling

_MOST_ROWS, _MOST_DIGITS = 40, 80
_SIMULATED = "They come from libRoadRunner, are not proved, and other cycles may exist."


def answer(findings: CountFindings, diagram: Diagram) -> str:
    """Return what a scan or a map saw, as the end of the leading sentence."""
    idle, seen = " or ".join(axis.id for axis in diagram.axes if axis.is_idle), _seen(findings, diagram.shown)
    return f"no rate depends on {idle}, and {seen}" if idle else seen


def own_values(diagram: Diagram) -> str:
    """Return the values of the scanned ids that the main count is for."""
    known = [f"{axis.id} = {number_text(axis.own)}" for axis in diagram.axes if axis.own is not None]
    return " and ".join(known) if len(known) == len(diagram.axes) else "its own values"


def noun(findings: CountFindings, diagram: Diagram) -> str:
    """Return what a diagram counts, in the singular."""
    if diagram is findings.diagram:
        return f"{findings.region} steady state"
    return "steady state" if diagram.signed else "nonnegative steady state"


def sections(findings: CountFindings) -> Iterator[Section]:
    """Yield the stretches of equal counts with the brackets between them, or the regions of a map."""
    if findings.map:
        yield _regions(findings, findings.map.shown)
    elif findings.scan:
        scan = findings.scan.shown
        yield _stretches(findings, scan)
        head = (f"{scan.id} between", "and", "steady states", "stable", "what it looks like")
        rows = list(map(_change, scan.sweep.changes, scan.changes))
        yield Section(f"Changes as {scan.id} rises", table=[head, *rows[:_MOST_ROWS]])
        yield _cycles(findings, scan)


def _seen(findings: CountFindings, diagram: Diagram) -> str:
    ids, counts, what = " and ".join(axis.id for axis in diagram.axes), diagram.counts, noun(findings, diagram)
    if not (settled := [census for census in counts if census.settled]):
        most = max(census.at_least for census in counts)
        drawn = sum(census.at_least == most for census in counts)
        found = f", but it has at least {count_text(most, what)} at {drawn} of the {len(counts)} values"
        found += diagram.caveat.removeprefix(POLE_CAVEAT)
        return f"no count along {ids} was settled{found * bool(most)}"
    where = "scanned" if len(settled) == len(counts) else f"{len(settled)} settled"
    text = f"at the {where} value{'s' * (len(settled) > 1)} of {ids} it has {_range_of(findings, diagram)}"
    if isinstance(diagram, Scan):
        of_count = sum(change.counts[0] != change.counts[1] for change in diagram.changes)
        tally = {"count": of_count, "stability": len(diagram.changes) - of_count}
        changes = " and ".join(f"{count_text(n, 'change')} of {what}" for what, n in tally.items() if n)
        text += f"{changes and ', with '}{changes}"
        if diagram.complete:
            text += f", and the count changes nowhere {'else ' * bool(changes)}in that range"
    return text + "; at some values a simulation oscillates" * bool(diagram.cycles)


def _range_of(findings: CountFindings, diagram: Diagram) -> str:
    """Return the counts that are settled, with all that limits them."""
    settled = [census for census in diagram.counts if census.settled]
    text = _amounts(map(count_of, settled), noun(findings, diagram))
    if diagram.signed and any(name not in diagram.signed for name in findings.labels):
        text += f" with only {listing(map(findings.label, diagram.signed), 3)} free to be negative"
    if powers := narrowest(census.range for census in settled):
        text += f" between 1e{powers[0]} and 1e{powers[1]}"
    if any(state.negative for census in settled for state in census.states):
        text += ", some with a negative species"
    return text + diagram.caveat


def _amounts(counts: Iterable[float], what: str) -> str:
    words = ["infinitely many" if n == math.inf else str(n) for n in sorted(set(counts))]
    seen = " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
    return f"{seen} {what}{'s' * (words[-1] != '1')}"


def _stretches(findings: CountFindings, scan: Scan) -> Section:
    points = scan.sweep.points
    spacing = "in even ratios" if scan.logarithmic else "evenly spaced"
    closer = f", and at {len(scan.refinements)} more between them" if scan.refinements else ""
    sentences = [
        f"The {noun(findings, scan)}s were counted at {len(scan.points)} values of {scan.id}, {spacing}{closer}."
    ]
    sentences += _certainty(scan.counts)
    if scan.complete:
        where = "inside the brackets below" if scan.changes else "nowhere in this range"
        sentences.append(
            f"The count is proved to change {'only ' * bool(scan.changes)}{where}. "
            "Changes of stability that undo each other between two values can still be missed."
        )
    else:
        sentences.append("Nothing is claimed between these values, so changes that undo each other can be missed.")
    sentences += [*_others(findings), *_unsought(findings)]
    rows = [_stretch(list(alike), cells) for cells, alike in groupby(points, key=lambda point: _cells(point.census))]
    if len(rows) > _MOST_ROWS:
        sentences.append(f"These are the first {_MOST_ROWS} of {len(rows)} stretches; --json gives every point.")
    head = (scan.id, "steady states", "stable", "values counted")
    return Section(f"Scan of {scan.id}", [" ".join(sentences)], [head, *rows[:_MOST_ROWS]])


def _certainty(counts: Sequence[Census]) -> list[str]:
    unsettled = sum(not census.settled for census in counts)
    if not unsettled:
        return ["Each count is proved."]
    where, others = (str(unsettled), " The other counts are proved.") if unsettled < len(counts) else ("all", "")
    return [f"At {where} of them the count is undecided: the states found are proved, but there may be more.{others}"]


def _others(findings: CountFindings) -> list[str]:
    """Return what was found of the region's states if the outlook's are shown, and the other way round."""
    whole = findings.diagram
    if whole is None or whole.outlook is None:
        return ["States that are not positive were not counted here."] * findings.options.outlook
    other = whole.outlook if whole.shown is whole else whole
    settled = [census for census in other.counts if census.settled]
    if not settled:
        return [f"The count of the {noun(findings, other)}s was settled at no value."]
    are_positive = all(not (c.families or c.range) and all(s.is_positive for s in c.states) for c in settled)
    is_alike = other.caveat == whole.caveat and not other.signed
    if other is not whole and len(settled) == len(other.counts) and is_alike and are_positive:
        return [f"At these values there is no other {noun(findings, other)}."]
    where = "At these values" if len(settled) == len(other.counts) else "Where that count is settled,"
    return [f"{where} the model has {_range_of(findings, other)}."]


def _unsought(findings: CountFindings) -> list[str]:
    is_cut = bool(findings.diagram and findings.diagram.lacks_cycles)
    return ["The search for cycles was cut short, so a value that shows none may have one."] * is_cut


def _regions(findings: CountFindings, found: Map) -> Section:
    plane, (first, second) = found.plane, found.ids
    size = " by ".join(str(len(grid)) for grid in plane.grids)
    closer = f", and at {len(found.refinements)} more along the borders" if found.refinements else ""
    sentences = [
        f"The {noun(findings, found)}s were counted at {size} values{closer}.",
        *_certainty(found.counts),
        "Nothing is claimed between these values, so a narrow region can be missed.",
        *_others(findings),
        *_unsought(findings),
        *([f"The cycles are simulated. {_SIMULATED}"] if found.cycles else []),
    ]
    kinds = {pair: (*_cells(plane.counts[pair]), "yes" if pair in found.cycles else "") for pair in plane.cells}
    rows: list[tuple[str, ...]] = [("steady states", "stable", "cycle", "cells", f"{first} within", f"{second} within")]
    for kind, cells in sorted(Counter(kinds.values()).items())[:_MOST_ROWS]:
        extents = zip(*(pair for pair in kinds if kinds[pair] == kind), strict=True)
        rows.append((*kind, str(cells), *(_extent(map(float, extent)) for extent in extents)))
    table = rows if found.cycles else [(*row[:2], *row[3:]) for row in rows]
    return Section(f"Map of {first} and {second}", [" ".join(sentences)], table)


def _cycles(findings: CountFindings, scan: Scan) -> Section:
    every = [point.cycle for point in scan.points if point.cycle]
    extremes = [State(end) for cycle in every for end in (cycle.low, cycle.high)]
    names = [name for name in findings.options.species if every and name in every[0].low] or most_telling(extremes, 2)
    rows = [(scan.id, "period", *(f"{findings.label(name)} stays within" for name in names))]
    for _, alike in groupby(scan.points, key=lambda point: point.cycle is not None):
        found: dict[float, ScanCycle] = {point.value: point.cycle for point in alike if point.cycle}
        if cycles := found.values():
            swings = ([end[name] for c in cycles for end in (c.low, c.high) if name in end] for name in names)
            rows.append((_extent(found), _extent(cycle.period for cycle in cycles), *map(_extent, swings)))
    return Section("Stable cycles, simulated", [_SIMULATED] if every else [], rows[:_MOST_ROWS])


def _extent(values: Iterable[float]) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(f"{value:.4g}" for value in (*ordered[:1], *ordered[-1:])))


def _value_text(value: Fraction) -> str:
    """Return all the digits of a decimal, since two folds can be closer than any fixed number of them."""
    decimal = Context(prec=_MOST_DIGITS).divide(Decimal(value.numerator), Decimal(value.denominator))
    return f"{decimal:g}" if number_text(value).startswith("~") and decimal == value else number_text(value)


def _cells(census: Census) -> tuple[str, str]:
    if census.settled:
        amount = "infinitely many" if census.families else str(census.at_least)
    elif census.at_most is None:
        amount = f"{census.at_least} or more" if census.at_least else "not known"
    else:
        amount = f"{census.at_least} to {census.at_most}"
    stable = number_that_are(census, "stable")
    return amount, str(stable) if census.is_judged else f"{stable} or more" if stable else "not known"


def _stretch(points: list[Point], cells: tuple[str, str]) -> tuple[str, ...]:
    ends = dict.fromkeys(_value_text(point.value) for point in (points[0], points[-1]))
    return (" to ".join(ends), *cells, str(len(points)))


def _change(change: Change, reported: ScanChange) -> tuple[str, ...]:
    before, after = change.before, change.after
    cells = (" -> ".join(dict.fromkeys(pair)) for pair in zip(_cells(before.census), _cells(after.census), strict=True))
    look = (
        f"a threshold: {reported.formula or 'two branches exchange stability'}" if reported.threshold else _look(change)
    )
    return (_value_text(before.value), _value_text(after.value), *cells, look)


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

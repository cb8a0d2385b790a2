"""Draw one variable's steady states and cycles along a scan."""

from collections.abc import Collection, Iterable, Iterator
from itertools import groupby, pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.interpolate import PchipInterpolator

from ...counting.results import State
from ...counting.scan.branches import Branch
from ...counting.scan.sweep import Sweep
from ...runtime.arrays import Array
from ..count.scan_findings import Scan, ScanCycle
from .scales import COLOURS, Scale, is_wide, mark, set_scale, stability_words

_LINES: dict[str, dict[str, Any]] = {
    "stable": {"c": COLOURS[0], "ls": "-", "lw": 1.8},
    "unstable": {"c": COLOURS[1], "ls": (0, (4, 2.5)), "lw": 1.4},
    "unknown": {"c": "#777777", "ls": ":", "lw": 1.4},
}
_MARKS: dict[str, dict[str, Any]] = {
    "fold": {"marker": "o", "label": "fold"},
    "hopf": {"marker": "^", "label": "Hopf point"},
    "stability": {"marker": "D", "label": "change of stability"},
    "count": {"marker": "s", "label": "change of count"},
    "threshold": {"marker": "X", "label": "threshold"},
}
_MARK: dict[str, Any] = {"ls": "", "ms": 6, "c": "black"}
_CYCLE: dict[str, Any] = {"c": COLOURS[2], "lw": 1.2, "marker": "o", "ms": 2.5}
_OWN: dict[str, Any] = {"color": "#bbbbbb", "lw": 0.8}
# The ratio of periods that needs a logarithmic axis, as where a cycle runs into a saddle.
_LONG_PERIOD = 20
_UNDECIDED, _CONTINUUM = "count not proved: there may be more", "infinitely many"
_BANDS = {_UNDECIDED: "#fcf5e6", _CONTINUUM: "#e6e0f0"}


def draw_diagram(axes: Axes, scan: Scan, name: str) -> None:
    """Draw the branches, solid where stable and dashed where unstable, with the changes and the cycles' extremes."""
    sweep = scan.sweep
    extremes = [State(end) for point in scan.points if point.cycle for end in (point.cycle.low, point.cycle.high)]
    on_grid = [*(state for point in scan.points for state in point.states), *extremes]
    states = [*on_grid, *(state for point in scan.refinements for state in point.states)]
    scale = Scale(states, [name])
    usual = _heights(on_grid, name, scale)
    scale.apply(axes, "y", usual or [0], logarithmic := _needs_logarithms(usual) and not scale.is_extreme)
    _set_range(axes, sweep)
    folds = {float(end.value) for c in sweep.changes if c.kind == "fold" for end in (c.before, c.after)}
    for stability, places in (piece for branch in sweep.branches for piece in _pieces(branch, name, scale)):
        style = _LINES[stability] if len(places) > 1 else mark(stability, _LINES[stability]["c"], 3.5)
        axes.plot(*_rounded(axes, np.array(places), folds).T, **style)
    for values, cycles in _runs_of_cycles(scan, name):
        low, high = (_heights((State(cycle[end]) for cycle in cycles), name, scale) for end in ("low", "high"))
        axes.fill_between(values, low, high, color=_CYCLE["c"], alpha=0.1, lw=0)
        axes.plot(values, low, values, high, **_CYCLE)
    for change, reported in zip(sweep.changes, scan.changes, strict=True):
        heights = _heights(change.states, name, scale)
        if change.kind == "fold":
            heights = [(one + other) / 2 for one, other in zip(heights[::2], heights[1::2], strict=False)]
        style = _MARKS["threshold" if reported.threshold else change.kind] | _MARK
        axes.plot([sum(reported.between) / 2] * len(heights), heights, zorder=4, **style)
    for kind, start, end in _bands(sweep):
        axes.axvspan(start, end, color=_BANDS[kind], lw=1.5, zorder=0)
    if scan.axes[0].holds_own:
        axes.vlines(float(scan.axes[0].own or 0), 0, 1, transform=axes.get_xaxis_transform(), zorder=0.5, **_OWN)
    if usual:
        _limit_height(axes, usual, _heights(states, name, scale), logarithmic)
    elif not sweep.branches:
        axes.text(0.5, 0.5, "no isolated state was found", ha="center", transform=axes.transAxes)
        axes.set_yticks([])


def draw_periods(axes: Axes, scan: Scan) -> None:
    """Draw the period of the cycles."""
    periods = [point.cycle.period for point in scan.points if point.cycle]
    set_scale(axes, "y", periods, logarithmic := max(periods) > _LONG_PERIOD * min(periods))
    _set_range(axes, scan.sweep)
    for values, cycles in _runs_of_cycles(scan):
        axes.plot(values, [cycle.period for cycle in cycles], **_CYCLE)
    if not logarithmic:
        axes.set_ylim(0, 1.1 * max(periods))


def legend_entries(scan: Scan) -> list[Any]:
    """Return the legend's entries for what the diagram holds."""
    drawn = {state.stability for branch in scan.sweep.branches for _, state in branch}
    marked = zip(scan.sweep.changes, scan.changes, strict=True)
    kinds = {"threshold" if reported.threshold else change.kind for change, reported in marked if change.states}
    return [
        *(Line2D([], [], label=stability_words(kind), **style) for kind, style in _LINES.items() if kind in drawn),
        *(Line2D([], [], **style, **_MARK) for kind, style in _MARKS.items() if kind in kinds),
        *([Line2D([], [], label="cycle, simulated", **_CYCLE)] if any(p.cycle for p in scan.points) else []),
        *([Line2D([], [], label="the model's value", **_OWN)] if scan.axes[0].holds_own else []),
        *(Patch(color=_BANDS[kind], label=kind) for kind in dict.fromkeys(kind for kind, _, _ in _bands(scan.sweep))),
    ]


def _set_range(axes: Axes, sweep: Sweep) -> None:
    scanned = [float(point.value) for point in sweep.points]
    set_scale(axes, "x", scanned, sweep.logarithmic)
    axes.set_xlim(scanned[0], scanned[-1])


def _runs_of_cycles(scan: Scan, name: str | None = None) -> Iterator[tuple[list[float], list[ScanCycle]]]:
    """Yield the stretches of the grid that have a cycle, with this variable if one is named."""
    for has_one, run in groupby(scan.points, key=lambda p: p.cycle is not None and (not name or name in p.cycle.low)):
        if has_one and (found := {point.value: point.cycle for point in run if point.cycle}):
            yield list(found), list(found.values())


def _heights(states: Iterable[State], name: str, scale: Scale) -> list[float]:
    return [scale.place(state, name) for state in states if name in state.values]


def _needs_logarithms(values: list[float]) -> bool:
    """A branch that runs through zero has small values too, but few of them."""
    sizes = sorted(abs(value) for value in values if value)
    return min(values, default=0) >= 0 and is_wide(sizes[len(sizes) // 4 :])


def _limit_height(axes: Axes, on_grid: list[float], heights: list[float], logarithmic: bool) -> None:
    """Keep a state that runs to zero or infinity, seen from close by, from squeezing all the others."""
    scale = axes.yaxis.get_transform()
    low, high = scale.transform([min(on_grid), max(on_grid)])
    every = scale.transform(heights)
    room = (high - low) or abs(high) or 1.0
    low, high = max(every.min(), low - room / 2), min(every.max(), high + room / 2)
    margin = 0.05 * max(high - low, 0.2 if logarithmic else 0.0)
    if high - low <= 1e-9 * abs(high):
        margin = 0.1 * abs(high) or 0.5
    axes.set_ylim(*scale.inverted().transform([low - margin, high + margin]))


def _pieces(branch: Branch, name: str, scale: Scale) -> Iterator[tuple[str, list[tuple[float, float]]]]:
    """Yield the stretches of one stability. A step between two stabilities belongs to neither."""
    nodes = [(state.stability, (float(k), scale.place(state, name))) for k, state in branch if name in state.values]
    steps = pairwise(nodes * 2 if len(nodes) == 1 else nodes)
    for kind, alike in groupby(steps, key=lambda step: step[0][0] if step[0][0] == step[1][0] else "unknown"):
        yield kind, list(dict.fromkeys(place for step in alike for _, place in step))


def _rounded(axes: Axes, places: Array, folds: Collection[float]) -> Array:
    """Return the places (n, 2) of a stretch; with more between them if it ends at a fold, where it bends as a root."""
    if len(places) < 3 or not {places[0, 0], places[-1, 0]} & set(folds):
        return places
    x, y = axes.transScale.transform(places).T
    # The height is smooth in this angle, whichever end is a fold.
    angles = np.arccos(np.clip(1 - 2 * (x - x[0]) / (x[-1] - x[0]), -1, 1))
    if not ((np.diff(angles) > 0).all() and np.isfinite(y).all()):
        return places
    finer = np.union1d(angles, np.linspace(0, np.pi, 100))
    curve = np.column_stack([x[0] + (x[-1] - x[0]) * (1 - np.cos(finer)) / 2, PchipInterpolator(angles, y)(finer)])
    return np.asarray(axes.transScale.inverted().transform(curve))


def _bands(sweep: Sweep) -> Iterator[tuple[str, float, float]]:
    """Yield the stretches at whose points there may be states that are not drawn."""
    kinds = [_CONTINUUM if p.census.families else "" if p.census.settled else _UNDECIDED for p in sweep.points]
    for kind, alike in groupby(zip(kinds, sweep.points, strict=True), key=lambda pair: pair[0]):
        values = [float(point.value) for _, point in alike]
        if kind:
            yield kind, values[0], values[-1]

"""Draw one variable's steady states along a scan."""

from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ...counting.scan.branches import Branch, Point
from ...counting.scan.sweep import Sweep
from .scales import COLOURS, drawable, is_wide, mark, set_scale, stability_words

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
}
_MARK: dict[str, Any] = {"ls": "", "ms": 6, "c": "black"}
_BANDS = {"undecided": "#f5e6c8", "infinitely many": "#dcebdc"}


def draw_diagram(axes: Axes, sweep: Sweep, name: str) -> None:
    """Draw the branches, solid where stable and dashed where unstable, and mark the changes."""
    scanned = [float(point.value) for point in sweep.points]
    on_grid = _heights((point for point in sweep.points if point.on_grid), name)
    set_scale(axes, "x", scanned, sweep.logarithmic)
    set_scale(axes, "y", on_grid, logarithmic := _needs_logarithms(on_grid))
    for stability, places in (piece for branch in sweep.branches for piece in _pieces(branch, name)):
        style = _LINES[stability] if len(places) > 1 else mark(stability, _LINES[stability]["c"], 3.5)
        axes.plot(*zip(*places, strict=True), **style)
    for change in sweep.changes:
        value = float(change.before.value + change.after.value) / 2
        heights = [drawable(state.values[name]) for state in change.states if name in state.values]
        if change.kind == "fold":
            heights = [(one + other) / 2 for one, other in zip(heights[::2], heights[1::2], strict=False)]
        axes.plot([value] * len(heights), heights, zorder=4, **_MARKS[change.kind], **_MARK)
    for kind, low, high in _bands(sweep):
        axes.axvspan(low, high, color=_BANDS[kind], lw=1.5, zorder=0)
    axes.set_xlim(scanned[0], scanned[-1])
    if on_grid:
        _limit_height(axes, sweep, name, on_grid, logarithmic)
    elif not sweep.branches:
        axes.text(0.5, 0.5, "no isolated state was found", ha="center", transform=axes.transAxes)
        axes.set_yticks([])


def legend_entries(sweep: Sweep) -> list[Any]:
    """Return the legend's entries for what the diagram holds."""
    drawn = {state.stability for branch in sweep.branches for _, state in branch}
    kinds = {change.kind for change in sweep.changes if change.states}
    return [
        *(Line2D([], [], label=stability_words(kind), **style) for kind, style in _LINES.items() if kind in drawn),
        *(Line2D([], [], **style, **_MARK) for kind, style in _MARKS.items() if kind in kinds),
        *(Patch(color=_BANDS[kind], label=kind) for kind in dict.fromkeys(kind for kind, _, _ in _bands(sweep))),
    ]


def _heights(points: Iterable[Point], name: str) -> list[float]:
    return [drawable(state.values[name]) for point in points for state in point.census.states if name in state.values]


def _needs_logarithms(values: list[float]) -> bool:
    """A branch that runs through zero has small values too, but few of them."""
    sizes = sorted(abs(value) for value in values if value)
    return min(values, default=0) >= 0 and is_wide(sizes[len(sizes) // 8 :])


def _limit_height(axes: Axes, sweep: Sweep, name: str, on_grid: list[float], logarithmic: bool) -> None:
    """Keep a state that runs to zero or infinity, seen from close by, from squeezing all the others."""
    scale = axes.yaxis.get_transform()
    low, high = scale.transform([min(on_grid), max(on_grid)])
    every = scale.transform(_heights(sweep.points, name))
    room = (high - low) or abs(high) or 1.0
    low, high = max(every.min(), low - room / 2), min(every.max(), high + room / 2)
    margin = 0.05 * max(high - low, 0.2 if logarithmic else 0.0)
    if high - low <= 1e-9 * abs(high):
        margin = 0.1 * abs(high) or 0.5
    axes.set_ylim(*scale.inverted().transform([low - margin, high + margin]))


def _pieces(branch: Branch, name: str) -> Iterator[tuple[str, list[tuple[float, float]]]]:
    """Yield the stretches of one stability. A step between two stabilities belongs to neither."""
    nodes = [(state.stability, (float(k), drawable(state.values[name]))) for k, state in branch if name in state.values]
    steps = pairwise(nodes * 2 if len(nodes) == 1 else nodes)
    for kind, alike in groupby(steps, key=lambda step: step[0][0] if step[0][0] == step[1][0] else "unknown"):
        yield kind, list(dict.fromkeys(place for step in alike for _, place in step))


def _bands(sweep: Sweep) -> Iterator[tuple[str, float, float]]:
    """Yield the stretches at whose points there may be states that are not drawn."""
    kinds = ["infinitely many" if p.census.families else "" if p.census.settled else "undecided" for p in sweep.points]
    for kind, alike in groupby(zip(kinds, sweep.points, strict=True), key=lambda pair: pair[0]):
        values = [float(point.value) for _, point in alike]
        if kind:
            yield kind, values[0], values[-1]

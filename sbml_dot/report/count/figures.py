"""The whole figures of a count: its states, and its scan."""

import math
from collections.abc import Mapping, Sequence

import matplotlib
from matplotlib.axes import Axes

from ...counting.results import State
from ..pictures.bifurcation import draw_diagram, legend_entries
from ..pictures.figures import STYLE, Picture
from ..pictures.phase_plane import coordinates_of, draw_flow
from ..pictures.scales import COLOURS, drawable, is_wide, mark, set_scale, stability_words
from .findings import CountFindings
from .scan_findings import Scan
from .states import most_telling

_MOST_ROWS, _MOST_PANELS, _PANELS_ACROSS = 24, 6, 3
_LETTER_INCHES = 0.075


def states_figure(findings: CountFindings, chosen: Sequence[str] = ()) -> Picture:
    """Return the states side by side, beside the flow if the class has one dimension or two."""
    states: dict[str, State] = {f"state {k}": state for k, state in enumerate(findings.states, 1)}
    examples = [family.example for family in findings.families if family.example]
    states |= {f"on continuum {k}": state for k, state in enumerate(examples, 1)}
    shown = dict(list(states.items())[: len(COLOURS)])
    names = list(chosen) or most_telling(list(shown.values()), _MOST_ROWS)
    field = findings.counted_field
    ordinary = all(drawable(value) == value for state in states.values() for value in state.values.values())
    flowing = field if field and ordinary and len(coordinates_of(field)) in (1, 2) else None
    width = (3.0 if flowing else 4.6) + _LETTER_INCHES * max(len(findings.labels.get(name, name)) for name in names)
    height = max(4.4 if flowing else 2.4, 1.3 + len(names) * max(0.24, 0.1 * len(shown)))
    with matplotlib.rc_context(STYLE):
        figure = Picture(figsize=(width + 4.6 * bool(flowing), height), facecolor="white", layout="constrained")
        cells = figure.add_gridspec(1, 1 + bool(flowing), width_ratios=[width, 4.6][: 1 + bool(flowing)])
        axes = figure.add_subplot(cells[0])
        _draw_states(axes, shown, names, findings.labels)
        parts = [f"{len(shown)} of {len(states)}"] if len(shown) < len(states) else []
        parts += [f"{len(names)} of {len(findings.labels)} variables"] if len(names) < len(findings.labels) else []
        title = "Steady states" if findings.census and findings.census.settled else "Steady states found so far"
        axes.set_title(title + (f" ({'; '.join(parts)})" if parts else ""), loc="left")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower left", ncols=3, frameon=False)
        if flowing:
            draw_flow(figure.add_subplot(cells[1]), flowing, list(states.values()), findings.labels, findings.region)
    return figure


def _draw_states(axes: Axes, states: Mapping[str, State], names: Sequence[str], labels: Mapping[str, str]) -> None:
    """Draw a row for each variable, and in it a dot for each state. `states` holds them by title."""
    values = [drawable(state.values[name]) for state in states.values() for name in names]
    logarithmic = is_wide(values)
    set_scale(axes, "x", values, logarithmic)
    base = min(values) / 3 if logarithmic and min(values) > 0 else 0
    for k, (title, state) in enumerate(states.items()):
        colour = COLOURS[k % len(COLOURS)]
        places = [row + 0.75 * ((k + 0.5) / len(states) - 0.5) for row in range(len(names))]
        own = [drawable(state.values[name]) for name in names]
        axes.hlines(places, base, own, colour, lw=1.2, ls="-" if state.stability == "stable" else (0, (3, 2)))
        entry = f"{title}: {stability_words(state.stability)}"
        axes.plot(own, places, label=entry, clip_on=False, zorder=3, **mark(state.stability, colour, 6))
    for row in range(0, len(names), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f1f1f1", lw=0, zorder=0)
    if min(values) >= 0:
        axes.set_xlim(left=base)
    axes.set_yticks(range(len(names)), [labels.get(name, name) for name in names])
    axes.tick_params(axis="y", length=0, pad=7)
    cut = any(drawable(state.values[name]) != state.values[name] for state in states.values() for name in names)
    label = f"value{' (logarithmic)' * logarithmic}{', cut off at the extremes' * cut}"
    axes.set(ylim=(len(names) - 0.5, -0.5), xlabel=label)


def scan_figure(findings: CountFindings, scan: Scan, chosen: Sequence[str] = ()) -> Picture:
    """Return the bifurcation diagram, with a panel for each of the variables that change most."""
    states = [state for point in scan.points + scan.refinements for state in point.states]
    names = list(chosen) or most_telling(states, _MOST_PANELS) or list(findings.labels)[:1]
    across = 2 if len(names) == 4 else min(len(names), _PANELS_ACROSS)
    down = math.ceil(len(names) / across)
    wide, high = (6.4, 4.0) if len(names) == 1 else (4.4, 3.3) if across == 2 else (3.6, 2.8)
    scanned = f"initial {findings.labels[scan.id]}" if scan.id in findings.labels else scan.id
    with matplotlib.rc_context(STYLE):
        figure = Picture(figsize=(wide * across, high * down + 0.6), facecolor="white", layout="constrained")
        for k, name in enumerate(names, 1):
            axes = figure.add_subplot(down, across, k)
            draw_diagram(axes, scan.sweep, name)
            axes.set(xlabel=scanned, ylabel=findings.labels.get(name, name))
        part = f" ({len(names)} of {len(findings.labels)} variables)" if len(names) < len(findings.labels) else ""
        figure.suptitle(f"{findings.region.capitalize()} steady states along {scanned}{part}", x=0.01, ha="left")
        if keys := legend_entries(scan.sweep):
            figure.legend(handles=keys, loc="outside lower left", ncols=4 if across == 1 else 6, frameon=False)
    return figure

"""The whole figures of a count: its states, its scan and its map."""

import math
from collections.abc import Mapping, Sequence

import matplotlib
from matplotlib.axes import Axes

from ...counting.results import Census, State
from ..pictures.bifurcation import draw_diagram, draw_periods, legend_entries
from ..pictures.figures import STYLE, Picture
from ..pictures.maps import draw_map
from ..pictures.phase_plane import Flow, draw_flow
from ..pictures.scales import COLOURS, Scale, is_wide, mark, stability_words
from .findings import CountFindings
from .plotted import scan_with_formulas, with_formulas
from .scan_findings import Map, Scan
from .scans import noun
from .states import most_telling

_MOST_ROWS, _MOST_PANELS, _PANELS_ACROSS = 24, 6, 3
_LETTER_INCHES = 0.075


def states_figure(findings: CountFindings, chosen: Sequence[str] = ()) -> Picture:
    """Return the states side by side, beside the flow if the class has one dimension or two."""
    census, flow = findings.shown or Census(), _flow_of(findings)
    states: dict[str, State] = {f"state {k}": state for k, state in enumerate(census.states, 1)}
    examples = [family.example for family in census.families if family.example]
    states |= {f"on continuum {k}": state for k, state in enumerate(examples, 1)}
    shown = {title: with_formulas(states[title], findings.model, chosen) for title in list(states)[: len(COLOURS)]}
    names = [x for x in _names(chosen, list(shown.values()), _MOST_ROWS) if all(x in s.values for s in shown.values())]
    names = names or most_telling(list(states.values()), _MOST_ROWS)
    flowing = flow if flow and flow.can_show(list(states.values())) else None
    width = (3.0 if flowing else 4.6) + _LETTER_INCHES * max(len(findings.label(name)) for name in names)
    height = max(4.4 if flowing else 2.4, 1.3 + len(names) * max(0.24, 0.1 * len(shown)))
    with matplotlib.rc_context(STYLE):
        figure = Picture(figsize=(width + 4.6 * bool(flowing), height), facecolor="white", layout="constrained")
        cells = figure.add_gridspec(1, 1 + bool(flowing), width_ratios=[width, 4.6][: 1 + bool(flowing)])
        axes = figure.add_subplot(cells[0])
        _draw_states(axes, shown, names, findings.labels)
        parts = [f"{len(shown)} of {len(states)}"] if len(shown) < len(states) else []
        parts += _share(names, findings)
        title = "Steady states" if census.settled else "Steady states found so far"
        axes.set_title(title + (f" ({'; '.join(parts)})" if parts else ""), loc="left")
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower left", ncols=3, frameon=False)
        if flowing:
            draw_flow(
                figure.add_subplot(cells[1]), flowing, list(states.values()), findings.labels, findings.simulation
            )
    return figure


def _flow_of(findings: CountFindings) -> Flow | None:
    """Return the flow among the states that are shown, if one field gives it."""
    model = findings.outlook.model if findings.outlook else findings.model
    if not (model and model.field and (model.long_run is None or model.long_run.is_ordinary)):
        return None
    every = model.field.variables if findings.region == "real" else ()
    return Flow(model.field, findings.outlook.signed if findings.outlook else every)


def _names(chosen: Sequence[str], states: Sequence[State], most: int) -> list[str]:
    """Return the chosen ids that have a steady value, or else the most telling variables."""
    return [name for name in chosen if any(name in state.values for state in states)] or most_telling(states, most)


def _share(names: Sequence[str], findings: CountFindings) -> list[str]:
    """Return how many of the variables are shown, if that is some and not all."""
    shown, every = len(findings.labels.keys() & set(names)), len(findings.labels)
    return [f"{shown} of {every} variables"] * (0 < shown < every)


def _draw_states(axes: Axes, states: Mapping[str, State], names: Sequence[str], labels: Mapping[str, str]) -> None:
    """Draw a row for each variable, and in it a dot for each state. `states` holds them by title."""
    scale = Scale(list(states.values()), names)
    values = [scale.place(state, name) for state in states.values() for name in names]
    scale.apply(axes, "x", values, logarithmic := is_wide(values) and not scale.is_extreme)
    base = min(values) / 3 if logarithmic and min(values) > 0 else 0
    for k, (title, state) in enumerate(states.items()):
        colour = COLOURS[k % len(COLOURS)]
        places = [row + 0.75 * ((k + 0.5) / len(states) - 0.5) for row in range(len(names))]
        own = [scale.place(state, name) for name in names]
        axes.hlines(places, base, own, colour, lw=1.2, ls="-" if state.stability == "stable" else (0, (3, 2)))
        entry = f"{title}: {stability_words(state.stability)}"
        axes.plot(own, places, label=entry, clip_on=False, zorder=3, **mark(state.stability, colour, 6))
    for row in range(0, len(names), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f1f1f1", lw=0, zorder=0)
    if min(values) >= 0:
        axes.set_xlim(left=base)
    axes.set_yticks(range(len(names)), [labels.get(name, name) for name in names])
    axes.tick_params(axis="y", length=0, pad=7)
    label = "value (logarithmic)" if logarithmic or scale.is_extreme else "value"
    axes.set(ylim=(len(names) - 0.5, -0.5), xlabel=label)


def scan_figure(findings: CountFindings, whole: Scan, chosen: Sequence[str] = ()) -> Picture:
    """Return the bifurcation diagram, with a panel for each of the variables that change most, and for the period."""
    scan = scan_with_formulas(whole.shown, findings.model, chosen)
    states = [state for point in scan.points + scan.refinements for state in point.states]
    has_cycles = any(point.cycle for point in scan.points)
    names = _names(chosen, states, _MOST_PANELS - has_cycles) or [*chosen, *findings.labels][:1]
    panels = len(names) + has_cycles
    across = 2 if panels == 4 else min(panels, _PANELS_ACROSS)
    down = math.ceil(panels / across)
    wide, high = (6.4, 4.0) if panels == 1 else (4.4, 3.3) if across == 2 else (3.6, 2.8)
    scanned = _axis_label(findings, scan.id)
    with matplotlib.rc_context(STYLE):
        figure = Picture(figsize=(wide * across, high * down + 0.6), facecolor="white", layout="constrained")
        for k, name in enumerate(names, 1):
            axes = figure.add_subplot(down, across, k, xlabel=scanned, ylabel=findings.label(name))
            draw_diagram(axes, scan, name)
        if has_cycles:
            draw_periods(figure.add_subplot(down, across, panels, xlabel=scanned, ylabel="period, simulated"), scan)
        part = "".join(f" ({text})" for text in _share(names, findings))
        figure.suptitle(f"{noun(findings, whole.shown).capitalize()}s along {scanned}{part}", x=0.01, ha="left")
        if keys := legend_entries(scan):
            figure.legend(handles=keys, loc="outside lower left", ncols=4 if across == 1 else 6, frameon=False)
    return figure


def map_figure(findings: CountFindings, found: Map) -> Picture:
    """Return the map of two ids, coloured by the number of stable states and by oscillation."""
    across, up = (_axis_label(findings, name) for name in found.ids)
    with matplotlib.rc_context(STYLE):
        figure = Picture(figsize=(7.6, 4.8), facecolor="white", layout="constrained")
        keys = draw_map(figure.add_subplot(xlabel=across, ylabel=up), found.shown)
        figure.suptitle(f"{noun(findings, found.shown).capitalize()}s over {across} and {up}", x=0.01, ha="left")
        figure.legend(handles=keys, loc="outside right center", frameon=False)
    return figure


def _axis_label(findings: CountFindings, name: str) -> str:
    return f"initial {findings.labels[name]}" if name in findings.labels else name

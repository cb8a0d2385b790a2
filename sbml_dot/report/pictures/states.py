"""Draw steady states side by side."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from ...counting.results import State
from .scales import COLOURS, drawable, is_wide, mark, set_scale


def draw_states(axes: Axes, states: Mapping[str, State], names: Sequence[str], labels: Mapping[str, str]) -> None:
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
        word = "stability unknown" if state.stability == "unknown" else state.stability
        axes.plot(own, places, label=f"{title}: {word}", clip_on=False, zorder=3, **mark(state.stability, colour, 6))
    for row in range(0, len(names), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f1f1f1", lw=0, zorder=0)
    if min(values) >= 0:
        axes.set_xlim(left=base)
    axes.set_yticks(range(len(names)), [labels.get(name, name) for name in names])
    axes.tick_params(axis="y", length=0, pad=7)
    cut = any(drawable(state.values[name]) != state.values[name] for state in states.values() for name in names)
    label = f"value{' (logarithmic)' * logarithmic}{', cut off at the extremes' * cut}"
    axes.set(ylim=(len(names) - 0.5, -0.5), xlabel=label)

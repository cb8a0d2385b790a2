"""A conversion's figure, with its networks, trajectories and errors; and any figure's file."""

import io
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, NullLocator

from ...simulate.comparison import TOLERANCE, Trajectories
from ..graphs import Drawing
from .networks import ADDED, INK, TERMINAL, Panel, fits

# A model's text is never mathtext or TeX, and stays text in the files.
STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "sbml-dot",
    "pdf.fonttype": 42,
    "font.size": 8.5,
    "axes.titlesize": 9.5,
}
_NO_DATE = {
    "png": {},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
}
_MARGIN, _KEY, _PLOTS_HEIGHT = 0.2, 0.35, 3.2
_MOST_SPECIES = 10
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")


class Picture(Figure):
    """A matplotlib figure that shows itself in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        return as_bytes(self, "png", dpi=100)


def figure_of(drawings: Sequence[Drawing], runs: Sequence[Trajectories], names: Mapping[str, str]) -> Picture:
    """Return the networks side by side, above the trajectories. Either may be left out."""
    panels = [Panel(drawing) for drawing in drawings]
    graphs_height = max(panel.height for panel in panels) + _KEY if panels else 0
    legend_width = 0.75 + 0.068 * max((len(names.get(k, k)) for run in runs for k in run.species), default=0)
    width = max(sum(panel.width + _MARGIN for panel in panels) + _MARGIN, 8.2 + legend_width if runs else 0)
    height = 2 * _MARGIN + graphs_height + (_PLOTS_HEIGHT if runs else 0)
    with matplotlib.rc_context(STYLE):
        figure = Picture(figsize=(width, height), facecolor="white")

        def axes_at(left: float, top: float, wide: float, high: float) -> Axes:
            return figure.add_axes((left / width, 1 - (top + high) / height, wide / width, high / height))

        left = _MARGIN
        for panel in panels:
            panel.draw(axes_at(left, _MARGIN, panel.width, panel.height))
            left += panel.width + _MARGIN
        if panels:
            _add_key(figure, (_MARGIN / width, 1 - (_MARGIN + graphs_height) / height), drawings)
        if runs:
            top, high = _MARGIN + graphs_height + 0.35, _PLOTS_HEIGHT - 0.7
            _draw_trajectories(axes_at(0.75, top, 4.2, high), runs, names)
            _draw_errors(axes_at(5.5 + legend_width, top, 2.4, high), runs)
    return figure


def as_bytes(figure: Figure, kind: str, dpi: int = 150) -> bytes:
    """Return a figure as "png", "svg" or "pdf", with the same bytes each time."""
    stream = io.BytesIO()
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(stream, format=kind, dpi=dpi, metadata=_NO_DATE[kind])
    return stream.getvalue()


def as_inline_svg(figure: Figure) -> str:
    """Return a figure as an element for a page."""
    text = as_bytes(figure, "svg").decode()
    return text[text.index("<svg") :]


def _add_key(figure: Figure, corner: tuple[float, float], drawings: Sequence[Drawing]) -> None:
    marks = [Patch(fc=TERMINAL, ec=INK, lw=0.7, label="in a terminal class")]
    if any(drawing.added for drawing in drawings):
        marks.append(Patch(fc="white", ec=ADDED, lw=1.8, label="added complex"))
    if any(map(fits, drawings)):
        figure.legend(handles=marks, loc="lower left", bbox_to_anchor=corner, ncols=2, frameon=False, borderaxespad=0)


def _draw_trajectories(axes: Axes, runs: Sequence[Trajectories], names: Mapping[str, str]) -> None:
    """Draw the first run in which anything moves: lines for the model, and circles for the mapped target."""
    run = next((each for each in runs if _movement(each).max() > 1e-3), runs[0])
    shown = sorted(np.argsort(-_movement(run), kind="stable")[:_MOST_SPECIES].tolist())
    logarithmic = _is_over_early(run)
    rows = slice(int(logarithmic), None)
    lines = []
    for k in shown:
        (line,) = axes.plot(run.times[rows], run.original[rows, k], lw=1.2)
        axes.plot(run.times[rows], run.mapped[rows, k], "o", ms=3.5, mfc="none", c=line.get_color(), markevery=0.06)
        lines.append(line)
    labels = [names.get(run.species[k], run.species[k]) for k in shown]
    part = f" ({len(shown)} of {len(run.species)} species)" if len(shown) < len(run.species) else ""
    axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1.01, 1.0), frameon=False, borderaxespad=0)
    axes.set_title(f"x (lines) and c·x* (circles) from {run.start}{part}", loc="left", y=1)
    peaks = np.abs(run.original[:, shown]).max(axis=0)
    if run.original[:, shown].min() > -1e-9 * peaks.max() and 0 < peaks.min() < peaks.max() / 100:
        axes.set(yscale="log", ylim=(peaks.min() / 100, peaks.max() * 2))
        _plain_ticks(axes, "y")
    _time_axis(axes, logarithmic)


def _draw_errors(axes: Axes, runs: Sequence[Trajectories]) -> None:
    """Draw the largest relative error of each run against the tolerance."""
    for run in runs:
        axes.plot(run.times[1:], np.maximum(run.errors.max(axis=1)[1:], 1e-17), lw=0.9, c="#555555")
    axes.axhline(TOLERANCE, ls="--", lw=0.9, c="#b3261e")
    axes.text(0.02, TOLERANCE * 2, "tolerance", transform=axes.get_yaxis_transform(), c="#b3261e")
    axes.set(yscale="log", ylim=(1e-17, max(1e-3, 10 * max(run.errors.max() for run in runs))))
    axes.set_title("Relative error from each start", loc="left", y=1)
    _plain_ticks(axes, "y")
    _time_axis(axes, logarithmic=True)


def _movement(run: Trajectories) -> np.ndarray[tuple[int, ...], np.dtype[np.float64]]:
    return np.asarray(np.ptp(run.original, axis=0) / (np.abs(run.original).max(axis=0) + 1e-300))


def _is_over_early(run: Trajectories) -> bool:
    """Tell whether most of the movement happens within the first fiftieth of the time."""
    travelled = np.abs(np.diff(run.original, axis=0)) / (np.abs(run.original).max(axis=0) + 1e-300)
    return bool(travelled[run.times[1:] <= run.times[-1] / 50].sum() > 0.4 * travelled.sum())


def _time_axis(axes: Axes, logarithmic: bool) -> None:
    axes.set_xlabel("time")
    # Placed here, like the titles, since matplotlib would measure every tick to find a place.
    axes.xaxis.set_label_coords(0.5, -0.1)
    axes.yaxis.set_label_coords(0, 0)
    axes.spines[["top", "right"]].set_visible(False)
    if logarithmic:
        axes.set_xscale("log")
        _plain_ticks(axes, "x")


def _plain_ticks(axes: Axes, name: str) -> None:
    """Keep a logarithmic axis clear of mathtext, which is switched off for the sake of models' names."""
    axis = axes.xaxis if name == "x" else axes.yaxis
    axis.set_major_formatter(_PLAIN)
    axis.set_minor_locator(NullLocator())
    axis.get_major_locator().set_params(numticks=4 if name == "x" else 6)  # type: ignore[call-arg]

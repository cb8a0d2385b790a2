"""Whole figures, and their files."""

import io
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ...simulate.outcome import Trajectories
from ..graphs import Drawing
from .networks import ADDED, INK, TERMINAL, Panel, fits
from .trajectories import draw_errors, draw_trajectories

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
            draw_trajectories(axes_at(0.75, top, 4.2, high), runs, names)
            draw_errors(axes_at(5.5 + legend_width, top, 2.4, high), runs)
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

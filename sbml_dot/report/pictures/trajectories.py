"""Draw x(t) over T·x*(t), and the error between them."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

from ...simulate.outcome import TOLERANCE, Trajectories

_MOST_SPECIES = 10
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")


def draw_trajectories(axes: Axes, runs: Sequence[Trajectories], names: Mapping[str, str]) -> None:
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
    axes.set_title(f"x (lines) and T·x* (circles) from {run.start}{part}", loc="left")
    peaks = np.abs(run.original[:, shown]).max(axis=0)
    if run.original[:, shown].min() > -1e-9 * peaks.max() and 0 < peaks.min() < peaks.max() / 100:
        axes.set(yscale="log", ylim=(peaks.min() / 100, peaks.max() * 2))
        _plain_ticks(axes, "y")
    _time_axis(axes, logarithmic)


def draw_errors(axes: Axes, runs: Sequence[Trajectories]) -> None:
    """Draw the largest relative error of each run against the tolerance."""
    for run in runs:
        axes.plot(run.times[1:], np.maximum(run.errors.max(axis=1)[1:], 1e-17), lw=0.9, c="#555555")
    axes.axhline(TOLERANCE, ls="--", lw=0.9, c="#b3261e")
    axes.text(0.02, TOLERANCE * 2, "tolerance", transform=axes.get_yaxis_transform(), c="#b3261e")
    axes.set(yscale="log", ylim=(1e-17, max(1e-3, 10 * max(run.errors.max() for run in runs))))
    axes.set_title("Relative error from each start", loc="left")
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

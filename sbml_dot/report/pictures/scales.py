"""Axes for values that may span decades, and the marks that tell stability in every picture."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from ...counting.results import State
from ...counting.scan.branches import power_of
from .networks import INK

PLAIN = FuncFormatter(lambda value, _: f"{value:.10g}" if 1e-4 <= abs(value) < 1e6 else f"{value:.6g}")
# Okabe and Ito's colours, which those who are colour-blind can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
# A ratio of sizes that needs a logarithmic axis, and a power of ten past which matplotlib cannot compute one.
_WIDE, _EXTREME = 200, 120


def mark(stability: str, colour: str = INK, size: float = 7) -> dict[str, Any]:
    """Return a marker's style: filled if stable, open if unstable, and half filled if that is not known."""
    fill, face = "left" if stability == "unknown" else "full", "white" if stability == "unstable" else colour
    return {"marker": "o", "ls": "", "ms": size, "mec": colour, "mfc": face, "mfcalt": "white", "fillstyle": fill}


def stability_words(stability: str) -> str:
    """Return a stability as a legend gives it."""
    return "stability unknown" if stability == "unknown" else stability


class Scale:
    """Where values go on an axis. They stand for themselves, unless one is too large or small for matplotlib.

    Then each is placed by its power of ten, counted from a floor below them all, at which zero lies.
    """

    def __init__(self, states: Sequence[State], names: Iterable[str]) -> None:
        powers = [power for name in names for state in states if math.isfinite(power := power_of(state, name))]
        self.is_extreme = any(abs(power) > _EXTREME for power in powers)
        self._low, self._high = min(powers, default=0), max(powers, default=0)
        self._floor = self._low - max((self._high - self._low) / 8, 2)

    def place(self, state: State, name: str) -> float:
        """Return the coordinate of a value."""
        value = state.values[name]
        return math.copysign(max(power_of(state, name) - self._floor, 0), value) if self.is_extreme else value

    def apply(self, axes: Axes, name: str, places: Sequence[float], logarithmic: bool) -> None:
        """Set up the axis "x" or "y" for these coordinates."""
        set_scale(axes, name, places, logarithmic and not self.is_extreme)
        if self.is_extreme:
            powers = MaxNLocator(4, integer=True).tick_values(self._low - 1, self._high + 1)
            ticks = {
                power - self._floor: f"1e{power:.0f}" if power else "1" for power in powers if power > self._floor + 1
            }
            ticks |= {-place: f"-{text}" for place, text in ticks.items() if min(places) < 0} | {0: "0"}
            axis = axes.xaxis if name == "x" else axes.yaxis
            axis.set_major_locator(FixedLocator(list(ticks)))
            axis.set_major_formatter(FuncFormatter(lambda place, _: ticks.get(place, "")))


def is_wide(values: Iterable[float]) -> bool:
    """Tell whether the values that are not zero are too far apart in size for a linear axis."""
    sizes = [abs(value) for value in values if value]
    return bool(sizes) and max(sizes) > _WIDE * min(sizes)


def set_scale(axes: Axes, name: str, values: Iterable[float], logarithmic: bool) -> None:
    """Make the axis "x" or "y" linear, or logarithmic with a place for zero if a value is not positive."""
    axis, listed = axes.xaxis if name == "x" else axes.yaxis, list(values)
    set_kind = axes.set_xscale if name == "x" else axes.set_yscale
    if logarithmic:
        powers = np.log10([abs(value) for value in listed if value])
        low, high = int(np.floor(powers.min())), int(np.ceil(powers.max()))
        stride = 1 + (high - low) // (2 if min(listed) < 0 else 6 if -4 <= low <= high <= 4 else 4)
        first = low if min(listed) >= 0 else high - 1 - stride * ((high - 2 - low) // stride + 1)
        ticks = [10.0**n for n in range(first, high + stride, stride)]
        if min(listed) > 0:
            set_kind("log")
        else:
            set_kind("symlog", linthresh=ticks[0], linscale=0.8 * stride)
            # With both signs, there is no room for a label at the smallest.
            ticks = [0, *ticks] if min(listed) == 0 else [0, *ticks[1:], *(-tick for tick in ticks[1:])]
        axis.set_major_locator(FixedLocator(sorted(ticks)))
    else:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(PLAIN)
    axis.set_minor_locator(NullLocator())
    axes.spines[["top", "right"]].set_visible(False)

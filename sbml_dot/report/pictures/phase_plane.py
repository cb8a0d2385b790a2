"""Draw the flow in a class of one or two dimensions, in floating point."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...algebra.signomials import Signomial
from ...counting.results import State
from ...equations.vector_field import Field
from ...runtime.arrays import Array
from .networks import INK
from .scales import COLOURS, PLAIN, is_wide, mark

_SAMPLES = 301
_LETTERS_ACROSS = 62
_NULLCLINES = ("#7b3294", "#e69f00")


@dataclass(frozen=True)
class _Range:
    """The stretch of one variable that is shown, in the coordinate that is drawn: its value or its logarithm."""

    name: str
    low: float
    high: float
    logarithmic: bool

    @classmethod
    def around(cls, name: str, states: Sequence[State], initial: float | None, region: str) -> "_Range":
        values = [state.values[name] for state in states]
        if min(values) > 0 and is_wide(values):
            low, high = np.log10([min(values), max(values)])
            return cls(name, low - 0.25 * (high - low), high + 0.25 * (high - low), True)
        size = max(map(abs, values)) or abs(initial or 1)
        low, high = min(*values, 0), max(*values, 0) or size * (min(values) == 0)
        margin = (high - low) * (0.4 if len(set(values)) > 1 else 1.2)
        return cls(name, low - margin * (low < 0 or (region == "real" and min(values) == 0)), high + margin, False)

    def samples(self) -> Array:
        # Clear of zero, where a law may have no value, and a nullcline along the edge would hide the others.
        return np.linspace(self.low + 1e-4 * (self.high - self.low), self.high, _SAMPLES)

    def value(self, coordinate: Array) -> Array:
        return 10**coordinate if self.logarithmic else coordinate

    def coordinate(self, value: float) -> float:
        return float(np.log10(value)) if self.logarithmic else value

    def label(self, axis: Any, labels: Mapping[str, str]) -> None:
        axis.set_label_text(labels.get(self.name, self.name))
        axis.set_major_locator(MaxNLocator(6, integer=self.logarithmic, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda power, _: PLAIN(10.0**power)) if self.logarithmic else PLAIN)


def coordinates_of(field: Field) -> list[str]:
    """Return variables whose values fix a point of a class."""
    fixed = {total.replaces for total in field.totals}
    return [name for name in field.variables if name not in fixed]


def draw_flow(axes: Axes, field: Field, states: Sequence[State], labels: Mapping[str, str], region: str) -> None:
    """Draw the phase plane with its nullclines, or for one dimension the rate against the value."""
    ranges = [_Range.around(name, states, field.initial.get(name), region) for name in coordinates_of(field)]
    ranges[0].label(axes.xaxis, labels)
    with np.errstate(all="ignore"):
        if len(ranges) == 2:
            _draw_plane(axes, field, ranges, labels, region)
        else:
            _draw_line(axes, field, ranges[0], labels, region, states)
    axes.set_xlim(ranges[0].low, ranges[0].high)
    for k, state in enumerate(states):
        place = [*(each.coordinate(state.values[each.name]) for each in ranges), 0.0][:2]
        axes.plot(*place, zorder=5, clip_on=False, mew=1.5, **mark(state.stability, COLOURS[k % len(COLOURS)], 9))


def _draw_plane(axes: Axes, field: Field, ranges: list[_Range], labels: Mapping[str, str], region: str) -> None:
    mesh = np.meshgrid(*(each.samples() for each in ranges))
    point = {each.name: each.value(grid) for each, grid in zip(ranges, mesh, strict=True)}
    rates = _rates(field, point, region)
    across, up = (
        rate / (point[each.name] if each.logarithmic else 1) / (each.high - each.low)
        for each, rate in zip(ranges, rates, strict=True)
    )
    speed = np.hypot(across, up)
    flow = [np.ma.masked_invalid(part / speed * (r.high - r.low)) for part, r in zip((across, up), ranges, strict=True)]
    axes.streamplot(mesh[0], mesh[1], flow[0], flow[1], color="#c4c4c4", linewidth=0.6, density=0.8, arrowsize=0.8)
    keys = []
    for each, other, rate, colour in zip(ranges, ranges[::-1], rates, _NULLCLINES, strict=True):
        if (rate > 0).any() and (rate < 0).any():
            axes.contour(*mesh, np.ma.masked_invalid(rate), [0], colors=colour, linewidths=1.6)
        # A species that nothing makes stays at zero, so that axis is part of its nullcline.
        edge = {each.name: np.zeros(_SAMPLES), other.name: other.value(other.samples())}
        still = _rates(field, edge, region)[0]
        if each.low == 0 and not each.logarithmic and (still == 0).any() and not (abs(still) > 0).any():
            (axes.axvline if each is ranges[0] else axes.axhline)(0, c=colour, lw=1.6, clip_on=False, zorder=4)
        keys.append(Line2D([], [], c=colour, lw=1.6, label=f"{labels.get(each.name, each.name)} is steady"))
    if np.isnan(speed).any():
        axes.contourf(*mesh, np.isnan(rates[0]), [0.5, 1.5], colors="#ececec")
        keys.append(Line2D([], [], c="#ececec", lw=8, label="not counted"))
    rows = 1 if sum(len(str(key.get_label())) + 8 for key in keys) <= _LETTERS_ACROSS else len(keys)
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
    axes.legend(handles=keys, ncols=len(keys) // rows, frameon=False, **place)
    axes.set_title("Phase plane, with nullclines", loc="left", pad=7 + 13 * rows)
    axes.set_ylim(ranges[1].low, ranges[1].high)
    ranges[1].label(axes.yaxis, labels)


def _draw_line(
    axes: Axes, field: Field, shown: _Range, labels: Mapping[str, str], region: str, states: Sequence[State]
) -> None:
    places = shown.samples()
    (rate,) = _rates(field, {shown.name: shown.value(places)}, region)
    name = labels.get(shown.name, shown.name)
    if shown.logarithmic:
        rate = rate / shown.value(places)
    axes.axhline(0, c="#999999", lw=0.8)
    axes.plot(places, rate, c=INK, lw=1.4)
    # The wiggle between the states is the point, however steep the curve is outside them.
    own = [shown.coordinate(state.values[shown.name]) for state in states]
    between = abs(rate[(min(own) < places) & (places < max(own)) & np.isfinite(rate)])
    finite = abs(rate[np.isfinite(rate)])
    if height := 3 * between.max(initial=0) or (3 * np.median(finite) if finite.size else 0):
        axes.set_ylim(-height, height)
    axes.yaxis.set_major_formatter(PLAIN)
    axes.set_ylabel(f"{'relative ' if shown.logarithmic else ''}rate of change of {name}")
    axes.set_title(f"Where {name} rises and where it falls", loc="left")
    axes.spines[["top", "right"]].set_visible(False)


def _rates(field: Field, point: Mapping[str, Array], region: str) -> list[Array]:
    """Return the derivatives of the coordinates; NaN outside the region, and across a pole."""
    values: dict[str, Any] = {name: float(symbol.enclosure()) for name, symbol in field.symbols.items()} | dict(point)
    inside = np.ones_like(next(iter(point.values())), dtype=bool)
    for total in field.totals:
        others = sum(_at(w, values) * values[name] for name, w in total.weights.items() if name != total.replaces)
        values[total.replaces] = (_at(total.value or {}, values) - others) / _at(total.weights[total.replaces], values)
        inside &= (values[total.replaces] >= 0) | (region == "real")
    for name, terms in field.sums.items():
        values[name] = _at(terms, values)
        inside &= (values[name] > 0) | (name in field.either_sign)
    return [np.where(inside, _at(field.derivatives[name], values), np.nan) for name in point]


def _at(terms: Signomial, values: Mapping[str, Any]) -> Any:
    return sum(float(c) * math.prod(np.power(values[x], float(n)) for x, n in m) for m, c in terms.items())

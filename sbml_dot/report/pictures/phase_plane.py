"""Draw the flow in a class of one or two dimensions, in floating point."""

import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.lib.stride_tricks import sliding_window_view

from ...algebra.evaluation import FloatField, floats_at
from ...algebra.signomials import evaluate, names_in
from ...counting.results import State
from ...counting.scan.branches import power_of
from ...equations.vector_field import Field
from ...runtime.arrays import Array
from ...simulate.fate import Fate
from .networks import INK
from .scales import COLOURS, PLAIN, is_wide, mark

_SAMPLES = 301
_LETTERS_ACROSS = 64
# Two states fall together within this share of each axis.
_CROWDED = 0.03
# The places on a cycle, and the most steps between two of them.
_ORBIT_POINTS, _ORBIT_STEPS = 2000, 200
_NULLCLINES = ("#7b3294", "#e69f00")
# Past this power of ten, the rates overflow. A smaller value than its inverse is drawn at zero.
_LARGEST_POWER = 100
# How many times as wide as the states' window those are in which a nullcline's turns are looked for.
_WIDER = (3, 12)
# A turn stands out from this many points of the curve on each side, by this share of the window.
_TURN_POINTS, _TURN_DEPTH = 8, 2e-4


@dataclass(frozen=True)
class _Stretch:
    """The stretch of one variable that is shown, in the coordinate that is drawn: its value or its logarithm."""

    name: str
    low: float
    high: float
    logarithmic: bool

    @classmethod
    def around(
        cls, name: str, values: Sequence[float], initial: float | None, signed: bool, crowded: bool
    ) -> "_Stretch":
        if crowded and min(values) > 10.0**-_LARGEST_POWER and is_wide(values):
            low, high = np.log10([min(values), max(values)])
            return cls(name, low - 0.25 * (high - low), high + 0.25 * (high - low), True)
        values = [value * (abs(value) > 10.0**-_LARGEST_POWER) for value in values]
        size = max(map(abs, values)) or abs(initial or 1)
        low, high = min(*values, 0), max(*values, 0) or size * (min(values) == 0)
        margin = (high - low) * (0.4 if len(set(values)) > 1 else 1.2)
        return cls(name, low - margin * (low < 0 or signed), high + margin, False)

    def widen(self, factor: float) -> "_Stretch":
        more = 0 if self.logarithmic else (factor - 1) * (self.high - self.low)
        return replace(self, low=self.low - more * (self.low < 0), high=self.high + more)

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


class Flow:
    """The derivatives on a class. Its `coordinates` are variables whose values fix a point of it."""

    def __init__(self, field: Field, signed: Collection[str]) -> None:
        self.field, self.signed = field, signed
        self.coordinates = [name for name in field.variables if name not in {t.replaces for t in field.totals}]

    def can_show(self, states: Sequence[State]) -> bool:
        """Tell whether the class is a line or a plane, on which doubles can hold these states."""
        weights = names_in(*(weight for total in self.field.totals for weight in total.weights.values()))
        fits = all(power_of(state, name) < _LARGEST_POWER for state in states for name in state.values)
        return len(self.coordinates) in (1, 2) and fits and set(weights).isdisjoint(self.field.variables)

    def rates(self, point: Mapping[str, Array]) -> list[Array]:
        """Return the derivatives of the names in `point`; NaN where no state was counted."""
        field, values = self.field, dict(point)
        constants, zero = floats_at(dict.fromkeys(field.variables, 1.0), field), 0 * next(iter(point.values()))
        inside = zero == 0
        for total in field.totals:
            weights = {name: evaluate(weight, constants) for name, weight in total.weights.items()}
            others = sum((w * values[name] for name, w in weights.items() if name != total.replaces), zero)
            values[total.replaces] = (evaluate(total.value or {}, constants) - others) / weights[total.replaces]
            inside &= (values[total.replaces] >= 0) | (total.replaces in self.signed)
        rates = FloatField(field).rates(np.stack([values[name] for name in field.variables], axis=-1))
        return [np.where(inside, rates[..., field.variables.index(name)], np.nan) for name in point]

    def orbit(self, start: Mapping[str, float], period: float) -> list[dict[str, float]]:
        """Return places along one turn of a cycle; none if it does not close."""
        from scipy.integrate import odeint

        names, rates = self.field.variables, FloatField(self.field).rates
        x, times = np.array([start.get(name, np.nan) for name in names]), np.linspace(0, period, _ORBIT_POINTS)
        with warnings.catch_warnings(action="ignore"):
            rows = odeint(lambda y, _: rates(y), x, times, atol=1e-9 * abs(x) + 1e-300, mxstep=_ORBIT_STEPS)
        closes = (abs(rows[-1] - x) <= _CROWDED * np.ptp(rows, axis=0) + 1e-6 * abs(x)).all()
        return [dict(zip(names, row, strict=True)) for row in rows.tolist() if closes]


def draw_flow(axes: Axes, flow: Flow, states: Sequence[State], labels: Mapping[str, str], cycle: Fate | None) -> None:
    """Draw the phase plane with its nullclines and a run's cycle, or for one dimension the rate against the value."""
    orbit = flow.orbit(cycle.values, cycle.period) if cycle and cycle.period and len(flow.coordinates) == 2 else []
    table = np.array([[state.values[name] for name in flow.coordinates] for state in states])
    apart = abs(table[:, None] - table[None]) > _CROWDED * abs(table).max(axis=0)
    # Linear axes are the ones that people know, so they stay unless two states would fall together.
    crowded = (~apart.any(axis=2)).sum() > len(states)

    def ranges_of(places: Sequence[Mapping[str, float]]) -> list[_Stretch]:
        shown = ((name, [place[name] for place in places]) for name in flow.coordinates)
        return [_Stretch.around(x, values, flow.field.initial.get(x), x in flow.signed, crowded) for x, values in shown]

    ranges = ranges_of(places := [*(state.values for state in states), *orbit])
    with np.errstate(all="ignore"):
        if len(ranges) == 2:
            # The arms of a nullcline begin at its turns. A cubic one, as of a neuron, may turn far from the states.
            for factor in _WIDER if flow.signed else _WIDER[:1]:
                if len(turns := list(_turns(flow, [each.widen(factor) for each in ranges]))) > 1:
                    break
            ranges = ranges if any(each.logarithmic for each in ranges) else ranges_of([*places, *turns])
            _draw_plane(axes, flow, ranges, labels, orbit)
        else:
            _draw_line(axes, flow, ranges[0], labels, states)
        ranges[0].label(axes.xaxis, labels)
        axes.set_xlim(ranges[0].low, ranges[0].high)
    for k, state in enumerate(states):
        place = [*(each.coordinate(state.values[each.name]) for each in ranges), 0.0][:2]
        axes.plot(*place, zorder=5, clip_on=False, mew=1.5, **mark(state.stability, COLOURS[k % len(COLOURS)], 9))


def _mesh(ranges: Sequence[_Stretch]) -> tuple[Sequence[Array], dict[str, Array]]:
    """Return the coordinates of a mesh, and the variables' values on it."""
    mesh = np.meshgrid(*(each.samples() for each in ranges))
    return mesh, {each.name: each.value(grid) for each, grid in zip(ranges, mesh, strict=True)}


def _turns(flow: Flow, ranges: Sequence[_Stretch]) -> Iterator[dict[str, float]]:
    """Yield the places at which a nullcline turns back in one of the coordinates."""
    mesh, point = _mesh(ranges)
    sizes = np.array([each.high - each.low for each in ranges])
    for rate in flow.rates(point):
        for line in map(np.asarray, contour_generator(mesh[0], mesh[1], np.ma.masked_invalid(rate)).lines(0)):
            if len(line) > 2 * _TURN_POINTS:
                for sign in (1, -1):
                    near = sliding_window_view(sign * line / sizes, 2 * _TURN_POINTS + 1, axis=0)
                    middle = near[..., _TURN_POINTS]
                    tops = (middle == near.max(axis=2)) & (middle > near[..., [0, -1]].max(axis=2) + _TURN_DEPTH)
                    for place in line[_TURN_POINTS:-_TURN_POINTS][tops.any(axis=1)].tolist():
                        yield dict(zip(flow.coordinates, place, strict=True))


def _draw_plane(
    axes: Axes, flow: Flow, ranges: list[_Stretch], labels: Mapping[str, str], orbit: Sequence[Mapping[str, float]]
) -> None:
    mesh, point = _mesh(ranges)
    rates = flow.rates(point)
    across, up = (
        rate / (point[each.name] if each.logarithmic else 1) / (each.high - each.low)
        for each, rate in zip(ranges, rates, strict=True)
    )
    speed = np.hypot(across, up)
    way = [np.ma.masked_invalid(part / speed * (r.high - r.low)) for part, r in zip((across, up), ranges, strict=True)]
    axes.streamplot(mesh[0], mesh[1], way[0], way[1], color="#c4c4c4", linewidth=0.6, density=0.8, arrowsize=0.8)
    keys = []
    for each, other, rate, colour in zip(ranges, ranges[::-1], rates, _NULLCLINES, strict=True):
        if (rate > 0).any() and (rate < 0).any():
            axes.contour(*mesh, np.ma.masked_invalid(rate), [0], colors=colour, linewidths=1.6)
        # A species that nothing makes stays at zero, so that axis is part of its nullcline.
        edge = {each.name: np.zeros(_SAMPLES), other.name: other.value(other.samples())}
        still = flow.rates(edge)[0]
        if each.low == 0 and not each.logarithmic and (still == 0).any() and not (abs(still) > 0).any():
            (axes.axvline if each is ranges[0] else axes.axhline)(0, c=colour, lw=1.6, clip_on=False, zorder=4)
        keys.append(Line2D([], [], c=colour, lw=1.6, label=f"{labels.get(each.name, each.name)} is steady"))
    if orbit:
        path = ([each.coordinate(place[each.name]) for place in orbit] for each in ranges)
        keys += axes.plot(*path, c=INK, lw=1.3, label="cycle, simulated")
    if np.isnan(speed).any():
        axes.contourf(*mesh, np.isnan(rates[0]), [0.5, 1.5], colors="#ececec")
        keys.append(Line2D([], [], c="#ececec", lw=8, label="not counted"))
    rows = 1 if sum(len(str(key.get_label())) + 8 for key in keys) <= _LETTERS_ACROSS else len(keys)
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
    axes.legend(handles=keys, ncols=len(keys) // rows, frameon=False, **place)
    axes.set_title("Phase plane, with nullclines", loc="left", pad=7 + 13 * rows)
    axes.set_ylim(ranges[1].low, ranges[1].high)
    ranges[1].label(axes.yaxis, labels)


def _draw_line(axes: Axes, flow: Flow, shown: _Stretch, labels: Mapping[str, str], states: Sequence[State]) -> None:
    places = shown.samples()
    (rate,) = flow.rates({shown.name: shown.value(places)})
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

"""Draw the regions of a map over two ids."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch

from ...counting.scan.grid import is_logarithmic
from ...counting.scan.jobs import ScanValues, is_late
from ...counting.scan.plane import regime_of, sides_of
from ...crn.notation import count_text
from ...runtime.arrays import Array
from ..count.scan_findings import Map
from .networks import INK
from .scales import set_scale

# By the number of stable states, the last for any more; and for a cycle beside none, or beside some.
_STABLE = ("#e9e9e9", "#cfe5f5", "#f5b94a", "#e0703a", "#a478bd")
_CYCLES, _CONTINUUM = ("#4dbd9c", "#b5d98a"), "#dba0c1"
# Of two regions with one colour, that with more states is darker by this factor.
_DARKER = 0.88


class _Look(NamedTuple):
    """How a region is drawn. The legend is in this order."""

    is_open: bool
    has_cycle: bool
    stable: int
    states: int
    label: str
    colour: str


def draw_map(axes: Axes, found: Map) -> list[Any]:
    """Fill each region with its colour, hatched where the count is not proved. Return the legend's entries."""
    plane, looks = found.plane, _looks(found)
    for name, grid in zip("xy", plane.grids, strict=True):
        set_scale(axes, name, map(float, grid), is_logarithmic(grid[0], grid[-1]))
    grounds, pieces, borders = defaultdict[_Look, list[Array]](list), defaultdict[_Look, list[Array]](list), []
    for corner in plane.squares:
        bottom, right, top, left = (plane.edges[side] for side in sides_of(*corner))
        rim = [*bottom[:-1], *right[:-1], *top[:0:-1], *left[:0:-1]]
        places, seen = np.array(rim, dtype=float), [looks[pair] for pair in rim]
        # The plainest fills the square, so that a thin region of more states stays in one piece.
        ground, *others = sorted(set(seen))
        grounds[ground].append(places)
        for look in others:
            outline = list(_outline(places, [each == look for each in seen]))
            pieces[look].append(np.array([place for place, _ in outline]))
            borders += [(outline[k - 1][0], place) for k, (place, enters) in enumerate(outline) if enters]
    styles = _styles(sorted({*grounds, *pieces}))
    # The commonest is one rectangle behind the others, which is far quicker to draw.
    commonest = max(grounds, key=lambda look: len(grounds[look]))
    (west, east), (south, north) = ((float(axis.low), float(axis.high)) for axis in found.axes)
    behind = [np.array([(west, south), (east, south), (east, north), (west, north)])]
    del grounds[commonest]
    for look, polygons in ((commonest, behind), *grounds.items(), *pieces.items()):
        axes.add_collection(PolyCollection(polygons, antialiased=False, **styles[look]))
    axes.add_collection(LineCollection(borders, colors=INK, linewidths=0.9, capstyle="round"))
    keys: list[Any] = [Patch(label=look.label, **style) for look, style in styles.items()]
    if all(axis.holds_own for axis in found.axes):
        own = [float(axis.own or 0) for axis in found.axes]
        keys += axes.plot(*own, "*", ms=13, c="black", mec="white", clip_on=False, zorder=5, label="the model's values")
    axes.set(xlim=(west, east), ylim=(south, north))
    return keys


def _looks(found: Map) -> dict[ScanValues, _Look]:
    """Return the look of each counted pair. Only the grid is simulated, so the others go by an end of their edge."""
    counts, cycling = found.plane.counts, set(found.cycles)
    regimes = {pair: regime_of(census) for pair, census in counts.items()}
    for first, *inner, last in found.plane.edges.values():
        ends = [regimes[end] for end in (first, last) if end in found.cycles]
        cycling.update(pair for pair in inner if regimes[pair] in ends)
    looks = {}
    for pair, census in counts.items():
        stable, states, is_open = regimes[pair].stable, census.at_least * census.is_judged, not census.is_judged
        words = count_text(stable, "stable state") if stable else count_text(states, "unstable state")
        words += f", {states - stable} unstable" * (states > stable > 0)
        if is_open:
            words = f"at least {words}" if stable else "not known"
        if census.families:
            looks[pair] = _Look(False, True, len(_STABLE), 0, "infinitely many states", _CONTINUUM)
        elif pair in cycling:
            looks[pair] = _Look(is_open, True, stable, states, f"a simulated cycle,\n{words}", _CYCLES[bool(stable)])
        else:
            looks[pair] = _Look(is_open, False, stable, states, words, _STABLE[min(stable, len(_STABLE) - 1)])
    # A count that is open because it lies on a border is drawn as part of that.
    beside = defaultdict(set)
    for one, other in (ends for edge in found.plane.edges.values() for ends in pairwise(edge)):
        beside[one].add(looks[other])
        beside[other].add(looks[one])
    on_border = (pair for pair, near in beside.items() if len(near) > 1 and not any(look.is_open for look in near))
    return looks | {pair: min(beside[pair]) for pair in on_border if looks[pair].is_open and not is_late(counts[pair])}


def _styles(looks: Sequence[_Look]) -> dict[_Look, dict[str, Any]]:
    styles: dict[_Look, dict[str, Any]] = {}
    for k, look in enumerate(looks):
        earlier = sum(other.colour == look.colour and other.is_open == look.is_open for other in looks[:k])
        styles[look] = {"facecolor": tuple(np.array(to_rgb(look.colour)) * _DARKER**earlier), "linewidth": 0}
        styles[look] |= {"hatch": "///", "edgecolor": "#999999"} if look.is_open else {}
    return styles


def _outline(rim: Array, inside: Sequence[bool]) -> Iterator[tuple[Array, bool]]:
    """Yield the corners of the part of a square that some points of its rim (n, 2) span, out to halfway to the others.

    With each comes whether the outline has just crossed the square.
    """
    for k, place in enumerate(rim):
        if inside[k] != inside[k - 1]:
            yield (rim[k - 1] + place) / 2, inside[k]
        if inside[k]:
            yield place, False

"""Draw a reaction graph. All lengths are inches, with y growing downwards."""

import math
import random
import textwrap
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import FancyBboxPatch, Rectangle
from numpy.typing import NDArray

from ...crn.complexes import Complex
from ...crn.notation import count_text
from ...crn.structure import LinkageClass
from ..graphs import Drawing

TERMINAL, ADDED, INK = "#cfe3f5", "#d55e00", "#333333"

_MOST_COMPLEXES = 80
_FONT_POINTS = 8.5
# A monospaced font lets labels be measured without a renderer.
_LETTER, _LINE = 0.602 * _FONT_POINTS / 72, 1.25 * _FONT_POINTS / 72
_LINE_LETTERS = 18
_GAP, _MARGIN, _HEADING, _TITLE = 0.42, 0.16, 0.22, 0.55

Points = NDArray[np.float64]
Cell = tuple[int, int]

_MOVES_PER_NODE = 400
# Counting crossings costs a pass over all edges for each move.
_FEW_EDGES = 24


@dataclass(frozen=True, eq=False)
class _Frame:
    """A linkage class, laid out from its own top left corner. `halves` holds half of each box's size."""

    linkage: LinkageClass
    heading: str
    labels: Sequence[str]
    edges: Sequence[tuple[int, int]]
    centres: Points
    halves: Points
    width: float
    height: float


def fits(drawing: Drawing) -> bool:
    """Tell whether a network is drawn as a graph. For a larger one, a tally of its classes stands in."""
    return 0 < len(drawing.structure.network.complexes) <= _MOST_COMPLEXES


class Panel:
    """One network, measured first so that a figure can make room for it."""

    def __init__(self, drawing: Drawing) -> None:
        self._drawing = drawing
        self._placed: list[tuple[_Frame, float, float]] = []
        structure = drawing.structure
        self._tally = Counter((len(c.complexes), c.deficiency, len(c.terminal_classes)) for c in structure.classes)
        self.width, self.height = 4.9, _TITLE + 0.5 + 0.22 * min(len(self._tally), 25)
        if fits(drawing):
            self._pack([_frame(drawing, n, linkage) for n, linkage in enumerate(structure.classes, 1)])

    def draw(self, axes: Axes) -> None:
        """Draw on axes of this panel's own size."""
        structure = self._drawing.structure
        axes.set(xlim=(0, self.width), ylim=(self.height, 0))
        axes.set_axis_off()
        # A title with no place of its own is placed by measuring ticks, even where there are none to see.
        axes.set_title("", y=1)
        facts = f"{count_text(len(structure.network.complexes), 'complex')}, deficiency {structure.deficiency}"
        axes.text(0.02, 0.16, self._drawing.title, size=11, weight="bold")
        axes.text(0.02, 0.38, facts + (", weakly reversible" if structure.weakly_reversible else ""), size=9)
        for frame, x, y in self._placed:
            self._draw_frame(axes, frame, np.array([x, y]))
        if not self._placed:
            self._draw_tally(axes)

    def _pack(self, frames: Sequence[_Frame]) -> None:
        """Set the frames in rows, the tallest first."""
        area = sum((frame.width + 0.1) * (frame.height + 0.1) for frame in frames)
        room = max(4.0, 0.9 * math.sqrt(area), *(frame.width for frame in frames))
        x, y, bottom, self.width = 0.02, _TITLE, _TITLE, 3.2
        for frame in sorted(frames, key=lambda frame: -round(frame.height, 1)):
            if x + frame.width > room + 0.03:
                x, y = 0.02, bottom + 0.1
            self._placed.append((frame, x, y))
            x, bottom = x + frame.width + 0.1, max(bottom, y + frame.height)
            self.width = max(self.width, x)
        self.height = bottom + 0.05

    def _draw_frame(self, axes: Axes, frame: _Frame, corner: Points) -> None:
        axes.add_artist(
            Rectangle((corner[0], corner[1]), frame.width, frame.height, fc="#f6f6f4", ec="#c8c8c4", lw=0.6)
        )
        axes.text(corner[0] + 0.08, corner[1] + 0.17, frame.heading, size=7.5, color="#555555")
        centres = frame.centres + corner
        terminal = {y for part in frame.linkage.terminal_classes for y in part}
        for y, label, centre, half in zip(frame.linkage.complexes, frame.labels, centres, frame.halves, strict=True):
            added = y in self._drawing.added
            box = FancyBboxPatch(
                tuple(centre - half), 2 * half[0], 2 * half[1], "round,pad=0,rounding_size=0.05", zorder=3
            )
            box.set(fc=TERMINAL if y in terminal else "white", ec=ADDED if added else INK, lw=1.8 if added else 0.7)
            axes.add_artist(box)
            axes.text(
                centre[0], centre[1], label, size=_FONT_POINTS, family="monospace", ha="center", va="center", zorder=4
            )
        # A reversible pair is one line with two heads.
        paths = {
            (i, j): _path(centres, frame.halves, i, j) for i, j in frame.edges if i < j or (j, i) not in frame.edges
        }
        heads = [_head(paths[i, j] if (i, j) in paths else paths[j, i][::-1]) for i, j in frame.edges]
        axes.add_collection(LineCollection([path[1:-1] for path in paths.values()], colors=INK, lw=0.8, zorder=2))
        axes.add_collection(PolyCollection(heads, color=INK, lw=0.3, zorder=2))

    def _draw_tally(self, axes: Axes) -> None:
        kinds = sorted(self._tally.items(), key=lambda item: (-item[0][1], -item[0][2], -item[0][0]))
        text = "Too large to draw. Its linkage classes, the worst first:" if kinds else "There are no reactions."
        axes.text(0.02, _TITLE + 0.15, text, size=9)
        largest = max((size for size, _, _ in self._tally), default=1)
        for row, ((size, deficiency, ends), count) in enumerate(kinds[:25]):
            y = _TITLE + 0.3 + 0.22 * row
            colour = TERMINAL if deficiency <= 1 and ends == 1 else "#f2c4a0"
            axes.add_artist(Rectangle((0.02, y), 0.05 + 0.95 * size / largest, 0.16, fc=colour, ec=INK, lw=0.4))
            words = f"{count_text(count, 'class')} of {size} complexes: deficiency {deficiency}, {ends} terminal"
            axes.text(1.1, y + 0.125, words, size=8)


def _frame(drawing: Drawing, number: int, linkage: LinkageClass) -> _Frame:
    index = {y: i for i, y in enumerate(linkage.complexes)}
    reactions = drawing.structure.network.reactions
    edges = list(dict.fromkeys((index[r.reactants], index[r.products]) for r in reactions if r.reactants in index))
    lines = [_lines(drawing, y) for y in index]
    halves = np.array([[max(map(len, each)) * _LETTER + 0.14, len(each) * _LINE + 0.1] for each in lines]) / 2
    cell = 2 * halves.mean(axis=0) + _GAP
    columns = max(2, round(math.sqrt(1.3 * len(index) * cell[1] / cell[0])), min(len(index), int(3.2 / cell[0]), 3))
    cells = np.array(_on_grid(len(index), tuple(edges), columns))
    centres, extent = np.zeros((len(index), 2)), []
    for axis, before in enumerate((_MARGIN, _MARGIN + _HEADING)):
        sizes = [2 * halves[cells[:, axis] == n, axis].max() for n in range(cells[:, axis].max() + 1)]
        starts = list(accumulate((size + _GAP for size in sizes), initial=before))
        centres[:, axis] = [starts[n] + sizes[n] / 2 for n in cells[:, axis]]
        extent.append(starts[-1] - _GAP + _MARGIN)
    heading = f"class {number}, deficiency {linkage.deficiency}"
    labels = ["\n".join(each) for each in lines]
    return _Frame(linkage, heading, labels, edges, centres, halves, max(extent[0], 1.4), extent[1])


def _lines(drawing: Drawing, y: Complex) -> list[str]:
    first, *others = drawing.terms(y)
    terms = [first, *(f"+ {term}" for term in others)]
    if len(" ".join(terms)) <= _LINE_LETTERS:
        return [" ".join(" ".join(terms).split())]
    return [line for term in terms for line in textwrap.wrap(term, _LINE_LETTERS + 4, break_on_hyphens=False)]


def _path(centres: Points, halves: Points, i: int, j: int) -> Points:
    """Return points from box i to box j, bent as little as it takes to miss the other boxes."""
    along = centres[j] - centres[i]
    normal = np.array([-along[1], along[0]]) / np.hypot(*along)
    t = np.linspace(0, 1, max(40, int(np.hypot(*along) * 30)))[:, None]
    straight = centres[i] + t * along

    def inside(path: Points, room: float) -> NDArray[np.bool_]:
        return np.asarray((np.abs(path[:, None] - centres) < halves + room).all(axis=2))

    bends = (straight + 4 * t * (1 - t) * bend * normal for bend in (0, 0.15, -0.15, 0.3, -0.3, 0.42, -0.42))
    best, fewest = straight, math.inf
    for path in bends:
        if (hits := np.delete(inside(path, 0.07), [i, j], axis=1).sum()) < fewest:
            best, fewest = path, hits
        if not fewest:
            break
    return np.asarray(best[~inside(best, 0.02)[:, [i, j]].any(axis=1)])


def _head(path: Points) -> Points:
    direction = path[-1] - path[max(0, len(path) - 4)]
    direction /= np.hypot(*direction)
    side = np.array([-direction[1], direction[0]])
    return np.array(
        [path[-1], path[-1] - 0.085 * direction + 0.027 * side, path[-1] - 0.085 * direction - 0.027 * side]
    )


# Small classes recur, and a target is often the model's own network.
@lru_cache(maxsize=256)
def _on_grid(count: int, edges: tuple[tuple[int, int], ...], columns: int) -> list[Cell]:
    """Return a (column, row) for each node of a connected graph, by seeded annealing for short edges."""
    graph: nx.Graph[int] = nx.Graph()
    graph.add_edges_from(edges)
    first = min(graph, key=lambda i: (len(graph[i]), i))
    # A snake through the nodes in depth-first order is already best for a chain.
    cells = [(0, 0)] * count
    for position, i in enumerate(nx.dfs_preorder_nodes(graph, first)):
        row, column = divmod(position, columns)
        cells[i] = (columns - 1 - column if row % 2 else column, row)
    if any(_length(cells[i], cells[j]) > 1 for i, j in graph.edges):
        cells = _anneal(cells, [list(graph[i]) for i in range(count)], list(graph.edges), columns)
    used = [sorted({cell[axis] for cell in cells}) for axis in (0, 1)]
    return [(used[0].index(column), used[1].index(row)) for column, row in cells]


def _anneal(
    cells: list[Cell], neighbours: Sequence[Sequence[int]], edges: Sequence[tuple[int, int]], columns: int
) -> list[Cell]:
    draw = random.Random(0)
    rows = math.ceil(1.4 * len(cells) / columns)
    occupant = {cell: i for i, cell in enumerate(cells)}
    rivals = edges if len(edges) <= _FEW_EDGES else ()

    def cost(nodes: Sequence[int]) -> float:
        mine = {(min(i, j), max(i, j)) for i in nodes for j in neighbours[i]}
        crossings = sum(_cross(cells[i], cells[j], cells[a], cells[b]) for i, j in mine for a, b in rivals)
        return sum(_length(cells[i], cells[j]) for i, j in mine) + 2 * crossings

    moves = len(cells) * _MOVES_PER_NODE // (4 if rivals else 1)
    for move in range(moves):
        i = draw.randrange(len(cells))
        x, y = cells[draw.choice(neighbours[i])]
        old, new = cells[i], (x + draw.randint(-1, 1), y + draw.randint(-1, 1))
        if new == old or not (0 <= new[0] < columns and 0 <= new[1] < rows):
            continue
        moved = [i, occupant[new]] if new in occupant else [i]
        before = cost(moved)
        for node, cell in zip(moved, (new, old), strict=False):
            cells[node] = cell
        temperature = math.sqrt(len(cells)) * 0.02 ** (move / moves)
        if cost(moved) - before < -temperature * math.log(1 - draw.random()):
            del occupant[old]
            occupant |= {cells[node]: node for node in moved}
        else:
            for node, cell in zip(moved, (old, new), strict=False):
                cells[node] = cell
    return cells


def _length(a: Cell, b: Cell) -> float:
    """Return the squared length, with a surcharge for passing straight over another cell."""
    dx, dy = a[0] - b[0], a[1] - b[1]
    return dx * dx + dy * dy + 3 * (math.gcd(dx, dy) - 1)


def _cross(a: Cell, b: Cell, c: Cell, d: Cell) -> bool:
    def side(p: Cell, q: Cell, r: Cell) -> int:
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    return side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0

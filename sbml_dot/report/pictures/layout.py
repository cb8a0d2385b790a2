"""Place the complexes of a linkage class on a grid, where no two labels can overlap."""

import math
import random
from collections.abc import Sequence
from functools import lru_cache

import networkx as nx

Cell = tuple[int, int]

_MOVES_PER_NODE = 400
# Counting crossings costs a pass over all edges for each move.
_FEW_EDGES = 24


# Small classes recur, and a target is often the model's own network.
@lru_cache(maxsize=256)
def on_grid(count: int, edges: tuple[tuple[int, int], ...], columns: int) -> list[Cell]:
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
        cells = _annealed(cells, [list(graph[i]) for i in range(count)], list(graph.edges), columns)
    used = [sorted({cell[axis] for cell in cells}) for axis in (0, 1)]
    return [(used[0].index(column), used[1].index(row)) for column, row in cells]


def _annealed(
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

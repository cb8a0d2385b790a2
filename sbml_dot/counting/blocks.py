"""Split a system into blocks that are solved one after another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import networkx as nx

from ..algebra.functions import Call
from ..algebra.signomials import Row, merged, names_in
from ..equations.vector_field import names_within
from ..runtime import clock
from .presolve import Rows
from .rows import varying


@dataclass(frozen=True)
class Block:
    """The rows that fix some unknowns, once the blocks that it `needs` are solved.

    Its `calls` are those that vary with its unknowns, each after those that it holds. The others are constants to it.
    """

    unknowns: tuple[str, ...]
    equations: tuple[Row, ...]
    implied: tuple[Row, ...] = ()
    needs: tuple[int, ...] = ()
    calls: Mapping[str, Call] = field(default_factory=dict)


def blocks_of(system: Rows) -> list[Block]:
    """Return the strong components of a matching of equations to unknowns, each after those that it needs.

    Without a perfect matching, no root is isolated or none is regular, and the system stays whole.

    Reference: A. L. Dulmage and N. S. Mendelsohn, Canad. J. Math. 10 (1958), 517-534.
    """
    order = {name: i for i, name in enumerate(system.unknowns)}
    arguments = {name: call.argument for name, call in system.calls.items()}

    def inputs(row: Row) -> set[str]:
        return (names_within(varying(row), arguments) if arguments else varying(row)) & order.keys()

    def block(unknowns: Iterable[str], equations: Sequence[Row], implied: Sequence[Row], needs: Iterable[int]) -> Block:
        calls, own = {}, tuple(unknowns)
        if arguments:
            used = names_within((x for row in (*equations, *implied) for m in row for x, _ in m), arguments)
            for name, call in system.calls.items():
                if name in used and any(x in own or x in calls for x in names_in(call.argument)):
                    calls[name] = call
        return Block(own, tuple(equations), tuple(implied), tuple(needs), calls)

    held = [sorted(order[name] for name in inputs(row)) for row in system.equations]
    matched = _matching(held, len(order))
    if matched is None:
        return [block(system.unknowns, system.equations, system.implied, ())]
    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(order)))
    graph.add_edges_from((other, unknown) for unknown, i in enumerate(matched) for other in held[i])
    parts = nx.condensation(graph)
    # Small blocks first: one that has no root saves the work on all that follow.
    sequence = list(nx.lexicographical_topological_sort(parts, key=lambda part: len(parts.nodes[part]["members"])))
    members = [sorted(parts.nodes[part]["members"]) for part in sequence]
    home = {system.unknowns[unknown]: k for k, unknowns in enumerate(members) for unknown in unknowns}
    # A call that is common to a whole row is always divided out.
    home |= dict.fromkeys(arguments, -1)
    equations = [[_within(system.equations[matched[i]], k, home) for i in part] for k, part in enumerate(members)]
    needs = [{home[system.unknowns[j]] for i in part for j in held[matched[i]]} for part in members]
    implied: list[list[Row]] = [[] for _ in members]
    for row in system.implied:
        clock.check()
        places = {home[name] for name in inputs(row)}
        if places and places <= needs[k := max(places)]:
            implied[k].append(_within(row, k, home))
    return [
        block((system.unknowns[i] for i in part), equations[k], implied[k], needs[k] - {k})
        for k, part in enumerate(members)
    ]


def _matching(held: Sequence[Sequence[int]], count: int) -> list[int] | None:
    """Return an equation of its own for each unknown, if that uses them all."""
    if len(held) != count:
        return None
    graph = nx.Graph()
    graph.add_nodes_from(range(2 * count))
    graph.add_edges_from((unknown, count + i) for i, unknowns in enumerate(held) for unknown in unknowns)
    pairs = nx.bipartite.hopcroft_karp_matching(graph, range(count))
    return [pairs[unknown] - count for unknown in range(count)] if len(pairs) == 2 * count else None


def _within(row: Row, block: int, home: dict[str, int]) -> Row:
    """Divide out the common factors that belong to other blocks, which this one need not wait for."""
    left = varying(row)
    common = tuple(item for item in next(iter(row)) if item[0] not in left and home.get(item[0], block) != block)
    return {merged(monomial, common, -1): c for monomial, c in row.items()} if common else row

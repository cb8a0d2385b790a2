"""A reaction graph for other tools: networkx and Graphviz."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import networkx as nx

from ..crn.complexes import Complex
from ..crn.notation import number_text
from ..crn.structure import Structure


@dataclass(frozen=True)
class Drawing:
    """A network to show, with the species' names and the complexes to mark as added."""

    title: str
    structure: Structure
    names: Mapping[str, str]
    added: Collection[Complex] = ()

    def terms(self, y: Complex) -> list[str]:
        """Return the terms of a complex, under the species' names."""
        return [f"{'' if n == 1 else f'{n} '}{self.names.get(key, key)}" for key, n in y.terms] or ["0"]


def labels_of(species: Sequence[str], names: Mapping[str, str]) -> dict[str, str]:
    """Return the names that can stand for their ids in a picture: those that are short and not shared."""
    uses = Counter(names.get(key, key) for key in species)
    return {key: name for key, name in names.items() if uses[name] == 1 and len(name) <= max(40, len(key))}


def to_networkx(drawing: Drawing) -> "nx.DiGraph[Complex]":
    """Return a graph whose nodes are the complexes."""
    graph: nx.DiGraph[Complex] = nx.DiGraph(name=drawing.title, deficiency=drawing.structure.deficiency)
    for number, linkage in enumerate(drawing.structure.classes, 1):
        terminal = {y for part in linkage.terminal_classes for y in part}
        for y in linkage.complexes:
            label = " + ".join(drawing.terms(y))
            graph.add_node(y, label=label, linkage_class=number, terminal=y in terminal, added=y in drawing.added)
    for reaction in drawing.structure.network.reactions:
        graph.add_edge(reaction.reactants, reaction.products, id=reaction.id, rate=reaction.rate)
    return graph


def to_dot(drawings: list[Drawing]) -> str:
    """Return one DOT graph, with a cluster for each network and each linkage class in it."""
    lines = ["digraph networks {", '  node [shape=box, style="rounded,filled", fillcolor=white];']
    for d, drawing in enumerate(drawings):
        graph = to_networkx(drawing)
        node = {y: f"n{d}_{i}" for i, y in enumerate(graph)}
        lines += [f"  subgraph cluster_{d} {{", f"    label={_quote(drawing.title)};"]
        for number, linkage in enumerate(drawing.structure.classes, 1):
            label = f"class {number}, deficiency {linkage.deficiency}"
            lines += [f"    subgraph cluster_{d}_{number} {{", f'      label="{label}";']
            for y in linkage.complexes:
                marks = ', fillcolor="#cfe3f5"' * graph.nodes[y]["terminal"]
                marks += ', color="#d55e00", penwidth=2' * graph.nodes[y]["added"]
                lines.append(f"      {node[y]} [label={_quote(graph.nodes[y]['label'])}{marks}];")
            lines.append("    }")
        for source, product, rate in graph.edges(data="rate"):
            lines.append(f"    {node[source]} -> {node[product]} [label={_quote(number_text(rate) if rate else '')}];")
        lines.append("  }")
    return "\n".join([*lines, "}", ""])


def _quote(text: str) -> str:
    # Graphviz reads entities and backslash codes in any label.
    escaped = " ".join(text.split()).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{escaped}"'

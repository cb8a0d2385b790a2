"""The structure of a reaction graph, and the hypotheses of the three theorems, computed from the definitions.

Certification rests on this module, so it shares no code with the search, not even its linear algebra.
"""

import heapq
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import networkx as nx

from ..runtime import clock
from .complexes import Coefficient, Complex
from .network import Network

THEOREM_NAMES = {
    "deficiency-one": "the Deficiency One Theorem",
    "boros": "Boros's theorem",
    "deficiency-zero": "the Deficiency Zero Theorem",
}


@dataclass(frozen=True)
class LinkageClass:
    """A connected component of the reaction graph."""

    complexes: tuple[Complex, ...]
    strong_classes: tuple[tuple[Complex, ...], ...]
    terminal_classes: tuple[tuple[Complex, ...], ...]
    rank: int

    @property
    def deficiency(self) -> int:
        """n - 1 - s for this class alone."""
        return len(self.complexes) - 1 - self.rank


@dataclass(frozen=True)
class Structure:
    """A network with its linkage classes and the dimension of its stoichiometric subspace."""

    network: Network
    classes: tuple[LinkageClass, ...]
    rank: int

    @property
    def deficiency(self) -> int:
        """n - l - s."""
        return len(self.network.complexes) - len(self.classes) - self.rank

    @cached_property
    def numbers(self) -> dict[Complex, int]:
        """The number of each complex's linkage class, counted from 1."""
        return {y: number for number, linkage in enumerate(self.classes, 1) for y in linkage.complexes}

    @property
    def weakly_reversible(self) -> bool:
        """Whether every linkage class is strongly connected."""
        return all(len(linkage.strong_classes) == 1 for linkage in self.classes)


def structure_of(network: Network) -> Structure:
    """Find the linkage, strong and terminal classes and their ranks, each in order of first appearance.

    >>> from sbml_dot.crn.network import Reaction
    >>> a, b = Complex({"A": 1}), Complex({"B": 1})
    >>> found = structure_of(Network(("A", "B"), (Reaction(a, b), Reaction(b, a))))
    >>> found.deficiency, found.weakly_reversible
    (0, True)

    Reference: M. Feinberg, Foundations of Chemical Reaction Network Theory (2019), chapter 6.
    """
    complexes = network.complexes
    index = {y: i for i, y in enumerate(complexes)}
    graph: nx.DiGraph[int] = nx.DiGraph()
    # The constructor would import pandas to see whether the edges are a table.
    graph.add_edges_from((index[r.reactants], index[r.products]) for r in network.reactions)
    strong = {min(part): part for part in nx.strongly_connected_components(graph)}

    def named(part: Iterable[int]) -> tuple[Complex, ...]:
        return tuple(complexes[i] for i in sorted(part))

    classes, vectors = [], []
    for component in sorted(nx.weakly_connected_components(graph), key=min):
        parts = [strong[i] for i in sorted(component) if i in strong]
        terminal = [part for part in parts if all(j in part for i in part for j in graph[i])]
        first, *others = named(component)
        spanning = [first.towards(y) for y in others]
        vectors += spanning
        classes.append(
            LinkageClass(named(component), tuple(map(named, parts)), tuple(map(named, terminal)), _rank(spanning))
        )
    return Structure(network, tuple(classes), _rank(vectors))


def _rank(vectors: list[dict[str, Coefficient]]) -> int:
    """Count the vectors that the earlier ones do not reduce to zero."""
    # Leading with the rarest species keeps the vectors sparse.
    uses: dict[str, int] = {}
    for vector in vectors:
        for name in vector:
            uses[name] = uses.get(name, 0) + 1
    place = {name: i for i, name in enumerate(sorted(uses, key=uses.__getitem__))}
    leading: dict[int, dict[int, Fraction]] = {}
    for vector in vectors:
        clock.check()
        if rest := _reduce({place[name]: Fraction(n) for name, n in vector.items()}, leading):
            leading[min(rest)] = rest
    return len(leading)


def _reduce(vector: dict[int, Fraction], leading: Mapping[int, Mapping[int, Fraction]]) -> dict[int, Fraction]:
    pending = sorted(vector)
    while pending:
        first = heapq.heappop(pending)
        if not vector[first]:
            continue
        if first not in leading:
            break
        factor = vector[first] / leading[first][first]
        for k, value in leading[first].items():
            if k not in vector:
                heapq.heappush(pending, k)
            vector[k] = vector.get(k, 0) - factor * value
    return {k: value for k, value in vector.items() if value}


@dataclass(frozen=True)
class Condition:
    """One hypothesis, whether it holds, and the figures that decide it."""

    statement: str
    holds: bool
    detail: str


def conditions(structure: Structure, target: str, weakly_reversible: bool = False) -> tuple[Condition, ...]:
    """Return the hypotheses of the theorem `target`, with weak reversibility among them if asked for."""
    deficiencies = [linkage.deficiency for linkage in structure.classes]
    terminal = sum(len(linkage.terminal_classes) for linkage in structure.classes)
    largest, total, count = max(deficiencies, default=0), sum(deficiencies), len(deficiencies)
    small = Condition("each linkage class has deficiency at most 1", largest <= 1, f"largest {largest}")
    additive = Condition(
        "class deficiencies add up to the network's",
        total == structure.deficiency,
        f"sum {total}, network {structure.deficiency}",
    )
    single = Condition("each linkage class has one terminal class", terminal == count, f"{terminal} in {count}")
    zero = Condition("the deficiency is zero", structure.deficiency == 0, f"deficiency {structure.deficiency}")
    strong = sum(len(linkage.strong_classes) == 1 for linkage in structure.classes)
    reversible = Condition("the network is weakly reversible", strong == count, f"{strong} of {count} classes")
    if target == "deficiency-zero":
        return zero, reversible
    listed = (additive, single) if target == "boros" else (small, additive, single)
    return (*listed, reversible) if weakly_reversible else listed


def satisfies(structure: Structure, target: str, weakly_reversible: bool = False) -> bool:
    """Tell whether every hypothesis holds."""
    return all(condition.holds for condition in conditions(structure, target, weakly_reversible))

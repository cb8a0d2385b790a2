"""The least deficiency of each kind of target, from the definitions, by trying every partition of the complexes.

A target's linkage classes are a partition. Adding every reaction within them that (LC) can use keeps the classes,
their ranks, a single terminal class in each, and weak reversibility. So it is enough to try the largest support.
"""

import networkx as nx
import numpy as np
from scipy.optimize import linprog

GOALS = [
    ("deficiency-one", False),
    ("deficiency-one", True),
    ("boros", False),
    ("boros", True),
    ("deficiency-zero", False),
]


def least_deficiencies(system, sinks, equivalent):
    """The least deficiency for each of GOALS that has a target."""
    complexes = [*system.columns, *sinks]
    y = np.array([[float(each.get(name, 0)) for name in system.species] for each in complexes])
    m = np.array([[float(system.columns.get(each, {}).get(name, 0)) for name in system.species] for each in complexes])
    least = {}
    for partition in partitions(list(range(len(complexes)))):
        edges = [(i, j) for part in partition for i in part for j in part if i != j]
        support = largest_support(y, m, edges, equivalent) if has_the_signs(y, m, partition) else None
        if support:
            for goal, deficiency in goals_met(y, nx.DiGraph(support)):
                least[goal] = min(deficiency, least.get(goal, deficiency))
    return least


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [items[:1], *rest]
        for position, part in enumerate(rest):
            yield [*rest[:position], [items[0], *part], *rest[position + 1 :]]


def has_the_signs(y, m, partition):
    """A shortcut: no sum of reactions raises a species unless one of them does."""
    return not any(
        ((m[p] > 0) & (y[p] == y[p].max(axis=0))).any() or ((m[p] < 0) & (y[p] == y[p].min(axis=0))).any()
        for p in partition
    )


def largest_support(y, m, edges, equivalent):
    """Maximise the sum of t over t ≤ min(b, 1) and d ≥ 1. For equivalence, all of d is one number."""
    n, species = y.shape
    rates = np.zeros((n, species, len(edges)))
    for e, (i, j) in enumerate(edges):
        rates[i, :, e] = y[j] - y[i]
    scales = -m[:, :, None] * (np.ones((species, 1)) if equivalent else np.eye(species))
    equations = np.concatenate([rates, rates, scales], axis=2).reshape(n * species, -1)
    bounds = [(0, 1)] * len(edges) + [(0, None)] * len(edges) + [(1, None)] * scales.shape[2]
    costs = [-1] * len(edges) + [0] * (len(bounds) - len(edges))
    solved = linprog(costs, A_eq=equations, b_eq=np.zeros(len(equations)), bounds=bounds)
    assert solved.status in (0, 2)
    return None if solved.status else [edge for edge, t in zip(edges, solved.x, strict=False) if t > 0.5]


def goals_met(y, graph):
    def rank(edges):
        return np.linalg.matrix_rank(np.array([y[j] - y[i] for i, j in edges]))

    classes = [graph.subgraph(part) for part in nx.weakly_connected_components(graph)]
    each = [len(part) - 1 - rank(part.edges) for part in classes]
    deficiency = len(graph) - len(classes) - rank(graph.edges)
    reversible = all(map(nx.is_strongly_connected, classes))
    boros = sum(each) == deficiency and nx.number_attracting_components(graph) == len(classes)
    met = {"boros": boros, "deficiency-one": boros and max(each) <= 1, "deficiency-zero": reversible and not deficiency}
    return [((target, strong), deficiency) for target, strong in GOALS if met[target] and (reversible or not strong)]

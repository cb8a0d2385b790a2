"""The MILP as published, one function for each constraint set, with its misprints corrected.

Names follow M. D. Johnston, A linear programming approach to dynamical equivalence, linear conjugacy, and
the Deficiency One Theorem, arXiv:1602.08396. docs/method.md lists the corrections.
"""

import math
import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any

from mip import BINARY, CONTINUOUS, xsum

from .cbc import new_model


@dataclass(frozen=True)
class Data:
    """What the paper takes as known. Y and M have a row for each species and a column for each complex."""

    Y: Sequence[Sequence[float]]
    M: Sequence[Sequence[float]]
    s: int
    epsilon: float
    seed: int
    cap: int | None
    weakly_reversible: bool
    fixed_d: Mapping[int, float]


class Program:
    """The model with its decision variables: (Dec1), (Dec2) and (Dec3). A trailing p is a prime."""

    def __init__(self, data: Data) -> None:
        self.data, self.model = data, new_model()
        self.species, self.complexes = range(len(data.Y)), range(len(data.Y[0]))
        self.classes = range(len(self.complexes) - data.s)
        self.pairs = list(permutations(self.complexes, 2))
        self.triples = [(i, j, t) for i, j in self.pairs for t in self.classes]
        placed = list(product(self.complexes, self.classes))
        self.d = self._variables("d", product(self.species), lb=data.epsilon)
        self.b = self._variables("b", self.pairs, ub=1 / data.epsilon)
        self.Lambda = self._variables("Lambda", placed, BINARY)
        self.Gamma = self._variables("Gamma", self.triples, BINARY)
        self.S = self._variables("S", self.triples)
        self.Sp = self._variables("Sp", self.triples, BINARY)
        self.L = self._variables("L", product(self.classes), ub=1)
        self.w = self._variables("w", self.pairs)
        self.wp = self._variables("wp", self.pairs)
        self.C = self._variables("C", placed, BINARY)
        # Without supplemental reactions, (WR) makes the target itself weakly reversible.
        self.Cp = self._variables("Cp", product(self.complexes), ub=0 if data.weakly_reversible else 1)
        for k, value in data.fixed_d.items():
            self.d[k].lb = self.d[k].ub = value

    def add(self, label: str, constraints: Iterable[Any]) -> None:
        """Add rows, named after their constraint set."""
        for constraint in constraints:
            if constraint.expr:
                self.model.add_constr(constraint, f"{label}_{self.model.num_rows + 1}")

    def step(self, k: int, i: int, j: int) -> float:
        """Return Y[k,j] − Y[k,i]."""
        return self.data.Y[k][j] - self.data.Y[k][i]

    def _variables(
        self, name: str, indices: Iterable[tuple[int, ...]], kind: str = CONTINUOUS, **bounds: float
    ) -> dict[Any, Any]:
        return {
            index if len(index) > 1 else index[0]: self.model.add_var(
                "_".join([name, *(str(n + 1) for n in index)]), var_type=kind, **bounds
            )
            for index in indices
        }


def build(data: Data) -> Program:
    """Return the whole program."""
    p = Program(data)
    linear_conjugacy(p)
    linkage(p)
    stoic(p)
    if data.cap is None:
        boros(p)
    else:
        dot(p, data.cap)
    supplemental_complexes(p)
    weak_reversibility(p)
    objective(p)
    return p


def linear_conjugacy(p: Program) -> None:
    """(LC): Y·A(B) = T⁻¹·M."""
    for k, i in product(p.species, p.complexes):
        flow = xsum(p.step(k, i, j) * p.b[i, j] for j in p.complexes if p.step(k, i, j))
        p.add("LC", [flow - p.data.M[k][i] * p.d[k] == 0] if p.data.M[k][i] else [flow == 0])


def linkage(p: Program) -> None:
    """(Linkage): each complex has one class, reactions stay within classes, and L marks those in use."""
    eps, Lambda = p.data.epsilon, p.Lambda
    size = [xsum(Lambda[i, t] for i in p.complexes) for t in p.classes]
    p.add("Linkage", (p.b[i, j] <= (Lambda[i, t] - Lambda[j, t] + 1) / eps for i, j, t in p.triples))
    p.add("Linkage", (xsum(Lambda[i, t] for t in p.classes) == 1 for i in p.complexes))
    p.add("Linkage", (size[t] - eps * p.L[t] >= 0 for t in p.classes))
    # The paper's 1/ε alone would cap the size of a class.
    p.add("Linkage", (max(len(p.complexes), 1 / eps) * p.L[t] - size[t] >= 0 for t in p.classes))
    for i, t in product(p.complexes, p.classes):
        if t <= i:
            earlier = xsum(Lambda[j, t] for j in p.complexes[: i + 1])
            p.add("Linkage", [earlier - xsum(Lambda[i, later] for later in p.classes[t + 1 :]) >= 0])


def stoic(p: Program) -> None:
    """(Stoic): S' marks reaction vectors that reach a random vector of each class's subspace."""
    eps, Lambda, Gamma = p.data.epsilon, p.Lambda, p.Gamma
    draw = random.Random(p.data.seed)
    delta = {pair: draw.uniform(math.sqrt(eps), 1 / math.sqrt(eps)) for pair in p.pairs}
    p.add("Stoic", (p.Sp[index] <= Gamma[index] for index in p.triples))
    p.add("Stoic", (p.S[index] <= p.Sp[index] / eps for index in p.triples))
    p.add("Stoic", (p.S[index] >= eps * p.Sp[index] for index in p.triples))
    p.add("Stoic", (Gamma[i, j, t] <= 1 + eps * (Lambda[i, t] + Lambda[j, t] - 2) for i, j, t in p.triples))
    p.add("Stoic", (Gamma[i, j, t] >= eps * (Lambda[i, t] + Lambda[j, t] - 1) for i, j, t in p.triples))
    for t, k in product(p.classes, p.species):
        moving = [(i, j) for i, j in p.pairs if p.step(k, i, j)]
        p.add("Stoic", [xsum(p.step(k, i, j) * (p.S[i, j, t] - delta[i, j] * Gamma[i, j, t]) for i, j in moving) == 0])


def dot(p: Program, cap: int) -> None:
    """(DOT): no class has a deficiency above cap − 1, which is 1 in the paper, and the ranks add up."""
    for t in p.classes:
        rank = xsum(p.Sp[i, j, t] for i, j in p.pairs)
        p.add("DOT", [xsum(p.Lambda[i, t] for i in p.complexes) - rank <= cap])
    boros(p, "DOT")


def boros(p: Program, label: str = "Boros") -> None:
    """(Boros): the ranks of the classes add up to s."""
    p.add(label, [xsum(p.Sp.values()) == p.data.s])


def supplemental_complexes(p: Program) -> None:
    """(C'): at most one complex of each class may start supplemental reactions."""
    p.add("Cprime", (p.C[index] <= p.Lambda[index] for index in p.C))
    p.add("Cprime", (p.Cp[i] == xsum(p.C[i, t] for t in p.classes) for i in p.complexes))
    p.add("Cprime", (xsum(p.C[i, t] for i in p.complexes) <= 1 for t in p.classes))


def weak_reversibility(p: Program) -> None:
    """(WR): with its supplemental reactions, the target carries a circulation."""
    eps, Lambda = p.data.epsilon, p.Lambda
    p.add("WR", (p.w[pair] >= eps * p.b[pair] for pair in p.pairs))
    p.add("WR", (p.w[pair] <= p.b[pair] / eps for pair in p.pairs))
    p.add("WR", (p.wp[i, j] <= p.Cp[i] for i, j in p.pairs))
    p.add("WR", (p.wp[i, j] <= (Lambda[i, t] - Lambda[j, t] + 1) / eps for i, j, t in p.triples))
    for i in p.complexes:
        others = [j for j in p.complexes if j != i]
        p.add("WR", [xsum(p.w[i, j] + p.wp[i, j] - p.w[j, i] - p.wp[j, i] for j in others) == 0])


def objective(p: Program) -> None:
    """(Obj): as many linkage classes as can be, which is the least deficiency."""
    p.model.objective = xsum(-variable for variable in p.L.values())

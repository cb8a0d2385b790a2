"""The MILP as published, with its misprints corrected: solve or export it, and make its answer exact.

There is one function for each constraint set. Names follow M. D. Johnston, A linear programming approach to dynamical
equivalence, linear conjugacy, and the Deficiency One Theorem, arXiv:1602.08396. docs/method.md lists the corrections.
"""

import gzip
import math
import random
import tempfile
from collections.abc import Iterable, Sequence
from itertools import permutations, product
from pathlib import Path
from typing import Any

from mip import BINARY, CONTINUOUS, OptimizationStatus, xsum

from ..crn.certification import certify
from ..crn.complexes import Complex
from ..crn.network import Conjugacy
from ..errors import InternalError, OutputError, TimeLimitError
from ..runtime import clock, isolation
from .cbc import new_model
from .conjugacy import Solution
from .decision import Layout
from .problem import Found, Problem, Request, Undecided
from .tidy import tidy

# Of the index triples (i, j, θ). Each takes about 10 kB in CBC.
_LARGEST = 100_000
_NOISE = 1e-9
# Left to CBC's own limit for handing back the best point so far.
_MARGIN_SECONDS = 1.0


def search(request: Request, target: str, epsilon: float, seed: int) -> Found | Undecided:
    """Try tiers 1 to 3 in turn. Having no answer proves nothing, since the MILP depends on ε."""
    failure = None
    for tier in range(1, min(request.last_tier, 3) + 1):
        if failure and (request.sinks(tier) == request.sinks(tier - 1) or request.goal.weakly_reversible):
            continue
        problem = _problem_on(request, request.sinks(tier))
        size = f"on {len(problem.complexes)} complexes"
        if _is_too_large(problem):
            return failure or Undecided("too-large", f"The published MILP {size} is too large to build.", tier)
        clock.announce(f"solving the published MILP {size}")
        try:
            solved = isolation.run(_solve, problem, epsilon, seed)
        except (TimeLimitError, InternalError) as error:
            code = "time-limit" if isinstance(error, TimeLimitError) else "solver-failure"
            return Undecided(code, f"CBC gave no answer: {error}.", tier)
        if solved is None:
            why = f"The published MILP is infeasible {size} at epsilon = {epsilon:g}, which proves nothing."
            failure = Undecided("infeasible", why, tier)
            continue
        conjugacy = _exact_solution(problem, *solved)
        checked = conjugacy and certify(request.system, conjugacy, target, request.goal.weakly_reversible)
        if conjugacy and checked and not checked.faults:
            deficiency = checked.structure.deficiency
            return Found(conjugacy, deficiency, tier, least=not deficiency)
        failure = Undecided("not-certified", f"The published MILP's answer {size} fails the exact check.", tier)
    assert failure
    return failure


def milp_text(request: Request, sinks: Sequence[Complex], epsilon: float, seed: int, suffix: str) -> str:
    """Return the MILP on the sources and `sinks` as ".lp" or ".mps" text, with a key to its indices."""
    problem = _problem_on(request, sinks)
    if _is_too_large(problem):
        raise OutputError(f"the published MILP on {len(problem.complexes)} complexes is too large to write")
    key = [f"species {k}: {name}" for k, name in enumerate(problem.species, 1)]
    key += [f"complex {i}: {y}" for i, y in enumerate(problem.complexes, 1)]
    comment = "\\" if suffix == ".lp" else "*"
    return "".join(f"{comment} {line[:200]}\n" for line in key) + isolation.run(_text, problem, epsilon, seed, suffix)


def _problem_on(request: Request, sinks: Sequence[Complex]) -> Problem:
    problem = Problem(request.system, request.goal)
    for sink in sinks:
        problem.number(sink)
    return problem


def _is_too_large(problem: Problem) -> bool:
    n = len(problem.complexes)
    return n * n * max(1, n - problem.rank) > _LARGEST


def _solve(problem: Problem, epsilon: float, seed: int) -> tuple[list[list[int]], list[tuple[int, int]]] | None:
    """Return the classes and the reactions of CBC's answer, or None if it finds the MILP infeasible."""
    if len(problem.complexes) <= problem.rank:
        return None
    program = build(problem, epsilon, seed)
    seconds = clock.remaining()
    status = program.model.optimize(max_seconds=max(seconds - _MARGIN_SECONDS, 0.8 * seconds))
    if status in (OptimizationStatus.INFEASIBLE, OptimizationStatus.INT_INFEASIBLE):
        return None
    if status == OptimizationStatus.NO_SOLUTION_FOUND:
        size = len(problem.complexes)
        raise TimeLimitError(f"the time limit ended while solving the published MILP on {size} complexes")
    if status not in (OptimizationStatus.OPTIMAL, OptimizationStatus.FEASIBLE):
        raise InternalError(f"its status is {status.name}")
    classes = [[i for i in program.complexes if program.Lambda[i, t].x > 0.5] for t in program.classes]
    return classes, [pair for pair, rate in program.b.items() if rate.x > _NOISE]


def _exact_solution(problem: Problem, classes: list[list[int]], reactions: list[tuple[int, int]]) -> Conjugacy | None:
    """Solve (LC) in rationals on the reactions that CBC used."""
    label = {i: t for t, members in enumerate(classes) for i in members}
    edges: dict[int, list[int]] = {i: [] for i in range(len(problem.complexes))}
    for i, j in reactions:
        if label.get(i, -1) == label.get(j):
            edges[i].append(j)
    solution = Solution(problem, _bypass_non_sources(edges, len(problem.sources)), problem.fixed)
    if not solution.solved:
        return None
    return tidy(problem, Layout(classes, solution.support), problem.fixed, None)


def _bypass_non_sources(edges: dict[int, list[int]], sources: int) -> dict[int, list[int]]:
    """Lead reactions straight past each non-source that has reactions of its own, whose net effect is nil."""
    for middle in range(sources, len(edges)):
        onward = edges.pop(middle)
        for i, ends in edges.items():
            if onward and middle in ends:
                edges[i] = sorted({*ends, *onward} - {middle, i})
    return edges


def _text(problem: Problem, epsilon: float, seed: int, suffix: str) -> str:
    with tempfile.TemporaryDirectory(prefix="sbml-dot-") as folder:
        build(problem, epsilon, seed).model.write(str(Path(folder, f"milp{suffix}")))
        # CBC may add suffixes of its own, and compress.
        (path,) = Path(folder).iterdir()
        return (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()


class Program:
    """The data and the decision variables: (Dec1), (Dec2) and (Dec3). A trailing p is a prime.

    Y and M have a row for each species and a column for each complex.
    """

    def __init__(self, problem: Problem, epsilon: float) -> None:
        columns = [problem.system.columns.get(y, {}) for y in problem.complexes]
        self.Y = [[float(y.get(name, 0)) for y in problem.complexes] for name in problem.species]
        self.M = [[float(column.get(name, 0)) for column in columns] for name in problem.species]
        self.s, self.epsilon, self.model = problem.rank, epsilon, new_model()
        self.species, self.complexes = range(len(problem.species)), range(len(problem.complexes))
        self.classes = range(len(self.complexes) - self.s)
        self.pairs = list(permutations(self.complexes, 2))
        self.triples = [(i, j, t) for i, j in self.pairs for t in self.classes]
        placed = list(product(self.complexes, self.classes))
        self.d = self._variables("d", product(self.species), lb=epsilon)
        self.b = self._variables("b", self.pairs, ub=1 / epsilon)
        self.Lambda = self._variables("Lambda", placed, BINARY)
        self.Gamma = self._variables("Gamma", self.triples, BINARY)
        self.S = self._variables("S", self.triples)
        self.Sp = self._variables("Sp", self.triples, BINARY)
        self.L = self._variables("L", product(self.classes), ub=1)
        self.w = self._variables("w", self.pairs)
        self.wp = self._variables("wp", self.pairs)
        self.C = self._variables("C", placed, BINARY)
        # Without supplemental reactions, (WR) makes the target itself weakly reversible.
        self.Cp = self._variables("Cp", product(self.complexes), ub=0 if problem.goal.weakly_reversible else 1)
        for k, value in problem.fixed.items():
            self.d[k].lb = self.d[k].ub = float(value)

    def add(self, label: str, constraints: Iterable[Any]) -> None:
        """Add rows, named after their constraint set."""
        for constraint in constraints:
            if constraint.expr:
                self.model.add_constr(constraint, f"{label}_{self.model.num_rows + 1}")

    def step(self, k: int, i: int, j: int) -> float:
        """Return Y[k,j] − Y[k,i]."""
        return self.Y[k][j] - self.Y[k][i]

    def _variables(
        self, name: str, indices: Iterable[tuple[int, ...]], kind: str = CONTINUOUS, **bounds: float
    ) -> dict[Any, Any]:
        return {
            index if len(index) > 1 else index[0]: self.model.add_var(
                "_".join([name, *(str(n + 1) for n in index)]), var_type=kind, **bounds
            )
            for index in indices
        }


def build(problem: Problem, epsilon: float, seed: int) -> Program:
    """Return the whole program."""
    p = Program(problem, epsilon)
    linear_conjugacy(p)
    linkage(p)
    stoic(p, seed)
    if problem.goal.cap is None:
        boros(p)
    else:
        dot(p, problem.goal.cap)
    supplemental_complexes(p)
    weak_reversibility(p)
    objective(p)
    return p


def linear_conjugacy(p: Program) -> None:
    """(LC): Y·A(B) = T⁻¹·M."""
    for k, i in product(p.species, p.complexes):
        flow = xsum(p.step(k, i, j) * p.b[i, j] for j in p.complexes if p.step(k, i, j))
        p.add("LC", [flow - p.M[k][i] * p.d[k] == 0] if p.M[k][i] else [flow == 0])


def linkage(p: Program) -> None:
    """(Linkage): each complex has one class, reactions stay within classes, and L marks those in use."""
    eps, Lambda = p.epsilon, p.Lambda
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


def stoic(p: Program, seed: int) -> None:
    """(Stoic): S' marks reaction vectors that reach a random vector of each class's subspace."""
    eps, Lambda, Gamma = p.epsilon, p.Lambda, p.Gamma
    draw = random.Random(seed)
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
    p.add(label, [xsum(p.Sp.values()) == p.s])


def supplemental_complexes(p: Program) -> None:
    """(C'): at most one complex of each class may start supplemental reactions."""
    p.add("Cprime", (p.C[index] <= p.Lambda[index] for index in p.C))
    p.add("Cprime", (p.Cp[i] == xsum(p.C[i, t] for t in p.classes) for i in p.complexes))
    p.add("Cprime", (xsum(p.C[i, t] for i in p.complexes) <= 1 for t in p.classes))


def weak_reversibility(p: Program) -> None:
    """(WR): with its supplemental reactions, the target carries a circulation."""
    eps, Lambda = p.epsilon, p.Lambda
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

"""Solve or export the published MILP, and make its answer exact."""

import gzip
import tempfile
from collections.abc import Sequence
from pathlib import Path

from mip import OptimizationStatus

from ..crn.certification import certify
from ..crn.complexes import Complex
from ..crn.network import Conjugacy
from ..errors import InternalError, OutputError, TimeLimitError
from ..exact.elimination import reduced
from ..runtime import clock, isolation
from .conjugacy import Solution
from .decision import Layout
from .problem import Problem
from .published_milp import Data, build
from .request import Found, Request, Undecided
from .tidy import with_simple_scale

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
        problem, data = _posed(request, request.sinks(tier), epsilon, seed)
        size = f"on {len(problem.complexes)} complexes"
        if data is None:
            return failure or Undecided("too-large", f"The published MILP {size} is too large to build.", tier)
        clock.announce(f"solving the published MILP {size}")
        try:
            solved = isolation.run(_solve, data)
        except (TimeLimitError, InternalError) as error:
            code = "time-limit" if isinstance(error, TimeLimitError) else "solver-failure"
            return Undecided(code, f"CBC gave no answer: {error}.", tier)
        if solved is None:
            why = f"The published MILP is infeasible {size} at epsilon = {epsilon:g}, which proves nothing."
            failure = Undecided("infeasible", why, tier)
            continue
        conjugacy = _made_exact(problem, *solved)
        checked = conjugacy and certify(request.system, conjugacy, target, request.goal.weakly_reversible)
        if conjugacy and checked and not checked.faults:
            deficiency = checked.structure.deficiency
            return Found(conjugacy, deficiency, tier, least=not deficiency)
        failure = Undecided("not-certified", f"The published MILP's answer {size} fails the exact check.", tier)
    if failure is None:
        raise InternalError("there was no tier to search")
    return failure


def exported(request: Request, sinks: Sequence[Complex], epsilon: float, seed: int, suffix: str) -> str:
    """Return the MILP on the sources and `sinks` as ".lp" or ".mps" text, with a key to its indices."""
    problem, data = _posed(request, sinks, epsilon, seed)
    if data is None:
        raise OutputError(f"the published MILP on {len(problem.complexes)} complexes is too large to write")
    key = [f"species {k}: {name}" for k, name in enumerate(problem.species, 1)]
    key += [f"complex {i}: {y}" for i, y in enumerate(problem.complexes, 1)]
    comment = "\\" if suffix == ".lp" else "*"
    return "".join(f"{comment} {line[:200]}\n" for line in key) + isolation.run(_text, data, suffix)


def _posed(request: Request, sinks: Sequence[Complex], epsilon: float, seed: int) -> tuple[Problem, Data | None]:
    problem, goal = Problem(request.system, request.goal), request.goal
    for sink in sinks:
        problem.number(sink)
    n, s = len(problem.complexes), len(reduced(problem.columns))
    if n * n * max(1, n - s) > _LARGEST:
        return problem, None
    columns = [request.system.columns.get(y, {}) for y in problem.complexes]
    return problem, Data(
        Y=[[float(y.get(name, 0)) for y in problem.complexes] for name in problem.species],
        M=[[float(column.get(name, 0)) for column in columns] for name in problem.species],
        s=s,
        epsilon=epsilon,
        seed=seed,
        cap=goal.cap,
        weakly_reversible=goal.weakly_reversible,
        fixed_d={k: float(value) for k, value in problem.fixed.items()},
    )


def _solve(data: Data) -> tuple[list[list[int]], list[tuple[int, int]]] | None:
    """Return the classes and the reactions of CBC's answer, or None if it finds the MILP infeasible."""
    if len(data.Y[0]) <= data.s:
        return None
    program = build(data)
    seconds = clock.remaining()
    status = program.model.optimize(max_seconds=max(seconds - _MARGIN_SECONDS, 0.8 * seconds))
    if status in (OptimizationStatus.INFEASIBLE, OptimizationStatus.INT_INFEASIBLE):
        return None
    if status == OptimizationStatus.NO_SOLUTION_FOUND:
        raise TimeLimitError(f"the time limit ended while solving the published MILP on {len(data.Y[0])} complexes")
    if status not in (OptimizationStatus.OPTIMAL, OptimizationStatus.FEASIBLE):
        raise InternalError(f"its status is {status.name}")
    classes = [[i for i in program.complexes if program.Lambda[i, t].x > 0.5] for t in program.classes]
    return classes, [pair for pair, rate in program.b.items() if rate.x > _NOISE]


def _made_exact(problem: Problem, classes: list[list[int]], reactions: list[tuple[int, int]]) -> Conjugacy | None:
    """Solve (LC) in rationals on the reactions that CBC used."""
    label = {i: t for t, members in enumerate(classes) for i in members}
    edges: dict[int, list[int]] = {i: [] for i in range(len(problem.complexes))}
    for i, j in reactions:
        if label.get(i, -1) == label.get(j):
            edges[i].append(j)
    solution = Solution(problem, _bypassed(edges, len(problem.sources)), problem.fixed)
    if not solution.solved:
        return None
    return with_simple_scale(problem, Layout(classes, solution.support))


def _bypassed(edges: dict[int, list[int]], sources: int) -> dict[int, list[int]]:
    """Lead reactions straight past each non-source that has reactions of its own, whose net effect is nil."""
    for middle in range(sources, len(edges)):
        onward = edges.pop(middle)
        for i, ends in edges.items():
            if onward and middle in ends:
                edges[i] = sorted({*ends, *onward} - {middle, i})
    return edges


def _text(data: Data, suffix: str) -> str:
    with tempfile.TemporaryDirectory(prefix="sbml-dot-") as folder:
        build(data).model.write(str(Path(folder, f"milp{suffix}")))
        # CBC may add suffixes of its own, and compress.
        (path,) = Path(folder).iterdir()
        return (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()

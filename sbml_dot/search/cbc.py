"""CBC, through python-mip, for programs in binary variables with coefficients ±1."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .. import clock, isolation
from ..errors import InternalError

# CBC cannot be interrupted, so it stays in this process only for work that is surely brief. Limits on
# size and nodes, unlike one on time, give the same answer on every machine.
_BRIEF_ENTRIES = 5000
_BRIEF_NODES = 100


class Row(NamedTuple):
    """The constraint Σ plus − Σ minus ≥ least. No variable occurs twice."""

    plus: Sequence[int]
    minus: Sequence[int]
    least: int


def new_model() -> Any:
    """Return a silent model. Without the name, python-mip would take Gurobi or $SOLVER_NAME."""
    import mip

    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    return model


def maximise(gains: Mapping[int, int], rows: Sequence[Row]) -> set[int] | None:
    """Return the variables that are 1 at an optimum, or None if the rows cannot be met.

    >>> maximise({0: 1, 1: 2}, [Row([], [0, 1], -1)])
    {1}
    """
    forced = _forced(rows)
    if forced is None:
        return None
    rest = [row for row in (_given(row, forced) for row in rows) if -len(row.minus) < row.least]
    held = {v for row in rest for v in (*row.plus, *row.minus)}
    ones = {v for v, value in forced.items() if value}
    ones |= {v for v, gain in gains.items() if gain > 0 and v not in forced and v not in held}
    if not rest:
        return ones
    arguments = ({v: gains.get(v, 0) for v in sorted(held)}, rest)
    finished, chosen = False, None
    if sum(len(row.plus) + len(row.minus) for row in rest) <= _BRIEF_ENTRIES:
        finished, chosen = _solve(*arguments, _BRIEF_NODES)
    if not finished:
        finished, chosen = isolation.run(_solve, *arguments, 2**31 - 1)
    if not finished or (chosen is not None and not all(_holds(row, chosen) for row in rest)):
        raise InternalError("CBC gave no valid answer to the partition problem")
    clock.check()
    return None if chosen is None else ones | chosen


def _holds(row: Row, ones: set[int]) -> bool:
    return len(ones.intersection(row.plus)) - len(ones.intersection(row.minus)) >= row.least


def _given(row: Row, values: Mapping[int, int]) -> Row:
    least = row.least - sum(values.get(v, 0) for v in row.plus) + sum(values.get(v, 0) for v in row.minus)
    return Row([v for v in row.plus if v not in values], [v for v in row.minus if v not in values], least)


def _forced(rows: Sequence[Row]) -> dict[int, int] | None:
    """Return the values that single rows force, or None if they conflict."""
    slack = [len(row.plus) - row.least for row in rows]
    spoiled_by: dict[tuple[int, int], list[int]] = defaultdict(list)
    for r, row in enumerate(rows):
        for literal in (*((v, 0) for v in row.plus), *((v, 1) for v in row.minus)):
            spoiled_by[literal].append(r)
    values: dict[int, int] = {}
    tight = [r for r, left in enumerate(slack) if left <= 0]
    while tight:
        r = tight.pop()
        if slack[r] < 0:
            return None
        for v, value in (*((v, 1) for v in rows[r].plus), *((v, 0) for v in rows[r].minus)):
            if v not in values:
                values[v] = value
                for other in spoiled_by[v, value]:
                    slack[other] -= 1
                    if slack[other] <= 0:
                        tight.append(other)
    return values


def _solve(gains: Mapping[int, int], rows: Sequence[Row], nodes: int) -> tuple[bool, set[int] | None]:
    import mip

    model = new_model()
    # These programs gain nothing from either, and every transformation is a chance of a false "infeasible".
    model.preprocess = model.cuts = 0
    model.max_mip_gap = 0
    x = {v: model.add_var(var_type=mip.BINARY, obj=-gain) for v, gain in gains.items()}
    for plus, minus, least in rows:
        signs = [1] * len(plus) + [-1] * len(minus)
        model.add_constr(mip.LinExpr([x[v] for v in (*plus, *minus)], signs, -least, ">"))
    status = model.optimize(max_nodes=nodes)
    if status == mip.OptimizationStatus.OPTIMAL:
        return True, {v for v, variable in x.items() if variable.x > 0.5}
    return status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE), None

"""CBC, through python-mip."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import InternalError
from ..runtime import clock, isolation
from .binary import BinaryProgram, BinaryRow

# CBC cannot be interrupted, so it stays in this process only for a moment, and only on a small program.
_BRIEF_ENTRIES = 20_000
_BRIEF_SECONDS = 0.5


def new_model() -> Any:
    """Return a silent model. Without the name, python-mip would take Gurobi or $SOLVER_NAME."""
    import mip

    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    return model


def maximise(gains: Mapping[int, int], program: BinaryProgram) -> set[int] | None:
    """Return the variables that are 1 at an optimum, or None if the rows cannot be met.

    >>> program = BinaryProgram()
    >>> program.add([BinaryRow([], [0, 1], -1)])
    >>> maximise({0: 1, 1: 2}, program)
    {1}
    """
    if program.refuted:
        return None
    forced, rest = program.values, program.open_rows()
    held = {v for row in rest for v in (*row.plus, *row.minus)}
    ones = {v for v, value in forced.items() if value}
    ones |= {v for v, gain in gains.items() if gain > 0 and v not in forced and v not in held}
    if not rest:
        return ones
    arguments = ({v: gains.get(v, 0) for v in sorted(held)}, rest)
    finished, chosen = False, None
    if sum(len(row.plus) + len(row.minus) for row in rest) <= _BRIEF_ENTRIES:
        finished, chosen = _solve(*arguments, _BRIEF_SECONDS)
    if not finished:
        finished, chosen = isolation.run(_solve, *arguments, math.inf)
    if not finished or (chosen is not None and not all(row.holds(chosen) for row in rest)):
        raise InternalError("CBC gave no valid answer to the partition problem")
    clock.check()
    return None if chosen is None else ones | chosen


def _solve(gains: Mapping[int, int], rows: Sequence[BinaryRow], seconds: float) -> tuple[bool, set[int] | None]:
    import mip

    model = new_model()
    # These programs gain nothing from either, and every transformation is a chance of a false "infeasible".
    model.preprocess = model.cuts = 0
    model.max_mip_gap = 0
    x = {v: model.add_var(var_type=mip.BINARY, obj=-gain) for v, gain in gains.items()}
    for plus, minus, least in rows:
        signs = [1] * len(plus) + [-1] * len(minus)
        model.add_constr(mip.LinExpr([x[v] for v in (*plus, *minus)], signs, -least, ">"))
    start = time.monotonic()
    status = model.optimize(max_seconds=seconds)
    # A solver that was cut short may call its problem infeasible. Starting afresh gives the same answer anywhere.
    if time.monotonic() - start > 0.8 * seconds:
        return False, None
    if status == mip.OptimizationStatus.OPTIMAL:
        return True, {v for v, variable in x.items() if variable.x > 0.5}
    return status in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE), None

"""The linear programs of one box, solved by HiGHS."""

import time
from typing import Any

import numpy as np

from ...runtime.arrays import Array

# The outcomes of a goal: multipliers with a point, a point alone, and multipliers for "nothing is feasible".
BOUND, POINT, INFEASIBLE = 1, 2, 3

_PRIMAL_SIMPLEX = 4


def extremes(
    matrix: Array,
    right: Array,
    lower: Array,
    upper: Array,
    cuts: Array,
    goals: Array,
    multipliers: Array,
    points: Array,
    seconds: float,
) -> None:
    """Minimise over matrix·v = right, lower ≤ v ≤ upper, and a·v[i] + b·v[j] ≥ c for each cut (i, j, a, b, c).

    Each goal is (column, sign, enough, outcome), and asks for the least sign·v[column] unless that is below `enough`.
    Its outcome is filled in, with its row of `multipliers` for the equations and its row of `points`.
    """
    from highspy import HighsModelStatus

    end = time.monotonic() + seconds
    program = _program(matrix, right, lower, upper, cuts)
    program.setOptionValue("time_limit", seconds)
    columns, signs = goals[:, 0].astype(int), goals[:, 1]
    waiting = np.ones(len(goals), bool)
    g = 0
    while waiting.any() and time.monotonic() < end:
        waiting[g] = False
        program.changeColCost(int(columns[g]), signs[g])
        program.run()
        if program.getModelStatus() == HighsModelStatus.kInfeasible:
            _, _, ray = program.getDualRay()
            goals[g, 3], multipliers[g] = INFEASIBLE, ray[: len(right)]
            return
        if program.getModelStatus() == HighsModelStatus.kOptimal:
            solution = program.getSolution()
            goals[g, 3], multipliers[g], points[g] = BOUND, solution.row_dual[: len(right)], solution.col_value
        program.changeColCost(int(columns[g]), 0)
        program.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        distances = signs * points[g, columns] - goals[:, 2]
        waiting &= (distances > 0) | (goals[g, 3] != BOUND)
        g = int(np.argmin(np.where(waiting, distances / (upper - lower)[columns], np.inf)))


def _program(matrix: Array, right: Array, lower: Array, upper: Array, cuts: Array) -> Any:
    from highspy import Highs

    rows, columns = np.nonzero(matrix)
    starts = np.concatenate([np.searchsorted(rows, np.arange(len(right))), len(rows) + 2 * np.arange(len(cuts))])
    values = np.concatenate([matrix[rows, columns], cuts[:, 2:4].ravel()])
    program = Highs()
    program.setOptionValue("output_flag", False)
    program.setOptionValue("presolve", "off")
    program.setOptionValue("small_matrix_value", 1e-12)
    program.addVars(len(lower), lower, upper)
    program.addRows(
        len(starts),
        np.concatenate([right, cuts[:, 4]]),
        np.concatenate([right, np.full(len(cuts), np.inf)]),
        len(values),
        starts.astype(np.int32),
        np.concatenate([columns, cuts[:, :2].ravel()]).astype(np.int32),
        values,
    )
    return program

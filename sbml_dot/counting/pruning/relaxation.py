"""Minimise and maximise coordinates over the linear relaxation of a box, with HiGHS. Its answers are only claims."""

from typing import Any, NamedTuple

import numpy as np

from ... import clock
from ...arrays import Array, Indices
from .boxes import Box, entropy
from .curves import Curves
from .proofs import Claims

_SLACK = 1e-9


class Extremes(NamedTuple):
    """Claims, and the points (u, s, d) of the relaxation at which they were made."""

    claims: Claims
    points: Array


def polygons(box: Box) -> tuple[Array, Array, Array]:
    """Return slopes, and bounds on s − slope·d: the secant with its parallel tangent, and a tangent at each end."""
    slopes = np.stack([box.secants, *box.end_slopes])
    upper = np.full(slopes.shape, np.inf)
    upper[0] = np.maximum(box.heights[0] - box.secants * box.left, box.heights[1] - box.secants * box.right)
    return slopes, entropy(slopes) - _SLACK, upper + _SLACK


def extremes(curves: Curves, box: Box, places: Indices) -> Extremes:
    """Claim both bounds of each of these places in (u, d), except where an earlier point shows that little is gained."""
    import highspy

    n, size, height = box.count, curves.size, len(curves.right)
    solver = _solver(curves, box)
    columns = np.where(places < n, places, places + size)
    margin = 0.02 * (box.upper - box.lower)[places]
    ends = {1: box.lower[places] + margin, -1: box.upper[places] - margin}
    wanted = {sign: np.ones(len(places), bool) for sign in ends}
    made, points = [], []
    for sign, i in ((sign, i) for sign in ends for i in range(len(places))):
        if not wanted[sign][i]:
            continue
        clock.check()
        solver.changeColCost(int(columns[i]), sign)
        solver.run()
        status = solver.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            _, found, ray = solver.getDualRay()
            made += [(0, 0, np.asarray(ray[:height]) * side) for side in (1, -1) if found]
            break
        if status == highspy.HighsModelStatus.kOptimal:
            solution = solver.getSolution()
            points.append(np.array(solution.col_value))
            made.append((places[i], sign, solution.row_dual[:height]))
            wanted[1] &= points[-1][columns] > ends[1]
            wanted[-1] &= points[-1][columns] < ends[-1]
        solver.changeColCost(int(columns[i]), 0)
        solver.setOptionValue("simplex_strategy", 4)
    claims = Claims(
        np.array([claim[0] for claim in made], np.intp),
        np.array([claim[1] for claim in made], float),
        np.array([claim[2] for claim in made]).reshape(len(made), height),
    )
    return Extremes(claims, np.array(points).reshape(len(points), n + 2 * size))


def _solver(curves: Curves, box: Box) -> Any:
    import highspy

    n, size = box.count, curves.size
    slopes, lower, upper = polygons(box)
    rows, columns = np.nonzero(curves.matrix)
    cuts = np.tile(np.arange(size), len(slopes))
    starts = np.concatenate([np.searchsorted(rows, np.arange(len(curves.right))), len(rows) + 2 * np.arange(len(cuts))])
    indices = np.concatenate([columns, np.column_stack([n + cuts, n + size + cuts]).ravel()])
    values = np.concatenate(
        [curves.matrix[rows, columns], np.column_stack([np.ones(len(cuts)), -slopes.ravel()]).ravel()]
    )
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")
    solver.setOptionValue("time_limit", min(clock.remaining(), 1e6))
    free = np.full(size, np.inf)
    solver.addVars(
        n + 2 * size, np.concatenate([box.lower[:n], -free, box.left]), np.concatenate([box.upper[:n], free, box.right])
    )
    solver.addRows(
        len(starts),
        np.concatenate([curves.right, lower.ravel()]),
        np.concatenate([curves.right, upper.ravel()]),
        len(values),
        starts.astype(np.int32),
        indices.astype(np.int32),
        values,
    )
    return solver

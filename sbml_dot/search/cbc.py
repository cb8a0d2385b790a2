"""Programs in binary variables with coefficients ±1: their rows are propagated here, and CBC solves what is left."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InternalError
from ..runtime import clock, isolation

# CBC cannot be interrupted, so it stays in this process only for a moment, and only on a small program.
_BRIEF_ENTRIES = 20_000
_BRIEF_SECONDS = 0.5


class BinaryRow(NamedTuple):
    """The constraint Σ plus − Σ minus ≥ least. No variable occurs twice."""

    plus: Sequence[int]
    minus: Sequence[int]
    least: int

    def holds(self, ones: set[int]) -> bool:
        """Tell whether the row is met when just these variables are 1."""
        return len(ones.intersection(self.plus)) - len(ones.intersection(self.minus)) >= self.least


class BinaryProgram:
    """Rows, with the values that they force.

    Attributes:
        values: The forced variables.
        refuted: Whether the rows are already seen to conflict.

    >>> program = BinaryProgram()
    >>> program.add([BinaryRow([0], [], 1), BinaryRow([], [0, 1], -1), BinaryRow([1, 2, 3], [], 1)])
    >>> program.values, program.open_rows(), program.guess({3: 1}, patience=5)
    ({0: 1, 1: 0}, [BinaryRow(plus=[2, 3], minus=[], least=1)], {0, 3})
    """

    def __init__(self) -> None:
        self.values: dict[int, int] = {}
        self.refuted = False
        self._rows: list[BinaryRow] = []
        # Each row's margin if its open variables took their best values, and its shortfall if they were 0.
        self._slack: list[int] = []
        self._lack: list[int] = []
        # How often each row has failed. A guess starts with the worst, and so meets its dead ends early.
        self._trouble: list[int] = []
        self._lacking: set[int] = set()
        self._plus_in: dict[int, list[int]] = defaultdict(list)
        self._minus_in: dict[int, list[int]] = defaultdict(list)

    def add(self, rows: Iterable[BinaryRow]) -> None:
        """Add rows, and set what they force."""
        first = len(self._rows)
        for r, row in enumerate(map(self._without_forced, rows), first):
            self._rows.append(row)
            self._slack.append(len(row.plus) - row.least)
            self._lack.append(row.least)
            self._trouble.append(1)
            self._lacking.update([r] if row.least > 0 else [])
            for v in row.plus:
                self._plus_in[v].append(r)
            for v in row.minus:
                self._minus_in[v].append(r)
        self.refuted |= not self._propagate([r for r in range(first, len(self._rows)) if self._slack[r] <= 0])

    def open_rows(self) -> list[BinaryRow]:
        """Return the rows that can still fail, without the forced variables."""
        return [row for row in map(self._without_forced, self._rows) if row.least > -len(row.minus)]

    def guess(self, gains: Mapping[int, int], patience: int) -> set[int] | None:
        """Return the ones of some solution, or None after `patience` dead ends. None proves nothing."""
        forced = len(self.values)
        choices: list[tuple[int, int]] = []
        alive = not self.refuted
        while (self._lacking and alive) or (choices and patience and not alive):
            if alive:
                row = self._rows[min(self._lacking, key=lambda r: (self._slack[r] / self._trouble[r], r))]
                v = max((v for v in row.plus if v not in self.values), key=lambda v: gains.get(v, 0))
                choices.append((len(self.values), v))
                alive = self._propagate(self._set(v, 1))
            else:
                patience -= 1
                count, v = choices.pop()
                self._undo(count)
                alive = self._propagate(self._set(v, 0))
        ones = {v for v, value in self.values.items() if value} if alive else None
        self._undo(forced)
        return ones

    def _without_forced(self, row: BinaryRow) -> BinaryRow:
        values = self.values
        if values.keys().isdisjoint(row.plus) and values.keys().isdisjoint(row.minus):
            return row
        least = row.least - sum(values.get(v, 0) for v in row.plus) + sum(values.get(v, 0) for v in row.minus)
        return BinaryRow([v for v in row.plus if v not in values], [v for v in row.minus if v not in values], least)

    def _propagate(self, tight: list[int]) -> bool:
        seen = set()
        while tight:
            r = tight.pop()
            if self._slack[r] < 0:
                self._trouble[r] += 1
                return False
            # With no margin left, a row has had all its variables set.
            if r in seen:
                continue
            seen.add(r)
            for listed, value in ((self._rows[r].plus, 1), (self._rows[r].minus, 0)):
                for v in listed:
                    if v not in self.values:
                        tight += self._set(v, value)
        return True

    def _set(self, v: int, value: int) -> list[int]:
        """Give a variable its value, and return the rows that are left with no margin."""
        self.values[v] = value
        return [r for r in self._count(v, value, 1) if self._slack[r] <= 0]

    def _undo(self, count: int) -> None:
        while len(self.values) > count:
            self._count(*self.values.popitem(), -1)

    def _count(self, v: int, value: int, step: int) -> list[int]:
        spoiled = self._minus_in[v] if value else self._plus_in[v]
        for r in spoiled:
            self._slack[r] -= step
        for rows, change in ((self._plus_in[v], -step), (spoiled, step)) if value else ():
            for r in rows:
                self._lack[r] += change
                (self._lacking.add if self._lack[r] > 0 else self._lacking.discard)(r)
        return spoiled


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

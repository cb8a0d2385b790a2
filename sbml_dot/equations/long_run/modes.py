"""Events on the state: the sets of values that they can leave, and where their triggers change."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from ...runtime import limits
from ..formula import numeric
from ..formula.expression import Apply, Expression, names_in
from .folding import fold, is_number
from .outcome import LongRun
from .schedule import Assignments, Schedule


def modes_of(schedule: Schedule, starts: Assignments) -> list[Assignments] | None:
    """Return each choice of values that the loose events can leave these ids with, in whatever order they fire.

    There is none if the choices are too many, or a value is not a constant, or an event depends on time alone.
    """
    events = [event for event in schedule.loose if event.targets & starts.keys()]
    moves, jumps = (
        [{name: value for name, value in each.items() if name in starts} for each in changes]
        for changes in ([dict(event.assignments) for event in events], schedule.jumps)
    )
    if not all(is_number(value) for each in (starts, *moves, *jumps) for value in each.values()) or any(
        event.diluted or {*names_in(event.trigger)} <= schedule.values.keys() for event in events
    ):
        return None
    modes = [starts]
    for jump in ({}, *filter(None, jumps)):
        modes = list({(*(moved := mode | jump).values(),): moved for mode in modes}.values())
        for mode in modes:
            for move in moves:
                modes += [mode | move] * (mode | move not in modes)
            if len(modes) > limits.MODES:
                return None
    return modes


def joined_over_modes(runs: list[LongRun], modes: list[dict[str, Fraction]]) -> LongRun:
    """Join the long runs of the modes. The last has seen the switches and the pinned ids of all."""
    last = runs[-1]
    return replace(
        last,
        set={name: value for name, value in last.set.items() if all(run.set.get(name) == value for run in runs)},
        modes=tuple(modes),
        guards=tuple(dict.fromkeys(guard for run in runs for guard in run.guards)),
        descriptions=tuple(replace(run.descriptions[0], pinned=last.descriptions[0].pinned) for run in runs),
        fading=tuple(dict.fromkeys(name for run in runs for name in run.fading)),
        state_events=tuple(dict.fromkeys(name for run in runs for name in run.state_events)),
        delayed=tuple(dict.fromkeys(name for run in runs for name in run.delayed)),
    )


def guards_of(trigger: Expression) -> list[Expression]:
    """Return formulas such that a trigger is constant near any state where none of them is zero."""
    if not isinstance(trigger, Apply):
        return [] if is_number(trigger) else [trigger]
    operator, operands = trigger
    if operator in numeric.LOGIC:
        return [guard for operand in operands for guard in guards_of(operand)]
    if operator in numeric.RELATIONS:
        return [fold("minus", a, b) for a, b in pairwise(operands)]
    return [trigger]

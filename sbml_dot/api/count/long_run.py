"""Count a long run: every mode, and no more said of stability than its equations show."""

import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce

from flint import arb

from ...algebra.signomials import ball
from ...counting.results import Census, State
from ...counting.system import narrowest
from ...equations.formula.expression import Apply, Expression, names_in
from ...equations.long_run.outcome import LongRun
from ...equations.model import Model
from ...equations.symbols import BALL_FUNCTIONS
from ...runtime import clock

# Far wider than the rounding of a certified state, or of a constant that is not rational.
_RADIUS = 1e-12
_FUNCTIONS: dict[str, Callable[..., arb]] = {
    **BALL_FUNCTIONS,
    "plus": lambda *terms: reduce(operator.add, terms),
    "times": lambda *factors: reduce(operator.mul, factors),
    "divide": operator.truediv,
    "abs": abs,
}


def census_over_modes(model: Model, count: Callable[[Model], Census]) -> Census:
    """Return `count(model)`, or the sum of the counts of its modes, with each state's mode and what stability is shown.

    Near a state at which no trigger is about to change, no event fires, so the Jacobian decides as it does elsewhere.
    """
    long_run = model.long_run
    if long_run is None or long_run.is_ordinary:
        return count(model)
    parts: list[Census] = []
    modes = long_run.modes or ({},)
    for k, mode in enumerate(modes):
        own = model.in_mode(mode)
        with clock.limit(clock.remaining() / (len(modes) - k)):
            is_countable = own.field is not None and all(total.value is not None for total in own.field.totals)
            found = count(own) if is_countable else Census(stop="singular")
        states = tuple(replace(_judged(state, own, long_run), mode=mode) for state in found.states)
        families = tuple(
            replace(f, mode=mode, example=f.example and replace(_judged(f.example, own, long_run), mode=mode))
            for f in found.families
        )
        parts.append(replace(found, states=states, families=families))
        if found.stop == "interrupted":
            break
    bounds = [part.at_most for part in parts if part.at_most is not None]
    stops = [part.stop for part in parts if part.stop]
    return replace(
        parts[0],
        at_least=sum(part.at_least for part in parts),
        at_most=sum(bounds) if len(bounds) == len(modes) else None,
        states=tuple(state for part in parts for state in part.states),
        families=tuple(family for part in parts for family in part.families),
        methods=tuple(dict.fromkeys(method for part in parts for method in part.methods)),
        range=narrowest(part.range for part in parts),
        stop=stops[-1] if stops else None,
    )


def _judged(state: State, model: Model, long_run: LongRun) -> State:
    if not (long_run.delayed or long_run.implicit) and all(_has_sign(g, state, model) for g in long_run.guards):
        return state
    return replace(state, stability="unknown", eigenvalues=())


def _has_sign(guard: Expression, state: State, model: Model) -> bool:
    """Tell whether a guard is proved to keep its sign near a state."""
    names, moving = names_in(guard), {*model.given.variables}
    if moving.isdisjoint(names):
        return True
    point = {}
    for name in names:
        value = state.values.get(name) if name in moving else model.initial(name)
        point[name] = arb.nan() if value is None else arb(float(value), _RADIUS * abs(float(value)) + math.ulp(0.0))
        if name in state.log10:
            point[name] = arb.nan()
    size = _enclose(guard, point)
    return bool(size > 0 or size < 0)


def _enclose(node: Expression, point: Mapping[str, arb]) -> arb:
    if not isinstance(node, Apply):
        return point[node] if isinstance(node, str) else ball(node)
    function = _FUNCTIONS.get(node.operator)
    return function(*(_enclose(operand, point) for operand in node.operands)) if function else arb.nan()

"""Propose values at which a model has several steady states. A proposal is a guess until its roots are certified.

From a random start, Levenberg-Marquardt steps move the parameters and two states at once, until both states are steady
and a set distance apart. Nothing in that needs mass action, or a constant of its own for each reaction.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from ... import clock
from ...arrays import Array, Mask
from ...equations.field import Field
from ...errors import TimeLimitError
from .balances import solve
from .pairs import Apart, Pair
from .tidying import ZERO, Tidying

STARTS = 1000
# The linear algebra is dense.
_MOST_UNKNOWNS = 600
# How far a start strays from the model's own values, and how far apart its states must be, in natural logarithms.
_SPREADS = (1.0, 2.0, 3.0, 4.0, 2.0)
_GAPS = (2.0, 1.0, 4.0, 1.5, 3.0, 0.3)
_STEPS = 60
# The best of this many solutions goes first, unless they take too many starts or too long to come.
_RIVALS, _RIVAL_STARTS, _RIVAL_SECONDS = 10, 80, 2.0


class Proposal(NamedTuple):
    """New values for some symbols and initial values, and two states that seem steady at them."""

    values: Mapping[str, Fraction]
    states: tuple[Mapping[str, float], ...]
    cost: float


def proposals(field: Field, held: Collection[str] = (), *, seed: int = 0, starts: int = STARTS) -> Iterator[Proposal]:
    """Yield proposals for a symbolic form, with few changes, to short numbers near the model's own.

    Any symbol may change but those `held`, and so may the initial values that are part of a total. What has no value
    gets one. Raises TimeLimitError when the clock ends.
    """
    if len(field.variables) + len(field.sums) > _MOST_UNKNOWNS or (pair := Pair(field)).halves[0].height < pair.size:
        return
    own = np.array([_own_logarithm(field, name) for name in pair.settings])
    loose = np.array([name not in held for name in pair.settings], dtype=bool)
    if np.isnan(own[~loose]).any():
        return
    solutions = _solutions(pair, own, loose, seed, starts)
    for first in filter(None, solutions):
        rivals = [_proposal(first)]
        with suppress(TimeLimitError), clock.limit(min(_RIVAL_SECONDS, clock.remaining() / 4)):
            for other in islice(filter(None, islice(solutions, _RIVAL_STARTS)), _RIVALS - 1):
                rivals.append(_proposal(other))
        yield from sorted(filter(None, rivals), key=lambda proposal: proposal.cost)


def _own_logarithm(field: Field, name: str) -> float:
    if name in field.symbols:
        return float(field.symbols[name].enclosure().log())
    value = field.initial.get(name, math.nan)
    return math.log(value) if value > 0 else ZERO if value == 0 else math.nan


def _proposal(tidying: Tidying) -> Proposal | None:
    tidying.simplify()
    if (rounded := tidying.rounded()) is None:
        return None
    (cost, values), pair = rounded, tidying.pair
    return Proposal({pair.settings[k]: value for k, value in values.items()}, pair.states(tidying.point), cost)


def _solutions(pair: Pair, own: Array, loose: Mask, seed: int, starts: int) -> Iterator[Tidying | None]:
    """Return what each start leads to. This is no generator, so it goes on after a time limit has ended one start."""
    random = np.random.default_rng(seed)
    freedom = np.concatenate([np.ones(pair.rest.start), loose])

    def solution(turn: int) -> Tidying | None:
        clock.check()
        gap = _GAPS[turn % len(_GAPS)]
        start = _start(pair, own, loose, _SPREADS[turn % len(_SPREADS)], gap, random)
        point = None if start is None else solve(Apart(pair, gap), start, freedom, _STEPS)
        return Tidying(pair, point, own, loose, gap) if point is not None and pair.regular(point) else None

    return map(solution, range(starts))


def _start(pair: Pair, own: Array, loose: Mask, spread: float, gap: float, random: np.random.Generator) -> Array | None:
    """Return two points on either side of a random steady state."""
    field, size = pair.field, pair.size
    known = {name: math.log(value) for name, value in field.initial.items() if value > 0}
    typical = float(np.median(list(known.values()) or [0.0]))
    state = {name: known.get(name, typical) + spread * random.standard_normal() for name in field.variables}
    settings = np.where(own > ZERO, own, 0.0) + spread * loose * random.standard_normal(len(own))
    settings = np.array([state.get(name, value) for name, value in zip(pair.settings, settings, strict=True)])
    steady = pair.steady(np.array(list(state.values())), settings, loose)
    if steady is None:
        return None
    # The direction in which the equations change least is the likeliest, but chance finds what that misses.
    slopes = pair.halves[0](steady)[1][:, :size]
    direction = np.linalg.svd(slopes)[2][-1] if random.random() < 0.5 else random.standard_normal(size)
    direction *= gap / 2 / max(float(np.linalg.norm(direction[: len(state)])), 0.1)
    return np.concatenate([steady[:size] + direction, steady[:size] - direction, steady[size:]])

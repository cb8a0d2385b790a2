"""Propose values at which a model has several steady states. A proposal is a guess until its roots are certified.

From a random start, Gauss-Newton steps move the parameters and two states at once, until both states are steady
and a set distance apart. Nothing in that needs mass action, or a constant of its own for each reaction.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...algebra.newton import solve
from ...algebra.signomials import Signomial
from ...equations.vector_field import Field
from ...errors import TimeLimitError
from ...runtime.arrays import Array, Mask
from .. import shares
from .pairs import ZERO, Pair, PairSolution, SeparatedPair

STARTS = 360
# The linear algebra is dense.
_MOST_UNKNOWNS = 600
# How far a start strays from the model's own values, and how far apart its states must be, in natural logarithms.
_SPREADS = (1.0, 0.4, 2.0, 3.0, 1.5)
_GAPS = (2.0, 1.0, 4.0, 1.5, 3.0, 0.3)
_STEPS = 50
# The best of this many solutions goes first, unless they take too many starts or too long to come.
_RIVALS, _RIVAL_STARTS = 10, 80


class Proposal(NamedTuple):
    """New values for some symbols and initial values, and two states that seem steady at them."""

    values: Mapping[str, Fraction]
    states: tuple[Mapping[str, float], ...]
    cost: float


def can_search(field: Field) -> bool:
    """Tell whether a symbolic form is of a kind and a size for which there can be proposals."""
    return not field.calls and len(field.variables) + len(field.sums) <= _MOST_UNKNOWNS


def proposals(
    field: Field,
    held: Collection[str] = (),
    tied: Mapping[str, Signomial] | None = None,
    *,
    seed: int = 0,
    starts: int = STARTS,
) -> Iterator[Proposal]:
    """Yield proposals for a symbolic form, with few changes, to short numbers near the model's own.

    Any symbol may change but those `held`, and so may the initial values that are part of a total, unless they are
    `tied` to the symbols. What has no value gets one. Raises TimeLimitError when the clock ends.
    """
    if not can_search(field) or (pair := Pair(field, tied)).halves[0].height < pair.size:
        return
    own = np.array([_own_logarithm(field, name) for name in pair.settings])
    loose = np.array([name not in held for name in pair.settings], dtype=bool)
    if np.isnan(own[~loose]).any():
        return
    solutions = map(_RandomStarts(pair, own, loose, seed).solution, range(starts))
    seen = []
    for first in filter(None, solutions):
        rivals = [_proposal(first)]
        with suppress(TimeLimitError), shares.RIVAL_WITNESSES.limit():
            for other in islice(filter(None, islice(solutions, _RIVAL_STARTS)), _RIVALS - 1):
                rivals.append(_proposal(other))
        for proposal in sorted(filter(None, rivals), key=lambda proposal: proposal.cost):
            if proposal.values not in seen:
                seen.append(proposal.values)
                yield proposal


def _own_logarithm(field: Field, name: str) -> float:
    if name in field.symbols:
        return float(field.symbols[name].enclosure().log())
    value = field.initial.get(name, math.nan)
    return math.log(value) if value > 0 else ZERO if value == 0 else math.nan


def _proposal(candidate: PairSolution) -> Proposal | None:
    candidate.simplify()
    if (rounded := candidate.round_off()) is None:
        return None
    (cost, values), pair = rounded, candidate.pair
    return Proposal({pair.settings[k]: value for k, value in values.items()}, pair.states(candidate.point), cost)


class _RandomStarts:
    """What each random start leads to. This is no generator, so it goes on after a time limit has ended one start."""

    def __init__(self, pair: Pair, own: Array, loose: Mask, seed: int) -> None:
        self._pair, self._own, self._loose = pair, own, loose
        self._freedom: Array = loose.astype(float)
        self._random = np.random.default_rng(seed)
        self._known: Array | None = None

    def solution(self, turn: int) -> PairSolution | None:
        """Start on either side of a random steady state, and return the two states that this leads to."""
        pair, size, gap = self._pair, self._pair.size, _GAPS[turn % len(_GAPS)]
        if (steady := self._steady(_SPREADS[turn % len(_SPREADS)])) is None:
            return None
        # The direction in which the equations change least is the likeliest, but chance finds what that misses.
        if self._random.random() < 0.5:
            direction = np.linalg.svd(pair.halves[0](steady)[1][:, :size])[2][-1]
        else:
            direction = self._random.standard_normal(size)
        direction *= gap / 2 / max(float(np.linalg.norm(direction[: len(pair.field.variables)])), 0.1)
        start = np.concatenate([steady[:size] + direction, steady[:size] - direction, steady[size:]])
        point = solve(SeparatedPair(pair, gap), start, np.concatenate([np.ones(2 * size), self._loose]), _STEPS)
        return (
            PairSolution(pair, point, self._own, self._loose, gap)
            if point is not None and pair.is_regular(point)
            else None
        )

    def _steady(self, spread: float) -> Array | None:
        """Return a steady state with its settings: near the model's own values, or else near the last one."""
        pair, field, noise = self._pair, self._pair.field, self._random.standard_normal
        initial = {name: math.log(value) for name, value in field.initial.items() if value > 0}
        typical = float(np.median(list(initial.values()) or [0.0]))
        state = np.array([initial.get(name, typical) + max(spread, 1) * noise() for name in field.variables])
        settings = np.where(self._own > ZERO, self._own, 0.0) + spread * self._loose * noise(len(self._own))
        settings[len(field.symbols) :] = [state[field.variables.index(x)] for x in pair.settings[len(field.symbols) :]]
        found = pair.steady(state, settings, self._freedom)
        if found is None and self._known is None:
            # Where laws hold differences, such as total − x, free parameters can run off before the state has settled.
            found = pair.steady(state, settings, self._freedom / 1000)
        if found is None and self._known is not None:
            settings = self._known[pair.size :] + 0.3 * spread * self._loose * noise(len(self._own))
            found = pair.steady(self._known[: len(state)], settings, self._freedom)
        self._known = self._known if found is None else found
        return found

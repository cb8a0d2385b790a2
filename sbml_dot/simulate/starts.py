"""Where the trajectories start, and for how long they run."""

import math
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np

from ..crn.system import System
from ..equations.model import Variable
from ..exact.logarithms import logarithm
from ..io.sbml.mathml import double_of
from ..runtime.arrays import Array

_RANDOM_STARTS = 3
# A horizon spans this many of the slowest time scale, but no more than the second number of the fastest.
_SLOW_SPANS, _FAST_SPANS = 30.0, 1e8


@dataclass(frozen=True, eq=False)
class Start:
    """A first state, with the times at which to compare. `as_written` leaves each file its own values."""

    label: str
    state: Array
    times: Array
    as_written: bool = False


def starts(system: System, variables: Sequence[Variable], seed: int, own: bool) -> list[Start]:
    """Return the model's `own` initial state if it has one, and seeded positive states of like size."""
    initial = [math.nan if v.initial is None else double_of(v.initial) for v in variables]
    usual = geometric_mean([value for value in initial if 0 < value < math.inf] or [1.0])
    typical = np.array([value if 0 < value < math.inf else usual for value in initial])
    draw = random.Random(seed)
    states = [typical * [3 ** draw.uniform(-1, 1) for _ in variables] for _ in range(_RANDOM_STARTS)]
    listed = [Start(f"random state {n}", state, times_for(system, state)) for n, state in enumerate(states, 1)]
    if own and all(map(math.isfinite, initial)):
        listed.insert(0, Start("the initial state", np.array(initial), times_for(system, typical), True))
    return listed


def times_for(system: System, state: Array) -> Array:
    """Return times from well within the fastest turnover at a positive state to past the slowest."""
    rates = _turnover(system, dict(zip(system.species, np.log(state).tolist(), strict=True)))
    fast, slow = max(rates), min(rates)
    end = float(f"{min(_SLOW_SPANS / slow, _FAST_SPANS / fast):.1g}")
    return np.array(sorted({*np.linspace(0, end, 101), *np.geomspace(1e-3 / fast, end, 80, endpoint=False)}))


def _turnover(system: System, logs: Mapping[str, float]) -> list[float]:
    """Return how fast the terms would replace each species, were none to cancel."""
    rates = dict.fromkeys(system.moving, 0.0)
    for source, column in system.columns.items():
        monomial = sum(float(n) * logs[name] for name, n in source.terms)
        for name, value in column.items():
            rates[name] += math.exp(max(-600.0, min(600.0, logarithm(abs(value)) + monomial - logs[name])))
    return list(rates.values())

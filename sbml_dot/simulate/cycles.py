"""Look for a stable cycle at each value of a scan or a map, in libRoadRunner. This proves nothing."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..algebra.evaluation import FloatField
from ..counting.results import Census, State
from ..counting.scan.jobs import ScanValues, show_progress
from ..counting.scan.plane import repellers
from ..equations.model import Model, Variable
from ..equations.parameters import structural
from ..equations.vector_field import Field
from ..errors import CrashError, TimeLimitError
from ..io.sbml.building import counted_sbml
from ..runtime import clock, parallel
from .fate import Fate, fate_of
from .runner import Runner, configure, place
from .stepping import Stepper

# The most of the time left that one run may take, so that a stiff one does not starve the rest.
_RUN_SHARE = 0.2
# By this share of its value the variable that moves most is taken away from an unstable state.
_NUDGE = 0.1
# The integrator's, for a scan and for a map; and the share of a value below which a swing may be its noise.
_TOLERANCES, _LEAST_SWING = (1e-7, 1e-6), 1e-3


class _Trial(NamedTuple):
    """Where to run: from beside each of some states, or from a place `away` from the one state."""

    values: ScanValues
    states: Sequence[State]
    away: Mapping[str, float] | None = None


def cycles_of(
    model: Model, ids: Sequence[str], counts: Mapping[ScanValues, Census]
) -> Iterator[tuple[ScanValues, Fate]]:
    """Yield the values of a grid that have a cycle, with that. Raises TimeLimitError and KeyboardInterrupt.

    The first runs start beside the states past a Hopf point. Each cycle is then carried on to the neighbouring values,
    so it is followed where a stable state lies inside it too.
    """
    trials = [_Trial(values, states) for values, census in counts.items() if (states := repellers(census))]
    grids = [sorted(set(axis)) for axis in zip(*counts, strict=True)]
    search, cycles = _CycleSearch(model, ids), dict[ScanValues, Fate]()
    while trials:
        with suppress(CrashError):
            for done, (k, fate) in enumerate(parallel.each(search, trials, apart=True)):
                if fate:
                    yield trials[k].values, cycles.setdefault(trials[k].values, fate)
                show_progress("simulating cycles", done, len(trials))
        found = [trial.values for trial in trials if trial.values in cycles]
        sources = {near: values for values in found for near in _neighbours(values, grids) if near not in cycles}
        carried = (_carried(cycles[old], counts[old], new, counts[new]) for new, old in sources.items())
        trials = list(filter(None, carried))


def _neighbours(values: ScanValues, grids: Sequence[Sequence[Fraction]]) -> Iterator[ScanValues]:
    for axis, grid in enumerate(grids):
        k = grid.index(values[axis])
        for near in (*grid[max(k - 1, 0) : k], *grid[k + 1 : k + 2]):
            yield (*values[:axis], near, *values[axis + 1 :])


def _carried(cycle: Fate, old: Census, values: ScanValues, new: Census) -> _Trial | None:
    """Return a start that lies to a state at the new values as a point of the cycle does to one at the old."""
    alike = (state for state in old.states if state.values.keys() <= cycle.values.keys())
    pairs = [(one, other) for one in alike for other in new.states if one.values.keys() == other.values.keys()]
    if not pairs:
        return None

    def distance(pair: tuple[State, State]) -> float:
        return sum(abs(x - y) / (abs(x) + abs(y) or 1) for x, y in zip(*(s.values.values() for s in pair), strict=True))

    before, after = min(pairs, key=distance)
    away = {name: cycle.values[name] - x for name, x in before.values.items()}
    # What was not negative must not turn so.
    room = [
        0.99 * x / -away[name] for name, x in after.values.items() if x + away[name] < 0 <= min(x, cycle.values[name])
    ]
    return _Trial(values, [after], {name: min(room, default=1) * way for name, way in away.items()})


class _CycleSearch:
    """Runs in a child process, where it keeps the loaded model."""

    def __init__(self, model: Model, ids: Sequence[str]) -> None:
        self._model, self._ids = model, ids
        self._loaded: tuple[Runner, list[str]] | None = None

    def __call__(self, trial: _Trial) -> Fate | None:
        with suppress(RuntimeError, TimeLimitError, np.linalg.LinAlgError), clock.limit(clock.remaining() * _RUN_SHARE):
            model = self._model.at(dict(zip(self._ids, trial.values, strict=True)))
            if (field := model.field) and (model.long_run is None or model.long_run.is_ordinary):
                with np.errstate(all="ignore"):
                    runs = (self._run(model, field, state, trial.away) for state in trial.states)
                    return next(filter(_is_cycle, runs), None)
        return None

    def _run(self, model: Model, field: Field, state: State, way: Mapping[str, float] | None) -> Fate:
        names = list(field.variables)
        x = np.array([state.values.get(name, 0.0) for name in names])
        if way:
            away = np.array([way.get(name, 0.0) for name in names])
        else:
            # An eigenvector whose eigenvalue is not zero keeps the totals.
            values, vectors = np.linalg.eig(FloatField(field)(x)[1])
            away = vectors[:, values.real.argmax()].real
            away *= _NUDGE / (abs(away) / np.where(x == 0, 1, abs(x))).max()
        settable, quantities = _are_settable(model, self._ids), model.given.rules.description.quantities
        start = {name: float(model.adjustments.set[name]) for name in self._ids if settable}
        start |= zip(names, (x + away).tolist(), strict=True)
        variables = {
            q.id: Variable(q.id, q.name, q.kind, None, q.compartment) for q in map(quantities.__getitem__, start)
        }
        if not (settable and self._loaded and self._loaded[1] == names):
            configure()
            self._loaded = Runner(counted_sbml(model), [variables[name] for name in names], np.ones(len(names))), names
        runner = self._loaded[0]
        runner.restart({})
        place(runner.live, list(variables.values()), start)
        return fate_of(names, Stepper(runner, _TOLERANCES[len(self._ids) - 1]).advance, model.outputs)


def _is_cycle(fate: Fate) -> bool:
    ends = ((low, (fate.high or {})[name]) for name, low in (fate.low or {}).items())
    return fate.verdict == "oscillates" and any(high - low > _LEAST_SWING * abs(high) for low, high in ends)


def _are_settable(model: Model, ids: Sequence[str]) -> bool:
    """Tell whether giving the ids new values in a loaded model is the same as loading it with them."""
    rules, counted = model.given.rules, model.given.rules.description
    if counted.simulated or not set(ids) <= counted.quantities.keys():
        return False
    constants = counted.quantities.keys() - counted.assignment_rules.keys() - set(model.species)
    needs = (name for key in constants if key in rules.starts for name in rules.starts[key].needs)
    return not set(ids) & {*rules.reached(needs, at_start=True), *structural(rules), *counted.pinned}

"""What `--species` may name, and states that hold the values of rules and fluxes beside those of the variables."""

import math
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from ...counting.results import State
from ...equations import observables
from ...equations.model import Model
from ...errors import OptionError
from .scan_findings import Scan, ScanPoint


def check_species(model: Model, names: Sequence[str]) -> None:
    """Refuse an id that cannot be plotted."""
    known = (*model.species, *_formula_ids(model))
    for name in (name for name in names if name not in known):
        close = [v.id for v in model.variables if v.name == name] or get_close_matches(name, known, 1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise OptionError(f"--species {name}: the model has no variable, rule or reaction with this id.{hint}")


def with_formulas(state: State, model: Model | None, names: Sequence[str]) -> State:
    """Return a state with the value of each rule and reaction among `names`, if that has one there."""
    if model is None or not (names := [name for name in names if name in _formula_ids(model)]):
        return state
    found = observables.evaluate(model.in_mode(state.mode).given, state.values, state.log10, names)
    more = {name: value for name, value in zip(names, found, strict=True) if not math.isnan(value)}
    return replace(state, values={**state.values, **more})


def scan_with_formulas(scan: Scan, model: Model | None, names: Sequence[str]) -> Scan:
    """Return a scan in which each state that is drawn has those values too."""
    if model is None or set(names).isdisjoint(_formula_ids(model)):
        return scan
    sweep, wider = scan.sweep, dict[int, State]()
    for point in (point for point in sweep.points if point.census.states):
        moved = model.at({scan.id: point.value})
        wider |= {id(state): with_formulas(state, moved, names) for state in point.census.states}

    def points(listed: Sequence[ScanPoint]) -> tuple[ScanPoint, ...]:
        return tuple(replace(point, states=tuple(wider[id(state)] for state in point.states)) for point in listed)

    branches = tuple(tuple((value, wider[id(state)]) for value, state in branch) for branch in sweep.branches)
    changes = tuple(replace(c, states=tuple(wider[id(state)] for state in c.states)) for c in sweep.changes)
    sweep = replace(sweep, branches=branches, changes=changes)
    return replace(scan, points=points(scan.points), refinements=points(scan.refinements), sweep=sweep)


def _formula_ids(model: Model) -> list[str]:
    return [*model.description.assignment_rules, *(process.id for process in model.description.processes)]

"""Check a count against the end of a run. A run proves nothing, but a root that is certified from its end does."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ...counting.regions.faces import face_at
from ...counting.results import Census, State
from ...counting.solving import find_roots
from ...counting.states import census_of
from ...counting.system import Count
from ...equations.model import Model
from ...equations.vector_field import Field
from ...errors import TimeLimitError
from ...report.findings import Reason
from ...runtime import clock
from ...simulate.fate import Fate
from .long_run import census_over_modes

MISSED = Reason(
    "missed",
    "The simulation ended at a steady state that the count had left out. That state is now certified, but no upper "
    "bound holds. This is a fault in sbml-dot: please report it.",
)
# With more variables than this, a state takes too long to enclose, and the faces are too many to list.
MOST_VARIABLES = 300
# The share of its size by which the end of a run may differ from its state.
_NEAR = 1e-3


def checked(model: Model, census: Census, run: Fate, ends: Sequence[State] = ()) -> tuple[Census, Fate]:
    """Return the census with any state that the run adds to it, and the run with its place in that census.

    Args:
        ends: What `certified_ends` gave, if that is known.
    """
    if not _is_at_rest(model, run):
        return census, run
    # A count that was cut short may have had no time for stability.
    judged = (
        next((end for end in ends if is_same(end, s)), s) if s.stability == "unknown" else s for s in census.states
    )
    census = replace(census, states=tuple(judged))
    gaps = [(_gap(state, run), state.stability != "stable", k) for k, state in enumerate(census.states)]
    if near := [entry for entry in gaps if entry[0] <= 1]:
        # Of states that the run cannot tell apart, it is the stable one that attracts.
        closest = min(near)[0]
        return census, replace(run, state=min(near, key=lambda e: (e[0] > closest + 1e-3, *e[1:]))[2], agrees=True)
    # An end that is certified is a root of its own, even with the zeros of a continuum.
    if not ends and any(not any(run.values.get(name) for name in family.zero) for family in census.families):
        return census, replace(run, agrees=True)
    for state in ends or certified_ends(model, run):
        if same := [k for k, other in enumerate(census.states) if is_same(state, other)]:
            return census, replace(run, state=same[0], agrees=True)
        states = (*census.states, state)
        most = census.at_most if census.at_most is not None and census.at_most >= len(states) else None
        wider = replace(census, states=states, at_least=max(census.at_least, len(states)), at_most=most)
        return wider, replace(run, state=len(states) - 1, agrees=True)
    is_whole = census.at_most == len(census.states) and not census.families
    return census, replace(run, agrees=False if is_whole else None)


def is_same(one: State, other: State) -> bool:
    """Whether two certified states are one, as far as doubles tell."""
    pairs = [(value, other.values.get(name, math.nan)) for name, value in one.values.items()]
    pairs += [(one.log10.get(name, 0), other.log10.get(name, 0)) for name in {*one.log10, *other.log10}]
    return one.mode == other.mode and all(math.isclose(a, b, rel_tol=1e-14) for a, b in pairs)


def _gap(state: State, run: Fate) -> float:
    """Return how far a run ended from a state, in multiples of what it can be trusted to."""
    floor = 1e-12 * max(map(abs, state.values.values()), default=0) + 1e-300
    return max(
        abs(value - run.values[name]) / (_NEAR * abs(run.values[name]) + run.noise.get(name, 0) + floor)
        for name, value in {**state.values, **{k: float(v) for k, v in state.mode.items()}}.items()
        if name in run.values
    )


def certified_ends(model: Model, run: Fate) -> list[State]:
    """Return the states at the end of a run that Newton's method reaches from there, and that are then certified."""

    def count(one: Model) -> Census:
        if one.field is None or not run.values.keys() >= set(one.field.variables):
            return Census()
        lifted = _consistent(one.field, run)
        for point in [run.values] + [lifted] * (lifted != run.values):
            face = face_at(one.field, point)
            is_square = face and 0 < len((system := face.system()).equations) == len(system.variables)
            if face and is_square and (roots := find_roots(system, starts=[face.guess(point)], tries=0)):
                return census_of([(face, Count(len(roots), roots=tuple(roots)))], complete=False)
        return Census()

    if len(model.variables) > MOST_VARIABLES:
        return []
    with suppress(TimeLimitError):
        clock.announce("certifying the end of the simulation")
        states = census_over_modes(model, count).states if _is_at_rest(model, run) else ()
        return [state for state in states if _gap(state, run) <= 10]
    return []


def _consistent(field: Field, run: Fate) -> dict[str, float]:
    """Return the end of a run, with a small value for each variable that seems gone although something makes it."""
    point = dict(run.values)
    while made := [
        name
        for name, terms in field.derivatives.items()
        if not point[name] and any(all(point.get(x, 1) for x, _ in monomial) for monomial in terms)
    ]:
        point |= {name: 1e-3 * run.noise.get(name, 0) or 1e-30 for name in made}
    return point


def _is_at_rest(model: Model, run: Fate) -> bool:
    field = model.field if run.rests else None
    return bool(field and run.values.keys() >= set(field.variables) and all(t.value is not None for t in field.totals))

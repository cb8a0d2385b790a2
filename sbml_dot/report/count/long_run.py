"""Which equations were counted, where a model has events, time, delays or algebraic rules."""

from collections.abc import Iterable, Iterator
from decimal import Context
from fractions import Fraction

from ...crn.notation import count_text, exact_text, listing, number_text
from ...equations.long_run.outcome import LongRun, Mode
from ...equations.model import Model
from ..record import Json

_MOST_VALUES = 12


def qualified(model: Model | None, sentence: str) -> str:
    """Return a headline that is true of the model, given one that is true of its counted equations."""
    if model is None or (long_run := model.long_run) is None:
        return sentence
    parts = ["in the long run" if long_run.at_time is None else f"held at time {number_text(long_run.at_time)}"]
    if long_run.clocks:
        parts.append(f"with {listing(long_run.clocks, 3)} running on like a clock")
    if long_run.simulated:
        are_totals = long_run.set.keys().isdisjoint(long_run.simulated)
        parts.append(f"with simulated {'totals' if are_totals else 'values of ' + listing(long_run.simulated, 3)}")
    if long_run.modes:
        parts.append(f"over the {len(long_run.modes)} modes that its events can set")
    return ", ".join([*parts, sentence])


def held(model: Model | None) -> str:
    """Return what a title must add if the clock is held."""
    time = model.long_run.at_time if model and model.long_run else None
    return "" if time is None else f", with the equations held from time {number_text(time)} on"


def decimal_text(number: Fraction) -> str:
    """Return a number to six digits."""
    rounded = Context(prec=6).divide(number.numerator, number.denominator).normalize()
    return f"{rounded:f}" if -5 < rounded.adjusted() < 7 else f"{rounded:e}".replace("+", "")


def mode_text(mode: Mode) -> str:
    """Return the values that make a mode."""
    return listing((f"{name} = {decimal_text(value)}" for name, value in mode.items()), _MOST_VALUES)


def sentences(model: Model | None) -> list[str]:
    """Return what was done to make the equations autonomous."""
    return list(_sentences(model.long_run)) if model and model.long_run else []


def record_of(model: Model | None) -> Json | None:
    """Return the field `long_run` of the record."""
    if model is None or (long_run := model.long_run) is None:
        return None
    return {
        "after": long_run.after,
        "at_time": None if long_run.at_time is None else exact_text(long_run.at_time),
        "set": _exact(long_run.set),
        "totals": long_run.totals,
        "modes": [_exact(mode) for mode in long_run.modes],
        **{name: list(getattr(long_run, name)) for name in ("simulated", "state_events", "delayed")},
    }


def _exact(values: Mode) -> dict[str, str]:
    return {name: exact_text(value) for name, value in values.items()}


def _names(formulas: Iterable[str]) -> str:
    return listing(f"the rate of {name[:-1]}" if name.endswith("'") else name for name in formulas)


def _sentences(long_run: LongRun) -> Iterator[str]:
    values = f", with {mode_text(long_run.set)}" if long_run.set else ""
    if long_run.at_time is not None:
        yield f"These are the equations as they stand at time {number_text(long_run.at_time)}{values}."
    elif long_run.fading:
        yield f"These are the equations in the limit of long times{values}. A run can settle only at a state of them."
    elif long_run.after:
        yield f"These are the equations after time {long_run.after:g}, when the schedule is over{values}."
    elif long_run.set:
        yield f"These are the equations with {mode_text(long_run.set)}."
    if long_run.simulated:
        yield (
            f"Only a simulation gives the values or totals of {listing(long_run.simulated)} by then. They were rounded "
            "to 12 digits. The count is proved for those numbers, but the numbers are not."
        )
    if long_run.modes:
        names = listing(long_run.modes[0])
        yield f"Events on the state set {names}, in {count_text(len(long_run.modes), 'mode')}. Each was counted."
    if long_run.state_events:
        yield (
            f"The state triggers {listing(long_run.state_events)}. An event fires only when its trigger turns true, so "
            "none does at a steady state, but events may keep a run from ever getting to one. Stability is unknown "
            "where a trigger is about to change."
        )
    if long_run.delayed:
        yield f"A delay, as in {_names(long_run.delayed)}, moves no steady state. It leaves their stability unknown."
    if long_run.solved:
        yield f"An algebraic rule was solved for {listing(long_run.solved)}."
    if long_run.implicit:
        yield f"The algebraic rule for {listing(long_run.implicit)} is one more equation, which leaves stability open."

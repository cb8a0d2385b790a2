"""The parts that several reports share."""

import re
from collections.abc import Iterable

from ...crn.notation import listing, number_text
from ...equations.model import Model
from ..naming import clear_names
from ..outline import Section
from .findings import NOT_EXAMINED, SteadyState


def conclusion(state: SteadyState, *more: str) -> Section:
    """Return what is proved about steady states, with the state if it was computed."""
    if state == NOT_EXAMINED:
        return Section("Conclusion")
    return Section(
        "Conclusion", [state.message, *([f"This rests on {state.theorem}."] if state.theorem else []), *more]
    )


def reach(subject: str, all_rates: bool) -> str:
    """Return the sentence on the rate constants that something is proved for."""
    return f"{subject} proved for {'all positive rate constants' if all_rates else 'the given rate constants only'}."


def obstacles(model: Model | None, most: int | None = None) -> Section:
    """Return what keeps a model from being mass action."""
    messages = [obstacle.message for obstacle in model.obstacles] if model else []
    if most is not None and len(messages) > most + 1:
        messages[most:] = [f"There are {len(messages) - most} more; `sbml-dot analyze --json` lists them all."]
    return Section("Obstacles", messages)


def model_notes(model: Model | None) -> list[str]:
    """Return sentences on what was folded into the rate constants."""
    held = model.held_constant if model else {}
    values = (name if value is None else f"{name} = {number_text(value)}" for name, value in held.items())
    return [f"Held constant: {listing(values, 12)}."] if held else []


def legend(model: Model | None, texts: Iterable[str], record: bool = False) -> list[str]:
    """Return a sentence with the names of the species whose ids occur in `texts`.

    A report shows some names in place of their ids, and so needs fewer than a `record`.
    """
    words = {word for text in texts for word in re.findall(r"\w+", text)}
    words -= clear_names(model).keys() if model and not record else set()
    named = [f"{key} is {name}" for key, name in (model.names if model else {}).items() if key in words]
    return [f"Names: {'; '.join(named[:20])}{'; and so on' if len(named) > 20 else ''}."] if named else []


def yes_or_no(holds: bool, detail: str = "") -> str:
    """Return a table cell for a condition."""
    return ("yes" if holds else "no") + (f" ({detail})" if detail else "")

"""Scale states and time courses, in the forms that notebooks hold them."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ...errors import OptionError


def scaled(state: Any, factors: Mapping[str, Fraction]) -> Any:
    """Return `state` with each species times its factor, and any time column as it is."""
    if isinstance(state, Mapping):
        return {key: _times(value, _factor(key, factors)) for key, value in state.items()}
    if hasattr(state, "iloc"):
        return state * [float(_factor(label, factors)) for label in state.axes[-1]]
    array = np.array(state, dtype=float)
    if labels := getattr(state, "colnames", None):
        # Tellurium's result, which keeps its column names only if it is changed in place.
        named = type(state)(array.shape)
        named[:] = array * [float(_factor(label, factors)) for label in labels]
        named.colnames = labels
        return named
    if array.shape[-1:] != (len(factors),):
        raise OptionError(f"a state needs a value for each of the {len(factors)} species, not the shape {array.shape}")
    return array * [float(factor) for factor in factors.values()]


def _factor(label: object, factors: Mapping[str, Fraction]) -> Fraction:
    name = str(label).strip("[]")
    if name not in factors and name.lower() != "time":
        raise OptionError(f"{label!r} is not a species of the target")
    return factors.get(name, Fraction(1))


def _times(value: Any, factor: Fraction) -> Any:
    if isinstance(value, int | Fraction):
        return value * factor
    return (np.asarray(value) if isinstance(value, list | tuple) else value) * float(factor)

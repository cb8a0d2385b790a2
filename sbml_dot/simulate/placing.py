"""Put a live model at a state."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..equations.description import Quantity
from ..io.sources.live import accessors_of


def place(runner: Any, quantities: Mapping[str, Quantity], values: Mapping[str, float]) -> None:
    """Set the current values. New initial values would not do: parameters may be computed from those."""
    accessors = accessors_of(runner)
    # A concentration is stored as an amount, so compartments go first.
    for name in sorted(values, key=lambda name: quantities[name].kind != "value"):
        kind = quantities[name].kind
        try:
            _, write, position = accessors[name, kind]
            write(np.array([position], np.int32), np.array([values[name]]))
        except (KeyError, TypeError):
            # A stoichiometry is in no array, and the array setter for boundary amounts cannot be called from Python.
            runner.setValue(f"[{name}]" if kind == "concentration" else name, values[name])

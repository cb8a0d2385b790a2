"""The size of a model that is built from modules, found without building it."""

from collections.abc import Hashable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from ...errors import InputError
from ...runtime import limits

Key = TypeVar("Key", bound=Hashable)


def require_flattenable(sizes: Mapping[Key, int], uses: Mapping[Key, Sequence[Key]], most: int) -> None:
    """Refuse modules that contain themselves, or that multiply to more than `most` elements."""
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError:
        raise InputError("a module of the model contains itself", "invalid") from None
    totals: dict[Key, int] = {}
    depths: dict[Key, int] = {}
    for module in order:
        inner = uses.get(module, ())
        totals[module] = 1 + sizes.get(module, 0) + sum(totals[other] for other in inner)
        depths[module] = 1 + max((depths[other] for other in inner), default=0)
        if totals[module] > most:
            raise limits.exceeded(f"with its modules written out, the model has more than {most} elements")
        if depths[module] > 2 * limits.INCLUDE_DEPTH:
            raise limits.exceeded(f"modules are nested more than {2 * limits.INCLUDE_DEPTH} deep")

"""What is known of the positive steady states for all values of the parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

from ...keyed import Keyed
from ..system import Method, Stop


@dataclass(frozen=True)
class AllParameters(Keyed):
    """A verdict on the positive states in every class."""

    verdict: Literal["none", "at-most-one", "several", "open"] = "open"
    method: Method | None = None
    set: Mapping[str, Fraction] = field(default_factory=dict)
    varying: tuple[str, ...] = ()
    signed: tuple[str, ...] = ()
    states: tuple[Mapping[str, float], ...] = ()
    searched: bool = False
    stop: Stop | None = None

"""What the trajectory check gives."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from ..runtime.arrays import Array

TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Both trajectories from one start: a row for each time, a column for each species."""

    start: str
    species: tuple[str, ...]
    times: "Array"
    original: "Array"
    mapped: "Array"
    errors: "Array"


@dataclass(frozen=True)
class Simulation:
    """Whether x = T·x* held. `error` is the largest relative error, and `message` a whole sentence."""

    verdict: Literal["match", "mismatch", "not-simulated"]
    error: float | None
    message: str
    runs: tuple[Trajectories, ...] = field(default=(), repr=False)

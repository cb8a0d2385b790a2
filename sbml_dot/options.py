"""The options of each task, checked once for the command line and for Python alike."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from fractions import Fraction
from typing import Any, ClassVar, Literal, Self

from .errors import OptionError

TARGETS = ("deficiency-one", "boros", "deficiency-zero")
COMPLEXES = ("sources", "model", "auto")
FORMULATIONS = ("exact", "published")
SBML_LEVELS = (2, 3)
REGIONS = ("positive", "nonnegative", "real")
MOST_POINTS = 10_000
# Megabytes for each model of a batch.
MEMORY_LIMIT = 4096

_SCAN = re.compile(r"([^=]+)=([^:]+):([^:]+)")

Number = int | float | str | Fraction


@dataclass(frozen=True)
class TaskOptions:
    """What the options of every task share."""

    task: ClassVar[str]

    seed: int = 0
    set: Mapping[str, Number] = field(default_factory=dict)
    ignore_events: bool = False
    drop_outputs: bool = False
    time_limit: float = 60.0

    def __post_init__(self) -> None:
        self._require_whole("seed")
        self._require_values("set")
        seconds = self.time_limit
        self._require(
            "time_limit", seconds == math.inf or _between(seconds, 0, math.inf), "a positive number of seconds"
        )

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """Build options from a caller's keywords, naming any that is unknown."""
        known = [option.name for option in fields(cls)]
        if "no_simulate" in keywords and "simulate" in known:
            keywords = {**keywords, "simulate": not keywords["no_simulate"]}
            del keywords["no_simulate"]
        for name in keywords:
            if name not in known:
                hint = "".join(f" Did you mean {match!r}?" for match in get_close_matches(name, known, 1))
                raise OptionError(f"there is no option {name!r} for {cls.task}.{hint}")
        return cls(**keywords)

    def to_record(self) -> dict[str, Any]:
        """Return the options as JSON values, with numbers that are exact as they were given."""
        lists = {name: list(value) for name, value in vars(self).items() if isinstance(value, tuple)}
        texts = {name: {k: str(n) for k, n in by.items()} for name, by in vars(self).items() if isinstance(by, Mapping)}
        return (
            vars(self) | lists | texts | {"time_limit": float(self.time_limit) if self.time_limit < math.inf else None}
        )

    def _require(self, name: str, holds: bool, wanted: str) -> None:
        if not holds:
            raise OptionError(f"--{name.replace('_', '-')} must be {wanted}, not {getattr(self, name)!r}")

    def _require_choice(self, name: str, allowed: Sequence[object]) -> None:
        self._require(name, getattr(self, name) in allowed, "one of " + ", ".join(map(str, allowed)))

    def _require_whole(self, name: str) -> None:
        value = getattr(self, name)
        self._require(name, isinstance(value, int) and value >= 0, "a whole number, 0 or more")

    def _require_values(self, name: str) -> None:
        self._require(name, isinstance(getattr(self, name), Mapping), "a mapping from ids to numbers")


@dataclass(frozen=True)
class Options(TaskOptions):
    """One field for each flag of `convert`. Numbers and complexes are parsed when the model is read."""

    task = "convert"

    target: str = "deficiency-one"
    weakly_reversible: bool = False
    equivalent: bool = False
    complexes: str = "auto"
    max_degree: int = 4
    add_complex: Sequence[str] = ()
    formulation: str = "exact"
    epsilon: float = 0.1
    scale: Mapping[str, Number] = field(default_factory=dict)
    sbml_level: int = 3
    simulate: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        choices = {"target": TARGETS, "complexes": COMPLEXES, "formulation": FORMULATIONS, "sbml_level": SBML_LEVELS}
        for name, allowed in choices.items():
            self._require_choice(name, allowed)
        self._require_whole("max_degree")
        self._require("epsilon", _between(self.epsilon, 0, 1), "a number between 0 and 1")
        self._require_values("scale")
        added = [self.add_complex] if isinstance(self.add_complex, str) else self.add_complex
        is_text = isinstance(added, Sequence) and all(isinstance(text, str) for text in added)
        self._require("add_complex", is_text, 'a list of complexes such as "A + 2 B"')
        object.__setattr__(self, "add_complex", tuple(added))
        if self.equivalent and self.scale:
            raise OptionError("--equivalent fixes every entry of c at 1, so it cannot go with --scale")


@dataclass(frozen=True)
class CountOptions(TaskOptions):
    """One field for each flag of `steady-states`.

    `scan` may be given as "k=5:7", ("k", 5, 7) or {"k": (5, 7)}, and is kept as the first.
    """

    task = "steady-states"

    region: Literal["positive", "nonnegative", "real"] = "positive"
    search_parameters: bool = False
    scan: str | None = None
    points: int = 50

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_choice("region", REGIONS)
        enough = isinstance(self.points, int) and 2 <= self.points <= MOST_POINTS
        self._require("points", enough, f"a whole number from 2 to {MOST_POINTS}")
        if self.scan is not None:
            text = _scan_text(self.scan)
            self._require("scan", bool(_SCAN.fullmatch(text)), "ID=LOW:HIGH, as in k1=0.1:10")
            object.__setattr__(self, "scan", text)
        elif self.points != CountOptions.points:
            raise OptionError("--points sets the length of a scan, so it needs --scan ID=LOW:HIGH")

    @property
    def scan_parts(self) -> tuple[str, ...]:
        """The id and the two ends of the scan, or nothing."""
        match = _SCAN.fullmatch(self.scan or "")
        return tuple(map(str.strip, match.groups())) if match else ()


TASKS: dict[str, type[Options | CountOptions]] = {kind.task: kind for kind in (Options, CountOptions)}


def _scan_text(given: object) -> str:
    if isinstance(given, Mapping) and len(given) == 1:
        (given,) = given.items()
    match given:
        case (name, low, high) | (name, (low, high)):
            return f"{name}={low}:{high}"
    return given if isinstance(given, str) else ""


def _between(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and low < value < high

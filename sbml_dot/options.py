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
# Of a scan, or of the grid of a map.
MOST_POINTS = 10_000
MAP_POINTS = 25
# Megabytes for each model of a batch.
MEMORY_LIMIT = 4096

_TIME = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|\d+/0*[1-9]\d*")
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
    simulate: bool = True
    at_time: Number | None = None

    def __post_init__(self) -> None:
        self._require_whole("seed")
        self._require_values("set")
        seconds = self.time_limit
        self._require(
            "time_limit", seconds == math.inf or _between(seconds, 0, math.inf), "a positive number of seconds"
        )
        if self.at_time is not None:
            # Kept as text, which is exact.
            self._require("at_time", bool(_TIME.fullmatch(time := str(self.at_time).strip())), "a number, 0 or more")
            object.__setattr__(self, "at_time", time)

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

    def _keep_texts(self, name: str, wanted: str) -> None:
        """Keep a list of texts as a tuple. One text is a list of one."""
        given = getattr(self, name)
        texts = [given] if isinstance(given, str) else given
        self._require(name, isinstance(texts, Sequence) and all(isinstance(text, str) for text in texts), wanted)
        object.__setattr__(self, name, tuple(texts))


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
    parametric: bool = False
    search_parameters: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        choices = {"target": TARGETS, "complexes": COMPLEXES, "formulation": FORMULATIONS, "sbml_level": SBML_LEVELS}
        for name, allowed in choices.items():
            self._require_choice(name, allowed)
        self._require_whole("max_degree")
        self._require("epsilon", _between(self.epsilon, 0, 1), "a number between 0 and 1")
        self._require_values("scale")
        self._keep_texts("add_complex", 'a list of complexes such as "A + 2 B"')
        if self.equivalent and self.scale:
            raise OptionError("--equivalent fixes every entry of c at 1, so it cannot go with --scale")


@dataclass(frozen=True)
class CountOptions(TaskOptions):
    """One field for each flag of `steady-states`.

    Attributes:
        scan: Given as "k=5:7", ("k", 5, 7) or {"k": (5, 7)}, and kept as the first. Two of them ask for a map.
        second_scan: The other axis of a map.
        outlook: Whether the answer goes beyond `region`. It does unless a region was asked for.
    """

    task = "steady-states"

    region: Literal["positive", "nonnegative", "real"] = "positive"
    search_parameters: bool = False
    scan: str | None = None
    points: int = 50
    species: Sequence[str] = ()
    second_scan: str | None = None
    outlook: bool = True

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """Build options from a caller's keywords, among which a region rules out the outlook, and two scans are one."""
        given = {"outlook": keywords.get("region") is None, **keywords}
        if given.get("region") is None:
            given.pop("region", None)
        scans = _scans(given.get("scan"))
        if len(scans) > 2:
            raise OptionError(f"--scan was given {len(scans)} times, but a map has only two axes")
        given |= dict(zip(("scan", "second_scan"), scans, strict=False))
        return super().from_keywords({"points": MAP_POINTS, **given} if len(scans) == 2 else given)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_choice("region", REGIONS)
        self._keep_texts("species", "a list of ids")
        most = math.isqrt(MOST_POINTS) if self.second_scan else MOST_POINTS
        cells = f", since a map may have {MOST_POINTS} cells" if self.second_scan else ""
        self._require(
            "points",
            isinstance(self.points, int) and 2 <= self.points <= most,
            f"a whole number from 2 to {most}{cells}",
        )
        for name in ("scan", "second_scan"):
            if (given := getattr(self, name)) is not None:
                if not _SCAN.fullmatch(text := _scan_text(given)):
                    raise OptionError(f"--scan must be ID=LOW:HIGH, as in k1=0.1:10, not {given!r}")
                object.__setattr__(self, name, text)
        if self.scan is None and (self.second_scan or self.points != CountOptions.points):
            raise OptionError("--points sets the length of a scan, so it needs --scan ID=LOW:HIGH")
        if len(ids := [axis[0] for axis in self.axes]) > len({*ids}):
            raise OptionError(f"--scan names {ids[0]} twice, but a map needs two ids")

    @property
    def axes(self) -> list[tuple[str, ...]]:
        """The id and the two ends of each scan: none, one, or the two of a map."""
        matches = (_SCAN.fullmatch(text or "") for text in (self.scan, self.second_scan))
        return [tuple(map(str.strip, match.groups())) for match in matches if match]


TASKS: dict[str, type[Options | CountOptions]] = {kind.task: kind for kind in (Options, CountOptions)}


def _scans(given: object) -> list[Any]:
    """Return each scan of a mapping or a list of them, or else the one that is given."""
    if isinstance(given, Mapping) and given:
        return list(given.items())
    # A list of scans starts with a whole scan, where a single one starts with its id.
    if isinstance(given, list | tuple) and given and _SCAN.fullmatch(_scan_text(given[0])):
        return list(given)
    return [given]


def _scan_text(given: object) -> str:
    match given:
        case (name, (low, high)) | (name, low, high):
            return f"{name}={low}:{high}"
    return given if isinstance(given, str) else ""


def _between(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and low < value < high

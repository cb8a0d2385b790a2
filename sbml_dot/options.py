"""The options of a conversion, checked once for the command line and for Python alike."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from .errors import OptionError

TARGETS = ("deficiency-one", "boros", "deficiency-zero")
COMPLEXES = ("sources", "model", "auto")
FORMULATIONS = ("exact", "published")
SBML_LEVELS = (2, 3)
# Megabytes for each model of a batch.
MEMORY_LIMIT = 4096

Number = int | float | str | Fraction


@dataclass(frozen=True)
class Options:
    """One field for each flag of `convert`. Numbers and complexes are parsed when the model is read."""

    target: str = "deficiency-one"
    weakly_reversible: bool = False
    equivalent: bool = False
    complexes: str = "auto"
    max_degree: int = 4
    add_complex: Sequence[str] = ()
    formulation: str = "exact"
    epsilon: float = 0.1
    seed: int = 0
    set: Mapping[str, Number] = field(default_factory=dict)
    ignore_events: bool = False
    drop_outputs: bool = False
    scale: Mapping[str, Number] = field(default_factory=dict)
    sbml_level: int = 3
    time_limit: float = 60.0
    simulate: bool = True

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> "Options":
        """Build options from a caller's keywords, naming any that is unknown."""
        if "no_simulate" in keywords:
            keywords = {**keywords, "simulate": not keywords["no_simulate"]}
            del keywords["no_simulate"]
        known = [option.name for option in fields(cls)]
        for name in keywords:
            if name not in known:
                hint = "".join(f" Did you mean {match!r}?" for match in get_close_matches(name, known, 1))
                raise OptionError(f"there is no option {name!r}.{hint}")
        return cls(**keywords)

    def __post_init__(self) -> None:
        choices = {"target": TARGETS, "complexes": COMPLEXES, "formulation": FORMULATIONS, "sbml_level": SBML_LEVELS}
        for name, allowed in choices.items():
            self._require(name, getattr(self, name) in allowed, "one of " + ", ".join(map(str, allowed)))
        for name in ("max_degree", "seed"):
            value = getattr(self, name)
            self._require(name, isinstance(value, int) and value >= 0, "a whole number, 0 or more")
        self._require("epsilon", _between(self.epsilon, 0, 1), "a number between 0 and 1")
        self._require(
            "time_limit",
            self.time_limit == math.inf or _between(self.time_limit, 0, math.inf),
            "a positive number of seconds",
        )
        for name in ("set", "scale"):
            self._require(name, isinstance(getattr(self, name), Mapping), "a mapping from ids to numbers")
        added = [self.add_complex] if isinstance(self.add_complex, str) else self.add_complex
        is_text = isinstance(added, Sequence) and all(isinstance(text, str) for text in added)
        self._require("add_complex", is_text, 'a list of complexes such as "A + 2 B"')
        object.__setattr__(self, "add_complex", tuple(added))
        if self.equivalent and self.scale:
            raise OptionError("--equivalent fixes every entry of c at 1, so it cannot go with --scale")

    def _require(self, name: str, holds: bool, wanted: str) -> None:
        if not holds:
            raise OptionError(f"--{name.replace('_', '-')} must be {wanted}, not {getattr(self, name)!r}")


def _between(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and low < value < high

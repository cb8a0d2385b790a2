"""What the findings of a conversion and of a count share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ..crn.balance import Combination
from ..runtime.keyed import Keyed


@dataclass(frozen=True)
class Reason(Keyed):
    """Why a status is not "found": a code for programs and whole sentences for people."""

    code: str
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class ReportedTotal(Keyed):
    """A conserved quantity, in the model's variables.

    Attributes:
        value: What it is at the initial state, if that is known.
        accidental: Whether other rate constants would not conserve it.
        exact: False if an irrational constant in it was rounded for showing.
        volumes: For each variable that counts by its amount in a volume that changes, that volume.
    """

    weights: Combination
    value: Fraction | None
    accidental: bool = False
    exact: bool = True
    volumes: Mapping[str, str] = field(default_factory=dict)

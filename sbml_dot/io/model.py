"""What reading a source gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Literal

from ..crn.network import Network
from ..crn.system import Flux, System


@dataclass(frozen=True)
class Variable:
    """A quantity that changes in time. `kind` says what its id means in the model's math."""

    id: str
    name: str = ""
    kind: Literal["concentration", "amount", "value"] = "concentration"
    initial: Fraction | None = None
    compartment: str | None = None


@dataclass(frozen=True)
class Obstacle:
    """One reason why a model is not autonomous mass action.

    `message` is a whole sentence that names `place`. `remedy` is the flag that would remove the obstacle.
    """

    code: str
    place: str
    message: str
    remedy: str | None = None


@dataclass(frozen=True)
class Adjustments:
    """How the reader is to depart from the model as written."""

    set: Mapping[str, Fraction] = field(default_factory=dict)
    ignore_events: bool = False
    drop_outputs: bool = False


@dataclass(frozen=True, repr=False)
class Model:
    """A model, read.

    Attributes:
        source: How the user named it: a path, an id, or a label such as "<text>".
        files: The files that were read, which no output may replace.
        checksum: "sha256:" and the digest of the source's bytes.
        sbml: Self-contained SBML text of the user's own model, flattened, with `adjustments.set` applied
            and without events if they are ignored. Simulation runs this, not our equations.
        variables: In the model's order; with a system, exactly its species.
        compartments: The size of each compartment that holds a variable.
        drawn: The reactions as drawn, without species that are held constant or dropped. No rates. A
            reversible reaction counts both ways unless its law shows that it runs one way.
        system: The polynomial equations, or None if there are none. Mass action only without obstacles.
        fluxes: The terms of each reaction and rule; they sum to `system`.
        network: The mass-action network that the laws imply, with rates that give exactly `system`. None
            if there are obstacles.
        hides_terms: Whether other positive rate constants could bring a flux that is not in `fluxes`, or
            reverse one: a constant is zero, terms of opposite sign met within one law, or a variable is
            constant only because its terms cancel.
        held_constant: The species and variables that were folded into the rate constants.
        outputs: The variables that no rate depends on: left out under `drop_outputs`, else merely listed.
        notes: Whole sentences on anything else that the user should know about the reading.
    """

    source: str
    files: tuple[Path, ...]
    id: str
    name: str
    checksum: str
    sbml: str
    variables: tuple[Variable, ...]
    compartments: Mapping[str, Fraction]
    drawn: Network
    system: System | None
    fluxes: tuple[Flux, ...]
    network: Network | None
    hides_terms: bool
    obstacles: tuple[Obstacle, ...]
    held_constant: Mapping[str, Fraction]
    outputs: tuple[str, ...]
    adjustments: Adjustments
    notes: tuple[str, ...]

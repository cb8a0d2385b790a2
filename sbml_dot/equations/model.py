"""What reading a source gives."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from ..crn.complexes import Complex
from ..crn.network import Conjugacy, Network
from ..crn.notation import listing, number_text, polynomial_text
from ..crn.system import Flux, System
from ..errors import UnsupportedError
from . import obstacles
from .derivatives import TurnedOff
from .description import Description, Kind, Obstacle
from .drawn_network import drawn_complexes
from .forms import Forms
from .formula.expression import Expression
from .implied_network import implied_network
from .scan_family import Pencil, pencil_of
from .vector_field import Field, Total


@dataclass(frozen=True)
class Variable:
    """A quantity that changes in time. `kind` says what its id means in the model's math."""

    id: str
    name: str = ""
    kind: Kind = "concentration"
    initial: Fraction | None = None
    compartment: str | None = None


@dataclass(frozen=True)
class Adjustments:
    """How the reader is to depart from the model as written."""

    set: Mapping[str, Fraction] = dataclasses.field(default_factory=dict)
    ignore_events: bool = False
    drop_outputs: bool = False

    def then(self, more: "Adjustments") -> "Adjustments":
        """Return these adjustments with `more` on top."""
        return Adjustments(
            {**self.set, **more.set}, self.ignore_events or more.ignore_events, self.drop_outputs or more.drop_outputs
        )


@dataclass(frozen=True)
class Origin:
    """Where a model came from.

    Attributes:
        source: How the user named it: a path, an id, or a label such as "<text>".
        checksum: "sha256:" and the digest of the source's bytes.
        sbml: The user's own model as self-contained SBML, with no adjustment applied.
        files: The files that were read, which no output may replace.
        state: The values of a live model that differ from those in `sbml`.
    """

    source: str
    checksum: str
    sbml: str = dataclasses.field(repr=False)
    files: tuple[Path, ...] = ()
    state: Mapping[str, Fraction] = dataclasses.field(default_factory=dict)


@dataclass(frozen=True)
class Kinetics:
    """The equations of a mass-action model, term by term.

    Attributes:
        fluxes: The terms of each reaction and rule.
        inexact: The parts of the system whose constants are irrational, and were rounded. The true equations are
            the system plus Σ ε_j·inexact_j, with every |ε_j| below 2e-15, and they have the system's terms and signs.
        inexact_up_to_scale: The same, up to a scale for each variable and a positive factor for each monomial. The
            scale takes up an irrational volume, so these are the parts that matter while c is free.
    """

    fluxes: tuple[Flux, ...]
    inexact: tuple[Flux, ...]
    inexact_up_to_scale: tuple[Flux, ...]
    _system: System = dataclasses.field(repr=False)
    _forms: Forms = dataclasses.field(repr=False, compare=False)

    @property
    def own(self) -> Conjugacy:
        """The network that the laws imply. Its scale is 1 unless volumes or conversion factors differ."""
        return self._implied[0]

    @cached_property
    def complexes(self) -> tuple[Complex, ...]:
        """The model's own complexes, as drawn and as its laws imply."""
        derivatives, (own, products), kept = self._forms.given, self._implied, set(self._system.species)
        given = [Complex(term for term in y.terms if term[0] in kept) for y in derivatives.rules.description.complexes]
        drawn = drawn_complexes(derivatives, self._system.species)
        sources = (flux.source for flux in self.fluxes)
        return tuple(dict.fromkeys((*drawn, *given, *sources, *products, *own.network.complexes)))

    @cached_property
    def _implied(self) -> tuple[Conjugacy, list[Complex]]:
        return implied_network(self._forms.given, self._system, self.fluxes)

    @property
    def hides_terms(self) -> bool:
        """Whether other positive rate constants could bring a flux that is not listed, or reverse one."""
        general = self._forms.general_fluxes
        return general is None or len(general) != len(self.fluxes)


@dataclass(frozen=True)
class Dynamics:
    """A system with its initial state, and the terms that its rate constants scale if those are known."""

    system: System
    fluxes: tuple[Flux, ...] | None
    initial: Mapping[str, Fraction | None]


@dataclass(frozen=True, repr=False)
class Model:
    """A model, as `read` gives it.

    >>> import sbml_dot
    >>> sbml_dot.read("example:enzyme").outputs
    ('P',)

    Attributes:
        description: The model as written, before any adjustment.
        variables: What changes in time, in the model's order.
        compartments: The size of each compartment that holds a variable and keeps its size.
        system: The polynomial equations, or None if there are none.
        kinetics: The equations as mass action, or None if there are obstacles.
        obstacles: Every reason why the model is not autonomous mass action.
        held_constant: The species and variables that were folded into the rate constants.
        outputs: The variables that no rate depends on: left out under `drop_outputs`, else merely listed.
        notes: Whole sentences on anything else that the user should know about the reading.
    """

    origin: Origin
    description: Description
    variables: tuple[Variable, ...]
    compartments: Mapping[str, Fraction]
    system: System | None
    kinetics: Kinetics | None
    obstacles: tuple[Obstacle, ...]
    held_constant: Mapping[str, Fraction | None]
    outputs: tuple[str, ...]
    adjustments: Adjustments
    notes: tuple[str, ...]
    _forms: Forms = dataclasses.field(compare=False)

    @property
    def id(self) -> str:
        """The model's id, or "" if it has none."""
        return self.description.id

    @property
    def name(self) -> str:
        """The model's name, or "" if it has none."""
        return self.description.name

    @property
    def species(self) -> tuple[str, ...]:
        """The ids of the variables."""
        return tuple(variable.id for variable in self.variables)

    @property
    def names(self) -> dict[str, str]:
        """The name of each variable that has one other than its id."""
        return {v.id: v.name for v in self.variables if v.name.strip() and v.name != v.id}

    @property
    def mass_action(self) -> bool:
        """Whether the model is autonomous mass action, with no obstacle to `convert`."""
        return self.kinetics is not None

    @property
    def required_kinetics(self) -> Kinetics:
        """The kinetics. Raises UnsupportedError if there are obstacles."""
        if self.kinetics is None:
            raise self._unsupported()
        return self.kinetics

    @property
    def required_system(self) -> System:
        """The polynomial equations. Raises UnsupportedError if there are none."""
        if self.system is None:
            raise self._unsupported()
        return self.system

    @property
    def dynamics(self) -> Dynamics:
        """The equations with their terms and initial state. Raises UnsupportedError if there are obstacles."""
        fluxes = None if self.required_kinetics.hides_terms else self.required_kinetics.fluxes
        return Dynamics(self.required_system, fluxes, {v.id: v.initial for v in self.variables})

    @property
    def drawn(self) -> Network:
        """The reactions as they are written, without rates; the catalysts are in its complexes."""
        return self._forms.drawn

    @property
    def field(self) -> Field | None:
        """The equations as signomials, at the model's values; None if there are `field_obstacles`."""
        return self._forms.field[0]

    @property
    def field_obstacles(self) -> tuple[Obstacle, ...]:
        """Every reason why the model is not an autonomous system of sums, quotients and real powers."""
        return self._forms.field[1]

    @property
    def has_signomial_laws(self) -> bool:
        """Whether the laws are of the kind that `field` takes, events aside. It costs far less than `field`."""
        faults = obstacles.of_formulas(self._forms.given, self.species, lambda expansion: expansion.signomial)
        return bool(self.variables) and not faults and all(o.code == "events" for o in self.description.obstacles)

    @property
    def symbolic(self) -> Field | None:
        """The equations as signomials in the parameters too, each of which keeps its sign; None if there are none.

        What varies is the `ids` of its symbols. A parameter that has no value is taken to be positive.
        """
        return self._forms.symbolic

    @property
    def general_fluxes(self) -> tuple[Flux, ...] | None:
        """Fluxes of which the equations are a positive combination whatever the rate constants; None unless proved."""
        return self._forms.general_fluxes

    @property
    def accidental_totals(self) -> tuple[Total, ...] | None:
        """The totals of `field` that exist only at these values; None if that is not known."""
        return self._forms.accidental_totals

    @property
    def catalysts(self) -> tuple[str, ...]:
        """The constant species that the laws hold as whole powers, and whose values are not zero or negative."""
        return self._forms.catalysts

    @property
    def turned_off(self) -> tuple[TurnedOff, ...]:
        """The reactions and rate rules from which a value of zero takes terms."""
        return tuple(self._forms.given.turned_off())

    @property
    def balanced(self) -> tuple[str, ...]:
        """The species that are held constant because their terms cancel, not because they have none."""
        return tuple(name for name in self.held_constant if name in self._forms.given.balanced)

    @property
    def frozen(self) -> tuple[str, ...]:
        """The parameters in use that are computed once, from the initial state."""
        return self._forms.frozen

    def initial(self, formula: Expression) -> Fraction | None:
        """Return the value of an id or a formula at time zero, if it has one; rounded if it is not rational."""
        return self._forms.given.initial(formula)

    def field_at(self, values: Mapping[str, Fraction]) -> tuple[Field | None, tuple[Obstacle, ...]]:
        """Return `field` and `field_obstacles` with these values set too, at less cost than reading again."""
        return self._forms.at({self.description.resolve(name): value for name, value in values.items()}).field

    def pencil(self, name: str, sample: Fraction) -> Pencil | None:
        """Return the fields for all positive values of one id, such as `sample`, if they are all of one form."""
        return pencil_of(self._forms, self.description.resolve(name), sample)

    def ode_text(self) -> str:
        """Return the exact equations, one to a line. Raises UnsupportedError if they are not polynomial."""
        equations = self.required_system.equations()
        return "\n".join(f"d{name}/dt = {polynomial_text(terms, exact=True)}" for name, terms in equations.items())

    def adjustment_notes(self) -> list[str]:
        """Return a sentence on each way in which the equations depart from the model as written."""
        notes = []
        if values := self.adjustments.set:
            notes.append(f"Values were set: {listing((f'{k} = {number_text(v)}' for k, v in values.items()), 20)}.")
        if self.adjustments.ignore_events and any(o.code == "events" for o in self.description.obstacles):
            notes.append("Events were ignored: this is about the equations that hold before any event.")
        if self.adjustments.drop_outputs and self.outputs:
            notes.append(f"Outputs were dropped, and nothing here is about them: {listing(self.outputs, 20)}.")
        return notes

    def _unsupported(self) -> UnsupportedError:
        first = self.obstacles[0]
        remedy = f" Try {first.remedy}." if first.remedy else ""
        return UnsupportedError(f"{self.origin.source} is not mass action. {first.message}{remedy}")

    def __repr__(self) -> str:
        kind = "mass action" if self.kinetics else "not mass action"
        return f"<Model {self.origin.source}: {len(self.variables)} variables, {kind}>"

"""What reading a source gives."""

import dataclasses
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from ..algebra.signomials import Signomial
from ..crn.network import Network
from ..crn.notation import listing, number_text, polynomial_text
from ..crn.system import Flux, System
from ..errors import UnsupportedError
from .derivatives import Derivatives, TurnedOff, symbolic
from .description import Description, Kind, Obstacle
from .drawn_network import drawn_network
from .fields import FieldOrObstacles, field_of, is_general, with_starts
from .formula.expression import Expression
from .long_run.outcome import Horizon, LongRun, Mode, Simulator
from .long_run.transformation import long_run_of
from .mass_action import Kinetics, catalysts, general_fluxes, mass_action_of
from .obstacles import of_formulas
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
    """How the reader is to depart from the model as written.

    Attributes:
        at_time: The time at which the clock is held.
        without: Variables that are left out. No derivative of another may depend on them.
        long_run: Whether to take equations with the steady states of the long run, or of `at_time`.
        mode: Which of its modes to take; by default the first.
        simulator: Gives what totals only a simulation can.
    """

    set: Mapping[str, Fraction] = dataclasses.field(default_factory=dict)
    ignore_events: bool = False
    drop_outputs: bool = False
    at_time: Fraction | None = None
    without: frozenset[str] = frozenset()
    long_run: bool = False
    mode: Mode = dataclasses.field(default_factory=dict)
    simulator: Simulator | None = dataclasses.field(default=None, compare=False)

    def then(self, more: "Adjustments") -> "Adjustments":
        """Return these adjustments with `more` on top."""
        return Adjustments(
            {**self.set, **more.set},
            self.ignore_events or more.ignore_events,
            self.drop_outputs or more.drop_outputs,
            self.at_time if more.at_time is None else more.at_time,
            self.without | more.without,
            self.long_run or more.long_run,
            more.mode or self.mode,
            more.simulator or self.simulator,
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


@dataclass(frozen=True, repr=False)
class Model:
    """A model, as `read` gives it. Each form of its equations is worked out when it is first asked for.

    >>> import sbml_dot
    >>> sbml_dot.read("example:enzyme").outputs
    ('P',)

    Attributes:
        description: The model as written, before any adjustment.
        variables: What changes in time, in the model's order.
        given: The derivatives at the model's values.
        long_run: What was done to free them of events and time, if anything.
    """

    origin: Origin
    description: Description
    adjustments: Adjustments
    variables: tuple[Variable, ...]
    given: Derivatives = dataclasses.field(compare=False)
    long_run: LongRun | None = dataclasses.field(default=None, compare=False)

    @classmethod
    def of(cls, origin: Origin, written: Description, adjustments: Adjustments, kept: Collection[str]) -> "Model":
        """Derive the model that is `written`. The constant species `kept` are variables too."""
        values = {written.resolve(name): value for name, value in adjustments.set.items()}
        taken, long_run = written.with_values({**origin.state, **values}), None
        # Asked of `written`, which keeps the answer, unless a value has replaced a rule.
        same = written if values.keys().isdisjoint(written.assignment_rules) else taken
        if (adjustments.long_run or adjustments.at_time is not None) and same.may_have_long_run:
            request = Horizon(*(getattr(adjustments, name) for name in Horizon._fields))
            taken, long_run = long_run_of(taken, request)
        given = Derivatives(long_run.description_in(adjustments.mode) if long_run else taken, kept=kept)
        adjustments = dataclasses.replace(adjustments, set=values)
        return cls(origin, written, adjustments, _variables_of(given, adjustments), given, long_run)

    def in_mode(self, mode: Mode) -> "Model":
        """Return the model in one of the modes of its long run, or itself if `mode` is empty."""
        if not (mode and self.long_run):
            return self
        given = Derivatives(self.long_run.description_in(mode), kept=self.given.kept)
        adjustments = self.adjustments.then(Adjustments(mode=mode))
        variables = _variables_of(given, adjustments)
        return dataclasses.replace(self, adjustments=adjustments, variables=variables, given=given)

    def at(self, values: Mapping[str, Fraction]) -> "Model":
        """Return the model with these values set too."""
        return self.of(self.origin, self.description, self.adjustments.then(Adjustments(values)), self.given.kept)

    def without(self, names: Collection[str]) -> "Model":
        """Return the model of the other variables, none of whose derivatives may depend on these."""
        adjustments = self.adjustments.then(Adjustments(without=frozenset(names)))
        variables = tuple(variable for variable in self.variables if variable.id not in names)
        return dataclasses.replace(self, adjustments=adjustments, variables=variables)

    @property
    def id(self) -> str:
        """The model's id, or "" if it has none."""
        return self.description.id

    @property
    def name(self) -> str:
        """The model's name, or "" if it has none."""
        return self.description.name

    @cached_property
    def species(self) -> tuple[str, ...]:
        """The ids of the variables."""
        return tuple(variable.id for variable in self.variables)

    @cached_property
    def compartments(self) -> Mapping[str, Fraction]:
        """The size of each compartment that holds a variable and keeps its size."""
        volumes = dict.fromkeys(v.compartment for v in self.variables if v.compartment)
        sizes = ((name, self.given.number(self.given.current(name).polynomial)) for name in volumes)
        return {name: size for name, size in sizes if size is not None}

    @cached_property
    def held_constant(self) -> Mapping[str, Fraction | None]:
        """The species and variables that were folded into the rate constants."""
        return self.given.held()

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        """The variables that no rate depends on: left out under `drop_outputs`, else merely listed."""
        return tuple(name for name in self.given.variables if name not in self.given.inputs)

    @property
    def names(self) -> dict[str, str]:
        """The name of each variable that has one other than its id."""
        return {v.id: v.name for v in self.variables if v.name.strip() and v.name != v.id}

    @property
    def notes(self) -> tuple[str, ...]:
        """Whole sentences on anything else that the user should know about the reading."""
        rules = self.description.assignment_rules
        notes = [f"--set replaces the rule for {name}." for name in self.adjustments.set if name in rules]
        if self.kinetics and self.kinetics.inexact:
            notes.append("Some constants are irrational, and were rounded to double precision.")
        return *self.description.notes, *notes

    @property
    def system(self) -> System | None:
        """The polynomial equations, or None if there are none."""
        return terms.system if (terms := self._mass_action[0]) else None

    @property
    def kinetics(self) -> Kinetics | None:
        """The equations as mass action, or None if there are obstacles."""
        return None if self.obstacles else self._mass_action[0]

    @cached_property
    def obstacles(self) -> tuple[Obstacle, ...]:
        """Every reason why the model is not autonomous mass action."""
        terms, found = self._mass_action
        if terms and found and self.given.rules.reached(self.frozen, at_start=True) & {*self.outputs} & {*self.species}:
            # A species that looks unused only because a formula reads it once is no output.
            found = [dataclasses.replace(obstacle, remedy=None) for obstacle in found]
        return *self._blockers, *self._beside_blockers(found)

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

    @cached_property
    def drawn(self) -> Network:
        """The reactions as they are written, without rates; the catalysts are in its complexes."""
        return drawn_network(self.given, self.adjustments.drop_outputs)

    @property
    def field(self) -> Field | None:
        """The equations as signomials, at the model's values; None if there are `field_obstacles`."""
        return None if self._blockers else self._field[0]

    @property
    def field_obstacles(self) -> tuple[Obstacle, ...]:
        """Every reason why the model is not an autonomous system of sums, quotients and real powers."""
        # Where there is no long run, a blocker has said more about time than each law can.
        is_said = self.adjustments.long_run and self._blockers
        laws = (o for o in self._field[1] if not (is_said and o.code == "time-dependent"))
        return tuple(dict.fromkeys((*self._blockers, *self._beside_blockers(laws))))

    @property
    def has_signomial_laws(self) -> bool:
        """Whether the laws are of the kind that `field` takes, events aside. It costs far less than `field`."""
        faults = of_formulas(self.given, self.species, lambda expansion: expansion.signomial)
        return bool(self.variables) and not faults and all(o.code == "events" for o in self._blockers)

    @cached_property
    def symbolic(self) -> Field | None:
        """The equations as signomials in the parameters too, each of which keeps its sign; None if there are none.

        What varies is the `ids` of its symbols. A parameter that has no value is taken to be positive.
        """
        field = None if self._blockers or (self.long_run and self.long_run.modes) else self._general_field
        given = self.field
        if field is None or given is None:
            return field
        # A variable that only these values hold still must be held where the symbolic form has states.
        still = [given.held.get(name) for name in field.variables if name not in given.derivatives]
        covered = set(given.variables) <= set(field.variables) and all(value and value > 0 for value in still)
        return field if covered else None

    def symbolic_in_class(self) -> tuple[Field, dict[str, Signomial]] | None:
        """Return `symbolic`, and in its symbols the first values of its totals that formulas give or read."""
        return with_starts(self.symbolic, self._general) if self.symbolic else None

    def value_of(self, name: str) -> Fraction | None:
        """Return the value that `--set` would replace, by its resolved id."""
        if self.long_run and name in self.long_run.first:
            return self.long_run.first[name]
        description = self.given.rules.description
        for process in description.processes:
            if process.law and name.startswith(f"{process.id}."):
                return process.law.local.get(name.partition(".")[2])
        written = self.adjustments.set.get(name, self.origin.state.get(name))
        if description.is_late and name in self.species and (quantity := self.description.quantities.get(name)):
            return quantity.initial if written is None and isinstance(quantity.initial, Fraction) else written
        return None if name in description.assignment_rules else self.initial(name)

    @cached_property
    def general_fluxes(self) -> tuple[Flux, ...] | None:
        """Fluxes of which the equations are a positive combination whatever the rate constants; None unless proved."""
        if (
            self._blockers
            or not self.species
            or (*self._general.species(self.adjustments.drop_outputs),) != self.species
        ):
            return None
        return general_fluxes(self._general, self.species)

    @cached_property
    def accidental_totals(self) -> tuple[Total, ...] | None:
        """The totals of `field` that exist only at these values; None if that is not known."""
        given = self.field
        if given is None or not given.totals:
            return None if given is None else ()
        general = self._general_field
        if general is None or not set(given.variables) <= set(general.variables):
            return None
        return tuple(total for total in given.totals if not is_general(total, given, general))

    @cached_property
    def catalysts(self) -> tuple[str, ...]:
        """The constant species that the laws hold as whole powers, and whose values are not zero or negative."""
        return catalysts(self.given, self.adjustments.drop_outputs)

    @property
    def turned_off(self) -> tuple[TurnedOff, ...]:
        """The reactions and rate rules from which a value of zero takes terms."""
        return tuple(self.given.turned_off())

    @property
    def balanced(self) -> tuple[str, ...]:
        """The species that are held constant because their terms cancel, not because they have none."""
        return tuple(name for name in self.held_constant if name in self.given.balanced)

    @cached_property
    def frozen(self) -> tuple[str, ...]:
        """The parameters in use that are computed once, from the initial state."""
        rules, moving = self.given.rules, set(self.given.variables)
        ruled = {*rules.description.rate_rules, *rules.description.assignment_rules}
        computed = [
            q.id
            for q in rules.description.quantities.values()
            if not isinstance(q.initial, Fraction | None) and not q.compartment and q.id not in ruled
        ]
        used = rules.used_by(part for part, _ in self.given.parts_of(self.species)) if computed else set()
        return tuple(name for name in computed if name in used and rules.reached([name], at_start=True) & moving)

    def initial(self, formula: Expression) -> Fraction | None:
        """Return the value of an id or a formula at time zero, if it has one; rounded if it is not rational."""
        return self.given.initial(formula)

    def field_at(self, values: Mapping[str, Fraction]) -> tuple[Field | None, tuple[Obstacle, ...]]:
        """Return `field` and `field_obstacles` with these values set too, at less cost than reading again."""
        moved = self.at(values)
        return moved.field, moved.field_obstacles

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
        if self.long_run and not self.adjustments.long_run:
            notes.append(f"The equations were taken as they stand at time {number_text(self.long_run.at_time or 0)}.")
            if self.long_run.simulated:
                notes.append(f"The values of {listing(self.long_run.simulated)} at that time were simulated.")
        if self.adjustments.drop_outputs and self.outputs:
            notes.append(f"Outputs were dropped, and nothing here is about them: {listing(self.outputs, 20)}.")
        return notes

    @property
    def _blockers(self) -> tuple[Obstacle, ...]:
        """The obstacles that need no algebra to see, and that stand in the way of every form."""
        obstacles = self.given.rules.description.obstacles
        ignored = {event.obstacle for event in self.description.events} if self.adjustments.ignore_events else ()
        return tuple(obstacle for obstacle in obstacles if obstacle not in ignored)

    def _beside_blockers(self, obstacles: Iterable[Obstacle]) -> list[Obstacle]:
        """Leave out that nothing changes, where the equations are missing because they could not be read."""
        is_unread = any(o.code != "events" for o in self._blockers)
        return [o for o in obstacles if not (is_unread and o.code == "no-dynamics")]

    @cached_property
    def _mass_action(self) -> tuple[Kinetics | None, list[Obstacle]]:
        return mass_action_of(self.given, self.species)

    @cached_property
    def _field(self) -> FieldOrObstacles:
        return field_of(self.given, self.adjustments.drop_outputs, self.adjustments.without)

    @property
    def general(self) -> Derivatives:
        """The derivatives with the parameters as symbols."""
        return self._general

    @cached_property
    def _general(self) -> Derivatives:
        return symbolic(self.given.rules, self.given.kept)

    @cached_property
    def _general_field(self) -> Field | None:
        return field_of(self._general, self.adjustments.drop_outputs, self.adjustments.without)[0]

    def _unsupported(self) -> UnsupportedError:
        first = self.obstacles[0]
        remedy = f" Try {first.remedy}." if first.remedy else ""
        return UnsupportedError(f"{self.origin.source} is not mass action. {first.message}{remedy}")

    def __repr__(self) -> str:
        kind = "mass action" if self.kinetics else "not mass action"
        return f"<Model {self.origin.source}: {len(self.variables)} variables, {kind}>"


def _variables_of(given: Derivatives, adjustments: Adjustments) -> tuple[Variable, ...]:
    names = given.species(adjustments.drop_outputs, adjustments.without)
    quantities = (given.rules.description.quantities[name] for name in names)
    return tuple(Variable(q.id, q.name, q.kind, given.initial(q.id), q.compartment) for q in quantities)


def assemble(written: Description, origin: Origin, adjustments: Adjustments, kept: Collection[str] = ()) -> Model:
    """Derive the model that is `written`, under `adjustments`. The constant species `kept` are variables too."""
    model = Model.of(origin, written, adjustments, kept)
    # Worked out now, so that a fault of the model is an error of reading it, and the work is within the time limit.
    _ = model.obstacles, model.compartments, model.held_constant
    return model


def keeping(model: Model, names: Collection[str]) -> Model:
    """Return the model with these constant species, such as its `catalysts`, as variables whose derivative is zero."""
    return assemble(model.description, model.origin, model.adjustments, names)

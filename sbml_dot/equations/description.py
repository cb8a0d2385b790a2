"""A model in plain values, free of any library: what every source becomes before its ODE is derived."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fractions import Fraction
from functools import cached_property
from typing import Literal

from ..crn.complexes import Complex
from ..crn.network import Reaction
from ..errors import OptionError
from .formula.evaluation import Definition
from .formula.expression import ZERO, Apply, Expression, apply, walk
from .vector_field import closure

Kind = Literal["concentration", "amount", "value"]

_PLAIN = frozenset({"plus", "minus", "times", "divide", "power", "root", "call"})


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
class Quantity:
    """A species, compartment, parameter or named stoichiometry. `initial` is the first value of its id."""

    id: str
    name: str = ""
    kind: Kind = "value"
    initial: Expression | None = None
    compartment: str | None = None
    boundary: bool = False
    constant: bool = False
    conversion_factor: str | None = None
    units: str = ""


@dataclass(frozen=True)
class Process:
    """A reaction as written, with a stoichiometry for each reference to a species."""

    id: str
    reactants: tuple[tuple[str, Expression], ...]
    products: tuple[tuple[str, Expression], ...]
    reversible: bool
    law: Definition | None
    name: str = ""


@dataclass(frozen=True)
class Event:
    """Assignments that are made `delay` after the trigger turns true, by the rules of SBML Level 3.

    Attributes:
        starts_true: Whether the trigger counts as true just before time 0.
        persistent: Whether it still fires if the trigger has turned false again by then.
        values_from_trigger: Whether the new values are computed when it is triggered, and not when it fires.
    """

    id: str
    trigger: Expression
    assignments: tuple[tuple[str, Expression], ...]
    delay: Expression | None = None
    priority: Expression | None = None
    starts_true: bool = True
    persistent: bool = True
    values_from_trigger: bool = True

    @property
    def formulas(self) -> list[Expression]:
        """All that it computes."""
        return [self.trigger, self.delay or ZERO, self.priority or ZERO, *(value for _, value in self.assignments)]

    @property
    def obstacle(self) -> Obstacle:
        """What the event is to a question about the model as written."""
        changed = ", ".join(name for name, _ in self.assignments) or "nothing"
        return Obstacle("events", self.id, f"Event {self.id} changes {changed} at certain moments.", "--ignore-events")


def algebraic_obstacle(label: str) -> Obstacle:
    """Return what an algebraic rule is to a question about the model as written."""
    message = f"Rule {label} is algebraic, so the model is not a system of differential equations alone."
    return Obstacle("algebraic", f"rule {label}", message)


def holds(formula: Expression, *operators: str) -> bool:
    """Tell whether any of these operators occurs."""
    return any(type(node) is Apply and node.operator in operators for node in walk(formula))


def power_law(source: Complex, *factors: Expression) -> Expression:
    """Return the factors times the monomial of a complex."""
    powers = (name if n == 1 else apply("power", name, Fraction(n)) for name, n in source.terms)
    return apply("times", *factors, *powers)


def mass_action(reaction: Reaction, *factors: Expression) -> Process:
    """Return an irreversible reaction whose law is the factors times the monomial of its reactants."""
    left, right = (
        tuple((name, Fraction(n)) for name, n in side.terms) for side in (reaction.reactants, reaction.products)
    )
    return Process(reaction.id, left, right, False, Definition(power_law(reaction.reactants, *factors)))


@dataclass(frozen=True)
class Description:
    """Everything that decides a model's equations.

    Attributes:
        obstacles: What needs no algebra to see. Each event and each algebraic rule has one here.
        complexes: The columns of a given matrix Y.
        algebraic_rules: Formulas that are zero at all times, by their labels.
        ignores_case: Whether a user may spell an id in any case.
        pinned: In a long run, the ids that its schedule reads or sets. What is proved holds at their values only.
        is_late: Whether the initial values only fix the totals, and are no state that the trajectory passes through.
        simulated: The ids whose values here may depend on any other id, as those from a simulation do.
    """

    id: str = ""
    name: str = ""
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    processes: tuple[Process, ...] = ()
    assignment_rules: Mapping[str, Definition] = field(default_factory=dict)
    rate_rules: Mapping[str, Definition] = field(default_factory=dict)
    functions: Mapping[str, Definition] = field(default_factory=dict)
    obstacles: tuple[Obstacle, ...] = ()
    notes: tuple[str, ...] = ()
    complexes: tuple[Complex, ...] = ()
    events: tuple[Event, ...] = ()
    algebraic_rules: Mapping[str, Expression] = field(default_factory=dict)
    time_units: str = ""
    flux_units: str = ""
    ignores_case: bool = False
    pinned: frozenset[str] = frozenset()
    is_late: bool = False
    simulated: tuple[str, ...] = ()

    @cached_property
    def _local_ids(self) -> dict[str, None]:
        return dict.fromkeys(f"{p.id}.{key}" for p in self.processes if p.law for key in p.law.local)

    @cached_property
    def may_have_long_run(self) -> bool:
        """Whether there is an event, an algebraic rule, time, a delay, or a variable that could be a clock."""
        if self.events or self.algebraic_rules or self._operators & {"time", "delay"} or self.steady_supplies:
            return True
        return any(map(self._is_steady, self.rate_rules.values()))

    @cached_property
    def steady_supplies(self) -> list[str]:
        """The species whose reactions depend on no variable. Under plain laws alone, none is taken for a clock."""
        if self._operators <= _PLAIN and not self.events:
            return []
        varying = (p for p in self.processes if not (p.law and self._is_steady(p.law)))
        others = {name for p in varying for name, _ in (*p.reactants, *p.products)}.union(self.rate_rules)
        return [name for name in self.quantities if name in self._moving and name not in others]

    @cached_property
    def _operators(self) -> set[str]:
        laws = (process.law for process in self.processes if process.law)
        formulas = (*self.assignment_rules.values(), *self.rate_rules.values(), *self.functions.values(), *laws)
        return {node.operator for each in formulas for node in walk(each.formula) if type(node) is Apply}

    @cached_property
    def _moving(self) -> set[str]:
        reacting = (self.quantities[name] for p in self.processes for name, _ in (*p.reactants, *p.products))
        return {q.id for q in reacting if not (q.boundary or q.constant)}.union(self.rate_rules)

    def _is_steady(self, rate: Definition) -> bool:
        rules, moving = self.assignment_rules, self._moving
        return moving.isdisjoint(rate.needs) and moving.isdisjoint(
            closure(rate.needs, lambda name: rules[name].needs if name in rules else ())
        )

    def resolve(self, name: str) -> str:
        """Return the id that a user's `name` stands for; a reaction's own parameter is REACTION.ID, or REACTION_ID."""
        local = self._local_ids
        if name in self.quantities or name in local:
            return name
        matches = [full for full in local if name in (full.partition(".")[2], full.replace(".", "_"))]
        matches += [key for key in self.quantities if key.lower() == name.lower()] if self.ignores_case else []
        if len(matches) == 1:
            return matches[0]
        if matches:
            raise OptionError(f"--set {name}: several reactions have their own {name}; name one, as in {matches[0]}")
        named = [q.id for q in self.quantities.values() if q.name == name]
        close = named[:1] or get_close_matches(name, [*self.quantities, *local], 1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise OptionError(f"--set {name}: the model has no parameter, species or compartment with this id.{hint}")

    def with_values(self, values: Mapping[str, Fraction]) -> "Description":
        """Put these values, by resolved id, in place of initial values and assignment rules."""
        if not values:
            return self
        quantities = {
            key: replace(q, initial=values[key]) if key in values else q for key, q in self.quantities.items()
        }
        processes = tuple(
            replace(p, law=Definition(p.law.formula, {k: values.get(f"{p.id}.{k}", v) for k, v in p.law.local.items()}))
            if p.law and p.law.local
            else p
            for p in self.processes
        )
        rules = {key: rule for key, rule in self.assignment_rules.items() if key not in values}
        return replace(self, quantities=quantities, processes=processes, assignment_rules=rules)

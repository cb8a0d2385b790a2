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
from .formula.expression import Expression, apply

Kind = Literal["concentration", "amount", "value"]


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


@dataclass(frozen=True)
class Process:
    """A reaction as written, with a stoichiometry for each reference to a species."""

    id: str
    reactants: tuple[tuple[str, Expression], ...]
    products: tuple[tuple[str, Expression], ...]
    reversible: bool
    law: Definition | None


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

    `obstacles` holds what needs no algebra to see, and `complexes` the columns of a given matrix Y.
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

    @cached_property
    def _local_ids(self) -> dict[str, None]:
        return dict.fromkeys(f"{p.id}.{key}" for p in self.processes if p.law for key in p.law.local)

    def resolve(self, name: str) -> str:
        """Return the id that a user's `name` stands for; a reaction's own parameter is REACTION.ID."""
        local = self._local_ids
        if name in self.quantities or name in local:
            return name
        matches = [full for full in local if name == full.partition(".")[2]]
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

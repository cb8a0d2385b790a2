"""The formula for the time derivative of every quantity, by the rules of SBML."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from .description import Description, Process, Quantity
from .formula.evaluation import Definition, circular
from .formula.expression import MINUS_ONE, ONE, ZERO, Apply, Expression, apply, rate_symbol
from .vector_field import closure

# After an id, it stands for the first value of that id.
AT_START = "(0)"


class Contribution(NamedTuple):
    """What one reaction, one rule or the growth of a compartment adds to one derivative: `rate` times `factors`."""

    origin: str
    place: str
    rate: Expression
    factors: tuple[Expression, ...] = ()

    @property
    def formula(self) -> Expression:
        """The whole product."""
        return apply("times", *self.factors, self.rate)


@dataclass(frozen=True)
class Rules:
    """A description's formulas, by the names that they define.

    Attributes:
        parts: Those of the derivative of each quantity that has any.
        definitions: What holds at all times.
        starts: What holds at time zero.
    """

    description: Description
    parts: Mapping[str, list[Contribution]]
    definitions: Mapping[str, Definition]
    starts: Mapping[str, Definition]

    def reached(self, names: Iterable[str], at_start: bool = False) -> set[str]:
        """Return `names` and all that their formulas use, directly or not."""
        definitions, functions = self.starts if at_start else self.definitions, self.description.functions
        return closure(names, lambda name: d.needs if (d := definitions.get(name) or functions.get(name)) else ())

    def is_given(self, name: str) -> bool:
        """Tell whether a value is the user's to give, and does not follow from others."""
        definition, quantity = self.starts.get(name), self.description.quantities.get(name)
        if definition is None or quantity is None or isinstance(definition.formula, Fraction):
            return True
        return all(other in self.description.functions or other == quantity.compartment for other in definition.needs)

    def used_by(self, parts: Iterable[Contribution]) -> set[str]:
        """Return all that the formulas of `parts` use, directly or not."""
        return self.reached(Definition(Apply("plus", tuple(part.formula for part in parts))).needs)


def rules_of(description: Description) -> Rules:
    """Return the rules of a description. Raises InputError if they are circular."""
    parts = _parts(description)
    laws = {p.id: p.law for p in description.processes if p.law}
    # Named, so that each is worked out once and not for every reaction.
    alike = {_yield_symbol(q): q for q in description.quantities.values()}
    yields = {name: Definition(yield_factor(q)) for name, q in alike.items()}
    definitions = {**laws, **description.assignment_rules, **yields}
    starts = {q.id: Definition(q.initial) for q in description.quantities.values() if q.initial is not None}
    computed = (start for start in starts.values() if type(start.formula) is not Fraction)
    users = [*definitions.values(), *computed, *description.rate_rules.values()]
    definitions |= _rates_of_change(description, parts, users)
    starts |= definitions
    _refuse_cycles({**starts, **description.functions})
    return Rules(description, parts, definitions | _inert_species(description, parts), starts)


def _rates_of_change(
    description: Description, parts: Mapping[str, list[Contribution]], users: Collection[Definition]
) -> dict[str, Definition]:
    """Define the derivatives that rateOf, or a species in a changing compartment, asks for."""
    wanted = {name[:-1] for user in users for name in user.needs if name.endswith("'")}
    wanted |= {q.compartment for q in description.quantities.values() if q.compartment}
    return {
        rate_symbol(name): Definition(
            apply("drift", name)
            if name in description.assignment_rules
            else Apply("plus", tuple(part.formula for part in parts.get(name, ())))
        )
        for name in sorted(wanted & description.quantities.keys())
    }


def net_stoichiometry(process: Process) -> dict[str, Expression]:
    """Return how many of each species the reaction makes, leaving out those that it surely leaves alone."""
    signed = [*process.products, *[(name, _minus(count)) for name, count in process.reactants]]
    net = dict(signed)
    if len(net) < len(signed):
        counts: dict[str, list[Expression]] = {}
        for name, count in signed:
            counts.setdefault(name, []).append(count)
        for name, listed in counts.items():
            if len(listed) > 1:
                numbers = [count for count in listed if isinstance(count, Fraction)]
                net[name] = sum(numbers, ZERO) if len(numbers) == len(listed) else Apply("plus", tuple(listed))
    return {name: count for name, count in net.items() if count is ONE or count is MINUS_ONE or count}


def _minus(count: Expression) -> Expression:
    if count is ONE:
        return MINUS_ONE
    return -count if isinstance(count, Fraction) else apply("minus", count)


def yield_factor(species: Quantity) -> Expression:
    """Return the change in a species' value for each unit of it that a reaction makes."""
    factor: Expression = species.conversion_factor or ONE
    if species.kind == "concentration" and species.compartment:
        return apply("divide", factor, species.compartment)
    return factor


def _yield_symbol(species: Quantity) -> str:
    return f"{species.conversion_factor or 1}/{(species.kind == 'concentration' and species.compartment) or 1}"


def _parts(description: Description) -> dict[str, list[Contribution]]:
    ruled = {*description.rate_rules, *description.assignment_rules}
    parts = {
        name: [Contribution(name, f"the rate rule for {name}", r.formula)] for name, r in description.rate_rules.items()
    }
    free = (q for q in description.quantities.values() if not (q.boundary or q.constant or q.id in ruled))
    yields = {q.id: _yield_symbol(q) for q in free}
    for process in description.processes:
        place = f"the rate law of reaction {process.id}"
        for name, count in net_stoichiometry(process).items():
            if name in yields:
                parts.setdefault(name, []).append(Contribution(process.id, place, process.id, (count, yields[name])))
    for name, species in description.quantities.items():
        volume = species.compartment
        if volume in ruled and volume and species.kind == "concentration" and name not in ruled:
            dilution = apply("minus", apply("divide", apply("times", name, rate_symbol(volume)), volume))
            parts.setdefault(name, []).append(Contribution(volume, f"the dilution in compartment {volume}", dilution))
    return parts


def _inert_species(description: Description, parts: Mapping[str, list[Contribution]]) -> dict[str, Definition]:
    """Define each concentration that only dilution changes as its constant amount over the volume."""
    return {
        name: Definition(apply("divide", apply("times", name + AT_START, volume + AT_START), volume))
        for name, listed in parts.items()
        if (volume := description.quantities[name].compartment) and [part.origin for part in listed] == [volume]
    }


def _refuse_cycles(definitions: Mapping[str, Definition]) -> None:
    graph = {name: d.needs for name, d in definitions.items() if type(d.formula) is not Fraction}
    # Most names are plain numbers, which are on no cycle.
    graph = {name: inner for name, needs in graph.items() if (inner := [other for other in needs if other in graph])}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        raise circular(error.args[1][::-1]) from None

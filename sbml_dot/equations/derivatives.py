"""The time derivative of every quantity, by the rules of SBML."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from .. import clock
from .description import Description, Process, Quantity
from .formula.algebra import Opaque, Polynomial, Value, number_of, polynomial_of
from .formula.evaluation import TIME, Definition, Evaluator, circular, unset
from .formula.expression import ONE, ZERO, Apply, Expression, apply, rate_symbol

# After an id, it stands for the first value of that id.
_AT_START = "(0)"
_NO_LAW = Opaque("no-law", "is missing, so the model has no complete equations")


@dataclass(frozen=True)
class Part:
    """What one reaction, one rule or the growth of a compartment adds to one derivative."""

    origin: str
    place: str
    formula: Expression


class Derivatives:
    """Expands the derivatives, and folds into the constants each variable whose derivative is zero.

    Attributes:
        variables: The ids that change in time, in the model's order.
        terms: The value of each part of each variable's derivative.
        folded: Whether something that could change is constant with these values.
    """

    def __init__(self, description: Description) -> None:
        self._description = description
        self._parts = _parts(description)
        laws = {p.id: p.law for p in description.processes if p.law}
        # Named, so that each is worked out once and not for every reaction.
        yields = {_yield_symbol(q): Definition(yield_factor(q)) for q in description.quantities.values()}
        self._definitions = {**laws, **description.assignment_rules, **yields}
        self._lawless = {p.id for p in description.processes if not p.law}
        starts = {q.id: Definition(q.initial) for q in description.quantities.values() if q.initial is not None}
        self._add_rates_of_change([*self._definitions.values(), *starts.values(), *description.rate_rules.values()])
        self._starts = starts | self._definitions
        _refuse_cycles({**self._starts, **description.functions})
        self._definitions |= _inert_species(description, self._parts)
        self.variables = [
            name for name in description.quantities if name in self._parts and name not in self._definitions
        ]
        self.folded = False
        self._start = self._at_start()
        self.terms: dict[str, list[tuple[Part, Polynomial | Opaque]]] = {}
        self._expand()
        while still := {name for name in self.variables if self._is_still(name)}:
            self.variables = [name for name in self.variables if name not in still]
            self.folded |= any(self._could_move(name) for name in still)
            if not still & self.inputs():
                self.terms = {name: self.terms[name] for name in self.variables}
                break
            self._expand()
        # Taken now, because reading the initial state would set them for no reason.
        self.irregular = self._now.irregular or self._start.irregular or self.folded
        self.rounded = self._now.rounded or self._start.rounded

    def initial(self, formula: Expression) -> Fraction | None:
        """Return the value of a formula at time zero, if it has one."""
        return formula if isinstance(formula, Fraction) else number_of(self._start.expand(formula))

    def current(self, name: str) -> Value:
        """Return the value of a name at any time, in terms of the variables."""
        return self._now.value(name)

    def inputs(self) -> set[str]:
        """Return the names that some derivative depends on."""
        polynomials = [value for terms in self.terms.values() for _, value in terms if isinstance(value, dict)]
        found = {name for polynomial in polynomials for monomial in polynomial for name, _ in monomial}
        opaque = [part for terms in self.terms.values() for part, value in terms if isinstance(value, Opaque)]
        return found | self.reached(Definition(Apply("plus", tuple(part.formula for part in opaque))).needs)

    def reached(self, names: Iterable[str], at_start: bool = False) -> set[str]:
        """Return `names` and all that their formulas use, directly or not."""
        definitions = self._starts if at_start else self._definitions
        found, pending = set(), list(names)
        while pending:
            name = pending.pop()
            if name not in found:
                found.add(name)
                if definition := definitions.get(name) or self._description.functions.get(name):
                    pending += definition.needs
        return found

    def _at_start(self) -> Evaluator:
        def outside(name: str) -> Value:
            if name in self._description.quantities:
                return unset(name)
            if name in self._lawless:
                return _NO_LAW
            return Opaque("undefined", f"uses {name.rstrip(chr(39))}, which the model does not define")

        return Evaluator(self._starts, self._description.functions, outside, time={})

    def _expand(self) -> None:
        moving = set(self.variables)

        def outside(name: str) -> Value:
            return {((name, 1),): ONE} if name in moving else self._start.value(name.removesuffix(_AT_START))

        self._now = Evaluator(self._definitions, self._description.functions, outside, TIME)
        self.terms = {}
        for name in self.variables:
            clock.check()
            self.terms[name] = [(part, polynomial_of(self._now.expand(part.formula))) for part in self._parts[name]]

    def _is_still(self, name: str) -> bool:
        total: dict[object, Fraction] = {}
        for _, value in self.terms[name]:
            if isinstance(value, Opaque):
                return False
            for monomial, coefficient in value.items():
                total[monomial] = total[monomial] + coefficient if monomial in total else coefficient
        return not any(total.values())

    def _could_move(self, name: str) -> bool:
        return any(value for _, value in self.terms[name])

    def _add_rates_of_change(self, users: Collection[Definition]) -> None:
        """Define the derivatives that rateOf, or a species in a changing compartment, asks for."""
        wanted = {name[:-1] for user in users for name in user.needs if name.endswith("'")}
        wanted |= {q.compartment for q in self._description.quantities.values() if q.compartment}
        for name in sorted(wanted & self._description.quantities.keys()):
            if name in self._description.assignment_rules:
                formula = apply("drift", name)
            else:
                formula = Apply("plus", tuple(part.formula for part in self._parts.get(name, ())))
            self._definitions[rate_symbol(name)] = Definition(formula)


def net_stoichiometry(process: Process) -> dict[str, Expression]:
    """Return how many of each species the reaction makes, leaving out those that it surely leaves alone."""
    counts: dict[str, list[Expression]] = {}
    for name, count in process.products:
        counts.setdefault(name, []).append(count)
    for name, count in process.reactants:
        counts.setdefault(name, []).append(-count if isinstance(count, Fraction) else apply("minus", count))
    net: dict[str, Expression] = {}
    for name, listed in counts.items():
        numbers = [count for count in listed if isinstance(count, Fraction)]
        if len(listed) == 1:
            net[name] = listed[0]
        else:
            net[name] = sum(numbers, ZERO) if len(numbers) == len(listed) else Apply("plus", tuple(listed))
    return {name: count for name, count in net.items() if count}


def yield_factor(species: Quantity) -> Expression:
    """Return the change in a species' value for each unit of it that a reaction makes."""
    factor: Expression = species.conversion_factor or ONE
    if species.kind == "concentration" and species.compartment:
        return apply("divide", factor, species.compartment)
    return factor


def _yield_symbol(species: Quantity) -> str:
    return f"{species.conversion_factor or 1}/{(species.kind == 'concentration' and species.compartment) or 1}"


def _parts(description: Description) -> dict[str, list[Part]]:
    ruled = {*description.rate_rules, *description.assignment_rules}
    parts = {name: [Part(name, f"the rate rule for {name}", r.formula)] for name, r in description.rate_rules.items()}
    for process in description.processes:
        place = f"the rate law of reaction {process.id}"
        for name, count in net_stoichiometry(process).items():
            species = description.quantities[name]
            if not (species.boundary or species.constant or name in ruled):
                formula = apply("times", count, _yield_symbol(species), process.id)
                parts.setdefault(name, []).append(Part(process.id, place, formula))
    for name, species in description.quantities.items():
        volume = species.compartment
        if volume in ruled and volume and species.kind == "concentration" and name not in ruled:
            dilution = apply("minus", apply("divide", apply("times", name, rate_symbol(volume)), volume))
            parts.setdefault(name, []).append(Part(volume, f"the dilution in compartment {volume}", dilution))
    return parts


def _inert_species(description: Description, parts: Mapping[str, list[Part]]) -> dict[str, Definition]:
    """Define each concentration that only dilution changes as its constant amount over the volume."""
    return {
        name: Definition(apply("divide", apply("times", name + _AT_START, volume + _AT_START), volume))
        for name, listed in parts.items()
        if (volume := description.quantities[name].compartment) and [part.origin for part in listed] == [volume]
    }


def _refuse_cycles(definitions: Mapping[str, Definition]) -> None:
    graph = {name: d.needs for name, d in definitions.items() if not isinstance(d.formula, Fraction)}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        raise circular(error.args[1][::-1]) from None

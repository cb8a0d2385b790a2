"""Copy what decides the equations out of a libsbml document, of any level."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from libsbml import ASTNode, FunctionDefinition, KineticLaw, Parameter, Reaction, Species, SpeciesReference

from ...crn.notation import listing
from ...equations.description import Description, Event, Kind, Obstacle, Process, Quantity, algebraic_obstacle
from ...equations.formula.evaluation import Definition
from ...equations.formula.expression import ONE, ZERO, Expression, apply, rate_symbol, substitute
from ...errors import InputError
from ...runtime import clock, limits
from .library import invalid, members, pointers
from .mathml import NONFINITE, Exact, decimal_of, expression_of
from .units import Units, per

# Packages that mark themselves required, yet leave the equations as they are once flattened.
_UNDERSTOOD = ("comp", "l3v2extendedmath", "distrib", "layout", "render", "layout_L2", "groups", "fbc")


def describe(document: Any, exact: Exact = decimal_of) -> Description:
    """Return the description of a document's model."""
    return _Extraction(document, exact).description


def is_point(compartment: Any) -> bool:
    """Tell whether a compartment can have no size, so that its species are amounts. In Level 3 any can have one."""
    return bool(compartment.getLevel() < 3 and compartment.getSpatialDimensions() == 0 and not compartment.isSetSize())


class _Extraction:
    def __init__(self, document: Any, exact: Exact) -> None:
        model = document.getModel()
        self._level, self._exact, self._units = document.getLevel(), exact, Units(model)
        self._algebraic_rules: dict[str, Expression] = {}
        self._quantities: dict[str, Quantity] = {}
        self._rules: dict[str, dict[str, Definition]] = {"assignment": {}, "rate": {}}
        self._obstacles = list(package_obstacles(document))
        self._notes: list[str] = []
        self._uncounted: list[tuple[str, str]] = []
        self._read_quantities(model)
        processes = tuple(self._process(reaction) for reaction in pointers(model.getListOfReactions()))
        self._read_rules(model)
        events = tuple(self._event(event, n) for n, event in enumerate(members(model.getListOfEvents()), 1))
        self._default_sizes(model)
        self._default_counts()
        self._check(processes)
        self.description = Description(
            id=model.getId(),
            name=model.getName(),
            quantities=self._quantities,
            processes=processes,
            assignment_rules=self._rules["assignment"],
            rate_rules=self._rules["rate"],
            functions=dict(self._functions(model)),
            obstacles=(*self._obstacles, *(event.obstacle for event in events)),
            notes=tuple(self._notes),
            events=events,
            algebraic_rules=self._algebraic_rules,
            time_units=self._units.of_model("time"),
            flux_units=per(self._units.of_model("extent"), self._units.of_model("time")),
        )

    def _add(self, quantity: Quantity) -> None:
        if quantity.id in self._quantities:
            raise invalid(f"the id {quantity.id} is used twice")
        self._quantities[quantity.id] = quantity

    def _read_quantities(self, model: Any) -> None:
        compartments = {c.getId(): c for c in members(model.getListOfCompartments())}
        points = {name for name, compartment in compartments.items() if is_point(compartment)}
        units = self._units
        sizes = {name: units.of_compartment(compartment) for name, compartment in compartments.items()}
        substance = units.of_model("substance")
        doubled = []
        factor = model.getConversionFactor()
        for species in pointers(model.getListOfSpecies()):
            place = Species.getCompartment(species)
            if place not in compartments:
                raise invalid(f"species {Species.getId(species)} is in compartment {place!r}, which is not defined")
            kind: Kind = "amount" if Species.getHasOnlySubstanceUnits(species) or place in points else "concentration"
            if Species.isSetInitialAmount(species) and Species.isSetInitialConcentration(species):
                doubled.append(Species.getId(species))
            amount = units.named(Species.getSubstanceUnits(species)) or substance
            self._add(
                Quantity(
                    Species.getId(species),
                    Species.getName(species) if self._level > 1 else "",
                    kind,
                    self._initial_value(species, kind, place),
                    place,
                    Species.getBoundaryCondition(species),
                    Species.getConstant(species),
                    Species.getConversionFactor(species) or factor or None,
                    amount if kind == "amount" else per(amount, sizes[place]),
                )
            )
        if doubled:
            self._notes.append(
                f"Of an initial amount and an initial concentration, the second is taken, as simulators do: "
                f"{listing(doubled)}."
            )
        for parameter in pointers(model.getListOfParameters()):
            self._add(
                Quantity(
                    Parameter.getId(parameter),
                    Parameter.getName(parameter),
                    initial=self._value(parameter),
                    constant=Parameter.getConstant(parameter),
                    units=units.named(Parameter.getUnits(parameter)),
                )
            )
        for name, compartment in compartments.items():
            sized = compartment.isSetSize() or self._level == 1
            size = self._exact(compartment.getSize()) if sized else ONE if name in points else None
            self._add(
                Quantity(
                    name, compartment.getName(), initial=size, constant=compartment.getConstant(), units=sizes[name]
                )
            )

    def _default_sizes(self, model: Any) -> None:
        for name in (compartment.getId() for compartment in members(model.getListOfCompartments())):
            if self._quantities[name].initial is None and name not in self._rules["assignment"]:
                self._quantities[name] = replace(self._quantities[name], initial=ONE)
                self._notes.append(f"Compartment {name} has no size; it is taken as 1, as simulators do.")

    def _default_counts(self) -> None:
        reactions = {}
        for reaction, name in self._uncounted:
            if name and (self._quantities[name].initial is not None or name in self._rules["assignment"]):
                continue
            if name:
                self._quantities[name] = replace(self._quantities[name], initial=ONE)
            reactions[reaction] = True
        if reactions:
            self._notes.append(
                f"Where no stoichiometry is given, it is taken as 1, as simulators do: in {listing(reactions)}."
            )

    def _process(self, reaction: Any) -> Process:
        clock.check()
        name = Reaction.getId(reaction)
        if Reaction.getFast(reaction):
            message = f"Reaction {name} is marked fast, which makes it an equilibrium and not a rate."
            self._obstacles.append(Obstacle("algebraic", name, message))
        law = Reaction.getKineticLaw(reaction)
        definition = None
        if law is not None and (formula := self._formula(law, f"reaction {name}")) is not None:
            own = (KineticLaw.getListOfLocalParameters if self._level == 3 else KineticLaw.getListOfParameters)(
                law.this
            )
            local = {Parameter.getId(parameter): self._value(parameter) for parameter in pointers(own)}
            definition = Definition(formula, local)
            # A law's own parameter is constant, whatever a global one of the same id does.
            if local and (rates := {rate_symbol(key) for key in local}.intersection(definition.needs)):
                definition = Definition(substitute(formula, dict.fromkeys(rates, ZERO)), local)
        reactants, products = (
            tuple(
                (SpeciesReference.getSpecies(reference), self._stoichiometry(reference, name))
                for reference in pointers(side)
            )
            for side in (Reaction.getListOfReactants(reaction), Reaction.getListOfProducts(reaction))
        )
        return Process(
            name,
            reactants,
            products,
            Reaction.getReversible(reaction),
            definition,
            Reaction.getName(reaction) if self._level > 1 else "",
        )

    def _stoichiometry(self, reference: Any, reaction: str) -> Expression:
        count: Expression | None = self._exact(SpeciesReference.getStoichiometry(reference))
        if self._level < 3:
            if SpeciesReference.isSetStoichiometryMath(reference):
                count = self._formula(SpeciesReference.getStoichiometryMath(reference), f"reaction {reaction}")
            elif count is not None and SpeciesReference.getDenominator(reference) != 1:
                count = apply("divide", count, Fraction(SpeciesReference.getDenominator(reference)))
        else:
            name = str(SpeciesReference.getId(reference))
            if count is None and not SpeciesReference.isSetStoichiometry(reference):
                self._uncounted.append((reaction, name))
                count = None if name else ONE
            if name:
                self._add(Quantity(name, initial=count, constant=SpeciesReference.getConstant(reference)))
                return name
        if count is None:
            message = f"Reaction {reaction} gives no finite stoichiometry for {SpeciesReference.getSpecies(reference)}."
            self._obstacles.append(Obstacle("undefined", reaction, message))
        return ONE if count is None else count

    def _read_rules(self, model: Any) -> None:
        for number, rule in enumerate(members(model.getListOfRules()), 1):
            name = rule.getVariable()
            if rule.isAlgebraic():
                label = rule.getIdAttribute() or f"number {number}"
                self._obstacles.append(algebraic_obstacle(label))
                self._algebraic_rules[label] = self._formula(rule, f"rule {label}") or ZERO
            elif (formula := self._formula(rule, f"the rule for {name}")) is not None:
                if name and name not in self._quantities and not rule.isRate():
                    self._add(Quantity(name))
                    self._notes.append(f"A rule assigns {name}, which is not declared; it is taken as a parameter.")
                self._require(name, "a rule")
                if any(name in rules for rules in self._rules.values()):
                    raise invalid(f"{name} has two rules")
                self._rules["rate" if rule.isRate() else "assignment"][name] = Definition(formula)
        assigned = set()
        for assignment in members(model.getListOfInitialAssignments()):
            name = assignment.getSymbol()
            if (formula := self._formula(assignment, f"the initial assignment to {name}")) is not None:
                self._require(name, "an initial assignment")
                if name in assigned:
                    self._notes.append(f"{name} has several initial assignments, of which the last is taken.")
                assigned.add(name)
                self._quantities[name] = replace(self._quantities[name], initial=formula)

    def _event(self, event: Any, number: int) -> Event:
        def formula(element: Any) -> Expression | None:
            try:
                return None if element is None else self._formula(element, "an event")
            except InputError:
                # The equations can be read all the same, and only the long run is refused.
                return NONFINITE

        trigger = event.getTrigger()
        assignments = [(each.getVariable(), formula(each)) for each in members(event.getListOfEventAssignments())]
        return Event(
            event.getId() or f"number {number}",
            formula(trigger) or ZERO,
            tuple((name, value) for name, value in assignments if value is not None),
            formula(event.getDelay()),
            formula(event.getPriority()),
            trigger is None or self._level < 3 or trigger.getInitialValue(),
            trigger is None or self._level < 3 or trigger.getPersistent(),
            event.getUseValuesFromTriggerTime(),
        )

    def _check(self, processes: tuple[Process, ...]) -> None:
        seen = set()
        ruled = {}
        for process in processes:
            if process.id in seen or process.id in self._quantities:
                raise invalid(f"the id {process.id} is used twice")
            seen.add(process.id)
            for name, _ in (*process.reactants, *process.products):
                if name not in self._quantities or not self._quantities[name].compartment:
                    raise invalid(f"reaction {process.id} names {name!r}, which is not a species")
                if not self._quantities[name].boundary and any(name in rules for rules in self._rules.values()):
                    ruled[name] = self._quantities[name] = replace(self._quantities[name], boundary=True)
        if ruled:
            self._notes.append(
                f"Where both a reaction and a rule change a species, the rule alone counts, as in libRoadRunner: "
                f"{listing(ruled)}."
            )

    def _require(self, name: str, user: str) -> None:
        if name not in self._quantities:
            raise invalid(f"{user} names {name!r}, which is not defined")

    def _value(self, parameter: Any) -> Fraction | None:
        return self._exact(Parameter.getValue(parameter)) if Parameter.isSetValue(parameter) else None

    def _formula(self, element: Any, place: str) -> Expression | None:
        node = type(element).getMath(element.this)
        with limits.prefix_errors(f"in {place},"):
            return None if node is None else expression_of(node, self._exact)

    def _initial_value(self, species: Any, kind: Kind, compartment: str) -> Expression | None:
        if Species.isSetInitialConcentration(species):
            given, value = "concentration", self._exact(Species.getInitialConcentration(species))
        elif Species.isSetInitialAmount(species):
            given, value = "amount", self._exact(Species.getInitialAmount(species))
        else:
            return None
        if not value or given == kind:
            return value
        return apply("divide" if given == "amount" else "times", value, compartment)

    def _functions(self, model: Any) -> Iterator[tuple[str, Definition]]:
        for function in members(model.getListOfFunctionDefinitions()):
            if (body := function.getBody()) is not None:
                nodes = (FunctionDefinition.getArgument(function.this, i) for i in range(function.getNumArguments()))
                arguments = [ASTNode.getName(node.this) for node in nodes]
                # The rate of an argument must not be taken for that of a global quantity with the same id.
                rates = {rate_symbol(name): apply("rateOf", name) for name in arguments}
                yield (
                    function.getId(),
                    Definition(substitute(expression_of(body, self._exact), rates), dict.fromkeys(arguments)),
                )


def package_obstacles(document: Any) -> Iterator[Obstacle]:
    """Yield an obstacle for each package that a document requires, and that is not read."""
    if document.getLevel() < 3:
        return
    namespaces = document.getNamespaces()
    for i in range(namespaces.getLength()):
        name, uri = namespaces.getPrefix(i), namespaces.getURI(i)
        understood = any(f"/{package}/" in uri for package in _UNDERSTOOD) or name in _UNDERSTOOD
        if name and not understood and not uri.endswith("/core") and document.getPackageRequired(uri):
            yield Obstacle("package", name, f"The model needs the SBML package '{name}', which is not read.")

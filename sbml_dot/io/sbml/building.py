"""Write a description as SBML, and adjust a user's SBML so that a simulator can run it."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...equations.description import Description, Event, Process, Quantity
from ...equations.formula.expression import ZERO, apply
from ...equations.model import Model
from . import library
from .digits import LongNumbers
from .extraction import is_point
from .library import members
from .mathml import double_of, node_of


def sbml_of(description: Description) -> str:
    """Return a description as Level 3 Version 2."""
    document = library.restore().SBMLDocument(3, 2)
    add_description(document.createModel(), description)
    return library.to_text(document)


def add_description(model: Any, description: Description, compartments: Collection[str] = ()) -> dict[str, Any]:
    """Fill an empty libsbml model, and return its new quantities and reactions by id."""
    model.setId(description.id or "model")
    if description.name:
        model.setName(description.name)
    for name, function in description.functions.items():
        definition = model.createFunctionDefinition()
        definition.setId(name)
        definition.setMath(node_of(apply("lambda", *function.local, function.formula)))
    places = {*compartments, *(quantity.compartment for quantity in description.quantities.values())}
    changing = {*description.rate_rules, *description.assignment_rules}
    changing |= {name for event in description.events for name, _ in event.assignments}
    changing |= {q.id for q in description.quantities.values() if description.algebraic_rules and not q.constant}
    elements = {}
    for name, quantity in description.quantities.items():
        elements[name] = _add_quantity(model, quantity, name in places, name in changing)
        if not isinstance(quantity.initial, Fraction | None) and name not in description.assignment_rules:
            assignment = model.createInitialAssignment()
            assignment.setSymbol(name)
            assignment.setMath(node_of(quantity.initial))
    for rules, create in (
        (description.assignment_rules, model.createAssignmentRule),
        (description.rate_rules, model.createRateRule),
    ):
        for name, definition in rules.items():
            rule = create()
            rule.setVariable(name)
            rule.setMath(node_of(definition.formula))
    for formula in description.algebraic_rules.values():
        model.createAlgebraicRule().setMath(node_of(formula))
    for event in description.events:
        _add_event(model, event)
    return elements | {process.id: _add_process(model, process) for process in description.processes}


def _add_quantity(model: Any, quantity: Quantity, is_compartment: bool, changes: bool) -> Any:
    if quantity.compartment:
        element = model.createSpecies()
        element.setCompartment(quantity.compartment)
        element.setHasOnlySubstanceUnits(quantity.kind == "amount")
        element.setBoundaryCondition(quantity.boundary or quantity.constant)
        if quantity.conversion_factor:
            element.setConversionFactor(quantity.conversion_factor)
        set_value = element.setInitialAmount if quantity.kind == "amount" else element.setInitialConcentration
    elif is_compartment:
        element = model.createCompartment()
        element.setSpatialDimensions(3)
        set_value = element.setSize
    else:
        element = model.createParameter()
        set_value = element.setValue
    element.setId(quantity.id)
    element.setConstant(not (changes or quantity.compartment))
    if quantity.name:
        element.setName(quantity.name)
    if isinstance(quantity.initial, Fraction):
        set_value(double_of(quantity.initial))
    return element


def _add_process(model: Any, process: Process) -> Any:
    reaction = model.createReaction()
    reaction.setId(process.id)
    reaction.setReversible(process.reversible)
    if process.name:
        reaction.setName(process.name)
    for side, create in ((process.reactants, reaction.createReactant), (process.products, reaction.createProduct)):
        for name, count in side:
            reference = create()
            reference.setSpecies(name)
            if model.getLevel() == 3:
                reference.setConstant(isinstance(count, Fraction))
            if isinstance(count, Fraction):
                reference.setStoichiometry(double_of(count))
            else:
                reference.setId(f"_{process.id}_count{reaction.getNumReactants() + reaction.getNumProducts()}")
                rule = model.createAssignmentRule()
                rule.setVariable(reference.getId())
                rule.setMath(node_of(count))
    if process.law:
        law = reaction.createKineticLaw()
        law.setMath(node_of(process.law.formula))
        for name, value in process.law.local.items():
            parameter = law.createLocalParameter()
            parameter.setId(name)
            parameter.setValue(double_of(value or ZERO))
    return reaction


def _add_event(model: Any, event: Event) -> None:
    element = model.createEvent()
    element.setUseValuesFromTriggerTime(event.values_from_trigger)
    trigger = element.createTrigger()
    trigger.setInitialValue(event.starts_true)
    trigger.setPersistent(event.persistent)
    trigger.setMath(node_of(event.trigger))
    for formula, create in ((event.delay, element.createDelay), (event.priority, element.createPriority)):
        if formula is not None:
            create().setMath(node_of(formula))
    for name, formula in event.assignments:
        assignment = element.createEventAssignment()
        assignment.setVariable(name)
        assignment.setMath(node_of(formula))


def runnable_sbml(model: Model) -> str:
    """Return the user's own SBML with the values that were set, and without events if they are ignored."""
    values = {**model.origin.state, **model.adjustments.set}
    sbml = model.origin.sbml
    valued = all(isinstance(q.initial, Fraction) for q in model.description.quantities.values() if not q.compartment)
    if valued and not (values or model.description.obstacles or "listOfConstraints" in sbml):
        return sbml
    document = library.restore().readSBMLFromString(sbml)
    own = document.getModel()
    # RoadRunner refuses a parameter without a value, even one that nothing uses.
    unset = [p for p in members(own.getListOfParameters()) if not p.isSetValue()]
    if not (values or unset or own.getNumEvents() or own.getNumConstraints()):
        return sbml
    for parameter in unset:
        parameter.setValue(0.0)
    if model.adjustments.ignore_events:
        own.getListOfEvents().clear()
    own.getListOfConstraints().clear()
    _set_values(own, values)
    return library.to_text(document)


def counted_sbml(model: Model) -> str:
    """Return the equations as they were taken: those of the long run, with no events, or else `runnable_sbml`."""
    return valued_sbml(model.given.rules.description) if model.long_run else runnable_sbml(model)


def valued_sbml(description: Description) -> str:
    """Return a description for libRoadRunner, which refuses a parameter without a value, even an unused one."""
    quantities = {name: replace(q, initial=q.initial or ZERO) for name, q in description.quantities.items()}
    return sbml_of(replace(description, quantities=quantities))


def with_counts(sbml: str, counts: Mapping[tuple[str, int], Fraction]) -> str:
    """Return SBML with new stoichiometries, by reaction and by place among its reactants and then products."""
    numbers = LongNumbers()
    document = library.restore().readSBMLFromString(numbers.hide(sbml))
    model = document.getModel()
    for (name, place), count in counts.items():
        reaction = model.getReaction(name)
        reference = [*members(reaction.getListOfReactants()), *members(reaction.getListOfProducts())][place]
        reference.unsetStoichiometryMath()
        reference.setStoichiometry(float(numbers.hide(repr(double_of(count)))))
        model.removeInitialAssignment(reference.getId())
    return numbers.restore(library.to_text(document))


def _set_values(model: Any, values: Mapping[str, Fraction]) -> None:
    for name, exact in values.items():
        value = double_of(exact)
        reaction, _, local = name.partition(".")
        if local:
            law = model.getReaction(reaction).getKineticLaw()
            (law.getLocalParameter(local) or law.getParameter(local)).setValue(value)
            continue
        model.removeInitialAssignment(name)
        if model.getAssignmentRule(name):
            model.removeRuleByVariable(name)
        if species := model.getSpecies(name):
            _set_species(model, species, value, values)
        elif compartment := model.getCompartment(name):
            compartment.setSize(value)
        elif parameter := model.getParameter(name):
            parameter.setValue(value)
        else:
            model.getElementBySId(name).setStoichiometry(value)


def _set_species(model: Any, species: Any, value: float, values: Mapping[str, Fraction]) -> None:
    compartment = model.getCompartment(species.getCompartment())
    if model.getLevel() == 1:
        # Level 1 stores amounts, though its formulas mean concentrations.
        species.setInitialAmount(value * float(values.get(compartment.getId(), compartment.getSize())))
    elif species.getHasOnlySubstanceUnits() or is_point(compartment):
        species.setInitialAmount(value)
    else:
        species.setInitialConcentration(value)

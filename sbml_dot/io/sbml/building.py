"""Write a description as SBML, and adjust a user's SBML so that a simulator can run it."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ...equations.description import Description, Process, Quantity
from ...equations.model import Model
from . import library
from .digits import LongNumbers
from .extraction import is_point
from .library import members
from .mathml import double_of, node_of


def sbml_of(description: Description) -> str:
    """Return a description that has no function, event or local parameter as Level 3 Version 2."""
    document = library.restore().SBMLDocument(3, 2)
    add_description(document.createModel(), description)
    return library.to_text(document)


def add_description(model: Any, description: Description) -> dict[str, Any]:
    """Fill an empty libsbml model, and return its new elements by id."""
    model.setId(description.id or "model")
    if description.name:
        model.setName(description.name)
    places = {quantity.compartment for quantity in description.quantities.values()}
    ruled = {*description.rate_rules, *description.assignment_rules}
    elements = {}
    for name, quantity in description.quantities.items():
        elements[name] = _add_quantity(model, quantity, name in places, name in ruled)
        if not isinstance(quantity.initial, Fraction | None):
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
    return elements | {process.id: _add_process(model, process) for process in description.processes}


def _add_quantity(model: Any, quantity: Quantity, is_compartment: bool, ruled: bool) -> Any:
    if quantity.compartment:
        element = model.createSpecies()
        element.setCompartment(quantity.compartment)
        element.setHasOnlySubstanceUnits(False)
        element.setBoundaryCondition(False)
        set_value = element.setInitialConcentration
    elif is_compartment:
        element = model.createCompartment()
        element.setSpatialDimensions(3)
        set_value = element.setSize
    else:
        element = model.createParameter()
        set_value = element.setValue
    element.setId(quantity.id)
    element.setConstant(not (ruled or quantity.compartment))
    if quantity.name:
        element.setName(quantity.name)
    if isinstance(quantity.initial, Fraction):
        set_value(double_of(quantity.initial))
    return element


def _add_process(model: Any, process: Process) -> Any:
    reaction = model.createReaction()
    reaction.setId(process.id)
    reaction.setReversible(process.reversible)
    for side, create in ((process.reactants, reaction.createReactant), (process.products, reaction.createProduct)):
        for name, count in side:
            reference = create()
            reference.setSpecies(name)
            assert isinstance(count, Fraction)
            reference.setStoichiometry(double_of(count))
            if model.getLevel() == 3:
                reference.setConstant(True)
    if process.law:
        reaction.createKineticLaw().setMath(node_of(process.law.formula))
    return reaction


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

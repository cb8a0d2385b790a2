"""A target as annotated SBML."""

from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape

from ...equations.formula.infix import in_short_numbers, infix
from ...errors import InternalError
from ...runtime import clock, isolation
from ..annotation import as_text
from ..sbml import library
from ..sbml.building import add_description
from ..sbml.library import members
from ..sbml.mathml import node_of
from .carrying import local_parameters
from .level_2 import in_level_2
from .target import Target
from .units import define_unit, rate_unit, shared_units, unit_named

# Past this, single calls of libsbml take long enough to overrun a time limit.
_QUICK_REACTIONS = 1500
_XHTML = "http://www.w3.org/1999/xhtml"

# Terms of the Systems Biology Ontology.
_CONTINUOUS_FRAMEWORK = 293
_COMPARTMENT = 290
_MATERIAL_ENTITY = 240
_REACTION = 176
_IRREVERSIBLE_MASS_ACTION = 163
_KINETIC_CONSTANT = 9


def to_sbml(target: Target, level: int = 3) -> str:
    """Return Level 3 Version 2, or Level 2 Version 4."""
    target.require_doubles()
    is_quick = len(target.reactions) <= _QUICK_REACTIONS
    return _build(target, level) if is_quick else isolation.run(_build, target, level)


def _build(target: Target, level: int) -> str:
    libsbml = library.restore()
    document = libsbml.SBMLDocument(level, 2 if level == 3 else 4)
    model = document.createModel()
    description, conditions = target.description, [in_short_numbers(each) for each in target.conditions]
    if level == 2 and target.formulas:
        description, conditions = in_level_2(description, conditions)
    elements, source = add_description(model, description, target.compartments), target.source()
    _add_units(model, source.getModel(), target, elements)
    for condition, formula in zip(target.conditions, conditions, strict=True):
        constraint = model.createConstraint()
        constraint.setMath(node_of(formula))
        constraint.setMessage(f'<p xmlns="{_XHTML}">This is a target only if {escape(infix(condition))}.</p>')
    originals = {species.getId(): species for species in members(source.getModel().getListOfSpecies())}

    _explain(model, _CONTINUOUS_FRAMEWORK if level == 3 else None, target.model_annotation(), *target.model_notes())
    model.addCVTerm(_derivation(libsbml, source.getModel(), target.model.origin.checksum))
    elements[target.compartment[0]].setSBOTerm(_COMPARTMENT)
    for variable in target.model.variables:
        clock.check()
        species, annotation = elements[variable.id], target.species_annotation(variable, variable.id)
        _explain(species, _MATERIAL_ENTITY, annotation, target.species_note(variable))
        for term in _links(originals.get(variable.id)):
            species.addCVTerm(term)
    for reaction in target.reactions:
        clock.check()
        written, annotation = elements[reaction.id], target.reaction_annotation(reaction, reaction.id)
        _explain(written, _REACTION, annotation, target.reaction_note(reaction))
        written.getKineticLaw().setSBOTerm(_IRREVERSIBLE_MASS_ACTION)
        elements[target.parameters[reaction.id]].setSBOTerm(_KINETIC_CONSTANT)
    return library.to_text(document)


def _add_units(model: Any, source: Any, target: Target, elements: Mapping[str, Any]) -> None:
    units = shared_units(source, target.model.variables)
    for measure, unit in units.items():
        name = define_unit(model, measure, unit)
        for each in ("substance", "extent") if measure == "substance" else (measure,):
            # Level 2 knows these units by their ids, and ignores the call.
            getattr(model, f"set{each.title()}Units")(name)
    for reaction in target.reactions:
        if unit := rate_unit(units, order := int(reaction.reactants.degree)):
            elements[target.parameters[reaction.id]].setUnits(define_unit(model, f"rate_of_order_{order}", unit))
    if target.carried:
        local = local_parameters(source)
        for name in target.carried.quantities.keys() - {target.compartment[0]}:
            own = local.get(target.carried.set_ids.get(name, "")) or source.getParameter(name)
            if own and (unit := unit_named(source, own.getUnits())):
                reserved = own.getUnits() in ("substance", "volume", "time", "area", "length")
                elements[name].setUnits(define_unit(model, own.getUnits() + "_" * reserved, unit))


def _explain(item: Any, term: int | None, annotation: Element, *paragraphs: str) -> None:
    body = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs)
    outcomes = [
        item.setMetaId(f"meta_{item.getId()}"),
        item.setNotes(f'<body xmlns="{_XHTML}">{body}</body>'),
        item.setAnnotation(f"<annotation>{as_text(annotation)}</annotation>"),
        0 if term is None else item.setSBOTerm(term),
    ]
    if any(outcomes):
        raise InternalError(f"libsbml refused the annotation of {item.getId()}")


def _links(item: Any) -> list[Any]:
    return [item.getCVTerm(i) for i in range(item.getNumCVTerms())] if item is not None else []


def _derivation(libsbml: Any, source: Any, checksum: str) -> Any:
    """Return the link to the source: to what it says that it is, and to its bytes."""
    term = libsbml.CVTerm(libsbml.MODEL_QUALIFIER)
    term.setModelQualifierType(libsbml.BQM_IS_DERIVED_FROM)
    for link in _links(source):
        if link.getQualifierType() == libsbml.MODEL_QUALIFIER and link.getModelQualifierType() == libsbml.BQM_IS:
            for i in range(link.getNumResources()):
                term.addResource(link.getResourceURI(i))
    term.addResource(f"urn:{checksum}")
    return term

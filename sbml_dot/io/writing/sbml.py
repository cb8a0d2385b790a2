"""A target as annotated SBML."""

from typing import Any
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape

from ...equations.description import Description, Quantity, mass_action
from ...errors import InternalError
from ...runtime import clock, isolation
from ..annotation import as_text
from ..sbml import library
from ..sbml.building import add_description, sbml_of
from ..sbml.library import members
from .target import Target

# Past this, single calls of libsbml take long enough to overrun a time limit.
_QUICK_REACTIONS = 1500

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
    elements = add_description(model, _description(target))
    # Parsed again only for its links, if it has any.
    linked = target.model.origin.sbml if "rdf-syntax-ns" in target.model.origin.sbml else sbml_of(Description())
    source = libsbml.readSBMLFromString(linked)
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


def _description(target: Target) -> Description:
    place, size = target.compartment
    own = target.model.description.quantities.get(place)
    quantities = [
        Quantity(place, own.name if own and place in target.model.compartments else "", initial=size),
        *(Quantity(v.id, v.name, "concentration", target.initial(v), place) for v in target.model.variables),
        *(Quantity(target.parameters[r.id], initial=r.rate) for r in target.reactions),
    ]
    # COPASI knows mass action only as volume * k * species, even where the volume is 1.
    processes = tuple(mass_action(r, place, target.parameters[r.id]) for r in target.reactions)
    return Description(target.id, target.name, {quantity.id: quantity for quantity in quantities}, processes)


def _explain(item: Any, term: int | None, annotation: Element, *paragraphs: str) -> None:
    body = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs)
    outcomes = [
        item.setMetaId(f"meta_{item.getId()}"),
        item.setNotes(f'<body xmlns="http://www.w3.org/1999/xhtml">{body}</body>'),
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

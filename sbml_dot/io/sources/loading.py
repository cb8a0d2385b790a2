"""From a bundle to SBML text and a description. The content decides the format."""

from dataclasses import dataclass, replace

from ...crn.notation import listing
from ...equations.description import Description, Obstacle
from ...errors import InputError
from ...runtime import limits
from ..sbml import building, extraction, mending
from ..sbml.screening import screen
from . import antimony_text, comp, copasi, odes, omex
from .bundle import Bundle
from .decoding import decode, gunzipped, is_html, is_xml, with_declaration
from .ode_statements import statements_of


@dataclass(frozen=True)
class Loaded:
    """A description, the same model as self-contained SBML, and the text that both came from."""

    description: Description
    sbml: str
    text: str


def load(bundle: Bundle, as_target: bool = False) -> Loaded:
    """Load a bundle. `as_target` picks the target, and not the original, from an archive of ours."""
    if len(bundle.data) > limits.FILE_BYTES:
        raise limits.too_large("the model")
    data = gunzipped(bundle.data)
    chosen: list[str] = []
    if omex.is_zip(data):
        bundle, chosen = omex.main_model(replace(bundle, data=data), as_target)
        data = gunzipped(bundle.data)
    text, notes = decode(data)
    if not text.strip():
        raise InputError("it is empty", "empty")
    description, sbml = _load_xml(text, bundle) if is_xml(text) else _load_text(text, bundle)
    return Loaded(replace(description, notes=(*chosen, *notes, *description.notes)), sbml, text)


def _load_xml(text: str, bundle: Bundle) -> tuple[Description, str]:
    if is_html(text):
        raise InputError("this is an HTML page, not a model. A download may have failed: fetch the file again", "html")
    text = with_declaration(text)
    screened = screen(text)
    if screened.root == "COPASI":
        return _load_xml(copasi.to_sbml(text), bundle)
    if screened.root != "sbml":
        raise InputError(f"this XML is neither SBML nor a COPASI file: its root element is <{screened.root}>")
    document, text, notes = mending.parse(text, screened.bare)
    obstacles: tuple[Obstacle, ...] = ()
    if comp.is_hierarchical(document):
        flat = comp.flattened(text, bundle)
        document, text, _ = mending.parse(flat.text, screen(flat.text).bare)
        obstacles, notes = flat.obstacles, (*notes, *flat.notes)
    description = extraction.describe(document)
    obstacles = tuple(dict.fromkeys((*obstacles, *description.obstacles)))
    return replace(description, obstacles=obstacles, notes=(*notes, *description.notes)), text


def _load_text(text: str, bundle: Bundle) -> tuple[Description, str]:
    statements = statements_of(text)
    if odes.is_surely_ode_text(statements):
        return _with_sbml(odes.describe(text))
    failure = None
    if odes.may_be_ode_text(statements):
        try:
            return _with_sbml(odes.describe(text))
        except InputError as error:
            if error.code in ("limit", "ambiguous"):
                raise
            failure = error
    try:
        sbml, notes, is_typed = antimony_text.to_sbml(text, bundle, lambda imported: load(imported).sbml)
        description, sbml = _load_xml(sbml, bundle)
    except InputError as error:
        raise failure or error from None
    # Antimony would take dxdt for a constant, and so hide the mistake.
    if failure and not description.rate_rules:
        raise failure
    if not description.quantities:
        raise InputError("it is empty: there is no statement outside the comments", "empty")
    if both_ways := [p.id for p in description.processes if p.reversible and p.law is None and not is_typed]:
        notes += (
            f"In Antimony `->` is reversible and `=>` is not, so these reactions, which have no law, count both ways: "
            f"{listing(both_ways)}.",
        )
    unnamed = description.id == "__main"
    return replace(description, id="" if unnamed else description.id, notes=(*notes, *description.notes)), sbml


def _with_sbml(description: Description) -> tuple[Description, str]:
    return description, building.sbml_of(description)

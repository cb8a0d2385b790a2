"""From a bundle to SBML text and a description. The content decides the format."""

from dataclasses import dataclass, replace

from ... import limits
from ...equations.description import Description
from ...errors import InputError
from ..sbml import building, extraction, library
from ..sbml.screening import screen
from . import antimony_text, comp, copasi, odes, omex
from .bundle import Bundle
from .decoding import decode, gunzipped, is_html, is_xml, with_declaration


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
    if omex.is_zip(data):
        bundle = omex.main_model(replace(bundle, data=data), as_target)
        data = gunzipped(bundle.data)
    text, notes = decode(data)
    if not text.strip():
        raise InputError("it is empty", "empty")
    description, sbml = _load_xml(text, bundle) if is_xml(text) else _load_text(text, bundle)
    return Loaded(replace(description, notes=(*notes, *description.notes)), sbml, text)


def _load_xml(text: str, bundle: Bundle) -> tuple[Description, str]:
    if is_html(text):
        raise InputError("this is an HTML page, not a model. A download may have failed: fetch the file again", "html")
    text = with_declaration(text)
    screened = screen(text)
    if screened.root == "COPASI":
        return _load_xml(copasi.to_sbml(text), bundle)
    if screened.root != "sbml":
        raise InputError(f"this XML is neither SBML nor a COPASI file: its root element is <{screened.root}>")
    document = library.parse(screened.bare)
    if comp.is_hierarchical(document):
        text = comp.flattened(text, bundle)
        document = library.parse(screen(text).bare)
    return extraction.describe(document), text


def _load_text(text: str, bundle: Bundle) -> tuple[Description, str]:
    if odes.is_surely_ode_text(text):
        return _with_sbml(odes.describe(text))
    failure = None
    if odes.may_be_ode_text(text):
        try:
            return _with_sbml(odes.describe(text))
        except InputError as error:
            if error.code == "limit":
                raise
            failure = error
    try:
        sbml, notes = antimony_text.to_sbml(text, bundle, lambda imported: load(imported).sbml)
        description, sbml = _load_xml(sbml, bundle)
    except InputError as error:
        raise failure or error from None
    if not description.quantities:
        raise InputError("it is empty: there is no statement outside the comments", "empty")
    unnamed = description.id == "__main"
    return replace(description, id="" if unnamed else description.id, notes=(*notes, *description.notes)), sbml


def _with_sbml(description: Description) -> tuple[Description, str]:
    return description, building.sbml_of(description)

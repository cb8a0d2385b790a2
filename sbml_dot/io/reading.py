"""Read any source into a model. The content decides the format."""

import os
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import Any, NamedTuple

from ..crn.notation import listing
from ..equations.description import Description, Obstacle
from ..equations.model import Adjustments, Model, Origin, assemble
from ..errors import InputError
from ..runtime import clock, isolation, limits
from .annotation import Annotation, read_annotation
from .sbml import building, extraction, library, mending
from .sbml.digits import LongNumbers
from .sbml.screening import screen
from .sources import antimony_text, comp, copasi, live, odes, omex, other_formats
from .sources.bundle import Bundle
from .sources.decoding import decode, gunzip, is_html, is_xml, with_declaration
from .sources.locating import STANDARD_INPUT, bundle_of, is_text
from .xppaut.meaning import read_xppaut
from .xppaut.recognition import has_settings, is_xppaut, relies_on_xppaut

# Past these sizes a native parser may run for more than a second, during which nothing could stop it.
_QUICK_XML_BYTES = 4 * 2**20
_QUICK_OTHER_BYTES = 20_000


class _Content(NamedTuple):
    """A description, the same model as self-contained SBML, and the text that both came from."""

    description: Description
    sbml: str
    text: str


def read(source: Any, adjustments: Adjustments) -> Model:
    """Return the model of a source. A model that was read before is read again if more is to be adjusted."""
    if isinstance(source, Model):
        if adjustments == Adjustments():
            return source
        adjustments = source.adjustments.then(adjustments)
    loaded, origin = _load(source)
    with naming(origin.source):
        return assemble(loaded.description, origin, adjustments)


def read_target(source: Any) -> tuple[Model, Annotation]:
    """Return a written target, with what its annotation says. Of an archive of ours, take the target."""
    loaded, origin = _load(source, as_target=True)
    with naming(origin.source):
        return assemble(loaded.description, origin, Adjustments()), read_annotation(loaded.text, loaded.sbml)


def name_of(source: Any) -> str:
    """Return how results and messages name a source."""
    if isinstance(source, Model):
        return source.origin.source
    if isinstance(source, Description | tuple):
        return "<system>"
    if isinstance(source, Bundle):
        return source.source
    if isinstance(source, os.PathLike):
        return os.fsdecode(source)
    if isinstance(source, str) and not is_text(source):
        return "<stdin>" if source == STANDARD_INPUT else source
    return "<text>" if isinstance(source, str | bytes) or hasattr(source, "read") else f"<{type(source).__name__}>"


def _load(source: Any, as_target: bool = False) -> tuple[_Content, Origin]:
    """Return what a source holds and where it came from."""
    if isinstance(source, Model):
        return _Content(source.description, source.origin.sbml, source.origin.sbml), source.origin
    label = name_of(source)
    clock.announce("reading the model")
    with naming(label):
        if isinstance(source, Description):
            sbml = building.sbml_of(source)
            return _Content(source, sbml, sbml), Origin(label, Bundle(label, sbml.encode()).checksum, sbml)
        if hasattr(source, "getSBMLDocument"):
            return _load_document(source.getSBMLDocument(), label)
        is_live = hasattr(source, "getCurrentSBML") and hasattr(source, "getSBML")
        bundle = Bundle(label, source.getSBML().encode()) if is_live else bundle_of(source, label)
        loaded = _unpack(bundle, as_target) if _is_quick(bundle) else isolation.run(_unpack, bundle, as_target)
        state = live.changed_values(source, loaded.description) if is_live else {}
        if is_live and (counts := live.changed_counts(source, loaded.description.with_values(state))):
            loaded = _unpack(Bundle(label, building.with_counts(loaded.sbml, counts).encode()))
            state = live.changed_values(source, loaded.description)
        return loaded, Origin(label, bundle.checksum, loaded.sbml, bundle.files, state)


def _load_document(document: Any, label: str) -> tuple[_Content, Origin]:
    library.restore()
    if document is None or not document.isSetModel():
        raise InputError("the libsbml document holds no model")
    text = library.to_text(document)
    bundle = Bundle(label, text.encode())
    faults = library.faults_of(document)
    # What libsbml skipped when it read this document is in no text that we could look at.
    if lasting := [fault for fault in faults if not library.is_about_attributes(fault)]:
        raise library.refusal(lasting)
    if faults or document.isPackageEnabled("comp"):
        loaded = _unpack(bundle)
    else:
        screen(text)
        # From the objects, since the text has only 15 digits.
        loaded = _Content(extraction.describe(document), text, text)
    return loaded, Origin(label, bundle.checksum, loaded.sbml)


def _is_quick(bundle: Bundle) -> bool:
    is_plain_xml = bundle.data[:1000].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
    # However small an archive is, what it unpacks to and the XPaths in it can take any time.
    if omex.is_zip(bundle.data):
        return False
    size = len(bundle.data) + sum(map(len, bundle.included.values()))
    return size <= (_QUICK_XML_BYTES if is_plain_xml else _QUICK_OTHER_BYTES)


def naming(label: str) -> AbstractContextManager[None]:
    """Put the source's name before any error."""
    return limits.prefix_errors(f"{label}:")


def _unpack(bundle: Bundle, as_target: bool = False) -> _Content:
    """Load a bundle. `as_target` picks the target, and not the original, from an archive of ours."""
    limits.require_size(len(bundle.data), "the model")
    data = gunzip(bundle.data)
    chosen: list[str] = []
    if omex.is_zip(data):
        bundle, chosen = omex.main_model(replace(bundle, data=data), as_target)
        data = gunzip(bundle.data)
    text, notes = decode(data)
    if not text.strip():
        raise InputError("it is empty", "empty")
    description, sbml = _load_xml(text, bundle) if is_xml(text) else _load_text(text, bundle)
    return _Content(replace(description, notes=(*chosen, *notes, *description.notes)), sbml, text)


def _load_xml(text: str, bundle: Bundle) -> tuple[Description, str]:
    if is_html(text):
        raise InputError("this is an HTML page, not a model. A download may have failed: fetch the file again", "html")
    text = copasi.without_html_entities(with_declaration(text))
    screened = screen(text)
    if screened.root == "COPASI":
        return _load_xml(copasi.to_sbml(text), bundle)
    if screened.root != "sbml":
        raise other_formats.refusal_of_xml(text, screened.root)
    numbers = LongNumbers()
    document, text, notes = mending.parse(text, screened.bare, numbers)
    met: list[Obstacle] = []
    if document.isPackageEnabled("comp"):
        text, met, more = comp.flatten(text, bundle)
        document, text, _ = mending.parse(text, screen(text).bare, numbers)
        notes += more
    description = extraction.describe(document, numbers.exact)
    obstacles = tuple(dict.fromkeys((*met, *description.obstacles)))
    return replace(description, obstacles=obstacles, notes=(*notes, *description.notes)), text


def _load_text(text: str, bundle: Bundle) -> tuple[Description, str]:
    try:
        return _load_xppaut(text, bundle) if is_xppaut(text) else _load_odes_or_antimony(text, bundle)
    except InputError as error:
        raise other_formats.refusal_of_text(text) or error from None


def _load_xppaut(text: str, bundle: Bundle) -> tuple[Description, str]:
    """Read a text with marks of XPPAUT. ODE text may have some of them too, so a note says which it was taken for."""

    def otherwise(why: str) -> tuple[Description, str] | None:
        with suppress(InputError):
            other, sbml = _load_odes_or_antimony(text, bundle)
            if not relies_on_xppaut(text, other):
                return replace(other, notes=(f"This is not taken for an XPPAUT file: {why}", *other.notes)), sbml
        return None

    try:
        description, surprises = read_xppaut(text, bundle)
    except InputError as error:
        if error.code != "limit" and (loaded := otherwise(f"one {str(error).splitlines()[0]}.")):
            return loaded
        raise
    if not has_settings(text):
        if surprises and (loaded := otherwise(f"it has no `done` or @ line. If it had: {surprises[0]}")):
            return loaded
        note = "This is taken for an XPPAUT file, so case does not count."
        description = replace(description, notes=(note, *description.notes))
    return description, building.sbml_of(description)


def _load_odes_or_antimony(text: str, bundle: Bundle) -> tuple[Description, str]:
    statements = odes.statements_of(text)
    is_foreign = any(statement.is_foreign for statement in statements)
    roles = {statement.role for statement in statements}
    failure = None
    # Equations alone, with a derivative among them, may be Antimony too.
    if is_foreign or ("rate" in roles and None not in roles):
        try:
            description = odes.describe(text)
            unset = {name for name, quantity in description.quantities.items() if quantity.initial is None}
            if is_foreign or unset.isdisjoint(antimony_text.OWN_WORDS):
                return description, building.sbml_of(description)
        except InputError as error:
            if is_foreign or error.code in ("limit", "ambiguous"):
                raise
            failure = error
    try:
        sbml, notes, is_typed = antimony_text.to_sbml(text, bundle, lambda imported: _unpack(imported).sbml)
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

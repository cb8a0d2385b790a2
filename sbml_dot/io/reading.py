"""Read any source into a model."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..equations.assembly import assemble
from ..equations.description import Description
from ..equations.model import Adjustments, Model, Origin
from ..errors import InputError
from ..runtime import clock, isolation
from .annotation import Annotation, read_annotation
from .sbml import building, extraction, library
from .sbml.screening import screen
from .sources import comp, live
from .sources.bundle import Bundle
from .sources.loading import Loaded, load
from .sources.locating import bundle_of, label_of

# Past these sizes a native parser may run for more than a second, during which nothing could stop it.
_QUICK_XML_BYTES = 4 * 2**20
_QUICK_OTHER_BYTES = 20_000


def read(source: Any, adjustments: Adjustments) -> Model:
    """Return the model of a source. A model that was read before is read again if more is to be adjusted."""
    if isinstance(source, Model):
        return _readjusted(source, adjustments)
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
    return "<system>" if isinstance(source, Description | tuple) else label_of(source)


def _load(source: Any, as_target: bool = False) -> tuple[Loaded, Origin]:
    """Return what a source holds and where it came from."""
    label = name_of(source)
    clock.announce("reading the model")
    with naming(label):
        if isinstance(source, Model):
            return Loaded(source.description, source.origin.sbml, source.origin.sbml), source.origin
        if isinstance(source, Description):
            sbml = building.sbml_of(source)
            return Loaded(source, sbml, sbml), Origin(label, Bundle(label, sbml.encode()).checksum, sbml)
        if hasattr(source, "getSBMLDocument"):
            return _load_document(source.getSBMLDocument(), label)
        is_live = live.is_live(source)
        bundle = Bundle(label, source.getSBML().encode()) if is_live else bundle_of(source)
        loaded = load(bundle, as_target) if _is_quick(bundle) else isolation.run(load, bundle, as_target)
        state = live.changed_values(source, loaded.description) if is_live else {}
        if is_live and (counts := live.changed_counts(source, loaded.description.with_values(state))):
            loaded = load(Bundle(label, building.with_counts(loaded.sbml, counts).encode()))
            state = live.changed_values(source, loaded.description)
        return loaded, Origin(label, bundle.checksum, loaded.sbml, bundle.files, state)


def _load_document(document: Any, label: str) -> tuple[Loaded, Origin]:
    library.restored()
    if document is None or not document.isSetModel():
        raise InputError("the libsbml document holds no model")
    text = library.serialised(document)
    bundle = Bundle(label, text.encode())
    faults = library.faults_of(document)
    # What libsbml skipped when it read this document is in no text that we could look at.
    if lasting := [fault for fault in faults if not library.is_about_attributes(fault)]:
        raise library.refusal(lasting)
    if faults or comp.is_hierarchical(document):
        loaded = load(bundle)
    else:
        screen(text)
        # From the objects, since the text has only 15 digits.
        loaded = Loaded(extraction.describe(document), text, text)
    return loaded, Origin(label, bundle.checksum, loaded.sbml)


def _readjusted(model: Model, more: Adjustments) -> Model:
    if more == Adjustments():
        return model
    with naming(model.origin.source):
        return assemble(model.description, model.origin, model.adjustments.then(more))


def _is_quick(bundle: Bundle) -> bool:
    is_plain_xml = bundle.data[:1000].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
    # However small an archive is, what it unpacks to and the XPaths in it can take any time.
    if bundle.data.startswith(b"PK"):
        return False
    size = len(bundle.data) + sum(map(len, bundle.included.values()))
    return size <= (_QUICK_XML_BYTES if is_plain_xml else _QUICK_OTHER_BYTES)


@contextmanager
def naming(label: str) -> Iterator[None]:
    """Put the source's name before any error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{label}: {error}", error.code) from None

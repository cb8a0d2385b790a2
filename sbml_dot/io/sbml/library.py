"""libsbml, kept in working order, and parsing with it."""

import importlib
import sys
from typing import Any

import libsbml

from ...errors import InputError

# Modules that link their own libsbml and, on import, claim its Python classes for themselves.
_RIVALS = ("libsedml", "libnuml", "libcombine", "phrasedml", "tesbml", "tesedml", "tecombine", "COPASI")
_rivals_seen: set[str] = set()

# Faults that say nothing about the equations: of notes, annotations, SBO terms, metaids and units.
_HARMLESS = {*range(10307, 10310), 10311, *range(10401, 10405), *range(10801, 10806), *range(20401, 20422)}
_HARMLESS_WORDS = (
    "notes",
    "annotation",
    "sboTerm",
    "metaid",
    "must not be an empty string",
    "cannot be empty",
    "'layout",
    "Package layout",
    "Package render",
)


def restored() -> Any:
    """Return libsbml, reloaded if a rival was imported since the last call."""
    present = {name for name in _RIVALS if name in sys.modules}
    if present - _rivals_seen or type(libsbml.parseL3Formula("x")) is not libsbml.ASTNode:
        importlib.reload(libsbml)
        _rivals_seen.update(present)
    return libsbml


def parse(text: str, needs_model: bool = True) -> Any:
    """Return the document of screened SBML text."""
    document = restored().readSBMLFromString(text)
    require_whole(document)
    if needs_model and document.getModel() is None:
        raise InputError("the SBML document holds no model", "invalid")
    return document


def require_whole(document: Any) -> None:
    """Refuse a document of which libsbml skipped a part that could change the equations."""
    faults = [f"line {e.getLine()}: {_explanation(e)}" for e in errors_of(document) if not _is_harmless(e)]
    if faults:
        more = f" (and {len(faults) - 3} more)" if len(faults) > 3 else ""
        raise InputError(f"the SBML is not valid: {'; '.join(faults[:3])}{more}", "invalid")


def errors_of(document: Any) -> list[Any]:
    """Return the errors that are logged on a document, without the warnings."""
    logged = (document.getError(i) for i in range(document.getNumErrors()))
    return [error for error in logged if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR]


def describe_errors(document: Any) -> str:
    """Return the first few errors of a document in words."""
    return "; ".join(_explanation(error) for error in errors_of(document)[:3])


def serialised(document: Any) -> str:
    """Return a document as text."""
    return str(libsbml.writeSBMLToString(document))


def _explanation(error: Any) -> str:
    # The specification's rule comes first; the last line is about this file.
    last = str(error.getMessage()).strip().splitlines()[-1].strip()
    return str(error.getShortMessage()) if last.startswith("Reference:") or len(last) > 300 else last.rstrip(".")


def _is_harmless(error: Any) -> bool:
    code = error.getErrorId()
    # A user's own document may carry the findings of the validator, which are not about reading.
    if error.getCategory() in (libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, libsbml.LIBSBML_CAT_SBO_CONSISTENCY):
        return True
    if code in _HARMLESS or error.getPackage() not in ("core", "comp", ""):
        return True
    if code in (libsbml.EmptyListElement, libsbml.EmptyListInReaction, libsbml.EmptyListInKineticLaw):
        return True
    if code in (libsbml.RequiredPackagePresent, libsbml.UnrequiredPackagePresent):
        return True
    lenient = code in (libsbml.NotSchemaConformant, libsbml.UnrecognizedElement)
    return lenient and any(word in _explanation(error) for word in _HARMLESS_WORDS)

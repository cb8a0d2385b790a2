"""libsbml, kept in working order, and parsing with it."""

import importlib
import re
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import libsbml

from ...errors import InputError
from ...runtime import isolation

# Modules that link their own libsbml and, on import, claim its Python classes for themselves.
_RIVALS = ("libsedml", "libnuml", "libcombine", "phrasedml", "tesbml", "tesedml", "tecombine", "COPASI")
_rivals_seen: set[str] = set()

# Faults that say nothing about the equations: of notes, annotations, SBO terms, metaids, units and empty lists.
_HARMLESS = {*range(10307, 10310), 10311, *range(10401, 10405), *range(10801, 10806), *range(20401, 20422)}
_HARMLESS |= {libsbml.EmptyListElement, libsbml.EmptyListInReaction, libsbml.EmptyListInKineticLaw}
_HARMLESS |= {libsbml.RequiredPackagePresent, libsbml.UnrequiredPackagePresent}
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
_ATTRIBUTES = {code for name, code in vars(libsbml).items() if name.startswith("AllowedAttributesOn")}


def restore() -> Any:
    """Return libsbml, reloaded if a rival was imported since the last call."""
    with isolation.exclusive():
        present = {name for name in _RIVALS if name in sys.modules}
        if present - _rivals_seen or type(libsbml.parseL3Formula("x")) is not libsbml.ASTNode:
            importlib.reload(libsbml)
            _rivals_seen.update(present)
    return libsbml


def members(listed: Any) -> Iterator[Any]:
    """Yield the items of a ListOf. Its own iterator is slower, and breaks when libsedml is imported."""
    kind, pointer = type(listed), listed.this
    return (kind.get(pointer, i) for i in range(kind.size(pointer)))


def pointers(listed: Any) -> Iterator[Any]:
    """Yield SWIG's pointer to each item of a ListOf. `Species.getId(pointer)` is five times as fast as the method."""
    return (member.this for member in members(listed))


def faults_of(document: Any) -> list[Any]:
    """Return the errors of a document that could bear on its equations."""
    return [error for error in errors_of(document) if not _is_harmless(error)]


def refusal(faults: Sequence[Any]) -> InputError:
    """Build the error that names the first few faults, with their lines."""
    more = f" (and {len(faults) - 3} more)" if len(faults) > 3 else ""
    return invalid("; ".join(f"line {fault.getLine()}: {explanation(fault)}" for fault in faults[:3]) + more)


def invalid(cause: str) -> InputError:
    """Build the error for SBML that cannot be read."""
    return InputError(f"the SBML is not valid: {cause}", "invalid")


def is_about_attributes(error: Any) -> bool:
    """Tell whether an error says that a Level 3 element lacks an attribute, or has one too many."""
    return error.getErrorId() in _ATTRIBUTES


def is_missing_attribute(error: Any) -> bool:
    """Tell whether an error says that an attribute is missing. libsbml has one code for that and its opposite."""
    return is_about_attributes(error) and "required attribute" in explanation(error)


def is_newer_math(error: Any) -> bool:
    """Tell whether an error is about an operator, such as max, that only a later version of SBML has."""
    return bool(error.getErrorId() == libsbml.DisallowedMathMLSymbol) and any(
        f"<{name}>" in explanation(error) for name in ("max", "min", "rem", "quotient", "implies")
    )


def loses_a_value(error: Any) -> bool:
    """Tell whether an error means that libsbml could not read a number, a truth value or a formula."""
    if error.getCategory() == libsbml.LIBSBML_CAT_MATHML_CONSISTENCY:
        return not is_newer_math(error)
    return bool(error.isFatal() or error.getErrorId() < libsbml.XMLErrorCodesUpperBound)


def errors_of(document: Any) -> list[Any]:
    """Return the errors that are logged on a document, without the warnings."""
    logged = (document.getError(i) for i in range(document.getNumErrors()))
    return [error for error in logged if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR]


def describe_errors(document: Any) -> str:
    """Return the first few errors of a document in words."""
    logged = errors_of(document) or [document.getError(i) for i in range(document.getNumErrors())]
    return "; ".join(explanation(error) for error in logged[:3]) or "libsbml gives no reason"


def to_text(document: Any) -> str:
    """Return a document as text."""
    return str(libsbml.writeSBMLToString(document))


def explanation(error: Any) -> str:
    """Return what an error says of this file, without the rule of the specification that comes first."""
    last = str(error.getMessage()).strip().splitlines()[-1].strip()
    if error.getErrorId() == libsbml.XMLAttributeTypeMismatch:
        last = next((sentence for sentence in re.split(r"\.\s+", last) if " attribute must " in sentence), last)
    return str(error.getShortMessage()) if last.startswith("Reference:") or len(last) > 300 else last.rstrip(".")


def _is_harmless(error: Any) -> bool:
    code = error.getErrorId()
    # A user's own document may carry the findings of the validator, which are not about reading.
    if error.getCategory() in (libsbml.LIBSBML_CAT_UNITS_CONSISTENCY, libsbml.LIBSBML_CAT_SBO_CONSISTENCY):
        return True
    if code in _HARMLESS or error.getPackage() not in ("core", "comp", ""):
        return True
    lenient = code in (libsbml.NotSchemaConformant, libsbml.UnrecognizedElement)
    return lenient and any(word in explanation(error) for word in _HARMLESS_WORDS)

"""Formats that are not read, each with the command by which its own tool exports SBML."""

import re

from ...errors import InputError

# The name, what shows it, and the way to SBML.
_TEXTS = (
    (
        "BioNetGen",
        r"^\s*begin\s+(?:model|parameters|(?:seed )?species|molecule types|reaction rules|reactions)\b",
        "To export SBML, end the .bngl file with generate_network({overwrite=>1}); writeSBML(), "
        "and run: bionetgen run -i model.bngl",
    ),
    (
        "Catalyst",
        r"^[^#\n]*@(?:reaction_network|network_component)\b",
        "Catalyst itself writes no SBML, so give its equations as ODE text, with dA/dt = for Differential(t)(A(t)) ~. "
        "This prints them: foreach(println, equations(convert(ODESystem, rn)))",
    ),
    (
        "PySCeS",
        r"^[ \t]*(?:FIX|Modelname|Species_In_Conc):|^\w+(?:@\w+)?:[ \t]*\n[^\n;]*[^-=<][>=][^>\n;]*\n[^=\n;]+$",
        "To export SBML, run: "
        """python -c 'import pysces; pysces.interface.writeMod2SBML(pysces.model("model.psc", dir="."))'""",
    ),
)
_CELLML = "To export SBML, `pip install sbml2cellml` and run: cellml2sbml model.cellml -o model.xml"


def refusal_of_text(text: str) -> InputError | None:
    """Return the error for a text that could not be read, if it is in a format that we know."""
    return next((_refusal(name, how) for name, mark, how in _TEXTS if re.search(mark, text, re.MULTILINE)), None)


def refusal_of_xml(text: str, root: str) -> InputError:
    """Return the error for XML that is neither SBML nor COPASI's."""
    if root == "model" and "www.cellml.org/cellml/" in text:
        return _refusal("CellML", _CELLML)
    return InputError(f"this XML is neither SBML nor a COPASI file: its root element is <{root}>")


def _refusal(name: str, how: str) -> InputError:
    return InputError(f"this is a {name} model, which is not read. {how}")

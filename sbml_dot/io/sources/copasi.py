"""COPASI's own format to SBML, through the optional copasi-basico."""

import importlib.util
import re
from html.entities import html5
from xml.etree import ElementTree

from ...errors import InputError, MissingExtraError
from ...runtime import isolation


def without_html_entities(text: str) -> str:
    """Respell entities such as &tau;, which COPASI keeps in its comments and XML lacks. Other XML stays as it is."""
    if not re.search(r"<COPASI\s", text[:4000]):
        return text

    def numeric(entity: re.Match[str]) -> str:
        return "".join(f"&#{ord(letter)};" for letter in html5.get(entity[1], "")) or entity[0]

    return re.sub(r"&(?!(?:lt|gt|amp|quot|apos);)(\w+;)", numeric, text)


def to_sbml(text: str) -> str:
    """Return screened CopasiML as SBML."""
    if importlib.util.find_spec("basico") is None:
        raise MissingExtraError.needed("copasi", "copasi-basico", "reading a COPASI file")
    _refuse_fractional_orders(text)
    return isolation.run(_export, text)


def _refuse_fractional_orders(text: str) -> None:
    """COPASI truncates these in its mass-action laws, or crashes on them."""
    root = ElementTree.fromstring(text)
    mass_action = {f.get("key"): f for f in root.findall(".//{*}Function") if f.get("type") == "MassAction"}
    for reaction in root.findall(".//{*}ListOfReactions/{*}Reaction"):
        if any(law.get("function") in mass_action for law in reaction.findall("{*}KineticLaw")):
            sides = ["Substrate", "Product"] if reaction.get("reversible") == "true" else ["Substrate"]
            counts = [each.get("stoichiometry", "1") for side in sides for each in reaction.findall(f".//{{*}}{side}")]
            if not all(count.removesuffix(".0").isdecimal() for count in counts):
                raise InputError(
                    f"reaction {reaction.get('name')} has mass-action kinetics with a fractional stoichiometry, "
                    "which COPASI does not export faithfully",
                    "invalid",
                )


def _export(text: str) -> str:
    import basico

    model = basico.load_model_from_string(text)
    sbml = model and basico.save_model_to_string(model=model, type="sbml", sbml_level=3, sbml_version=1)
    if not sbml:
        raise InputError("COPASI cannot load this file, or cannot export it as SBML", "invalid")
    return str(sbml)

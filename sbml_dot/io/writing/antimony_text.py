"""A target as Antimony. The library's own export keeps 15 digits, and mangles some names."""

import textwrap
from collections.abc import Iterable, Mapping
from fractions import Fraction

from ...crn.complexes import Coefficient, Complex
from ...equations.description import Description, Quantity
from .. import antimony_library
from ..annotation import COMMENT, as_text
from ..sbml import library
from ..sbml.building import sbml_of
from .target import Names, Target

# Of Antimony's return_type, which its Python module does not export.
_ALL_SYMBOLS = 0


def to_antimony(target: Target) -> str:
    """Return the model, followed by its annotation as comments."""
    target.require_doubles()
    place, size = target.compartment
    variables, reactions = target.model.variables, target.reactions
    ids = _spellings([target.id, place, *target.model.species, *target.parameters, *target.parameters.values()])
    body = [f"compartment {ids[place]} = {_number(size)}"]
    for variable in variables:
        start = target.initial(variable)
        value = "" if start is None else f" = {_number(start)}"
        body.append(f"species {ids[variable.id]} in {ids[place]}{value}")
    body.append("")
    for r in reactions:
        powers = (ids[name] if n == 1 else f"{ids[name]}^{n}" for name, n in r.reactants.terms)
        law = " * ".join([ids[place], ids[target.parameters[r.id]], *powers])
        body.append(f"{ids[r.id]}: {_side(r.reactants, ids)} => {_side(r.products, ids)}; {law}")
    body += ["", *(f"{ids[target.parameters[r.id]]} = {_number(r.rate or 0)}" for r in reactions)]
    if names := [f'{ids[v.id]} is "{_quotable(v.name)}"' for v in variables if v.name.strip()]:
        body += ["", *names]
    annotations = [
        target.model_annotation(),
        *(target.species_annotation(variable, ids[variable.id]) for variable in variables),
        *(target.reaction_annotation(reaction, ids[reaction.id]) for reaction in reactions),
    ]
    lines = [
        *(f"# {line}" for paragraph in target.model_notes() for line in textwrap.wrap(_quotable(paragraph), 100)),
        f"model {ids[target.id]}",
        *(f"  {line}" if line else "" for line in body),
        "end",
        "",
        *(COMMENT + as_text(annotation) for annotation in annotations),
    ]
    return "\n".join(lines) + "\n"


def _spellings(ids: list[str]) -> dict[str, str]:
    """Return how each id is written: with an underscore after it if Antimony keeps the word for itself."""
    libsbml = library.restore()
    accepted = _accepted_ids(ids)
    names = Names(ids)
    formulas = {name: libsbml.parseL3Formula(name) for name in ids}
    plain = {name for name, node in formulas.items() if node is not None and node.getType() == libsbml.AST_NAME}
    return {name: name if name in accepted and name in plain else names.new(f"{name}_") for name in ids}


def _accepted_ids(ids: Iterable[str]) -> set[str]:
    """Return the ids that Antimony leaves alone when it imports them."""
    probe = sbml_of(Description("_probe_", quantities={name: Quantity(name) for name in ids}))
    with antimony_library.fresh_library() as antimony:
        antimony.loadSBMLString(probe)
        return set(antimony.getSymbolNamesOfType(antimony.getMainModuleName(), _ALL_SYMBOLS))


def _side(side: Complex, ids: Mapping[str, str]) -> str:
    return " + ".join(ids[name] if n == 1 else f"{_decimal(n)} {ids[name]}" for name, n in side.terms)


def _number(number: Coefficient) -> str:
    """Return a decimal if that is exact, else a fraction if that is short, else the nearest double."""
    short = max(abs(number.numerator), number.denominator) < 10**9
    return str(number) if short and Fraction(_decimal(number)) != number else _decimal(number)


def _decimal(number: Coefficient) -> str:
    return repr(float(number)).removesuffix(".0")


def _quotable(text: str) -> str:
    """Antimony's strings have no escapes that its releases agree on."""
    return " ".join(text.split()).replace('"', "''").replace("\\", "/")

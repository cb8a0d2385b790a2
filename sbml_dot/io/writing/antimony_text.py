"""A target as Antimony. The library's own export keeps 15 digits, and mangles some names."""

import textwrap
from collections.abc import Iterable, Mapping
from fractions import Fraction

from ...crn.complexes import Coefficient, Complex
from ...equations.description import Description, Quantity
from ...equations.formula.expression import Expression, substitute
from ...equations.formula.infix import infix
from .. import antimony_library
from ..annotation import COMMENT, as_text
from ..sbml import library
from ..sbml.building import sbml_of
from .target import FreshIds, Target
from .units import Unit, shared_units

# Of Antimony's return_type, which its Python module does not export.
_ALL_SYMBOLS = 0


def to_antimony(target: Target) -> str:
    """Return the model, followed by its annotation as comments."""
    target.require_doubles()
    description, variables, reactions = target.description, target.model.variables, target.reactions
    quantities, compartments = description.quantities, target.compartments
    ids = _spellings([target.id, *quantities, *target.parameters])

    def text(formula: Expression) -> str:
        return _number(formula) if isinstance(formula, Fraction) else infix(substitute(formula, ids))

    def value(name: str) -> str:
        if rule := description.assignment_rules.get(name):
            return f" := {text(rule.formula)}"
        return "" if (initial := quantities[name].initial) is None else f" = {text(initial)}"

    source = target.source()
    body = [_unit(measure, unit) for measure, unit in shared_units(source.getModel(), variables).items()]
    body += [f"compartment {ids[name]}{value(name)}" for name in quantities if name in compartments]
    for name, each in quantities.items():
        if each.compartment:
            kind = "substanceOnly species" if each.kind == "amount" else "species"
            body.append(f"{kind} {'$' * each.boundary}{ids[name]} in {ids[each.compartment]}{value(name)}")
    body.append("")
    for r in reactions:
        powers = (ids[name] if n == 1 else f"{ids[name]}^{n}" for name, n in r.reactants.terms)
        law = " * ".join([ids[target.compartment[0]], ids[target.parameters[r.id]], *powers])
        body.append(f"{ids[r.id]}: {_side(r.reactants, ids)} => {_side(r.products, ids)}; {law}")
    body.append("")
    body += [ids[key] + value(key) for key, each in quantities.items() if not (each.compartment or key in compartments)]
    body += [f"constraint: {text(condition)}" for condition in target.conditions]
    if names := [f'{ids[key]} is "{_quotable(each.name)}"' for key, each in quantities.items() if each.name.strip()]:
        body += ["", *names]
    annotations = [
        target.model_annotation(ids.__getitem__),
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
    names = FreshIds(ids)
    formulas = {name: libsbml.parseL3Formula(name) for name in ids}
    plain = {name for name, node in formulas.items() if node is not None and node.getType() == libsbml.AST_NAME}
    return {name: name if name in accepted and name in plain else names.new(f"{name}_") for name in ids}


def _accepted_ids(ids: Iterable[str]) -> set[str]:
    """Return the ids that Antimony leaves alone when it imports them."""
    probe = sbml_of(Description("_probe_", quantities={name: Quantity(name) for name in ids}))
    with antimony_library.fresh_library() as antimony:
        antimony.loadSBMLString(probe)
        return set(antimony.getSymbolNamesOfType(antimony.getMainModuleName(), _ALL_SYMBOLS))


def _unit(measure: str, unit: Unit) -> str:
    ((kind, exponent, scale, multiplier),) = unit
    size = f"{multiplier * 10.0**scale:.15g} "
    name = "time_unit" if measure == "time" else measure
    spelled = f"{size}{kind}" if exponent == 1 else f"({size}{kind})^{exponent:g}"
    return f"unit {name} = {spelled}"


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

"""The units that a target keeps: its model's time, and its substance and volume where all variables share them."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ...equations.model import Variable
from ..sbml import library
from ..sbml.library import members


class UnitFactor(NamedTuple):
    """(multiplier·10^scale·kind)^exponent, as in SBML."""

    kind: str
    exponent: float = 1.0
    scale: int = 0
    multiplier: float = 1.0


Unit = tuple[UnitFactor, ...]

# The default of Levels 1 and 2, and then what else Level 2 lets each be a multiple of.
_ALLOWED = {
    "substance": (("mole", 1), ("item", 1), ("gram", 1), ("kilogram", 1), ("dimensionless", 1)),
    "volume": (("litre", 1), ("metre", 3), ("dimensionless", 1)),
    "time": (("second", 1), ("dimensionless", 1)),
}


def unit_named(model: Any, name: str) -> Unit:
    """Return a unit of a libsbml model; () if it has no such unit."""
    libsbml = library.restore()
    if (definition := model.getUnitDefinition(name)) is None:
        if name in _ALLOWED and model.getLevel() < 3:
            return (UnitFactor(_ALLOWED[name][0][0]),)
        return () if libsbml.UnitKind_forName(name) == libsbml.UNIT_KIND_INVALID else (UnitFactor(_spelled(name)),)
    factors = [
        UnitFactor(
            _spelled(libsbml.UnitKind_toString(each.getKind())),
            each.getExponentAsDouble(),
            each.getScale(),
            each.getMultiplier(),
        )
        for each in members(definition.getListOfUnits())
    ]
    sound = all(
        libsbml.UnitKind_isValidUnitKindString(each.kind, 2, 4)
        and each.exponent.is_integer()
        and abs(each.scale) < 100
        and 0 < each.multiplier < math.inf
        for each in factors
    )
    return tuple(factors) if sound else ()


def shared_units(model: Any, variables: Iterable[Variable]) -> dict[str, Unit]:
    """Return the units of "time", "substance" and "volume" that a target of these variables of a libsbml model keeps.

    The target's variables are concentrations, so amounts go with a volume that has no dimension.
    """

    def unit_of(measure: str, own: str = "") -> Unit:
        default = getattr(model, f"get{measure.title()}Units")() if model.getLevel() == 3 else measure
        unit = unit_named(model, own or default)
        return unit if len(unit) == 1 and unit[0][:2] in _ALLOWED[measure] else ()

    def units_of(variable: Variable) -> tuple[Unit, Unit]:
        if (species := model.getSpecies(variable.id)) is None:
            return (), ()
        place = model.getCompartment(species.getCompartment())
        is_volume = place.getUnits() or place.getSpatialDimensionsAsDouble() not in (0, 1, 2)
        volume = unit_of("volume", place.getUnits()) if is_volume else ()
        substance = unit_of("substance", species.getSubstanceUnits())
        return substance, (UnitFactor("dimensionless"),) if variable.kind == "amount" and substance else volume

    pairs = list(map(units_of, variables))
    units = {"time": unit_of("time")}
    if pairs and all(_size(a) == _size(b) for pair in pairs for a, b in zip(pair, pairs[0], strict=True)):
        units |= {"substance": pairs[0][0], "volume": pairs[0][1]}
    return {measure: unit for measure, unit in units.items() if unit}


def rate_unit(units: Mapping[str, Unit], order: int) -> Unit:
    """Return the unit of a mass-action constant of this order; () unless all three `units` are known."""
    powers = {"substance": 1 - order, "volume": order - 1, "time": -1} if len(units) == len(_ALLOWED) else {}
    return tuple(f._replace(exponent=f.exponent * n) for measure, n in powers.items() if n for f in units[measure])


def define_unit(model: Any, name: str, unit: Unit) -> str:
    """Return the id of a unit in a libsbml model, which gets it under about this name unless it has it."""
    libsbml = library.restore()
    while unit_named(model, name) != unit or (name in _ALLOWED and model.getUnitDefinition(name) is None):
        if model.getUnitDefinition(name) or libsbml.UnitKind_forName(name) != libsbml.UNIT_KIND_INVALID:
            name += "_"
            continue
        definition = model.createUnitDefinition()
        definition.setId(name)
        for factor in unit:
            part = definition.createUnit()
            part.setKind(libsbml.UnitKind_forName(factor.kind))
            part.setExponent(int(factor.exponent))
            part.setScale(factor.scale)
            part.setMultiplier(factor.multiplier)
        break
    return name


def _spelled(kind: str) -> str:
    return {"liter": "litre", "meter": "metre"}.get(kind, kind)


def _size(unit: Unit) -> list[tuple[str, float, str]]:
    return [(f.kind, f.exponent, f"{f.multiplier * 10.0**f.scale:.12g}") for f in unit]

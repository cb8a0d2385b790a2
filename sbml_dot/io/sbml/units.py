"""The units that an SBML model declares, in a few letters, as in "mmol/l"."""

import math
from functools import cache, partial
from typing import Any

import libsbml

from .library import members

_SYMBOLS = {"mole": "mol", "litre": "l", "liter": "l", "metre": "m", "meter": "m", "second": "s", "gram": "g"}
_SYMBOLS |= {"kilogram": "kg", "volt": "V", "ampere": "A", "kelvin": "K", "siemens": "S", "farad": "F", "joule": "J"}
_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", -2: "c", -1: "d", 0: "", 3: "k"}
_TIMES = {60: "min", 3600: "h", 86400: "d"}
_EXTENTS = {1: "length", 2: "area", 3: "volume"}


class Units:
    """The text of each unit of a model. What it leaves to a default has none, since authors seldom mean that."""

    def __init__(self, model: Any) -> None:
        self._model = model
        # Not a method, which would make a cycle that keeps the document alive.
        self.named = cache(partial(_spell, model))

    def of_model(self, measure: str) -> str:
        """Return the model's own unit of "substance", "extent", "time", "volume", "area" or "length"."""
        if self._model.getLevel() == 3:
            return self.named(getattr(self._model, f"get{measure.title()}Units")())
        return self.named("substance" if measure == "extent" else measure)

    def of_compartment(self, compartment: Any) -> str:
        """Return the unit of a compartment's size."""
        extent = _EXTENTS.get(compartment.getSpatialDimensions())
        return self.named(compartment.getUnits()) or (self.of_model(extent) if extent else "")


def _spell(model: Any, name: str) -> str:
    if not name:
        return ""
    definition = model.getUnitDefinition(name)
    if definition is None:
        is_base = libsbml.UnitKind_forName(name) != libsbml.UNIT_KIND_INVALID
        return _SYMBOLS.get(name, name) if is_base and name != "dimensionless" else ""
    powers = [(_factor(unit), unit.getExponentAsDouble()) for unit in members(definition.getListOfUnits())]
    above, below = (
        [text if n == sign else f"{text}^{n * sign:g}" for text, n in powers if text and n * sign > 0]
        for sign in (1, -1)
    )
    return "/".join(["*".join(above) or ("1" if below else ""), *below])


def per(unit: str, other: str) -> str:
    """Return the quotient of two units, if both are known."""
    return "" if not (unit and other) else f"{unit}/({other})" if {"*", "/"} & {*other} else f"{unit}/{other}"


def _factor(unit: Any) -> str:
    kind = libsbml.UnitKind_toString(unit.getKind())
    size = unit.getMultiplier() * float(f"1e{unit.getScale() if unit.isSetScale() else 0}")
    size = size if 0 < size < math.inf else 1
    if kind == "second" and size in _TIMES:
        return _TIMES[size]
    symbol, decades = _SYMBOLS.get(kind, "" if kind == "dimensionless" else kind), round(math.log10(size))
    if decades in _PREFIXES and math.isclose(size, 10**decades) and (kind in _SYMBOLS or not decades):
        return f"{_PREFIXES[decades]}{symbol}"
    return f"({size:g} {symbol}".strip() + ")"

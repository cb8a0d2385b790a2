"""What a parametric target carries over from its model: the constants, and the formulas that give values to them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...equations.description import Quantity
from ...equations.formula.expression import ONE, Expression, apply, names_in, substitute
from ...equations.inlining import Inliner, constant_rules, is_mathml
from ...equations.model import Model
from ...exact.rational_functions import NoFormulaError
from ..sbml.library import members


class CarriedConstants:
    """The model's constant parameters, volumes and species, with each local parameter as a global one.

    Args:
        source: The model in libsbml, which knows the names of local parameters.

    Attributes:
        quantities: Each with its value, or the formula that gives that at the start.
        rules: The formulas of those that an assignment rule defines.
        set_ids: What `--set` calls each of the others in the model.
    """

    def __init__(self, model: Model, scale: Mapping[str, Expression], source: Any) -> None:
        self._model, self._inliner, self._scale = model, Inliner(model), scale
        inliner, description = self._inliner, model.given.rules.description
        self.rules = constant_rules(model)
        self.quantities: dict[str, Quantity] = {}
        for name, quantity in description.quantities.items():
            changes = name in inliner.variables or (name in model.given.rules.definitions and name not in self.rules)
            if name in self.rules or not (changes or name in inliner.pinned or model.initial(name) is None):
                initial = None if name in self.rules else self.start(name)
                self.quantities[name] = replace(quantity, initial=initial, boundary=True, conversion_factor=None)
        for name, quantity in self.quantities.items():
            if quantity.compartment and quantity.compartment not in self.quantities:
                self.quantities[name] = replace(quantity, kind="value", compartment=None)
        self.set_ids = {name: name for name in self.quantities if name not in self.rules}
        for full, quantity in self._local_parameters(source):
            self.quantities[quantity.id], self.set_ids[quantity.id] = quantity, full

    def start(self, name: str) -> Expression | None:
        """Return the value of one of the model's ids at time zero, in what the target has."""
        rules, value = self._model.given.rules, self._model.initial(name)
        if value is None or isinstance(rules.starts[name].formula, Fraction):
            return value
        with suppress(NoFormulaError, RecursionError):
            formula = self._inliner.inline(rules.starts[name].formula, at_start=True)
            variables = self._inliner.variables.intersection(names_in(formula))
            formula = substitute(formula, {each: self._variable(each) for each in variables})
            if names_in(formula) and is_mathml(formula) and all(map(self._has_value, names_in(formula))):
                return formula
        return value

    def _has_value(self, name: str) -> bool:
        return self._inliner.value(name) is not None

    def _variable(self, name: str) -> Expression:
        """Return a variable at time zero. Where c is a formula, that might need the value which is being defined."""
        if isinstance(c := self._scale.get(name), Fraction):
            return name if c == ONE else apply("times", c, name)
        if (start := self.start(name)) is None:
            raise NoFormulaError(f"{name} has no value")
        return start

    def _local_parameters(self, source: Any) -> Iterator[tuple[str, Quantity]]:
        inliner, listed = self._inliner, local_parameters(source)
        for full, name in inliner.local_ids.items():
            if name in inliner.local_values and name not in inliner.pinned:
                label = listed[full].getName() if full in listed and source.getLevel() > 1 else ""
                # COPASI shows names, and the id that several reactions shared tells less than the new one.
                label = "" if label == full.partition(".")[2] != name else label
                yield full, Quantity(name, label, initial=inliner.local_values[name])


def local_parameters(model: Any) -> dict[str, Any]:
    """Return the local parameters of a libsbml model, by REACTION.ID."""
    laws = ((r.getId(), r.getKineticLaw()) for r in members(model.getListOfReactions()) if r.isSetKineticLaw())
    return {
        f"{reaction}.{each.getId()}": each
        for reaction, law in laws
        for each in members(law.getListOfLocalParameters() if model.getLevel() == 3 else law.getListOfParameters())
    }

"""The forms of a model's equations that not every question needs, each worked out when it is first asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from ..algebra import signomials
from ..crn.network import Network
from ..crn.system import Flux
from ..runtime.precision import workprec
from . import mass_action
from .derivatives import Derivatives, symbolic
from .description import Obstacle
from .drawn_network import drawn_network
from .fields import FieldOrObstacles, field_of
from .formula.constants import PRECISIONS
from .formula.refusals import Opaque
from .vector_field import Field, Total


@dataclass(frozen=True, eq=False)
class Forms:
    """What follows from the derivatives at the given values. `obstacles` stand in the way of every form."""

    given: Derivatives
    drop_outputs: bool
    obstacles: tuple[Obstacle, ...]

    @cached_property
    def drawn(self) -> Network:
        """The reactions as they are written."""
        return drawn_network(self.given, self.drop_outputs)

    @cached_property
    def field(self) -> FieldOrObstacles:
        """The field at the given values, or else its obstacles."""
        field, obstacles = field_of(self.given, self.drop_outputs)
        return None if self.obstacles else field, self.obstacles + obstacles

    @cached_property
    def symbolic(self) -> Field | None:
        """The field with parameters as symbols, if what holds of it holds of the field at the given values too."""
        field = None if self.obstacles else self._general_field
        given = self.field[0]
        if field is None or given is None:
            return field
        # A variable that only these values hold still must be held where the symbolic form has states.
        still = [given.held.get(name) for name in field.variables if name not in given.derivatives]
        covered = set(given.variables) <= set(field.variables) and all(value and value > 0 for value in still)
        return field if covered else None

    @cached_property
    def general_fluxes(self) -> tuple[Flux, ...] | None:
        """See `mass_action.general_fluxes`."""
        species = self.given.species(self.drop_outputs)
        if self.obstacles or not species or self._general.species(self.drop_outputs) != species:
            return None
        return mass_action.general_fluxes(self._general, species)

    @cached_property
    def accidental_totals(self) -> tuple[Total, ...] | None:
        """The totals of the field that exist only at these values; None if that is not known."""
        given = self.field[0]
        if given is None or not given.totals:
            return None if given is None else ()
        general = self._general_field
        if general is None or not set(given.variables) <= set(general.variables):
            return None
        return tuple(total for total in given.totals if not _is_general(total, given, general))

    @cached_property
    def catalysts(self) -> tuple[str, ...]:
        """The constant species that could be variables of the same polynomials, and whose values are not 0 or less."""
        rules, species = self.given.rules, self.given.species(self.drop_outputs)
        used = rules.used_by(part for part, _ in self.given.parts_of(species))
        names = [
            name
            for name, value in self.given.held().items()
            if name in used and name not in rules.definitions and (value is None or value > 0)
        ]
        if not names:
            return ()
        if (kept := self._keeping(names)) is None:
            chosen: list[str] = []
            for name in names:
                if (more := self._keeping([*chosen, name])) is not None:
                    chosen, kept = [*chosen, name], more
        return () if kept is None else tuple(name for name in names if name in kept.kept and name in kept.inputs)

    @cached_property
    def frozen(self) -> tuple[str, ...]:
        """The parameters in use that are computed once, from the initial state."""
        rules, moving = self.given.rules, set(self.given.variables)
        ruled = {*rules.description.rate_rules, *rules.description.assignment_rules}
        computed = [
            q.id
            for q in rules.description.quantities.values()
            if not isinstance(q.initial, Fraction | None) and not q.compartment and q.id not in ruled
        ]
        parts = self.given.parts_of(self.given.species(self.drop_outputs))
        used = rules.used_by(part for part, _ in parts) if computed else set()
        return tuple(name for name in computed if name in used and rules.reached([name], at_start=True) & moving)

    def at(self, values: Mapping[str, Fraction]) -> "Forms":
        """Return the forms with these values, by resolved id, in place of the present ones."""
        description = self.given.rules.description.with_values(values)
        return replace(self, given=Derivatives(description, kept=self.given.kept))

    @cached_property
    def _general(self) -> Derivatives:
        return symbolic(self.given.rules, self.given.kept)

    @cached_property
    def _general_field(self) -> Field | None:
        return field_of(self._general, self.drop_outputs)[0]

    def _keeping(self, names: list[str]) -> Derivatives | None:
        """Return the derivatives with these species as variables, if they are polynomial."""
        parts = self.given.parts_of(self.given.species(self.drop_outputs))
        expand = symbolic if any(isinstance(each.signomial, Opaque) for _, each in parts) else Derivatives
        kept = expand(self.given.rules, kept=self.given.kept.union(names))
        parts = kept.parts_of(kept.species(self.drop_outputs))
        return None if any(isinstance(each.polynomial, Opaque) for _, each in parts) else kept


def _is_general(total: Total, given: Field, general: Field) -> bool:
    """Tell whether a total at given values is a combination of those for all values, as far as enclosures tell."""
    with workprec(PRECISIONS[1]):
        values = {name: symbol.enclosure() for name, symbol in given.symbols.items()}
        left = {name: signomials.enclose(weight, values) for name, weight in total.weights.items()}
        values = {name: symbol.enclosure() for name, symbol in general.symbols.items()}
        for other in general.totals:
            if other.replaces in total.weights:
                factor = left[other.replaces] / signomials.enclose(other.weights[other.replaces], values)
                for name, weight in other.weights.items():
                    left[name] = left.get(name, 0) - factor * signomials.enclose(weight, values)
        return all(ball.contains(0) for ball in left.values())

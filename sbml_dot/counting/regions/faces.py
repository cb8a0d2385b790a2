"""The steady states with given signs, as the positive roots of a system of their own."""

from collections.abc import Mapping
from dataclasses import dataclass

from flint import arb

from ...algebra.signomials import Signomial, Terms, enclose, names_in, negated, scaled
from ...equations.vector_field import Field, names_within
from ...runtime.precision import workprec
from ..system import Root, SignomialSystem, steady_system
from .shapes import split_basis
from .signs import Signs


@dataclass(frozen=True)
class Face:
    """The points of a class at which each variable and sum has the sign given."""

    field: Field
    signs: Signs

    @property
    def is_positive(self) -> bool:
        """Whether every variable and sum is positive."""
        return all(sign > 0 for sign in self.signs.values())

    @property
    def zero(self) -> tuple[str, ...]:
        """The variables that are zero."""
        return tuple(name for name in self.field.variables if not self.signs[name])

    @property
    def is_still(self) -> bool:
        """Whether every derivative is zero wherever these variables are, so that the face's edges are steady too."""
        zero = set(self.zero)
        return all(zero.intersection(dict(monomial)) for f in self.field.derivatives.values() for monomial in f)

    def system(self) -> SignomialSystem:
        """Return the equations for the sizes of the names that are not zero. They are linearly independent."""
        whole = steady_system(self.field)
        if self.is_positive:
            return whole
        sums = {name: restricted_to(terms, self.signs) for name, terms in whole.sums.items()}
        vanishing = [terms for name, terms in sums.items() if not self.signs[name]]
        rows = [*(restricted_to(f, self.signs) for f in (*whole.equations[::-1], *whole.implied)), *vanishing]
        equations, implied = split_basis(rows)
        sums = {name: scaled(terms, self.signs[name]) for name, terms in sums.items() if self.signs[name]}
        # A sum that nothing holds is left out, unless it could fail to be positive.
        used = names_within([*names_in(*rows), *(z for z, f in sums.items() if min(f.values(), default=0) <= 0)], sums)
        sums = {name: terms for name, terms in sums.items() if name in used}
        variables = [name for name in whole.variables if self.signs[name]]
        return SignomialSystem((*variables, *sums), equations, sums, implied, whole.symbols, self.guess(whole.start))

    def guess(self, values: Mapping[str, float]) -> dict[str, float]:
        """Return a guess at a state as a guess at a root of `system`."""
        return {name: abs(value) for name, value in values.items() if self.signs.get(name)}


def restricted_to(terms: Signomial, signs: Signs) -> Terms:
    """Return a signomial in the sizes of names that have these signs. A name that is not listed is positive."""
    kept = {monomial: c for monomial, c in terms.items() if all(signs.get(name, 1) for name, _ in monomial)}
    return negated(kept, {name for name in names_in(kept) if signs.get(name, 1) < 0})


@dataclass(frozen=True)
class FaceRoot:
    """A root of a face's system, as a point of the whole class."""

    face: Face
    root: Root

    def enclosure(self, bits: int = 60) -> Mapping[str, arb]:
        """Return a ball around the value of each variable and sum. A zero is exact."""
        sizes, field, signs = self.root.enclosure(bits), self.face.field, self.face.signs
        if self.face.is_positive:
            return sizes
        with workprec(bits + 32):
            values = {name: symbol.enclosure() for name, symbol in field.symbols.items()}
            for name in (*field.variables, *field.sums):
                if name in sizes:
                    values[name] = sizes[name] * signs[name]
                else:
                    values[name] = enclose(field.sums[name], values) if signs[name] else arb(0)
        return {name: values[name] for name in signs}

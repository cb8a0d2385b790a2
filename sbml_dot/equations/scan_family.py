"""A model's fields for all values of some ids, as one field in which those ids are symbols."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from ..algebra import signomials
from ..algebra.signomials import Monomial, Signomial, Symbol, Terms, names_in
from .derivatives import Derivatives, symbolic
from .domain import poles_of
from .fields import field_of
from .formula.constants import sign_of_terms
from .formula.refusals import Opaque
from .model import Model
from .symbols import Constant, Parameter
from .vector_field import Field, Fixing, names_within


@dataclass(frozen=True)
class ScanFamily:
    """`field` has the model's steady states and its domain, once `at` has given the ids values of their signs.

    Particular values can have more totals, or fewer variables. No steady state is regular there.

    Attributes:
        may_narrow: Whether some values may rule out the states that have a negative species, which `field` keeps.
    """

    field: Field
    may_narrow: bool

    def at(self, values: Mapping[str, Fraction]) -> Field:
        """Return the field at values that have the signs of the samples."""

        def moved(symbols: Mapping[str, Symbol]) -> dict[str, Symbol]:
            return {
                x: _with_values(s, values) if isinstance(s, Constant | Parameter) else s for x, s in symbols.items()
            }

        unproved = self.field.unproved and self.field.unproved._replace(symbols=moved(self.field.unproved.symbols))
        return replace(self.field, symbols=moved(self.field.symbols), unproved=unproved)


def _with_values(symbol: Constant | Parameter, values: Mapping[str, Fraction]) -> Constant | Parameter:
    if symbol.ids.isdisjoint(values):
        return symbol
    if isinstance(symbol, Parameter):
        return Parameter(symbol.id, values[symbol.id])
    return replace(symbol, symbols={key: _with_values(inner, values) for key, inner in symbol.symbols.items()})


def scan_family(model: Model, samples: Mapping[str, Fraction]) -> ScanFamily | None:
    """Return the family along some ids, from a value of each that is not zero.

    There is none if an id is needed as a number, as an exponent is, or if it could change what is left out of a count.
    """
    ids, moved = {model.description.resolve(name) for name in samples}, model.at(samples)
    given, rules, late = moved.field, moved.given.rules, moved.long_run
    if given is None or not all(samples.values()) or rules.description.simulated:
        return None
    # A schedule may have read a variable's first value, and any quantity may bear on whether it has moved a total.
    scheduled = rules.description.quantities if given.totals else rules.parts
    if (late and not late.is_ordinary) or (rules.description.is_late and not ids.isdisjoint(scheduled)):
        return None
    others = [key for key in rules.description.quantities if ids.isdisjoint(rules.reached([key], at_start=True))]
    others += {f"{p.id}.{key}" for p in rules.description.processes if p.law for key in p.law.local} - ids
    # Why an id is a number is only ever shown, and this field's reasons are not.
    numbers: dict[str, Fixing] = dict.fromkeys(others, "function")
    derivatives = symbolic(rules, moved.given.kept, numbers=numbers)
    # The first values choose the class and the domain, and only reading them shows what they need as numbers.
    for name in (q.id for q in rules.description.quantities.values() if q.compartment or q.id in rules.parts):
        derivatives.start(name)
    if not ids.isdisjoint({*(derivatives.numbers or ()), *derivatives.algebra.constants.needed}):
        return None
    field = field_of(derivatives, model.adjustments.drop_outputs, model.adjustments.without, in_class=True)[0]
    if field is None or not ids.isdisjoint(field.fixed) or any(t.value is None for t in field.totals):
        return None
    field = replace(field, either_sign=tuple(z for z in field.either_sign if z not in field.signed))
    alike = all(len(getattr(field, key)) == len(getattr(given, key)) for key in ("totals", "signed", "species"))
    if not (
        alike and field.variables == given.variables and _keeps_domain(replace(field, unproved=None), derivatives, ids)
    ):
        return None
    return ScanFamily(field, bool(field.unproved) and not _keeps_domain(field, derivatives, ids))


def _keeps_domain(field: Field, derivatives: Derivatives, ids: Collection[str]) -> bool:
    """Tell whether the proofs that leave states out of a count are the same at all values of the ids."""
    symbols = {**derivatives.algebra.constants.symbols, **field.symbols}

    def moves(f: Signomial) -> bool:
        inner = (symbols.get(name) for name in names_within(names_in(f), field.operands))
        return any(isinstance(each, Constant | Parameter) and not each.ids.isdisjoint(ids) for each in inner)

    # Some values could make a barrier of a pole that is none for all.
    for z in poles_of(field) & set(field.either_sign):
        if any(moves({m: c for m, c in f.items() if z in dict(m)}) for f in field.derivatives.values()):
            return False
    # Or keep a species nonnegative: by its rule, or by tipping the balance of like terms in its derivative.
    if field.unproved:
        like: dict[Monomial, Terms] = defaultdict(dict)
        for monomial in (monomial for row in field.derivatives.values() for monomial in row):
            factor, rest = signomials.split(monomial, symbols)
            like[rest][factor] = Fraction(1)
        rules = (*field.unproved.terms.values(), *field.unproved.sums.values())
        rows = (field.derivatives[x] for x in names_in(*rules) if x in field.derivatives)
        if any(map(moves, (*rules, *rows, *(f for f in like.values() if len(f) > 1)))):
            return False
    if not (bounds := [*field.signed, *field.species.values()]) and not field.unproved:
        return True
    starts = {x: start for x in field.variables if not isinstance(start := derivatives.start(x), Opaque)}
    symbols |= derivatives.algebra.constants.symbols
    firsts: list[Signomial] = list(starts.values())
    for z in bounds:
        inner = names_within([z], field.operands)
        if moves(field.sums[z]) or any(moves(starts.get(x, {})) for x in inner):
            if inner & field.operands.keys() != {z}:
                return False
            try:
                firsts.append(signomials.substitute(field.sums[z], starts))
            except ValueError:
                return False
    return not any(moves(f) and (field.unproved or sign_of_terms(f) is None) for f in firsts)

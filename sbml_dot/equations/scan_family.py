"""A model's fields for all positive values of one id, as one field in which that id is a symbol."""

from dataclasses import dataclass, replace
from fractions import Fraction

from ..algebra import signomials
from ..algebra.signomials import Symbol
from .derivatives import Derivatives
from .fields import field_of
from .model import Model
from .parameters import structural
from .symbols import Constant, Parameter
from .vector_field import Field, Fixing, names_within


@dataclass(frozen=True)
class ScanFamily:
    """`field` has the model's steady states for every positive value of `id`, once `at` has given it that value.

    A particular value can have more totals, or fewer variables. No steady state is regular there.
    """

    id: str
    field: Field

    def at(self, value: Fraction) -> Field:
        """Return the field at a positive value."""
        symbols: dict[str, Symbol] = {
            name: _with_value(symbol, self.id, value) if isinstance(symbol, Constant | Parameter) else symbol
            for name, symbol in self.field.symbols.items()
        }
        return replace(self.field, symbols=symbols)


def _with_value(symbol: Constant | Parameter, name: str, value: Fraction) -> Constant | Parameter:
    if isinstance(symbol, Parameter) and symbol.id == name:
        return Parameter(name, value)
    if isinstance(symbol, Constant) and name in symbol.ids:
        return replace(symbol, symbols={key: _with_value(inner, name, value) for key, inner in symbol.symbols.items()})
    return symbol


def scan_family(model: Model, name: str, sample: Fraction) -> ScanFamily | None:
    """Return the family along an id, from one positive value of it.

    There is none if the id is needed as a number, as an exponent is, or if it moves another initial value or the
    sign that a denominator has at the start.
    """
    name, moved = model.description.resolve(name), model.at({name: sample})
    given, rules = moved.field, moved.given.rules
    if given is None or any(total.value is None for total in given.totals) or name in structural(rules):
        return None
    is_variable = name in given.variables
    # Constants may follow from a parameter: the symbolic form sees to that.
    others = [key for key in (rules.description.quantities if is_variable else given.variables) if key != name]
    others = [key for key in others if key not in rules.description.assignment_rules]
    if name in rules.reached(others, at_start=True):
        return None
    field = _along_start(given, name, sample) if is_variable else _along_parameter(moved, given, name)
    if field is None or any(_depends_on(field, z, name) for z in {*field.either_sign, *field.signed}):
        return None
    return ScanFamily(name, replace(field, either_sign=tuple(z for z in field.either_sign if z not in field.signed)))


def _along_start(given: Field, name: str, sample: Fraction) -> Field:
    """An initial value enters the totals alone."""
    symbol = f"#{name}"
    change = signomials.add(signomials.named(symbol), signomials.constant(-sample))
    totals = (
        replace(
            total, value=signomials.add(total.value or {}, signomials.multiply(total.weights.get(name, {}), change))
        )
        for total in given.totals
    )
    return replace(given, totals=tuple(totals), symbols={**given.symbols, symbol: Parameter(name, sample)})


def _along_parameter(model: Model, given: Field, name: str) -> Field | None:
    rules = model.given.rules
    plain = [key for key, q in rules.description.quantities.items() if isinstance(q.initial, Fraction)]
    plain = [key for key in plain if key not in rules.description.assignment_rules]
    plain += [f"{p.id}.{key}" for p in rules.description.processes if p.law for key in p.law.local]
    # Why an id is a number is only ever shown, and this field's reasons are not.
    numbers: dict[str, Fixing] = {key: "function" for key in (*plain, *given.variables) if key != name}
    numbers |= structural(rules)
    derivatives = Derivatives(rules, numbers, model.given.kept)
    field = field_of(derivatives, model.adjustments.drop_outputs, model.adjustments.without)[0]
    if field is None or derivatives.algebra.constants.needed or field.variables != given.variables:
        return None
    # The values of the totals are taken over, so they must be the same totals, and hold no symbol.
    same = [replace(total, value=None) for total in given.totals] == list(field.totals)
    numeric = not any(signomials.names_in(*total.weights.values(), total.value or {}) for total in given.totals)
    return replace(field, totals=given.totals) if same and numeric else None


def _depends_on(field: Field, key: str, name: str) -> bool:
    """Tell whether a variable, sum or symbol depends on an id."""
    symbols = (field.symbols.get(inner, inner) for inner in names_within([key], field.operands))
    return any(name in each.ids if isinstance(each, Constant | Parameter) else each == name for each in symbols)

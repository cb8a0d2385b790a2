"""Count at many values from one elimination of each face, in which the scanned ids are symbols."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from flint import arb, ctx

from ...algebra.signomials import Monomial, Symbol, Terms, names_in, scaled, split
from ...equations.domain import poles_of
from ...equations.symbols import Constant, Parameter
from ...equations.vector_field import Field, names_within
from ..degenerate.ring import TooLargeError, UndecidedError
from ..regions.faces import Face
from ..regions.shapes import count_any
from ..results import Census
from ..states import census_of
from ..system import SignomialSystem
from .critical import SignedZero
from .eliminated import Eliminated, zeros_of


class _Near(NamedTuple):
    """The values around that of a symbol. No count holds for them all at a critical value, where a pole may cancel."""

    symbol: Symbol

    def enclosure(self) -> arb:
        return self.symbol.enclosure() * arb(1, arb(2) ** -ctx.prec)


class EliminatedFaces:
    """Every face of a field that holds the scanned ids as symbols. Raises as `Eliminated` does.

    That field is the model's own except at special values, where the model has fewer variables or more totals. With
    more totals no state is regular, and elimination gives no count unless there is none. A variable goes when its
    derivative vanishes, or when it becomes an output that is dropped; `_vanishing` finds those values.
    """

    def __init__(self, field: Field, faces: Iterable[Face], ids: Collection[str]) -> None:
        self._field, self._ids = field, ids
        self._faces: list[Face] = []
        self._systems: list[Eliminated] = []
        for face in faces:
            self._faces.append(face)
            self._systems.append(Eliminated(with_plain_symbols(face.system(), ids)))
            if not (self._systems[-1].is_finite and face.field.symbols == field.symbols):
                raise UndecidedError
        self._guards = [Eliminated(with_plain_symbols(system, ids)) for system in _vanishing(field, ids)]

    def census(self, field: Field) -> Census | None:
        """Return the census of the field with other values of its symbols; None if they are special."""
        # A piece has a field of its own, with the old values.
        if any(face.field is not self._field for face in self._faces):
            return None
        symbols = plain_symbols(field.symbols, self._ids)[1]
        values = {name: _Near(each) if holds_any(each, self._ids) else each for name, each in symbols.items()}
        if not all(guard.holds_at(values) for guard in self._guards):
            return None
        counts = []
        for face, system in zip(self._faces, self._systems, strict=True):
            if (count := system.count(values)) is None:
                return None
            counts.append((replace(face, field=field), count))
        return census_of(counts, complete=True)

    def critical_values(self, symbol: str, sign: int) -> list[SignedZero]:
        """Return each value of the one scanned id at which the count can change. Raises as the class does.

        `symbol` stands for its size, and no other symbol may depend on it but through a sum.
        """
        special = [divisor for guard in self._guards for divisor in guard.divisors()]
        cuts = [*special, *(cut for system in self._systems for cut in system.cuts())]
        constants = plain_symbols(self._field.symbols, self._ids)[1]
        others = {name for name, each in constants.items() if name != symbol and holds_any(each, self._ids)}
        if others.intersection(names_in(*cuts)):
            raise UndecidedError
        return [
            SignedZero(zero, sign, Census if others else partial(self._count_at, {**constants, symbol: zero}))
            for zero in zeros_of(cuts, symbol, constants)
        ]

    def _count_at(self, symbols: Mapping[str, Symbol]) -> Census:
        """Return bounds alone, at values for which the elimination need not hold."""
        # A denominator that a negative value makes zero can cancel here, and leave a state at its zero.
        is_signed = any(sign < 0 for face in self._faces for sign in face.signs.values())
        may_cancel = is_signed and not poles_of(self._field).isdisjoint(self._field.sums)
        if may_cancel or not all(guard.holds_at(symbols) for guard in self._guards):
            return Census()
        total = 0
        for face in self._faces:
            system = replace(with_plain_symbols(face.system(), self._ids), symbols=symbols)
            count = count_any(system)
            if count.at_least != count.at_most or count.range:
                return Census(stop=count.stop)
            total += count.at_least
        return Census(total, total)


def plain_symbols(symbols: Mapping[str, Symbol], ids: Collection[str]) -> tuple[dict[str, Terms], dict[str, Symbol]]:
    """Return the constants that are sums holding the ids, as in 1/(k + 1), and the symbols that are then left."""
    sums: dict[str, Terms] = {}
    left: dict[str, Symbol] = {}
    for name, symbol in symbols.items():
        if isinstance(symbol, Constant) and symbol.function == "plus" and holds_any(symbol, ids):
            inner_sums, inner = plain_symbols(symbol.symbols, ids)
            sums |= {**inner_sums, name: scaled(symbol.operands[0], symbol.sign)}
            left |= inner
        else:
            left[name] = symbol
    return sums, left


def with_plain_symbols(system: SignomialSystem, ids: Collection[str]) -> SignomialSystem:
    """Return the system in which each constant that is a sum holding the ids is a sum, so that it shows how."""
    sums, symbols = plain_symbols(system.symbols, ids)
    sums |= {name: dict(terms) for name, terms in system.sums.items()}
    return replace(system, unknowns=(*system.variables, *sums), sums=sums, symbols=symbols)


def symbol_of(field: Field, name: str) -> str | None:
    """Return the symbol for the size of an id, or a new one if it has none; None if there are several."""
    symbols = plain_symbols(field.symbols, [name])[1]
    own = [key for key, symbol in symbols.items() if isinstance(symbol, Parameter) and symbol.id == name]
    return None if len(own) > 1 else next(iter(own), f"#{name}")


def holds_any(symbol: Symbol, ids: Iterable[str]) -> bool:
    """Tell whether a symbol depends on one of some ids."""
    return isinstance(symbol, Constant | Parameter) and not symbol.ids.isdisjoint(ids)


def may_lose_variables(field: Field, ids: Collection[str]) -> bool:
    """Tell whether there may be values of the ids at which a derivative or a term vanishes."""
    try:
        return any(Eliminated(with_plain_symbols(system, ids)).divisors() for system in _vanishing(field, ids))
    except (TooLargeError, UndecidedError):
        return True


def _vanishing(field: Field, ids: Collection[str]) -> Iterator[SignomialSystem]:
    """Yield systems whose cases fail where a term vanishes, or the derivative of a variable that is then left out.

    A variable that is held at a positive value is no matter: the field then has a line of states through the model's.
    """
    moved = {name for name, symbol in field.symbols.items() if holds_any(symbol, ids)}
    for terms in (*field.derivatives.values(), *field.operands.values()):
        coefficients: dict[Monomial, Terms] = defaultdict(dict)
        for monomial, c in terms.items():
            factor, rest = split(monomial, field.symbols)
            coefficients[rest][factor] = c
        for each in coefficients.values():
            if min(each.values()) < 0 < max(each.values()) and moved.intersection(names_in(each)):
                yield SignomialSystem((), (each,), symbols=field.symbols)
    for name, terms in field.derivatives.items():
        within = names_within(names_in(terms), field.operands)
        sums = {z: field.sums[z] for z in field.sums if z in within}
        if sums and not field.initial.get(name, 0) > 0 and moved.intersection(names_in(terms, *sums.values())):
            held = [x for x in (*field.variables, *field.calls) if x in within]
            yield SignomialSystem((*held, *sums), (terms,), sums, symbols=field.symbols)

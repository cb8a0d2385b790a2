"""The field of one piece of the laws, and whether two pieces meet."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ..algebra import signomials
from ..algebra.functions import Call
from ..algebra.signomials import Signomial, Terms, constant, named, names_in, subtract
from ..runtime import clock
from .vector_field import CHOOSING, Field, Mark, NamedTerms, names_within

Signs = Mapping[str, int]
# The whole numbers that the operand of each floor lies strictly between. None is no bound.
_FloorBounds = Mapping[str, tuple[int | None, int | None]]
_LARGEST_FLOOR = 1024
# In terms.
_LONGEST_SOLVED = 50


class EndlessError(Exception):
    """Some pieces could not be listed, as those of a floor whose operand has no proved bound."""


def cases(field: Field, is_possible: Callable[[Field, Signs], bool]) -> Iterator[tuple[Field, Signs]]:
    """Yield smooth fields, each with the signs of the guards where it holds. No two hold at one point.

    Together they cover all points at which the laws have a value, but for those that `is_possible` rules out. That is
    asked as each guard is settled. Raises EndlessError, after the last, if some are left over.
    """
    waiting: list[tuple[Field, Signs, _FloorBounds]] = [(field, {}, {})]
    endless = False
    while waiting:
        clock.check()
        piece, signs, ranges = waiting.pop()
        if signs and not is_possible(piece, signs):
            continue
        if not piece.has_pieces:
            yield piece, signs
        elif (name := _next_choice(piece)) is None or max(abs(n or 0) for n in ranges.get(name, [0])) > _LARGEST_FLOOR:
            endless = True
        elif name in piece.calls:
            try:
                waiting += list(_split_floor(piece, signs, ranges, name))
            except ValueError:
                endless = True
        else:
            for more in ({**signs, name: sign} for sign in ([signs[name]] if name in signs else (0, -1, 1))):
                waiting += [(part, more, ranges)] if (part := piece_of(piece, more)) else []
    if endless:
        raise EndlessError


def _next_choice(field: Field) -> str | None:
    """Return a guard on whose sign a switch waits, or a floor. It surely has a value, and holds no other."""
    waiting = {x for call in field.calls.values() if call.function == "step" for x in names_in(call.argument)}
    for kind, name, when in field.pieces:
        is_due = kind in CHOOSING and not when and (name in waiting or name in field.calls)
        if is_due and is_smooth(field, *names_in(field.operands.get(name, {}))):
            return name
    return None


def _split_floor(
    field: Field, signs: Signs, ranges: _FloorBounds, saw: str
) -> Iterator[tuple[Field, Signs, _FloorBounds]]:
    """Yield the cases in which the operand of a floor is below, at and above a whole number within its range."""
    (low, high), operand = ranges.get(saw, (None, None)), field.calls[saw].argument
    if low is None or high is None:
        cut = 2 * low + 1 if low is not None else 0 if high is None else 2 * high - 1
    else:
        cut = (low + high) // 2
    guard = f"{saw} - {cut}"
    field = replace(
        field, sums={**field.sums, guard: subtract(operand, constant(cut))}, either_sign=(*field.either_sign, guard)
    )
    # The last is taken first, and states mostly lie towards 0.
    for sign, bounds in ((1, (cut, high)), (0, (cut, cut + 1)), (-1, (low, cut)))[:: 1 if cut > 0 else -1]:
        more = {**signs, guard: sign}
        if bounds[0] is None or bounds[1] != bounds[0] + 1:
            yield field, more, {**ranges, saw: bounds}
        elif piece := piece_of(field, more, {saw: subtract(constant(bounds[0] + 1), operand)}):
            yield piece, more, ranges


def formulas_of(field: Field, names: Iterable[str]) -> NamedTerms:
    """Return just what gives these names their values."""
    used = names_within(names, field.operands)
    sums, calls = (
        {z: f for z, f in field.sums.items() if z in used},
        {x: f for x, f in field.calls.items() if x in used},
    )
    return NamedTerms({}, sums, calls, {x: symbol for x, symbol in field.symbols.items() if x in used})


def is_smooth(field: Field, *names: str) -> bool:
    """Tell whether some names hold no switch and no floor."""
    within = names_within(names, field.operands)
    return not any(field.calls[x].function in ("step", "saw") for x in within if x in field.calls)


def piece_of(field: Field, signs: Signs, numbers: Mapping[str, Signomial] | None = None) -> Field | None:
    """Return the field where these guards have these signs, and calls these `numbers`. None if no piece applies there.

    The guards stay among its sums, and what only the other pieces held is gone.
    """
    clock.check()
    values, sums, calls = dict(numbers or {}), {}, {}
    for name, terms in field.ordered.items():
        if name in values:
            continue
        terms = _substituted(terms, values)
        if name in field.sums:
            sums[name] = terms
        elif (on := _state_of(terms, signs, field) if field.calls[name].function == "step" else None) is None:
            calls[name] = replace(field.calls[name], argument=terms)
        else:
            values[name] = constant(on)
    marks = [m._replace(when="") if m.when in values else m for m in field.pieces if values.get(m.when, True)]
    if Mark("gap", "") in marks:
        return None
    piece = replace(
        field,
        derivatives={x: _substituted(f, values) for x, f in field.derivatives.items()},
        sums=sums,
        calls=calls,
        radicands=field.radicands | {m.name for m in marks if m.kind == "radicand" and not m.when},
        divisors=field.divisors | {m.name for m in marks if m.kind == "divisor" and not m.when},
        pieces=tuple(marks),
    )
    return _without_unused(piece, signs)


def _state_of(argument: Signomial, signs: Signs, field: Field) -> bool | None:
    """Tell whether a switch is on, if that is known."""
    names = names_in(argument)
    if len(names) == 1 and names[0] in signs:
        return argument[((names[0], 1),)] * signs[names[0]] > 0
    if any(name not in field.calls for name in names):
        return None
    first, others = argument.get((), 0), [c for m, c in argument.items() if m]
    least, most = first + sum(c for c in others if c < 0), first + sum(c for c in others if c > 0)
    return True if least > 0 else False if most <= 0 else None


def _substituted(f: Signomial, values: Mapping[str, Signomial]) -> Signomial:
    return signomials.substitute(f, values) if any(x in values for m in f for x, _ in m) else f


def _without_unused(field: Field, guards: Iterable[str]) -> Field:
    bounds = (name for m in field.pieces if m.kind not in CHOOSING for name in (m.name, m.when))
    names = [*names_in(*field.derivatives.values()), *guards, *field.radicands, *field.divisors, *field.signed, *bounds]
    used = names_within(names, field.operands)
    # A guard that is still in use needs the switch that says where it has a value.
    while more := {m.when for m in field.pieces if m.when and m.name in used} - used:
        used |= names_within(more, field.operands)
    return replace(
        field,
        sums={z: f for z, f in field.sums.items() if z in used},
        calls={x: call for x, call in field.calls.items() if x in used},
        pieces=tuple(m for m in field.pieces if m.name in used or m.kind == "gap"),
    )


def solutions(f: Signomial, unknowns: Collection[str], nonzero: Collection[str] = ()) -> Iterator[dict[str, Terms]]:
    """Yield the value that f = 0 gives to each of `unknowns` that one term alone holds, to the first power.

    The other unknowns in that term must be among those that are `nonzero`.
    """
    holders = Counter(name for monomial in f for name, _ in monomial)
    for monomial, c in f.items() if len(f) <= _LONGEST_SOLVED else ():
        for name in (name for name, n in monomial if n == 1 and name in unknowns and holders[name] == 1):
            factor = tuple(item for item in monomial if item[0] != name)
            if all(x in nonzero or x not in unknowns for x, _ in factor):
                rest = {m: d for m, d in f.items() if m != monomial}
                yield {name: signomials.scaled(rest, -1 / c, signomials.raised(factor, -1))}


def may_jump(field: Field, guard: str) -> bool:
    """Tell whether the laws may have values on both sides of a seam, and differ there."""
    if guard not in field.jumps:
        sides = (piece_of(field, {guard: sign}) for sign in (1, -1))
        field.jumps[guard] = not is_continuous(field, guard) and all(sides)
    return field.jumps[guard]


def is_continuous(field: Field, guard: str) -> bool:
    """Tell whether the pieces on a seam and on both sides of it are proved to agree there."""
    if Mark("guard", guard) not in {m._replace(when="") for m in field.pieces}:
        return True
    for surface in solutions(field.sums.get(guard, named(guard)), field.variables):
        known: dict[object, str] = {}
        pieces = filter(None, (piece_of(field, {guard: sign}) for sign in (0, 1, -1)))
        try:
            forms = [_on_surface(piece, surface, known) for piece in pieces]
        except (ValueError, ZeroDivisionError):
            continue
        if all(form == forms[0] for form in forms):
            return True
    return False


def has_unknown_limit(field: Field, pole: str) -> bool:
    """Tell whether a derivative is 0/0 all over the zeros of a name, as sin(x)/x is, so that it may tend to zero."""
    residues = {}
    for x, f in field.derivatives.items():
        if (lowest := min((dict(m).get(pole, 0) for m in f), default=0)) < 0:
            residues[x] = {signomials.merged(m, ((pole, lowest),), -1): c for m, c in f.items() if (pole, lowest) in m}
    inner = formulas_of(field, names_in(*residues.values()))
    tops = replace(field, derivatives=residues, sums=inner.sums, calls=inner.calls)
    for surface in solutions(field.sums.get(pole, named(pole)), field.variables) if inner.calls else ():
        with suppress(ValueError, ZeroDivisionError):
            return not any(_on_surface(tops, surface, {}))
    return False


def _on_surface(field: Field, surface: Mapping[str, Signomial], known: dict[object, str]) -> list[Terms]:
    """Return the derivatives with a variable eliminated. Sums and calls that are then alike share a name in `known`."""
    values, awkward = dict(surface), set(field.radicands)
    awkward |= {x for f in (*field.derivatives.values(), *field.operands.values()) for m in f for x, n in m if n < 0}
    for name, terms in field.ordered.items():
        terms, call = signomials.substitute(terms, values), field.calls.get(name)
        if call and _jumps_at(call, terms, field):
            values[name] = named(known.setdefault(name, f"#{len(known)} shared"))
        elif call and (number := exact_value(call, terms)) is not None:
            values[name] = constant(number)
        elif not call and (name not in awkward or (len(terms) < 2 and name not in field.radicands) or not terms):
            values[name] = terms
        else:
            key = (call and call.function, frozenset(terms.items()))
            values[name] = named(known.setdefault(key, f"#{len(known)} shared"))
    return [signomials.substitute(f, values) for f in field.derivatives.values()]


def _jumps_at(call: Call, argument: Signomial, field: Field) -> bool:
    """Tell whether another guard, or a floor, changes on the same surface, so that its value there says nothing."""
    if call.function == "saw":
        return argument.keys() <= {()} and argument.get((), 0) % 1 == 0
    return call.function == "step" and not argument and any(x not in field.calls for x in names_in(call.argument))


def exact_value(call: Call, argument: Signomial) -> Fraction | None:
    """Return a call's value at another argument, if that is a number at which it is rational."""
    if argument.keys() - {()}:
        return None
    x = argument.get((), Fraction(0))
    if call.function in ("step", "saw"):
        return Fraction(x > 0) if call.function == "step" else 1 - x % 1
    at_rest = {"exp": 1, "exprel": 1, "logrel": 1, "sin": 2, "cos": 3, "atan": 2}[call.function]
    return Fraction(at_rest) if x == (call.function == "logrel") else None

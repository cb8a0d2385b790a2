"""The steady states with given signs, as the positive roots of a system of their own."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from flint import arb

from ...algebra.evaluation import balls_at, in_order
from ...algebra.signomials import Signomial, Terms, constant, named, names_in, negated, scaled, substitute, subtract
from ...equations.domain import poles_of
from ...equations.pieces import EndlessError, Signs, cases, exact_value, formulas_of, has_unknown_limit, solutions
from ...equations.vector_field import Field, names_within
from ...runtime.precision import workprec
from ..results import Region
from ..system import Root, SignomialSystem, Stop, steady_system
from .shapes import split_basis
from .signs import Choices, choices, may_be_steady, patterns


class UncoveredError(Exception):
    """The faces that were listed may not hold every state."""

    def __init__(self, stop: Stop) -> None:
        super().__init__(stop)
        self.stop = stop


@dataclass(frozen=True)
class Face:
    """The points of a class at which each variable and sum has the sign given.

    Attributes:
        field: A smooth field. If it is one piece of another, that is `whole`, and the signs of `guards` choose it.
    """

    field: Field
    signs: Signs
    whole: Field | None = None
    guards: tuple[str, ...] = ()

    @property
    def seams(self) -> tuple[str, ...]:
        """The guards that are zero."""
        return tuple(name for name in self.guards if not self.signs[name])

    @property
    def is_positive(self) -> bool:
        """Whether every variable and sum is positive."""
        return all(sign > 0 for sign in self.signs.values())

    @property
    def is_plain(self) -> bool:
        """Whether it is positive and no piece, so that its equations are the model's own."""
        return self.whole is None and self.is_positive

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
        if self.is_plain:
            return whole
        numbers: dict[str, Signomial] = {}

        def restricted(terms: Signomial) -> Terms:
            kept = restricted_to(terms, self.signs)
            return substitute(kept, numbers) if numbers else kept

        sums, calls, vanishing = {}, {}, []
        seams = [restricted(whole.sums[z]) for z in self.seams if z in whole.sums]
        surface = next((each for f in seams for each in solutions(f, whole.variables)), {})
        for name, terms in in_order(whole).items():
            terms = restricted(terms)
            if call := whole.calls.get(name):
                # Balls cannot show that tanh 0 is 0.
                with suppress(ValueError):
                    if number := exact_value(call, substitute(terms, surface)):
                        numbers |= {name: constant(number)} if number == 1 or name not in self._roots else {}
                calls[name] = replace(call, argument=terms)
            elif not self.signs[name]:
                vanishing.append(terms)
            else:
                sums[name] = terms = scaled(terms, self.signs[name])
                if terms.keys() == {()} and terms[()] > 0 and name not in self._roots:
                    numbers[name] = terms
        rows = [*map(restricted, whole.equations[::-1]), *vanishing]
        equations, spare = split_basis(rows)
        # What a total in amounts makes redundant is no linear combination of the rest.
        implied = (*filter(None, map(restricted, whole.implied)), *spare)
        # A sum that nothing holds is left out, unless it could fail to be positive.
        doubtful = (z for z, f in sums.items() if min(f.values(), default=0) <= 0)
        used = names_within(
            [*names_in(*equations, *implied), *doubtful], sums | {x: call.argument for x, call in calls.items()}
        )
        sums = {name: terms for name, terms in sums.items() if name in used}
        unknowns = (*(name for name in whole.variables if self.signs[name]), *sums)
        calls = {name: call for name, call in calls.items() if name in used}
        system = SignomialSystem(
            unknowns, equations, sums, implied, whole.symbols, self.guess(whole.start), calls=calls
        )
        return _about_seams(system, self.guards)

    @cached_property
    def _roots(self) -> set[str]:
        """The names with an exponent that is not whole, which no number can replace."""
        terms = (m for f in (*self.field.derivatives.values(), *self.field.operands.values()) for m in f)
        return {name for monomial in terms for name, n in monomial if n.denominator != 1}

    def guess(self, values: Mapping[str, float]) -> dict[str, float]:
        """Return a guess at a state as a guess at a root of `system`."""
        return {name: abs(value) for name, value in values.items() if self.signs.get(name)}


def _about_seams(system: SignomialSystem, guards: Collection[str]) -> SignomialSystem:
    """Write a system in the distance from each seam on which a call's argument is zero, as tanh(x − 1) is at x = 1.

    The search can then tell a root on the seam from one beside it.
    """
    for z in (z for z in guards if z in system.sums and system.calls):
        on, beside = (next(solutions(subtract(system.sums[z], f), system.variables), None) for f in ({}, named(z)))
        with suppress(ValueError):
            if on and beside and not all(substitute(call.argument, on) for call in system.calls.values()):
                inner, calls = names_within([z], in_order(system)), dict(system.calls)
                for name, call in system.calls.items():
                    if name not in inner and not substitute(call.argument, on):
                        calls[name] = replace(call, argument=substitute(call.argument, beside))
                equations, implied = ([substitute(f, beside) for f in fs] for fs in (system.equations, system.implied))
                system = replace(system, equations=(*equations,), implied=(*implied, *system.equations), calls=calls)
    return system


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
        if self.face.is_plain:
            return sizes
        with workprec(bits + 32):
            known = {
                name: sizes[name] * sign if sign else arb(0)
                for name, sign in signs.items()
                if name in sizes or not sign
            }
            values = balls_at(known, field)
        return {name: values[name] for name in signs}


def faces(
    field: Field, region: Region, signed: Collection[str] = (), still: list[Face] | None = None
) -> Iterator[Face]:
    """Yield faces that hold every steady state of a region, each once; the positive one first, if there are no pieces.

    Raises UncoveredError, after the last, if they may not.

    Args:
        signed: Variables that take any sign.
        still: Faces whose edges are left out. It may grow meanwhile.
    """
    field, covered = for_signs(field, field.variables if region == "real" else signed)
    is_open = False
    if not field.has_pieces:
        allowed = choices(field, region, signed)
        is_open = _may_rest_at_limit(field, region, signed)
        if is_first := all(1 in signs for signs in allowed.values()):
            yield Face(field, dict.fromkeys(allowed, 1))
        if not is_first or any(len(signs) > 1 for signs in allowed.values()):
            others = _faces_of(Face(field, {}), allowed, still)
            yield from (face for face in others if not face.is_positive)
    else:
        try:
            for piece, guards in cases(field, lambda f, signs: may_be_steady(f, choices(f, region, signed, signs))):
                is_open = is_open or _may_rest_at_limit(piece, region, signed)
                yield from _faces_of(
                    Face(piece, {}, field, tuple(guards)), choices(piece, region, signed, guards), still
                )
        except EndlessError:
            raise UncoveredError("too-large") from None
    if is_open or not covered:
        raise UncoveredError("singular" if covered else "presumed")


def _may_rest_at_limit(field: Field, region: Region, signed: Collection[str]) -> bool:
    """Tell whether a law has a limit in the region that no cancelling found, so that a state there would be lost."""
    inside = (
        (z for z in poles_of(field) if z in field.either_sign or region != "positive" or signed) if field.calls else ()
    )
    return any(has_unknown_limit(field, z) for z in inside if z not in field.calls and z not in field.symbols)


def _faces_of(pattern: Face, allowed: Choices, still: list[Face] | None) -> Iterator[Face]:
    skipped: list[tuple[str, ...]] = []
    for signs in patterns(pattern.field, allowed, skipped):
        yield (face := replace(pattern, signs=signs))
        skipped += [face.zero] if still and still[-1] is face else []


def for_signs(field: Field, signed: Collection[str]) -> tuple[Field, bool]:
    """Return a field that holds where these variables are negative too, and whether it does for all the laws."""
    if names_within(field.presumed, field.operands).isdisjoint(signed):
        return field, True
    other = field.with_signs(frozenset(signed)) if field.with_signs else None
    if other and other.variables == field.variables and len(other.totals) == len(field.totals):
        return other, True
    return field, False


def face_at(field: Field, values: Mapping[str, float]) -> Face | None:
    """Return the face, and the piece, that a point seems to lie on. None if the laws seem to have no value there."""
    point = {name: arb(values[name]) for name in field.variables}
    field, _ = for_signs(field, [name for name in point if point[name] < 0])

    def signs_at(piece: Field, names: Collection[str]) -> Signs:
        balls = balls_at(point, formulas_of(piece, names))
        return {name: (balls[name] > 0) - (balls[name] < 0) for name in names}

    with suppress(EndlessError):
        for piece, guards in cases(field, lambda piece, signs: signs_at(piece, signs) == signs):
            signs = signs_at(piece, (*piece.variables, *piece.sums))
            allowed = choices(replace(piece, signed=()), "real")
            if all(sign in allowed[name] for name, sign in signs.items()):
                return Face(piece, signs, field if guards else None, tuple(guards))
    return None

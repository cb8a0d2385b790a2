"""Where the steady states of a field are looked for, with the proof of each thing that is left out.

A pole is a barrier if some derivative is R·z^−k plus milder terms, where R has one sign all over z = 0. The derivative
then has no limit at any point of that surface, so no trajectory crosses it.

Some names are never negative if each starts so, and its derivative is not negative where it is zero and the others
are not negative (M. Nagumo, Proc. Phys.-Math. Soc. Japan 24 (1942), 551-559).
"""

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Literal, NamedTuple

from flint import arb

from ..algebra import signomials
from ..algebra.evaluation import balls_at
from ..algebra.signomials import Monomial, Signomial, Terms, merged, names_in
from ..runtime import clock
from .pieces import formulas_of, is_smooth, may_jump, solutions
from .vector_field import Field, names_within, sum_text

_MOST_TERMS, _MOST_SEAM_WORK = 2000, 1000
SignSet = frozenset[int]
POSITIVE, NONNEGATIVE, ANY_SIGN = frozenset({1}), frozenset({1, 0}), frozenset({1, 0, -1})


class Restriction(NamedTuple):
    """Something that a count leaves out.

    Attributes:
        kind: No trajectory crosses a "pole". A law has no value where a "root" is negative. A "species" is given by a
            rule, and never negative. A law may "jump" where the formula is 0, and stop a trajectory at no zero rate.
            A law is "undefined" where the formula is 0, and "undefined-at-zero" if that needs a variable to be 0.
        strict: Whether the formula is above zero, and not just at or above it.
    """

    kind: Literal["pole", "root", "species", "jump", "undefined", "undefined-at-zero"]
    formula: str
    strict: bool = False


def restrictions(field: Field, labels: Mapping[str, str] | None = None) -> tuple[Restriction, ...]:
    """Return all that a count of this field leaves out of its region."""
    poles, mixed = poles_of(field), [z for z, f in field.sums.items() if min(f.values()) < 0]
    found = [Restriction("pole", sum_text(field, z, labels), True) for z in field.signed]
    found += [Restriction("species", (labels or {}).get(x, x), z in poles) for x, z in field.species.items()]
    roots = (z for z in mixed if z in field.radicands and z not in field.species.values())
    found += [Restriction("root", sum_text(field, z, labels), z in poles) for z in roots]
    signs = all_signs(field, dict.fromkeys(field.variables, NONNEGATIVE)) if poles else {}
    for z in (z for z in signs if z in poles and 0 in signs[z] and z not in field.signed):
        if not (z in mixed and z in field.radicands):
            found.append(Restriction("undefined" if z in mixed else "undefined-at-zero", sum_text(field, z, labels)))
    guards = dict.fromkeys(mark.name for mark in field.pieces if mark.kind == "guard")
    # This runs outside the time limit, so the seams of a long table are not examined.
    is_long = len(guards) * len(field.operands) > _MOST_SEAM_WORK
    jumps = [sum_text(field, z, labels) for z in guards if is_long or may_jump(field, z)]
    saws = (signomials.text(call.argument, labels) for call in field.calls.values() if call.function == "saw")
    jumps += [f"{text} - floor({text})" if "#" not in text else "the operand of floor, less its floor" for text in saws]
    return (*found, *(Restriction("jump", text) for text in jumps))


def poles_of(field: Field) -> frozenset[str]:
    """Return the variables and sums at whose zeros some law has no value, whichever pieces apply."""
    if field.has_pieces:
        return field.divisors
    terms = (monomial for f in (*field.derivatives.values(), *field.operands.values()) for monomial in f)
    return field.divisors | {name for monomial in terms for name, n in monomial if n < 0}


def term_signs(monomial: Monomial, signs: Mapping[str, SignSet]) -> set[int]:
    """Return the signs that a monomial can have. A name that is not listed is positive."""
    found = {1}
    for name, n in monomial:
        if (own := signs.get(name, POSITIVE)) != POSITIVE:
            found = {a * (b if n % 2 == 1 else b * b) for a in found for b in own}
    return found


def signs_of(f: Signomial, signs: Mapping[str, SignSet]) -> SignSet:
    """Return the signs that a signomial can have, going by its terms."""
    clock.check()
    found = {0}
    for monomial, c in f.items():
        own = [sign if c > 0 else -sign for sign in term_signs(monomial, signs)]
        found = {s for a in found for b in own for s in (ANY_SIGN if a * b < 0 else (a or b,))}
    return frozenset(found)


def all_signs(
    field: Field, variables: Mapping[str, SignSet], bounded: Collection[str] = (), nonzero: Collection[str] = ()
) -> dict[str, SignSet]:
    """Return the signs that each variable, sum and switch can have, given those that are not negative, and not zero."""

    def allowed(name: str, signs: SignSet) -> SignSet:
        return signs.difference([-1] * (name in bounded), [0] * (name in nonzero))

    signs = {name: allowed(name, own) for name, own in variables.items()}
    for name, terms in field.ordered.items():
        if name in field.sums:
            signs[name] = allowed(name, signs_of(terms, signs))
        elif field.calls[name].function == "step":
            signs[name] = NONNEGATIVE
    return signs


def is_barrier(field: Field, z: str, zeros: Collection[str]) -> bool:
    """Tell whether a derivative is proved to be unbounded all over z = 0, also while the variables `zeros` are zero."""
    signs = all_signs(field, dict.fromkeys(zeros, frozenset({0})))
    if not _is_continuous_in(field, [z], signs):
        return False
    names = field.derivatives.keys() | field.operands.keys()
    surfaces = list(solutions(field.sums[z], names, {x for x in names if signs.get(x, POSITIVE) == POSITIVE}))
    for f in field.derivatives.values():
        if (lowest := min((n for m in f for x, n in m if x == z), default=0)) == 0 or lowest > 0:
            continue
        others = [x for x in names_in(f) if x != z]
        residue = {merged(m, ((z, lowest),), -1): c for m, c in f.items() if (z, lowest) in m}
        # Another pole only adds to one that it multiplies.
        shared = set.intersection(*({(x, n) for x, n in m if n < 0} for m in residue))
        residue = {tuple(item for item in m if item not in shared): c for m, c in residue.items()}
        poles = {x for m in f for x, n in m if n < 0 and x != z and -1 in signs.get(x, ())}
        if (
            _is_continuous_in(field, [*names_in(residue), *(x for x in others if x not in field.calls)], signs)
            and not any(z in names_within([x], field.operands) for x in others if x in field.calls)
            and all(_is_apart(field, z, other, surfaces) for other in poles)
            and any(signs_of(form, signs) in ({1}, {-1}) for form in _forms(residue, surfaces))
        ):
            return True
    return False


def _is_continuous_in(field: Field, names: Collection[str], signs: Mapping[str, SignSet]) -> bool:
    """Tell whether these names hold no switch, and divide by nothing that has both signs."""
    inner = names_within(names, field.operands) & field.operands.keys()
    below = {x for name in inner for m in field.operands[name] for x, n in m if n < 0}
    jumping = any(field.calls[name].function in ("step", "saw") for name in inner & field.calls.keys())
    return not jumping and not any(x in field.derivatives or -1 in signs.get(x, ()) for x in below)


def _is_apart(field: Field, z: str, other: str, surfaces: Collection[Mapping[str, Signomial]]) -> bool:
    """Tell whether two sums share no part of their surfaces, so that their poles cannot cancel."""
    if not _variables_in(field, z) & _variables_in(field, other):
        return True
    is_flat = not field.operands.keys() & set(names_in(field.sums[z], field.sums[other]))
    whole = all(n.denominator == 1 and n > 0 for m in field.sums[other] for _, n in m)
    return is_flat and whole and any(list(_forms(field.sums[other], surfaces))[1:])


def _forms(f: Signomial, surfaces: Collection[Mapping[str, Signomial]]) -> Iterator[Signomial]:
    """Yield a signomial, and then what it is on a surface, with each name in turn eliminated."""
    yield f
    for values in surfaces:
        ((name, value),) = values.items()
        # Only whole positive powers of a sum can be multiplied out, and the rest of each power may stay.
        powers = {m: max(0, math.floor(dict(m).get(name, 0))) for m in f}
        parts = (({merged(m, ((name, 1),), -n): f[m]}, signomials.power(value, n)) for m, n in powers.items())
        if sum(len(value) ** n for n in powers.values()) < _MOST_TERMS:
            yield signomials.add(*(signomials.multiply(*pair) for pair in parts))


def lasting_zeros(field: Field) -> set[str]:
    """Return the variables that start at zero and stay there."""
    zeros = {name for name, value in field.initial.items() if value == 0}
    while True:
        signs = all_signs(field, dict.fromkeys(zeros, frozenset({0})))
        if not (made := {x for x in zeros if signs_of(field.derivatives[x], signs) - {0}}):
            return zeros
        zeros -= made


def nonnegative_variables(field: Field) -> frozenset[str]:
    """Return the variables that the equations are proved to keep at or above zero, unless they start below."""
    return frozenset(never_negative(field, ())) & frozenset(field.variables)


def never_negative(field: Field, sums: Collection[str]) -> set[str]:
    """Return the variables, and those of these sums, that are proved to stay nonnegative. The sums must start so."""
    # No state is left out on the strength of a start that is not known.
    unset = -1 if sums else 0
    rates: dict[str, Signomial] = {x: f for x, f in field.derivatives.items() if field.initial.get(x, unset) >= 0}
    rates |= {z: _rate_of(field, z) for z in sums if not field.operands.keys() & set(names_in(field.sums[z]))}
    kept = set(rates)
    while True:
        variables = {x: NONNEGATIVE if x in kept else ANY_SIGN for x in field.variables}
        signs = all_signs(field, variables, {*kept, *field.radicands, *field.signed})
        lost = set()
        for name in kept:
            surfaces = list(solutions(field.sums[name], field.variables)) if name in field.sums else []
            below = {x for m in rates[name] for x, n in m if n < 0 and 0 in signs.get(x, ())}
            # A term need not vanish with the name, if its denominator does too.
            along = {x for x in below if _may_vanish_along(field, x, name)}
            edge = {
                m: c
                for m, c in rates[name].items()
                if dict(m).get(name, 0) <= 0 or any(n < 0 and x in along for x, n in m)
            }
            if all(-1 in signs_of(form, signs) for form in _forms(edge, surfaces)):
                lost.add(name)
        if not lost:
            return kept
        kept -= lost


def _may_vanish_along(field: Field, pole: str, name: str) -> bool:
    """Tell whether a name may be zero all over the surface on which another is. One point of it can refute that."""
    if not _variables_in(field, name) & _variables_in(field, pole):
        return False
    surface = next(solutions(field.sums.get(name, signomials.named(name)), field.variables), None)
    if surface is None or not is_smooth(field, pole):
        return True
    point = {x: 1 / arb(10 + k).sqrt() for k, x in enumerate(field.variables)}
    known = balls_at(point, formulas_of(field, names_in(*surface.values())))
    point |= {x: signomials.enclose(f, known) for x, f in surface.items()}
    return not abs(balls_at(point, formulas_of(field, [pole]))[pole]) > 0


def _variables_in(field: Field, name: str) -> set[str]:
    return names_within([name], field.operands) & field.derivatives.keys()


def _rate_of(field: Field, z: str) -> Terms:
    """Return the derivative in time of a sum that holds only variables and symbols."""
    slopes = ((x, signomials.derivative(field.sums[z], x)) for x in names_in(field.sums[z]) if x in field.derivatives)
    return signomials.add(*(signomials.multiply(slope, field.derivatives[x]) for x, slope in slopes))

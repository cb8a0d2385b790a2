"""Split polynomial equations into disjoint cases, each with at most one equation left.

Every step keeps the positive roots exactly: it divides only by what the case says is not zero, and leaves the rest to
another case. So nothing is lost at a repeated root or on a curve of roots, and nothing is gained.

Reference: D. Wang, Elimination Methods (2001), chapters 2 to 4.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from .points import Step, surely_nonzero
from .ring import Polynomial, Ring, UndecidedError, distinct, one_signed

# Changes of variable in one case. Nearly every change removes an equation.
_SHEARS = 12


@dataclass(frozen=True)
class Case:
    """The points where the equations are zero, the conditions are not, and each step gives a positive value.

    Attributes:
        live: The unknowns that no step has removed.
        fresh: Equations that are not yet factored.
        equations: Irreducible ones.
        conditions: Each is irreducible, or holds one generator alone.
        focus: The unknown that is being removed by division.
        shears: The unknowns that now stand for a sum of two, once for each such change.
    """

    live: tuple[int, ...]
    fresh: tuple[Polynomial, ...] = ()
    equations: tuple[Polynomial, ...] = ()
    conditions: tuple[Polynomial, ...] = ()
    steps: tuple[Step, ...] = ()
    focus: int | None = None
    shears: tuple[int, ...] = ()


def leaves(ring: Ring, case: Case) -> Iterator[Case]:
    """Yield disjoint cases that hold all the points of this one. Each has no equation, or one that is not linear."""
    waiting = [case]
    while waiting:
        case = waiting.pop()
        if case.fresh:
            waiting += reversed(_split_on_factors(ring, case))
        elif _is_empty(ring, case):
            continue
        elif pivot := _linear_pivot(ring, case):
            waiting += reversed(_split_on_pivot(ring, case, *pivot))
        elif len(case.equations) < 2:
            yield case
        else:
            waiting += reversed(_lower_degree(ring, case))


def _is_nonzero(ring: Ring, case: Case, p: Polynomial) -> bool:
    """Whether an irreducible polynomial is known to have no root in the case."""
    if one_signed(p) or p in case.conditions:
        return True
    if len(held := ring.held(p)) > 1:
        return False
    lone = (c for c in case.conditions if _is_lone(c) and ring.held(c) == held)
    if _is_lone(p) and held and any(p.gcd(c) == p for c in lone):
        return True
    if ring.assumed is not None and any(p.degrees()[ring.unknowns :]):
        ring.assumed += [] if held else [p]
        return not held
    if (answer := surely_nonzero(ring, p)) or held:
        return answer
    raise UndecidedError


def _is_lone(p: Polynomial) -> bool:
    degrees = p.degrees()
    return degrees.count(0) == len(degrees) - 1


def _is_empty(ring: Ring, case: Case) -> bool:
    lone = [ring.held(p)[0] for p in case.equations if _is_lone(p)]
    # Distinct irreducible polynomials in one variable have no common root.
    return len(set(lone)) < len(lone) or any(
        p in case.conditions or (_is_lone(p) and any(_is_lone(c) and p.gcd(c) == p for c in case.conditions))
        for p in case.equations
    )


def _split_on_factors(ring: Ring, case: Case) -> list[Case]:
    """Split on the factors of the shortest fresh equation."""
    p, *rest = sorted(case.fresh, key=len)
    case = replace(case, fresh=tuple(rest))
    if p.is_zero() or any(_is_lone(p) and _is_lone(q) and p.gcd(q) == q for q in case.equations):
        return [case]
    factors = [] if one_signed(p) else ring.factors(p)
    if any(factor in case.equations for factor in factors):
        return [case]
    factors = sorted((factor for factor in factors if not _is_nonzero(ring, case, factor)), key=len)
    return [
        replace(case, equations=(*case.equations, factor), conditions=(*case.conditions, *factors[:k]))
        for k, factor in enumerate(factors)
    ]


def _linear_pivot(ring: Ring, case: Case) -> tuple[Polynomial, int] | None:
    """Return the equation and the unknown, linear in it, whose removal should add the fewest terms."""
    sizes = list(map(len, case.equations))
    holders: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for k, p in enumerate(case.equations):
        for x, degree in enumerate(p.degrees()[: ring.unknowns]):
            if degree:
                holders[x].append((k, int(degree)))

    def growth(k: int, x: int) -> float:
        others = ((sizes[j], degree) for j, degree in holders[x] if j != k)
        return sum(n * math.comb(sizes[k] + degree - 2, degree) - n for n, degree in others) - sizes[k]

    choices = [(growth(k, x), k, x) for x, held in holders.items() for k, degree in held if degree == 1]
    if not choices:
        return None
    # Sums come last, and go first in a tie, which leaves the model's own variables free.
    _, k, x = min(choices, key=lambda choice: (choice[0], -choice[2]))
    return case.equations[k], x


def _split_on_pivot(ring: Ring, case: Case, pivot: Polynomial, x: int) -> list[Case]:
    """Split ax + b = 0 into x = −b/a and a = b = 0."""
    b, a = ring.coefficients(pivot, x)
    case = replace(case, equations=tuple(p for p in case.equations if p is not pivot), focus=None)
    of_a, of_b = _parts(ring, a), _parts(ring, b)
    main = _substitute(ring, replace(case, live=tuple(i for i in case.live if i != x)), Step(x, -b, a), of_a + of_b)
    if one_signed(a) or one_signed(b):
        return main
    return [*main, replace(case, fresh=(a, b))]


def _parts(ring: Ring, p: Polynomial) -> list[Polynomial]:
    """Return the conditions that say p ≠ 0. In one variable a gcd does the work of factoring, and is far quicker."""
    return [p] if _is_lone(p) and p.total_degree() > 8 else ring.factors(p)


def _substitute(ring: Ring, case: Case, step: Step, added: Sequence[Polynomial]) -> list[Case]:
    x = step.unknown
    conditions = list(added)
    for p in case.conditions:
        if p.degrees()[x] <= 0:
            conditions.append(p)
        elif (image := ring.substitute(p, *step)).is_zero():
            return []
        else:
            conditions += _parts(ring, image)
    return [
        replace(
            case,
            fresh=tuple(ring.substitute(p, *step) for p in case.equations if p.degrees()[x]),
            equations=tuple(p for p in case.equations if not p.degrees()[x]),
            conditions=tuple(distinct(conditions)),
            steps=(*case.steps, step),
        )
    ]


def _lower_degree(ring: Ring, case: Case) -> list[Case]:
    """Lower the degree of some unknown, where none is linear."""
    core, peeled = _peel(ring, case.equations)
    if case.focus is not None:
        among = [p for p in (case.equations if case.shears else core) if p.degrees()[case.focus]]
        if len(among) > 1:
            return _divide(ring, case, among, case.focus)
    if not core:
        return _shear(ring, case, peeled[-2], peeled[-1])
    degrees = {x: sorted(int(p.degrees()[x]) for p in core if p.degrees()[x]) for x in case.live}
    x = min((x for x in degrees if degrees[x]), key=degrees.__getitem__)
    return [_focus_on(ring, case, [p for p in core if p.degrees()[x]], x)]


def _focus_on(ring: Ring, case: Case, among: Sequence[Polynomial], x: int) -> Case:
    """Turn to x. A resultant in one other unknown is implied, and ends at once the side cases of the division."""
    p, q = sorted(among, key=lambda p: (p.degrees()[x], len(p)))[:2]
    plane = len({*ring.held(p), *ring.held(q)}) == 2
    return replace(case, focus=x, fresh=(ring.resultant(p, q, x),) if plane else ())


def _peel(ring: Ring, equations: Sequence[Polynomial]) -> tuple[list[Polynomial], list[int]]:
    """Set aside each equation that has an unknown to itself, in turn. Return the others, and those unknowns."""
    core = list(equations)
    peeled: list[int] = []
    while True:
        uses = Counter(x for p in core for x in ring.held(p))
        own = [(p.degrees()[x], k, x) for k, p in enumerate(core) for x in ring.held(p) if uses[x] == 1]
        if not own:
            return core, peeled
        _, k, x = min(own)
        del core[k]
        peeled.append(x)


def _divide(ring: Ring, case: Case, among: Sequence[Polynomial], x: int) -> list[Case]:
    """Divide by the equation of least degree in x, and split on whether its leading coefficient is zero."""
    divisor, *others = sorted(among, key=lambda p: (p.degrees()[x], len(p)))
    lead = ring.coefficients(divisor, x)[-1]
    main = replace(
        case,
        fresh=tuple(ring.remainder(p, divisor, x) for p in others),
        equations=tuple(p for p in case.equations if p not in others),
        conditions=tuple(distinct([*case.conditions, *_parts(ring, lead)])),
    )
    if one_signed(lead):
        return [main]
    rest = divisor - lead * ring.gens[x] ** divisor.degrees()[x]
    return [main, replace(case, fresh=(lead, rest), equations=tuple(p for p in case.equations if p is not divisor))]


def _shear(ring: Ring, case: Case, x: int, y: int) -> list[Case]:
    """Let x stand for x + cy, and turn to y. For nearly every c the sum tells roots apart, so y becomes linear."""
    if len(case.shears) >= _SHEARS:
        raise UndecidedError
    old = ring.gens[x] - (2 * len(case.shears) + 1) * ring.gens[y]
    case = replace(case, focus=y, shears=(*case.shears, x))
    return _substitute(ring, case, Step(x, old, ring.context.constant(1)), ring.factors(old))

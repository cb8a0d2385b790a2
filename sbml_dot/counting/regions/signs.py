"""The signs that the variables and sums can have at a steady state.

In an equation that holds, either every term is zero or two have opposite signs. For a variable that is zero in kinetic
equations this says that nothing makes it, so the zeros are a siphon. For a total it says that some part of it is left.

Reference: A. Shiu and B. Sturmfels, Siphons in chemical reaction networks, Bull. Math. Biol. 72 (2010), 1448-1463.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ... import clock
from ...equations.field import Field, Signomial
from ..census import Region
from ..system import steady_system

Signs = Mapping[str, int]
# The signs that each name may still have, in falling order.
Choices = dict[str, tuple[int, ...]]
# The sign of a coefficient, and each name with whether its exponent is odd.
_Term = tuple[int, tuple[tuple[str, bool], ...]]


def choices(field: Field, region: Region) -> Choices:
    """Return the signs of each variable and sum that lie in the region, and at which the laws have a value."""
    if region == "positive":
        return {name: (1, -1) if name in field.either_sign else (1,) for name in (*field.variables, *field.sums)}
    powers = {pair for f in (*field.derivatives.values(), *field.sums.values()) for monomial in f for pair in monomial}
    never_zero = field.divisors | {name for name, power in powers if power < 0}
    never_below = field.radicands | field.presumed | {name for name, power in powers if power.denominator != 1}

    def signs(name: str) -> tuple[int, ...]:
        # A sum with terms of both signs keeps the sign that it has at the start. No other has a sign to keep.
        below = region == "real" and name not in never_below and not has_both_signs(field.sums.get(name, {}))
        return (1,) + (0,) * (name not in never_zero) + (-1,) * (below or name in field.either_sign)

    return {name: signs(name) for name in (*field.variables, *field.sums)}


def has_both_signs(terms: Signomial) -> bool:
    """Whether there is a positive term and a negative one."""
    return len({c > 0 for c in terms.values()}) > 1


def patterns(field: Field, allowed: Choices) -> Iterator[Signs]:
    """Yield every choice of signs that the signs of the terms do not rule out, the more positive ones first."""
    system = steady_system(field)
    equations = [_compiled(terms, allowed) for terms in (*system.equations, *system.implied, *system.sum_equations())]
    watching: dict[str, set[int]] = defaultdict(set)
    for k, equation in enumerate(equations):
        for name in _names(equation):
            watching[name].add(k)
    waiting = [(dict(allowed), set(range(len(equations))))]
    while waiting:
        left, changed = waiting.pop()
        if not _narrow(left, changed, equations, watching):
            continue
        if (chosen := next((name for name, signs in left.items() if len(signs) > 1), None)) is None:
            yield {name: signs[0] for name, signs in left.items()}
        else:
            waiting += [({**left, chosen: (sign,)}, set(watching[chosen])) for sign in reversed(left[chosen])]


def _compiled(terms: Signomial, unknowns: Choices) -> list[_Term]:
    return [
        (1 if c > 0 else -1, tuple((name, power % 2 == 1) for name, power in monomial if name in unknowns))
        for monomial, c in terms.items()
    ]


def _names(terms: Iterable[_Term]) -> dict[str, None]:
    return {name: None for _, factors in terms for name, _ in factors}


def _narrow(
    left: Choices, changed: set[int], equations: Sequence[list[_Term]], watching: Mapping[str, set[int]]
) -> bool:
    """Remove each sign that one equation rules out, until none does. Return whether every equation can still hold."""
    while changed:
        clock.check()
        equation = equations[changed.pop()]
        if (support := _support(equation, left)) is None:
            return False
        for name in _names(support):
            if len(signs := left[name]) == 1:
                continue
            kept = []
            for sign in signs:
                left[name] = (sign,)
                if _support(equation, left) is not None:
                    kept.append(sign)
            if not kept:
                return False
            left[name] = tuple(kept)
            if len(kept) < len(signs):
                changed |= watching[name]
    return True


def _support(equation: list[_Term], left: Choices) -> list[_Term] | None:
    """Return two terms that can have opposite signs, or else all terms if each can be zero, or else None."""
    first: dict[int, _Term] = {}
    vanishes = True
    for term in equation:
        signs = {term[0]}
        for name, odd in term[1]:
            signs = {a * (b if odd else b * b) for a in signs for b in left[name]}
        for sign in signs:
            if sign and -sign in first:
                return [first[-sign], term]
        first = dict.fromkeys(signs, term) | first
        vanishes = vanishes and 0 in signs
    return equation if vanishes else None

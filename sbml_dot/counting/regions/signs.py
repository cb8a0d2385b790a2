"""The signs that the variables and sums can have at a steady state.

In an equation that holds, either every term is zero or two have opposite signs. For a variable that is zero in kinetic
equations this says that nothing makes it, so the zeros are a siphon. For a total it says that some part of it is left.
The kernel test then finds the terms that only a combination of the equations forces to zero.

Reference: A. Shiu and B. Sturmfels, Siphons in chemical reaction networks, Bull. Math. Biol. 72 (2010), 1448-1463.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from ...algebra.signomials import Monomial, Signomial, constant, named, subtract
from ...equations.domain import ANY_SIGN, NONNEGATIVE, POSITIVE, all_signs, poles_of
from ...equations.pieces import Signs
from ...equations.vector_field import Field
from ...exact.cone import Cone
from ...exact.elimination import Vector, rational, transpose
from ...runtime import clock
from ..results import Region
from ..system import steady_system

# The signs that each name may still have, in falling order.
Choices = dict[str, tuple[int, ...]]
# The sign of a coefficient, and each name with whether its exponent is odd.
_SignedTerm = tuple[int, tuple[tuple[str, bool], ...]]


def choices(field: Field, region: Region, signed: Collection[str] = (), guards: Signs | None = None) -> Choices:
    """Return the signs of each variable, sum and switch that lie in the region, and at which the laws have a value.

    Args:
        signed: Variables that take any sign, whatever the region.
        guards: Signs that are given.
    """
    own = {"positive": POSITIVE, "nonnegative": NONNEGATIVE, "real": ANY_SIGN}[region]
    variables = {name: ANY_SIGN if name in signed else own for name in field.variables}
    if not field.operands and region == "positive" and not signed and not guards:
        return dict.fromkeys(variables, (1,))
    barriers = set(field.signed) - set(field.either_sign)
    terms = () if field.has_pieces else (m for f in (*field.derivatives.values(), *field.operands.values()) for m in f)
    roots = {name for monomial in terms for name, n in monomial if n.denominator != 1}
    signs = all_signs(field, variables, field.radicands | field.presumed | barriers | roots, poles_of(field) | barriers)
    return {
        name: tuple(sign for sign in (1, 0, -1) if sign in own and (guards or {}).get(name, sign) == sign)
        for name, own in signs.items()
    }


def has_both_signs(terms: Signomial) -> bool:
    """Whether there is a positive term and a negative one."""
    return len({c > 0 for c in terms.values()}) > 1


def patterns(field: Field, allowed: Choices, skipped: Sequence[Collection[str]] = ()) -> Iterator[Signs]:
    """Yield every choice of signs that the terms do not rule out, the more positive ones first.

    Args:
        skipped: Choices in which all the names of one of these are zero are left out. It may grow meanwhile.
    """
    rules = _rules_of(field, allowed)
    waiting = [(dict(allowed), frozenset[int](), set(rules.rows))] if all(allowed.values()) else []
    while waiting:
        left, dead, changed = waiting.pop()
        if (now_dead := rules.propagate(left, dead, changed)) is None:
            continue
        if any(all(left[x] == (0,) for x in names) for names in skipped):
            continue
        if (chosen := next((name for name, signs in left.items() if len(signs) > 1), None)) is None:
            yield {name: signs[0] for name, signs in left.items()}
        else:
            waiting += [({**left, chosen: (s,)}, now_dead, set(rules.watching[chosen])) for s in left[chosen][::-1]]


def may_be_steady(field: Field, allowed: Choices) -> bool:
    """Tell whether a field, which may still have pieces, passes the tests that need no further choice."""
    # 0 < saw ≤ 1.
    saws = {f"1 - {x}": subtract(constant(1), named(x)) for x, call in field.calls.items() if call.function == "saw"}
    allowed = allowed | dict.fromkeys(saws, (1, 0))
    rules = _rules_of(replace(field, sums={**field.sums, **saws}), allowed)
    return all(allowed.values()) and rules.propagate(allowed, frozenset(), set(rules.rows)) is not None


def _rules_of(field: Field, allowed: Choices) -> "_SignRules":
    system = steady_system(replace(field, totals=tuple(total for total in field.totals if total.value is not None)))
    return _SignRules([*system.equations, *system.implied, *system.sum_equations()], allowed)


class _SignRules:
    """The equations, and after them one for each monomial, which says that it is zero. Those hold once it is `dead`."""

    def __init__(self, equations: Sequence[Signomial], unknowns: Collection[str]) -> None:
        columns: dict[Monomial, Vector] = defaultdict(dict)
        for k, terms in enumerate(equations):
            for monomial, c in terms.items():
                columns[monomial][k] = rational(c)
        factors = {m: tuple((name, power % 2 == 1) for name, power in m if name in unknowns) for m in columns}
        self.rows = range(len(equations))
        self._columns = dict(enumerate(columns.values(), start=len(equations)))
        self._equations = [[(1 if c > 0 else -1, factors[m]) for m, c in terms.items()] for terms in equations]
        self._equations += [[(1, factors[m])] for m in columns]
        self._cones: dict[tuple[tuple[int, int], ...], frozenset[int]] = {}
        self.watching: dict[str, set[int]] = defaultdict(set)
        for k, equation in enumerate(self._equations):
            for name in _names(equation):
                self.watching[name].add(k)

    def propagate(self, left: Choices, dead: frozenset[int], changed: set[int]) -> frozenset[int] | None:
        """Narrow `left` by both tests until neither does more. Return the dead monomials; None if nothing is left."""
        while self._narrow(left, dead, changed):
            if not (more := self._dead_terms(left) - dead):
                return dead
            dead, changed = dead | more, set(more)
        return None

    def _narrow(self, left: Choices, dead: Collection[int], changed: set[int]) -> bool:
        """Remove each sign that one equation rules out, until none does. Return whether all can still hold."""
        while changed:
            if (k := changed.pop()) not in self.rows and k not in dead:
                continue
            clock.check()
            if (support := _support(self._equations[k], left)) is None:
                return False
            for name in _names(support):
                if len(left[name]) > 1 and (kept := _possible_signs(self._equations[k], left, name)) != left[name]:
                    if not kept:
                        return False
                    left[name] = kept
                    changed |= self.watching[name]
        return True

    def _dead_terms(self, left: Choices) -> frozenset[int]:
        """Return the monomials that are zero in every solution of the equations, taken as linear in the monomials."""
        signed = tuple((k, sign) for k in self._columns for sign in sorted(_signs(self._equations[k][0], left)) if sign)
        if signed not in self._cones:
            rows = transpose({row: sign * c for row, c in self._columns[k].items()} for k, sign in signed)
            alive = Cone(list(rows.values()), range(len(signed))).point
            self._cones[signed] = frozenset(k for j, (k, _) in enumerate(signed) if j not in alive)
        return self._cones[signed]


def _names(terms: Iterable[_SignedTerm]) -> dict[str, None]:
    return {name: None for _, factors in terms for name, _ in factors}


def _signs(term: _SignedTerm, left: Choices) -> set[int]:
    signs = {term[0]}
    for name, odd in term[1]:
        signs = {a * (b if odd else b * b) for a in signs for b in left[name]}
    return signs


def _possible_signs(equation: list[_SignedTerm], left: Choices, name: str) -> tuple[int, ...]:
    """Return the signs of one name with which the equation can hold."""
    return tuple(sign for sign in left[name] if _support(equation, left | {name: (sign,)}) is not None)


def _support(equation: list[_SignedTerm], left: Choices) -> list[_SignedTerm] | None:
    """Return two terms that can have opposite signs, or else all terms if each can be zero, or else None."""
    first: dict[int, _SignedTerm] = {}
    vanishes = True
    for term in equation:
        signs = _signs(term, left)
        for sign in signs:
            if sign and -sign in first:
                return [first[-sign], term]
        first = dict.fromkeys(signs, term) | first
        vanishes = vanishes and 0 in signs
    return equation if vanishes else None

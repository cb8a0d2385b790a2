"""Prove that roots exist where they are too extreme to enclose, in a system that is one feedback loop.

If every equation but one gives a new unknown as a power of a positive sum of earlier ones, the last is a continuous
function of the first unknown. It has a root between any two points at which its signs differ (Bolzano).
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from ...algebra.signomials import Monomial, Signomial, enclose, enclose_power, names_in
from ...runtime import clock
from ...runtime.precision import workprec
from ..system import SignomialSystem

# Each power along the loop multiplies the relative error by its exponent.
_BITS = 4096
# The first unknown is tried at these powers of 3.
_POWERS = range(-20, 21)


class _Link(NamedTuple):
    """An equation as: `term`, which holds `name`, equals the positive sum `rest`."""

    name: str
    term: Monomial
    rest: Signomial


def sign_changes(system: SignomialSystem) -> int:
    """Return a lower bound on the number of positive roots. It is 0 unless the system is one loop."""
    if system.calls or not system.equations or len(system.equations) != len(system.variables):
        return 0
    equations = [*system.equations, *system.sum_equations()]
    for first in sorted({*names_in(max(system.equations, key=len))} & {*system.variables})[:3]:
        links, left = _follow(equations, {first, *system.symbols})
        if len(left) == 1 and len(links) == len(system.unknowns) - 1:
            with workprec(_BITS):
                signs = list(_signs(system, first, links, left[0]))
            return sum(one != other for one, other in pairwise(signs))
    return 0


def _follow(equations: list[Signomial], known: set[str]) -> tuple[list[_Link], list[Signomial]]:
    """Return the links from the `known` names, in order, and the equations that are left."""
    links, left, before = [], list(equations), None
    while before != (before := len(left)):
        clock.check()
        for f in list(left):
            new = [(name, term) for term in f for name, _ in term if name not in known]
            if len(new) == 1:
                name, term = new[0]
                rest = {m: -c / f[term] for m, c in f.items() if m != term}
                if rest and min(rest.values()) > 0:
                    links.append(_Link(name, term, rest))
                    known.add(name)
                    left.remove(f)
    return links, left


def _signs(system: SignomialSystem, first: str, links: list[_Link], last: Signomial) -> Iterator[bool]:
    """Yield whether the last equation is positive, at each point where its sign is certain."""
    values = {name: symbol.enclosure() for name, symbol in system.symbols.items()}
    for power in _POWERS:
        clock.check()
        values[first] = arb(3) ** power
        for name, term, rest in links:
            others = enclose({tuple(each for each in term if each[0] != name): Fraction(1)}, values)
            values[name] = enclose_power(enclose(rest, values) / others, 1 / Fraction(dict(term)[name]))
        if abs(value := enclose(last, values)) > 0:
            yield bool(value > 0)

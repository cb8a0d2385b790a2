"""Implied equations in which the constant part of an exponential has cancelled.

No relaxation tells 1 − e^−x or tanh x from zero as x tends to 0. But e^p = 1 + p·exprel(p), and likewise a sine, an
arctangent or a sum of these is its value at p = 0 plus a *change*, all of whose terms are small with p. Where those
values cancel in an equation, it is written in the changes. Each step is an identity, whatever p is. The first is added
for each exprel too, since it shows that exprel(p) falls as −1/p does.
"""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction

from ..algebra.functions import Call
from ..algebra.signomials import Monomial, Signomial, Terms, add, constant, multiply, named, scaled, split
from .system import SignomialSystem

_MOST_TERMS, _HIGHEST_POWER, _SHORT = 60, 4, 2


class _Centres:
    """The value at p = 0, and the change, of products of exponentials and of the sums that hold them."""

    def __init__(self, system: SignomialSystem) -> None:
        self._system = system
        self.added: dict[str, Call] = {}
        # A constant in the argument would keep it from 0.
        calls = {x: call for x, call in system.calls.items() if all(split(m, system.symbols)[1] for m in call.argument)}
        self._exponentials = {name for name, call in calls.items() if call.function == "exp"}
        self._sums: dict[str, tuple[Fraction, Terms]] = {}
        for name, call in calls.items():
            if call.function in ("sin", "atan"):
                self.added[ratio := f"#ratio{name}"] = Call(
                    "sinc" if call.function == "sin" else "atanc", call.argument
                )
                self._sums[name] = Fraction(2), multiply(call.argument, add(named(ratio), constant(-2)))
        for name, terms in system.sums.items():
            own = self.groups(terms).get((), {})
            value, change = self.of_sum(own)
            if value and change and len(change) <= _MOST_TERMS:
                self._sums[name] = value, add(change, terms, scaled(own, -1))

    def groups(self, f: Signomial) -> dict[Monomial, Terms]:
        """Return the coefficient, in powers that have a centre, of each monomial in the other powers."""
        found: dict[Monomial, Terms] = defaultdict(dict)
        for monomial, c in f.items():
            whole = {x for x, n in monomial if x in self._sums and isinstance(n, int) and abs(n) <= _HIGHEST_POWER}
            inner, outer = split(monomial, self._exponentials | whole)
            found[outer][inner] = c
        return found

    def of_sum(self, f: Signomial) -> tuple[Fraction, Terms]:
        """Return the value and the change of a coefficient of `groups`."""
        parts = [(c, *self._of_product(monomial)) for monomial, c in f.items()]
        return sum((c * value for c, value, _ in parts), Fraction(0)), add(*(scaled(f, c) for c, _, f in parts))

    def _of_product(self, monomial: Monomial) -> tuple[Fraction, Terms]:
        product, sums = split(monomial, self._exponentials)
        value, change = Fraction(1), {}
        if p := add(*(scaled(self._system.calls[name].argument, n) for name, n in product)):
            name = next((x for x, call in self.added.items() if call.argument == p), f"#change{len(self.added)}")
            self.added[name], change = Call("exprel", p), multiply(p, named(name))
        for name, n in sums:
            centre, step = self._sums[name]
            # 1/z − 1/z₀ = −(z − z₀)/(z·z₀), and a·b − a₀·b₀ = (a − a₀)·b + a₀·(b − b₀).
            factor = named(name, 1 if n > 0 else -1)
            centre, step = (centre, step) if n > 0 else (1 / centre, multiply(scaled(step, -1 / centre), factor))
            for _ in range(abs(int(n))):
                value, change = value * centre, add(multiply(change, factor), scaled(step, value))
        return value, change


def centred_equations(system: SignomialSystem) -> tuple[list[Signomial], Mapping[str, Call]]:
    """Return equations that hold at every root, and the further calls that they may hold."""
    centres = _Centres(system)
    found: list[Signomial] = []
    for f in (*system.equations, *system.sum_equations()):
        parts, cancels = [], False
        for outer, terms in centres.groups(f).items():
            value, change = centres.of_sum(terms) if len(terms) > 1 else (1, terms)
            parts.append(scaled(terms if value else change, 1, outer))
            cancels = cancels or not value
        if cancels and len(row := add(*parts)) <= _MOST_TERMS:
            found.append(row)
    for name, call in system.calls.items():
        if call.function == "exprel" and len(call.argument) <= _SHORT:
            centres.added[grown := f"#exp{name}"] = Call("exp", call.argument)
            found.append(add(multiply(call.argument, named(name)), constant(1), scaled(named(grown), -1)))
    return found, centres.added

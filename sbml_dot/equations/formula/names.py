"""The sums and calls that one expansion has named, and products of signomials in those names."""

import math
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction

from ...algebra.functions import Call, Function
from ...algebra.signomials import Monomial, Signomial, Terms, merged, names_in, raised, scaled
from ...runtime import clock, limits
from ..vector_field import Mark, names_within
from .constants import Constants, require_small, sign_of_terms
from .expression import ONE
from .refusals import RefusalError


class Names:
    """What one expansion has named so far, and its budget of work.

    Attributes:
        sums: What each named sum equals. Up to a term as a factor, equal sums have one name.
        calls: What each name for a function equals, and `uses` says what the formula did that brought it in.
        operands: The terms of each sum and the argument of each call, every one after those that it holds.
        switches: The calls that are 0 or 1, each as a signomial.
        mixed: The variables that may be negative, and the sums that need not be positive where the others are.
        marks: Those of the formula in hand.
    """

    def __init__(self) -> None:
        self.constants = Constants()
        self.sums: dict[str, Terms] = {}
        self.calls: dict[str, Call] = {}
        self.uses: dict[str, str] = {}
        self.operands: dict[str, Signomial] = {}
        self.switches: dict[str, Terms] = {}
        self.mixed: set[str] = set()
        self.marks: list[Mark] = []
        self.budget = limits.WORK
        self._names: dict[object, str] = {}
        self._lengths: dict[str, int] = {}
        self._variables: dict[str, frozenset[str]] = {}
        self._depths: dict[str, int] = {}

    def spend(self, steps: int) -> None:
        """Take `steps` from the budget before doing them."""
        if steps > self.budget:
            raise RefusalError("limit", "takes more work to expand than the reader's limit allows")
        self.budget -= steps
        if steps > 100:
            clock.check()

    def variables_in(self, names: Iterable[str]) -> set[str]:
        """Return the variables among `names`, and those that the sums among them hold."""
        symbols = self.constants.symbols
        return {x for name in names if name not in symbols for x in self._variables.get(name, (name,))}

    def variables_of(self, f: Signomial) -> set[str]:
        """Return the variables that f depends on."""
        return self.variables_in({name for monomial in f for name, _ in monomial})

    def calls_in(self, names: Iterable[str]) -> list[str]:
        """Return the calls among `names`, and those that they hold."""
        within = names_within(names, self.operands)
        return [name for name in self.calls if name in within]

    def can_vanish(self, name: str) -> bool:
        """Tell whether a name is a variable, or a sum that is not plainly positive."""
        if name in self.sums:
            return name in self.mixed or () not in self.sums[name]
        return name not in self.calls and name not in self.constants.symbols

    def has_switch(self, f: Signomial) -> bool:
        """Tell whether a term of f has a switch as a factor."""
        return bool(self.switches) and any(name in self.switches for monomial in f for name, _ in monomial)

    def call(self, function: Function, argument: Terms) -> Terms:
        """Return a function of a signomial, by name."""
        key = (function, frozenset(argument.items()))
        if key not in self._names:
            self.spend(10)
            name = self._names[key] = self._define(f"#f{len(self.calls) + 1}", argument, function != "step")
            self.calls[name], self.uses[name] = Call(function, argument), "switches on the value of a variable"
            if function == "step":
                self.switches[name] = {((name, 1),): ONE}
        return {((self._names[key], 1),): ONE}

    def expanded_sum(self, values: Sequence[Terms]) -> Terms:
        """Return the sum of signomials."""
        total: Terms = {}
        _accumulate(total, (term for f in values for term in f.items()))
        return total

    def product(self, left: Signomial, right: Signomial) -> Terms:
        """Return the product of two signomials, multiplied out."""
        steps = len(left) * len(right)
        if steps == 1:
            ((m, a),), ((n, b),) = left.items(), right.items()
            return self._term(merged(m, n), _times(a, b)) if m and n else {m or n: _times(a, b)}
        self.spend(steps)
        terms = [(merged(m, n), _times(a, b)) for m, a in left.items() for n, b in right.items()]
        product: Terms = {}
        _accumulate(product, [self.constants.term(*term) for term in terms] if self.constants.primes else terms)
        return product

    def unfolded(self, f: Signomial) -> Terms:
        """Return f with the whole part of each positive power of a sum multiplied out."""
        total: Terms = {}
        for monomial, c in f.items():
            sums = [(name, math.floor(n)) for name, n in monomial if name in self.sums and n >= 1]
            terms = {merged(monomial, raised(tuple(sums), -1)): c}
            terms = self._times_powers(terms, [(self.sums[name], n) for name, n in sums])
            _accumulate(total, (self.unfolded(terms) if sums else terms).items())
        return total

    def as_term(self, f: Terms) -> Terms:
        """Return a nonzero signomial as one term, by giving its sum a name."""
        if self.has_switch(f):
            return self.as_name(f)
        if len(f) == 1:
            return f
        unit, rest = self._split_content(f)
        if term := self._named_sum(rest):
            return self.product(unit, term)
        if not self.constants.holds(rest):
            return self.product(unit, {((self._name(rest), 1),): ONE})
        if sign_of_terms(rest) is None and self.constants.fix(rest, "function"):
            raise RefusalError("undefined", "holds a sum of parameters that can change its sign")
        if self.constants.sign(rest) < 0:
            unit, rest = scaled(unit, -1), scaled(rest, -1)
        name = self._names[frozenset(rest.items())] = self.constants.name("plus", rest)
        self._lengths[name] = len(rest)
        return self.product(unit, {((name, 1),): ONE})

    def as_name(self, f: Terms, keep_sign: bool = False) -> Terms:
        """Return a signomial that is not constant as a constant times one variable or sum, which has all its zeros."""
        unit, rest = self._split_content(f, self.constants.symbols, keep_sign)
        (monomial, c), *others = rest.items()
        if not others and c == len(monomial) == monomial[0][1] == 1 and monomial[0][0] not in self.calls:
            return f
        known = None if keep_sign else self._named_sum(rest)
        return self.product(unit, known or {((self._name(rest), 1),): ONE})

    def is_positive(self, f: Signomial) -> bool:
        """Tell whether every term of f is positive where the variables are."""
        return sign_of_terms(f) == 1 and not any(x in self.mixed and n % 2 == 1 for m in f for x, n in m)

    def _term(self, monomial: Monomial, c: Fraction) -> Terms:
        return dict([self.constants.term(monomial, c)]) if self.constants.primes else {monomial: c}

    def _times_powers(self, result: Terms, factors: Iterable[tuple[Terms, int]]) -> Terms:
        for terms, n in factors:
            if n > 1 and math.comb(n + len(terms) - 1, n) > limits.TERMS:
                raise RefusalError("limit", f"has a power with more terms than the limit of {limits.TERMS}")
            for _ in range(n):
                result = self.product(result, terms)
        return result

    def _term_power(self, term: Terms, exponent: int) -> Terms:
        if exponent == 1:
            return term
        ((monomial, c),) = term.items()
        require_small(c, exponent)
        for name, n in monomial:
            if name in self.constants.primes:
                require_small(Fraction(self.constants.primes[name]), n * exponent)
        return self._term(raised(monomial, exponent), ONE if c is ONE else c**exponent)

    def _split_content(
        self, f: Terms, among: Collection[str] | None = None, keep_sign: bool = False
    ) -> tuple[Terms, Terms]:
        """Return f as a term times a sum whose last coefficient is ±1, and that has no common factor `among` these."""
        self.spend(len(f))
        rows = [dict(monomial) for monomial in f]
        shared = {name for row in rows for name, n in row.items() if n < 0} | set(rows[0]).intersection(*rows[1:])
        names = sorted(shared if among is None else (name for name in shared if name in among))
        common = tuple((name, min(row.get(name, 0) for row in rows)) for name in names)
        if common:
            inverse = tuple((name, -n) for name, n in common)
            f = {merged(monomial, inverse): c for monomial, c in f.items()}
        last = f[max(f)]
        last = abs(last) if keep_sign else last
        return ({common: ONE}, f) if last == 1 else ({common: last}, {m: c / last for m, c in f.items()})

    def _named_sum(self, rest: Terms) -> Terms | None:
        """Return a normalised sum as ± its name, if it has one."""
        if name := self._names.get(frozenset(rest.items())):
            return {((name, 1),): ONE}
        if sign_of_terms(rest) is None and (name := self._names.get(frozenset(scaled(rest, -1).items()))):
            return {((name, 1),): -ONE}
        return None

    def _name(self, rest: Terms) -> str:
        key = frozenset(rest.items())
        if key not in self._names:
            name = self._names[key] = self._define(f"#z{len(self.sums) + 1}", rest)
            self.sums[name], self._lengths[name] = rest, len(rest)
            if not self.is_positive(rest):
                self.mixed.add(name)
        return self._names[key]

    def _define(self, name: str, operand: Terms, nests: bool = True) -> str:
        inner = names_in(operand)
        self._depths[name] = nests + max(self._depths.get(x, 0) for x in inner)
        if self._depths[name] > limits.NESTING:
            raise RefusalError("limit", f"nests quotients, roots and functions past the limit of {limits.NESTING}")
        self._variables[name], self.operands[name] = frozenset(self.variables_in(inner)), operand
        return name


def _times(a: Fraction, b: Fraction) -> Fraction:
    if a is ONE or b is ONE:
        return b if a is ONE else a
    product = a * b
    require_small(product)
    return product


def _accumulate(total: Terms, terms: Iterable[tuple[Monomial, Fraction]]) -> None:
    for monomial, c in terms:
        present = total.get(monomial)
        if present is None:
            total[monomial] = c
        elif summed := present + c:
            require_small(summed)
            total[monomial] = summed
        else:
            del total[monomial]
    if len(total) > limits.TERMS:
        raise RefusalError("limit", f"has more terms than the limit of {limits.TERMS}")

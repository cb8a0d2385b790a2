"""Exact arithmetic on what a formula can be: a signomial, a product that is not yet multiplied out, or neither."""

import math
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...algebra.functions import Call
from ...algebra.signomials import Signomial, Terms, add, merged, named, names_in, raised, scaled, split
from ...runtime import limits
from ..symbols import Constant
from ..vector_field import Mark, names_within
from .expression import ONE, ZERO
from .names import Names
from .refusals import Opaque, RefusalError


class Zero(Terms):
    """The signomial 0, with the ids whose value 0 makes it so."""

    def __init__(self, causes: Iterable[str] = ()) -> None:
        self.causes = frozenset(causes)


class Product(NamedTuple):
    """One term times whole positive powers of sums. Kept apart, the factors can be inverted and can cancel."""

    lead: Terms
    factors: tuple[tuple[Terms, int], ...]


Value = Terms | Product | Opaque
Factors = tuple[tuple[Terms, int], ...]

_UNIT: Terms = {(): ONE}
# A sum with a name costs its own terms and one more unknown, so a power is multiplied out if that adds no more terms.
_EXTRA_TERMS = 4


def number_of(value: Value) -> Fraction | None:
    """Return the rational that `value` is, if it is one."""
    if isinstance(value, dict) and len(value) <= 1:
        return value.get(()) if value else ZERO
    return None


class Algebra(Names):
    """The arithmetic of one expansion."""

    def add(self, values: Sequence[Value]) -> Value:
        """Return the sum."""
        for value in values:
            if isinstance(value, Opaque):
                return value
        nonzero = [value for value in values if value and not isinstance(value, Opaque)]
        if len(nonzero) < len(values):
            if not nonzero:
                return _zero(values)
            self.marks += [Mark("dropped", cause) for cause in _zero(values).causes]
        if len(nonzero) == 1:
            return nonzero[0]
        parts = [self.expanded(each) for each in nonzero]
        self.spend(sum(len(terms) - 1 for terms in parts if terms))
        return self.expanded_sum(parts)

    def negate(self, value: Value) -> Value:
        """Return minus `value`."""
        if isinstance(value, Product):
            return Product(_negated(value.lead), value.factors)
        if isinstance(value, Opaque) or not value:
            return value
        self.spend(len(value) - 1)
        return _negated(value)

    def multiply(self, left: Value, right: Value) -> Value:
        """Return the product. Zero times anything defined is zero, as when a constant turns a term off."""
        if self.switches and not isinstance(left, Opaque) and not isinstance(right, Opaque):
            self._mark_poles_on_seams(left, right)
            self._mark_poles_on_seams(right, left)
        if isinstance(left, dict) and isinstance(right, dict) and len(left) == 1 == len(right):
            return self.product(left, right)
        for value, other in ((left, right), (right, left)):
            if isinstance(value, Opaque) and (other != {} or value.code in ("undefined", "limit")):
                return value
        if isinstance(left, Opaque) or isinstance(right, Opaque) or not left or not right:
            return _zero((left, right))
        (a, some), (b, others) = _factors_of(left), _factors_of(right)
        if len(some) + len(others) > limits.DEGREE:
            raise RefusalError("limit", f"multiplies more sums than the limit of {limits.DEGREE}")
        return Product(self.product(a, b), some + others)

    def invert(self, value: Value) -> Value:
        """Return one over `value`."""
        if isinstance(value, Opaque):
            return value
        if not value:
            return Opaque("undefined", "divides by zero")
        term, factors = self._factors_of(value)
        for terms, n in (part for factor in factors for part in self._with_exprel(*factor) or [factor]):
            term = self.product(term, self._term_power(self.as_term(terms), n))
        ((monomial, c),) = term.items()
        # What cancels has its limit as its value, but a sum of pieces can be zero all over one of them.
        self.marks += [
            Mark("divisor", x) for x, _ in monomial if self.switches and self.has_switch(self.sums.get(x, {}))
        ]
        return self._term(tuple((name, -n) for name, n in monomial), ONE if c is ONE else 1 / c)

    def power(self, base: Value, exponent: Fraction) -> Value:
        """Return `base` to a rational power."""
        if exponent < 0 and exponent.denominator != 1:
            return self.invert(self.power(base, -exponent))
        if exponent < 0:
            base, exponent = self.invert(base), -exponent
        if isinstance(base, Opaque) and (exponent or base.code == "undefined"):
            return base
        if isinstance(base, Opaque) or not exponent:
            return _UNIT
        if not base:
            return base
        lead, factors = _factors_of(base)
        if any(n * exponent > limits.DEGREE for _, n in factors):
            raise RefusalError("limit", f"raises a sum to a power past the limit of {limits.DEGREE}")
        if exponent.denominator != 1:
            return self._root(base, exponent)
        lead = self._term_power(lead, exponent.numerator)
        return Product(lead, tuple((terms, n * exponent.numerator) for terms, n in factors)) if factors else lead

    def expanded(self, value: Terms | Product) -> Terms:
        """Multiply out, except for the sums that cancel and those whose powers would have many terms."""
        if isinstance(value, dict):
            return value
        result, rest, factors = value.lead, [], value.factors
        if self.calls and (below := {x for x, n in next(iter(result)) if n < 0}):
            factors = tuple(part for factor in factors for part in self._with_exprel(*factor, below) or [factor])
        for terms, n in factors:
            if term := self._as_named_factor(terms, n, result):
                result = self.product(result, self._term_power(term, n))
            else:
                rest.append((terms, n))
        return self._times_powers(result, rest)

    def split_unsigned(self, value: Terms | Product) -> tuple[Terms, Factors]:
        """Return a value as a term whose names are positive where the variables are, and the other factors."""
        lead, factors = self._factors_of(value)
        under = []
        for terms, n in factors:
            plain = not self.has_switch(terms)
            if plain and (self._has_one_sign(terms) or self.constants.holds(self._split_content(terms)[1])):
                lead = self.product(lead, self._term_power(self.as_term(terms), n))
            else:
                under.append((terms, n))
        ((monomial, c),) = lead.items()
        inner, outer = split(monomial, {x for x, n in monomial if x in self.mixed and n.denominator == 1})
        return {outer: c}, (*under, *((named(x, 1 if n > 0 else -1), abs(int(n))) for x, n in inner))

    def radicand(self, value: Terms | Product) -> Terms:
        """Return a value as a term with a positive coefficient, and mark the names that must then not be negative.

        The whole must be nonnegative, and not each factor. So all that could be zero or negative gets one name.
        """
        lead, under = self.split_unsigned(value)
        ((monomial, c),) = lead.items()
        varying = {x for x, _ in monomial} - self.constants.symbols.keys() - self.calls.keys()
        if under or c < 0:
            inner, outer = split(monomial, {x for x, n in monomial if x in varying and n > 0})
            power = under[0][1] if len(under) == 1 and under[0][1] % 2 and not inner else 1
            whole = self._times_powers({inner: c / abs(c)}, [(f, n // power) for f, n in under])
            if self.constants.holds(whole):
                whole = self.product(whole, {outer: ONE})
                outer = ()
            if self.constants.holds(whole):
                raise RefusalError("undefined", "takes a root or the logarithm of a negative number")
            lead = self.product({outer: abs(c)}, self._term_power(self.as_name(whole, keep_sign=True), power))
        powers = [(x, n) for x, n in next(iter(lead)) if x not in self.constants.symbols and x not in self.calls]
        alone = len(powers) == 1 and powers[0][1] % 2 == 1
        whole_powers = (x for x, n in powers if n.denominator == 1)
        self.marks += [Mark("radicand" if alone or x in self.mixed else "presumed", x) for x in whole_powers]
        return lead

    def _mark_poles_on_seams(self, pieces: Terms | Product, other: Terms | Product) -> None:
        """Mark each pole of `other` that a seam of `pieces` may meet. |x|/x has no value at 0, and jumps there."""
        switches = [x for x in names_in(*_parts_of(pieces)) if x in self.switches]
        plain = (m for f in _parts_of(other) for m in f if not self.has_switch({m: ONE})) if switches else ()
        for pole in sorted({x for m in plain for x, n in m if n < 0 and self.can_vanish(x)}):
            inner = names_within(switches, {x: self.operands[x] for x in self.switches}) - self.switches.keys()
            if guards := {guard for guard in inner if self._may_meet(guard, pole)}:
                jumps = [m._replace(kind="guard") for m in self.marks if m.kind == "kink" and m.name in guards]
                self.marks += [Mark("divisor", pole), *jumps]

    def _may_meet(self, one: str, other: str) -> bool:
        """Tell whether the zeros of two names may coincide, other than in variables of their own."""
        shared = self.variables_in([one]) & self.variables_in([other])
        forms = [self.sums.get(x) or named(x) for x in (one, other)]
        are_linear = len(shared) == 1 and all(f.keys() <= {(), ((*shared, 1),)} for f in forms)
        return bool(shared) and (not are_linear or forms[0] in (forms[1], _negated(forms[1])))

    def _factors_of(self, value: Terms | Product) -> tuple[Terms, Factors]:
        """Return a term with no switch, which may be inverted, and the other factors."""
        lead, factors = _factors_of(value)
        return (_UNIT, ((lead, 1), *factors)) if self.has_switch(lead) else (lead, factors)

    def _with_exprel(self, terms: Terms, n: int, below: Collection[str] | None = None) -> Factors:
        """Return a factor t·(e^p − 1) as t·exprel(p) and p. With `below`, only if one of these names would cancel."""
        if not self.calls or len(terms) != 2:
            return ()
        if any(x in self.sums and power < 0 for monomial in terms for x, power in monomial):
            # As in tanh, which is 2/z − 1 with z = 1 + e^p.
            unit, rest = self._split_content(terms)
            terms = self.product(unit, self.unfolded(rest))
        if len(terms) != 2 or sum(terms.values(), ZERO) != 0:
            return ()
        (monomial, c), (other, _) = sorted(terms.items())
        parts = []
        for name, power in merged(other, monomial, -1):
            each = self.calls.get(name) or self.constants.symbols.get(name)
            if not isinstance(each, Call | Constant) or each.function != "exp":
                return ()
            parts.append(scaled(each.argument if isinstance(each, Call) else each.operands[0], power))
        if self.constants.holds(p := add(*parts)):
            return ()
        if below is not None:
            unit, rest = self._split_content(p)
            if not any(
                x in below for x in names_in(unit, self._named_sum(rest) or {}) if x not in self.constants.symbols
            ):
                return ()
        return (scaled(self.call("exprel", p), -c, monomial), n), (p, n)

    def _as_named_factor(self, terms: Terms, n: int, lead: Terms) -> Terms | None:
        """Return a factor as one term, if `lead` holds the same sum or the power would have many terms."""
        if len(terms) == 1 or self.has_switch(terms):
            return terms if len(terms) == 1 else None
        alike = [name for name, _ in next(iter(lead)) if self._lengths.get(name) == len(terms)]
        if alike:
            unit, rest = self._split_content(terms)
            if (term := self._named_sum(rest)) and next(iter(term))[0][0] in alike:
                return self.product(unit, term)
        if n == 1 or math.comb(n + len(terms) - 1, n) <= len(terms) + _EXTRA_TERMS:
            return None
        numeric = self.constants.holds(terms) and not self.constants.ids_in(terms)
        return self.as_term(terms) if not numeric and self._has_one_sign(terms) else None

    def _has_one_sign(self, f: Terms) -> bool:
        return self.is_positive(f) or self.is_positive(_negated(f))

    def _root(self, base: Terms | Product, exponent: Fraction) -> Terms:
        ((monomial, c),) = self.radicand(base).items()
        if any(name in self.constants.primes for name, _ in monomial) and exponent > limits.DEGREE:
            raise RefusalError("limit", f"has an exponent past the limit of {limits.DEGREE}")
        powers, c = self.constants.root(c, exponent) if c != 1 else ((), ONE)
        return self._term(merged(raised(monomial, exponent), powers), c)


def _factors_of(value: Terms | Product) -> tuple[Terms, Factors]:
    if isinstance(value, Product):
        return value
    return (value, ()) if len(value) == 1 else (_UNIT, ((value, 1),))


def _parts_of(value: Terms | Product) -> list[Terms]:
    return [value.lead, *(terms for terms, _ in value.factors)] if isinstance(value, Product) else [value]


def _zero(values: Iterable[Value]) -> Zero:
    return Zero(cause for value in values if isinstance(value, Zero) for cause in value.causes)


def _negated(f: Signomial) -> Terms:
    return {monomial: -c for monomial, c in f.items()}

"""Exact arithmetic on what a formula can be: a signomial, a product that is not yet multiplied out, or neither."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from ...algebra.signomials import Exponent, Monomial, Signomial, Terms, merged, raised
from ...runtime import clock, limits
from .constants import Constants, require_small, sign_of_terms
from .expression import ONE, ZERO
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
# What a value does not show of its formula. The first three are as in `Field`; "dropped" is a zero that took a term.
Mark = tuple[Literal["divisor", "radicand", "presumed", "dropped"], str]

_UNIT: Terms = {(): ONE}
# A sum with a name costs its own terms and one more unknown, so a power is multiplied out if that adds no more terms.
_EXTRA_TERMS = 4


def number_of(value: Value) -> Fraction | None:
    """Return the rational that `value` is, if it is one."""
    if isinstance(value, dict) and len(value) <= 1:
        return value.get(()) if value else ZERO
    return None


class Algebra:
    """The arithmetic of one expansion, within a budget of work.

    Attributes:
        sums: What each named sum equals. Up to a term as a factor, equal sums have one name.
        mixed: The sums that need not be positive where the variables are.
        marks: Those of the formula in hand.
    """

    def __init__(self) -> None:
        self.constants = Constants()
        self.sums: dict[str, Terms] = {}
        self.mixed: set[str] = set()
        self.marks: list[Mark] = []
        self.budget = limits.WORK
        self._names: dict[frozenset[tuple[Monomial, Fraction]], str] = {}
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

    def add(self, values: Sequence[Value]) -> Value:
        """Return the sum."""
        for value in values:
            if isinstance(value, Opaque):
                return value
        nonzero = [value for value in values if value and not isinstance(value, Opaque)]
        if len(nonzero) < len(values):
            if not nonzero:
                return _zero(values)
            self.marks += [("dropped", cause) for cause in _zero(values).causes]
        if len(nonzero) == 1:
            return nonzero[0]
        total: Terms = {}
        for each in nonzero:
            terms = self.expanded(each)
            if len(terms) > 1:
                self.spend(len(terms) - 1)
            _accumulate(total, terms.items())
        return total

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
        term, factors = _factors_of(value)
        for terms, n in factors:
            term = self.product(term, self._term_power(self.as_term(terms), n))
        ((monomial, c),) = term.items()
        self.marks += [("divisor", name) for name, n in monomial if n > 0 and name not in self.constants.symbols]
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
            return self._root(lead, factors, exponent)
        lead = self._term_power(lead, exponent.numerator)
        return Product(lead, tuple((terms, n * exponent.numerator) for terms, n in factors)) if factors else lead

    def expanded(self, value: Terms | Product) -> Terms:
        """Multiply out, except for the sums that cancel and those whose powers would have many terms."""
        if isinstance(value, dict):
            return value
        result, rest = value.lead, []
        for terms, n in value.factors:
            if term := self._as_named_factor(terms, n, result):
                result = self.product(result, self._term_power(term, n))
            else:
                rest.append((terms, n))
        return self._times_powers(result, rest)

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
            unit, rest = _negated(unit), _negated(rest)
        name = self._names[frozenset(rest.items())] = self.constants.name("plus", rest)
        self._lengths[name] = len(rest)
        return self.product(unit, {((name, 1),): ONE})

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

    def _split_content(self, f: Terms, keep_sign: bool = False) -> tuple[Terms, Terms]:
        """Return f as a term times a sum that has no common monomial, and whose last coefficient is ±1."""
        self.spend(len(f))
        rows = [dict(monomial) for monomial in f]
        shared = {name for row in rows for name, n in row.items() if n < 0} | set(rows[0]).intersection(*rows[1:])
        names = sorted(shared - self.mixed if keep_sign else shared)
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
        if sign_of_terms(rest) is None and (name := self._names.get(frozenset(_negated(rest).items()))):
            return {((name, 1),): -ONE}
        return None

    def _name(self, rest: Terms) -> str:
        key = frozenset(rest.items())
        if key not in self._names:
            inner = {name for monomial in rest for name, _ in monomial}
            depth = 1 + max(self._depths.get(name, 0) for name in inner)
            if depth > limits.NESTING:
                raise RefusalError("limit", f"nests quotients and roots past the limit of {limits.NESTING}")
            name = self._names[key] = f"#z{len(self.sums) + 1}"
            self.sums[name], self._lengths[name], self._depths[name] = rest, len(rest), depth
            self._variables[name] = frozenset(self.variables_in(inner))
            if not self.is_positive(rest):
                self.mixed.add(name)
        return self._names[key]

    def _as_named_factor(self, terms: Terms, n: int, lead: Terms) -> Terms | None:
        """Return a factor as one term, if `lead` holds the same sum or the power would have many terms."""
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

    def _root(self, lead: Terms, factors: Iterable[tuple[Terms, int]], exponent: Fraction) -> Value:
        """Return a power that is not whole. Only positive factors come out from under it, since (a²)^½ is not a."""
        under = []
        for terms, n in factors:
            if self._has_one_sign(terms) or self.constants.holds(self._split_content(terms)[1]):
                lead = self.product(lead, self._term_power(self.as_term(terms), n))
            else:
                under.append((terms, n))
        ((monomial, c),) = lead.items()
        under += [({((x, 1 if n > 0 else -1),): ONE}, abs(int(n))) for x, n in monomial if self._is_unsigned(x, n)]
        lead = {tuple(item for item in monomial if not self._is_unsigned(*item)): abs(c)}
        if under:
            lead = self.product(lead, self._radicand(under, c > 0))
        elif c < 0:
            return Opaque("undefined", "takes a root of a negative number")
        ((monomial, c),) = lead.items()
        whole = [(x, n) for x, n in monomial if x not in self.constants.symbols and n.denominator == 1]
        alone = len(whole) == 1 and whole[0][1] % 2 == 1
        self.marks += [("radicand" if alone or x in self.mixed else "presumed", x) for x, _ in whole]
        if any(name in self.constants.primes for name, _ in monomial) and exponent > limits.DEGREE:
            raise RefusalError("limit", f"has an exponent past the limit of {limits.DEGREE}")
        powers, c = self.constants.root(c, exponent) if c != 1 else ((), ONE)
        return self._term(merged(raised(monomial, exponent), powers), c)

    def _is_unsigned(self, name: str, exponent: Exponent) -> bool:
        return name in self.mixed and exponent.denominator == 1

    def _radicand(self, factors: list[tuple[Terms, int]], positive: bool) -> Terms:
        """Return ± a product of factors of unknown sign as a term that is positive wherever it is."""
        power = 1
        if len(factors) == 1 and factors[0][1] % 2:
            power, factors = factors[0][1], [(factors[0][0], 1)]
        whole = self._times_powers(_UNIT if positive else _negated(_UNIT), factors)
        monomial, c = next(iter(whole.items()))
        if not (len(whole) == len(monomial) == c == 1 and monomial[0][1] % 2):
            unit, rest = self._split_content(whole, keep_sign=True)
            whole = self.product(unit, {((self._name(rest), 1),): ONE})
        return self._term_power(whole, power)


def _factors_of(value: Terms | Product) -> tuple[Terms, tuple[tuple[Terms, int], ...]]:
    if isinstance(value, Product):
        return value
    return (value, ()) if len(value) == 1 else (_UNIT, ((value, 1),))


def _zero(values: Iterable[Value]) -> Zero:
    return Zero(cause for value in values if isinstance(value, Zero) for cause in value.causes)


def _negated(f: Signomial) -> Terms:
    return {monomial: -c for monomial, c in f.items()}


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

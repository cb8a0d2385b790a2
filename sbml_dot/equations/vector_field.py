"""A model's equations as signomials: the one form for polynomial, rational and real-power laws.

A signomial is a sum of terms c·Π x^a with rational c and a. Each sum that a law divides by, or raises to a power that
is not whole, has a name of its own. So V·S/(K + S) is the term V·S·z⁻¹ together with the sum z = K + S.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal

from ..algebra import signomials
from ..algebra.functions import Call
from ..algebra.signomials import Signomial, Symbol, names_in
from .symbols import Constant, Parameter

_INNER_CHARACTERS = 200
# Why a parameter is a number in the symbolic form. "function" is one whose sign could change, such as ln(k).
Fixing = Literal["exponent", "volume", "stoichiometry", "condition", "function", "zero", "schedule"]


@dataclass(frozen=True)
class Total:
    """A conserved quantity: Σ weights[x]·x = value. Weights and value hold symbols only, and mostly none.

    Attributes:
        value: What the sum is at the initial state. None if a variable in it has no initial value, and always in
            the symbolic form, which is about every class.
        replaces: The variable whose derivative this total makes redundant. No other total holds it.
    """

    weights: Mapping[str, Signomial]
    value: Signomial | None
    replaces: str


@dataclass(frozen=True)
class Field:
    """The vector field dx/dt = derivatives[x], in variables, sums and symbols.

    Attributes:
        sums: What each named sum equals, in variables, symbols and earlier sums. The sign is chosen so that the sum
            is positive where the equations are meant to hold. A sum stays here even if it cancels from every term.
        calls: What each name for exp or the like equals. They nest with the sums, and each is positive.
        symbols: Every other name that occurs. At given values, these are only the constants that are not rational.
        totals: A basis of the conserved linear quantities. In the symbolic form, they hold for all values of the
            parameters, and particular values can have more.
        initial: The initial state, to a double's precision: a place to start from, and no part of a proof.
        either_sign: The sums that could as well be negative, because the initial state does not fix their sign.
            They occur with whole exponents only. In the symbolic form, all that are `signed` are among them.
        divisors: The variables and sums that some law divides by, even where the division cancels.
        signed: The sums with terms of both signs that have the sign of the initial state, since no trajectory crosses
            a pole. Other values could choose the other sign, so a proof for all values takes each sign in turn.
        radicands: The variables and sums of which some law takes a root, so that it has no value where they are
            negative. Those that are not divisors could be zero at a steady state.
        presumed: The variables and sums that were taken to be positive, as x is in (x²)^½ = x. Where one is
            negative, the laws may have a value that is not the field's.
        places: For each sum, the first reaction or rule that holds it.
        held: The species, and the quantities under a rate rule, that are constant, with their values.
        fixed: In the symbolic form, the parameters that are numbers all the same, by id.
    """

    variables: tuple[str, ...]
    derivatives: Mapping[str, Signomial]
    sums: Mapping[str, Signomial] = field(default_factory=dict)
    symbols: Mapping[str, Symbol] = field(default_factory=dict)
    totals: tuple[Total, ...] = ()
    initial: Mapping[str, float] = field(default_factory=dict)
    either_sign: tuple[str, ...] = ()
    divisors: frozenset[str] = frozenset()
    signed: tuple[str, ...] = ()
    radicands: frozenset[str] = frozenset()
    presumed: frozenset[str] = frozenset()
    places: Mapping[str, str] = field(default_factory=dict)
    held: Mapping[str, Fraction | None] = field(default_factory=dict)
    fixed: Mapping[str, Fixing] = field(default_factory=dict)
    calls: Mapping[str, Call] = field(default_factory=dict)

    @cached_property
    def operands(self) -> dict[str, Signomial]:
        """The terms of each sum, and the argument of each call."""
        return {**self.sums, **{name: call.argument for name, call in self.calls.items()}}

    def inputs(self, name: str) -> frozenset[str]:
        """Return the variables that the derivative of one depends on."""
        return frozenset(names_within(names_in(self.derivatives[name]), self.operands) & self.derivatives.keys())


def closure(names: Iterable[str], uses: Callable[[str], Iterable[str]]) -> set[str]:
    """Return `names` and all that they use, directly or not."""
    found, pending = set(), list(names)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += uses(name)
    return found


def names_within(names: Iterable[str], sums: Mapping[str, Signomial]) -> set[str]:
    """Return `names` and all that the sums among them hold."""
    return closure(names, lambda name: names_in(sums[name]) if name in sums else ())


def flipped(field: Field, sums: Collection[str]) -> Field:
    """Return the same vector field with these sums standing for their negatives, which is to take the other sign."""
    if not sums:
        return field
    return replace(
        field,
        derivatives={name: signomials.negated(f, sums) for name, f in field.derivatives.items()},
        sums={z: signomials.scaled(signomials.negated(f, sums), -1 if z in sums else 1) for z, f in field.sums.items()},
    )


def sum_text(field: Field, name: str, labels: Mapping[str, str] | None = None) -> str:
    """Return a sum as a formula, with `labels` in place of ids. It is the law's own, up to a term as a factor."""
    words = {key: s.text for key, s in field.symbols.items() if isinstance(s, Constant | Parameter)}
    words |= labels or {}
    needed = names_within([name], field.sums)
    for z in (z for z in field.sums if z in needed and z != name):
        inner = signomials.text(field.sums[z], words)
        words[z] = f"({inner})" if len(inner) <= _INNER_CHARACTERS else "(...)"
    return signomials.text(field.sums[name], words)

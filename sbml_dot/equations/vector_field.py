"""A model's equations as signomials: the one form for polynomial, rational and real-power laws.

A signomial is a sum of terms c·Π x^a with rational c and a. Each sum that a law divides by, or raises to a power that
is not whole, has a name of its own. So V·S/(K + S) is the term V·S·z⁻¹ together with the sum z = K + S.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from ..algebra import signomials
from ..algebra.evaluation import in_order
from ..algebra.functions import Call
from ..algebra.signomials import Signomial, Symbol, names_in
from .symbols import Constant, Parameter

_INNER_CHARACTERS = 200
_CALL_TEXTS = {
    "step": "({0} > 0)",
    "exp": "{1}",
    "exprel": "((exp({0}) - 1)/({0}))",
    "logrel": "({1}/({0} - 1))",
    "saw": "(floor({0}) + 1 - ({0}))",
}
# Why a parameter is a number in the symbolic form. "function" is one whose sign could change, such as ln(k).
Fixing = Literal["exponent", "volume", "stoichiometry", "condition", "function", "zero", "schedule"]


class Mark(NamedTuple):
    """What a formula's value does not show of it, wherever the switch `when` is on, or else everywhere.

    "divisor", "radicand" and "presumed" are as in `Field`. The sign of a "guard" chooses a piece, and that of a "kink"
    one of two that meet. A "floor" names the call that makes one. In a "gap" no piece applies. "dropped" names a zero
    that took a term.
    """

    kind: Literal["divisor", "radicand", "presumed", "guard", "kink", "floor", "gap", "dropped"]
    name: str
    when: str = ""


CHOOSING = ("guard", "kink", "floor")


class NamedTerms(NamedTuple):
    """Signomials by id, with what their names stand for."""

    terms: Mapping[str, Signomial]
    sums: Mapping[str, Signomial]
    calls: Mapping[str, Call]
    symbols: Mapping[str, Symbol]


@dataclass(frozen=True)
class Total:
    """A conserved quantity: Σ weights[x]·x = value. They mostly hold no name, and a weight no variable but a volume.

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
        sums: What each named sum equals, in variables, symbols, calls and earlier sums.
        calls: What each name for exp or the like equals. They nest with the sums. Each is positive, but for the
            switches of a field with pieces, which are 0 or 1.
        symbols: Every other name that occurs. At given values, these are only the constants that are not rational.
        totals: A basis of the conserved linear quantities. In the symbolic form, they hold for all values of the
            parameters, and particular values can have more.
        initial: The initial state, to a double's precision: a place to start from, and no part of a proof.
        either_sign: The sums with terms of both signs that may be negative. The others are `signed`, or `radicands`.
            In the symbolic form, all that are `signed` are among them.
        divisors: Variables and sums at whose zeros some law has no value, besides those with a negative exponent.
        signed: The sums that are positive at the start, and at whose zeros a derivative is proved to be unbounded, so
            that no trajectory crosses. Other values could choose the other sign, so a proof for all takes each.
        radicands: The variables and sums that are never negative: a law takes their root or logarithm, or they are
            `species`. They could be zero at a steady state.
        presumed: The variables and sums that were taken not to be negative, as x is in (x²)^½ = x.
        with_signs: With any `presumed`, gives the field in which some variables may be negative, if there is one.
        pieces: The guards, and the marks that hold in some pieces only.
        species: The sum that each species stands for, if a rule gives it and it is proved never to be negative.
        unproved: The other species that rules give as differences.
        places: For each sum, the first reaction or rule that holds it.
        held: The species, and the quantities under a rate rule, that are constant, with their values.
        held_amounts: The species whose amount is constant in a volume that is not, with that amount.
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
    pieces: tuple[Mark, ...] = ()
    species: Mapping[str, str] = field(default_factory=dict)
    unproved: NamedTerms | None = None
    held_amounts: Mapping[str, Fraction | None] = field(default_factory=dict)
    with_signs: "Callable[[frozenset[str]], Field | None] | None" = field(default=None, compare=False, repr=False)

    @property
    def has_pieces(self) -> bool:
        """Whether a law switches, so that only the field of each piece is smooth."""
        return any(call.function in ("step", "saw") for call in self.calls.values())

    @cached_property
    def ordered(self) -> Mapping[str, Signomial]:
        """The `operands`, every one after those that it holds."""
        return in_order(self)

    @cached_property
    def operands(self) -> dict[str, Signomial]:
        """The terms of each sum, and the argument of each call."""
        return {**self.sums, **{name: call.argument for name, call in self.calls.items()}}

    @cached_property
    def jumps(self) -> dict[str, bool]:
        """Whether the laws may jump at each guard for which that was worked out."""
        return {}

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


def users_of(names: Iterable[str], uses: Mapping[str, Iterable[str]]) -> set[str]:
    """Return `names` and all that use them, directly or not."""
    users: dict[str, list[str]] = {}
    for name, needed in uses.items():
        for each in needed:
            users.setdefault(each, []).append(name)
    return closure(names, lambda name: users.get(name, ()))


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
        calls={x: replace(call, argument=signomials.negated(call.argument, sums)) for x, call in field.calls.items()},
    )


def sum_text(field: Field, name: str, labels: Mapping[str, str] | None = None) -> str:
    """Return a sum as a formula, with `labels` in place of ids. It is the law's own, up to a term as a factor."""
    words = {key: s.text for key, s in field.symbols.items() if isinstance(s, Constant | Parameter)}
    words |= labels or {}
    needed, calls = names_within([name], field.operands), dict[str, Call]()
    for z, terms in field.ordered.items():
        if z in needed and z != name:
            inner = signomials.text(_as_written(terms, calls), words)
            inner = inner if len(inner) <= _INNER_CHARACTERS else "..."
            if call := field.calls.get(z):
                calls[z], words[z + "'"] = call, f"{'ln' if call.takes_log else call.function}({inner})"
            words[z] = (
                _CALL_TEXTS.get(call.function, "(2 + {1})").format(inner, words[z + "'"]) if call else f"({inner})"
            )
    return signomials.text(_as_written(field.sums.get(name, signomials.named(name)), calls), words)


def _as_written(f: Signomial, calls: Mapping[str, Call]) -> Signomial:
    """Undo what made each logarithm, sine or the like positive. The function itself is the name with a prime."""
    for name, call in calls.items():
        own, plain = {m: c for m, c in f.items() if (name, 1) in m}, signomials.named(name + "'")
        if call.takes_log:
            # Each of these terms stands beside itself times −q.
            ((q, factor),) = call.argument.items()
            own = {m: c for m, c in own.items() if own.get(signomials.merged(m, q)) == -c * factor}
            parts = [
                signomials.multiply(own, call.argument),
                signomials.substitute(signomials.scaled(own, -1), {name: plain}),
            ]
        elif call.function in ("sin", "cos", "atan"):
            parts = [signomials.substitute(own, {name: signomials.add(plain, signomials.constant(2))})]
        else:
            continue
        f = signomials.add(signomials.subtract(f, own), *parts)
    return f

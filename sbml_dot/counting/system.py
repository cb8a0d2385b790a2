"""Systems of signomial equations, and what is known of their positive roots."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, Protocol

from flint import arb

from ..algebra.functions import Call
from ..algebra.signomials import Monomial, Signomial, Symbol
from ..equations.vector_field import Field, Total

# What an upper bound rests on.
Method = Literal["kernel", "deficiency-one", "two-states", "branch-and-prune", "elimination", "continuum"]
# Why the bounds do not meet. "presumed": the laws could not be expanded for negative values (`Field.presumed`).
# "periodic": no bound was found for the argument of a sine or a cosine.
Stop = Literal["time-limit", "interrupted", "singular", "too-large", "presumed", "periodic"]
# The least and the greatest power of ten.
Range = tuple[int, int]


@dataclass(frozen=True)
class SignomialSystem:
    """Equations f = 0 in positive unknowns.

    Attributes:
        unknowns: The variables, and then the sums.
        equations: Those that define the roots, besides z = sums[z].
        sums: What each sum equals, in variables, symbols and earlier sums.
        implied: Further equations that hold at every root, such as the derivatives that totals replace.
        start: A guess at the variables' values.
        flow: The derivative of each variable, if the roots are its steady states. It only guides the search.
        calls: The functions that the equations and the sums hold by name. They are not among the unknowns.
    """

    unknowns: tuple[str, ...]
    equations: tuple[Signomial, ...]
    sums: Mapping[str, Signomial] = field(default_factory=dict)
    implied: tuple[Signomial, ...] = ()
    symbols: Mapping[str, Symbol] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    flow: Mapping[str, Signomial] = field(default_factory=dict)
    calls: Mapping[str, Call] = field(default_factory=dict)

    @property
    def variables(self) -> tuple[str, ...]:
        """The unknowns that are not sums."""
        return self.unknowns[: len(self.unknowns) - len(self.sums)]

    def sum_equations(self) -> list[Signomial]:
        """Return sums[z] − z for each sum."""
        return [{**terms, ((name, 1),): Fraction(-1)} for name, terms in self.sums.items()]


class Root(Protocol):
    """A root that is proved to exist."""

    def enclosure(self, bits: int = 60) -> Mapping[str, arb]:
        """Return a ball around the value of each unknown, with a relative radius of about 2^-bits."""


@dataclass(frozen=True)
class Count:
    """Proved bounds on a number of roots.

    Attributes:
        at_least: No less than the number of `roots`. It is more where a theorem gives a root that was not enclosed.
        at_most: None where there is no bound.
        roots: Distinct roots.
        methods: What the upper bound, or the continuum, rests on.
        range: If set, the upper bound covers only the roots that have every variable in it.
        continuum: Whether there are proved to be infinitely many. `roots` then holds examples, if any.
        free: Variables whose values fix a point of the continuum.
    """

    at_least: int = 0
    at_most: int | None = None
    roots: tuple[Root, ...] = ()
    methods: tuple[Method, ...] = ()
    range: Range | None = None
    continuum: bool = False
    free: tuple[str, ...] = ()
    stop: Stop | None = None

    @property
    def settled(self) -> bool:
        """Whether the bounds meet, or there are infinitely many."""
        return self.continuum or self.at_least == self.at_most


def narrowest(ranges: Iterable[Range | None]) -> Range | None:
    """Return what all the ranges have in common. None stands for all positive numbers."""
    known = list(filter(None, ranges))
    return (max(low for low, _ in known), min(high for _, high in known)) if known else None


def steady_system(field: Field) -> SignomialSystem:
    """Return the equations of the steady states in the class of the initial state. Every total needs a value."""
    replaced = {total.replaces for total in field.totals}
    kept = [field.derivatives[name] for name in field.variables if name not in replaced]
    return SignomialSystem(
        unknowns=(*field.variables, *field.sums),
        equations=(*kept, *map(total_equation, field.totals)),
        sums=field.sums,
        implied=tuple(field.derivatives[name] for name in field.variables if name in replaced),
        symbols=field.symbols,
        start=field.initial,
        flow=field.derivatives,
        calls=field.calls,
    )


def total_equation(total: Total) -> Signomial:
    """Return Σ weights[x]·x − value."""
    if total.value is None:
        raise ValueError(f"the total that holds {total.replaces} has no value")
    terms: dict[Monomial, Fraction] = {monomial: -c for monomial, c in total.value.items()}
    for name, weight in total.weights.items():
        terms |= {tuple(sorted((*monomial, (name, 1)))): c for monomial, c in weight.items()}
    return terms

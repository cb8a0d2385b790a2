"""Check a target from the definitions, in rational arithmetic. Nothing here is shared with the search."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from ..runtime import clock
from .complexes import Complex
from .network import Conjugacy
from .notation import monomial_text, number_text
from .structure import Structure, conditions, structure_of
from .system import System


@dataclass(frozen=True)
class Difference:
    """A term of d`species`/dt on which the original and the target, mapped by x = c·x*, disagree."""

    species: str
    source: Complex
    original: Fraction
    mapped: Fraction

    def __str__(self) -> str:
        return (
            f"in d{self.species}/dt, the coefficient of {monomial_text(self.source)} is "
            f"{number_text(self.original)} in the original and {number_text(self.mapped)} from the target"
        )


@dataclass(frozen=True)
class Certification:
    """The target's structure, and everything that is wrong with it."""

    structure: Structure
    faults: tuple[str, ...]


def certify(system: System, conjugacy: Conjugacy, target: str, weakly_reversible: bool = False) -> Certification:
    """Check that a network is linearly conjugate to `system` and meets the hypotheses of `target`.

    >>> from sbml_dot.crn.network import Network, Reaction
    >>> a, b = Complex({"A": 1}), Complex({"B": 1})
    >>> system = System(("A", "B"), {a: {"A": Fraction(-1), "B": Fraction(3)}})
    >>> network = Network(("A", "B"), (Reaction(a, b, Fraction(1)),))
    >>> certify(system, Conjugacy({"A": Fraction(1), "B": Fraction(3)}, network), "deficiency-one").faults
    ()
    """
    structure = structure_of(conjugacy.network)
    faults = list(malformations(system, conjugacy)) or [str(each) for each in differences(system, conjugacy)]
    faults += [
        f"it is false that {condition.statement} ({condition.detail})"
        for condition in conditions(structure, target, weakly_reversible)
        if not condition.holds
    ]
    return Certification(structure, tuple(faults))


def malformations(system: System, conjugacy: Conjugacy) -> Iterator[str]:
    """Yield what keeps `conjugacy` from being a mass-action network with a positive c, on the same species."""
    species = set(system.species)
    for name in system.species:
        if conjugacy.scale.get(name, 0) <= 0:
            yield f"c has no positive entry for {name}"
    for reaction in conjugacy.network.reactions:
        if reaction.rate is None or reaction.rate <= 0:
            yield f"the rate constant of {reaction} is not positive"
        if reaction.reactants == reaction.products:
            yield f"{reaction} changes nothing"
        if not species.issuperset([*reaction.reactants, *reaction.products]):
            yield f"{reaction} has a species that the original does not"
        if any(n.denominator != 1 for n in reaction.reactants.values()):
            yield f"{reaction} has a fractional order"


def differences(system: System, conjugacy: Conjugacy) -> list[Difference]:
    """Substitute x* = x/c in the target's equations, and return the terms that are not the original's."""
    scale = conjugacy.scale
    mapped: dict[tuple[Complex, str], Fraction] = {}
    for reaction in conjugacy.network.reactions:
        clock.check()
        source = reaction.reactants
        rate = (reaction.rate or 0) / source.monomial(scale)
        for name, change in source.towards(reaction.products).items():
            mapped[source, name] = mapped.get((source, name), 0) + scale[name] * change * rate
    original = {(y, name): value for y, column in system.columns.items() for name, value in column.items()}
    zero = Fraction(0)
    return [
        Difference(name, source, original.get((source, name), zero), mapped.get((source, name), zero))
        for source, name in original | mapped
        if original.get((source, name), zero) != mapped.get((source, name), zero)
    ]

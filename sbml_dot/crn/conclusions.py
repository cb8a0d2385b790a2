"""What is proved about a system's positive steady states, at its rate constants and at all others.

There is none unless ker M holds a positive vector (Stiemke's lemma). A Deficiency One target allows at most one in
each class (Feinberg, Arch. Ration. Mech. Anal. 132, 1995), and with that vector exactly one (Boros, J. Math. Chem. 51,
2013).
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

from ..errors import InternalError
from ..exact.cone import Cone
from ..exact.elimination import transpose
from ..runtime import clock
from .balance import Combination, NetChange, directions, falling_combination, rate_of_change
from .complexes import Complex
from .network import Conjugacy
from .structure import Structure, satisfies
from .system import Flux, System, by_source

StateCount = Literal["open", "none", "at-most-one", "one", "same"]
Missing = Literal["no-initial-values", "no-positive-states", "time-limit", "precision"]


@dataclass(frozen=True)
class Conclusion:
    """The positive steady states in each class that has positive states. The default claims nothing.

    Attributes:
        number: "same" is Boros's: if one class holds finitely many, every class holds that many.
        balanced: Whether ker M is proved to hold a positive vector.
        target: The network whose theorem was used.
        witness: For "none", a combination of species that falls at every positive state, at the rate `fall` if that
            is given.
        general: Whether the witness falls for all positive rate constants.
        values: For "one", the steady state in the class of the initial state, unless it is `missing`.
        certified: Whether those values were enclosed in interval arithmetic.
    """

    number: StateCount = "open"
    balanced: bool = False
    target: Structure | None = None
    witness: Combination | None = None
    fall: Mapping[Complex, Fraction] = field(default_factory=dict)
    general: bool = False
    values: Mapping[str, float] | None = None
    certified: bool = False
    missing: Missing | None = None

    @property
    def stable(self) -> bool:
        """Whether the Deficiency Zero Theorem makes the state locally asymptotically stable within its class."""
        return self.number == "one" and self.target is not None and satisfies(self.target, "deficiency-zero")


def from_equations(system: System, doubt: Sequence[Flux] = ()) -> Conclusion:
    """Decide whether ker M holds a positive vector, by Stiemke's lemma.

    `doubt` stands for the columns that rounding leaves uncertain, as `rounding.corners` gives them.
    """
    unsure = {flux.source for flux in doubt}
    sure = [column for source, column in system.columns.items() if source not in unsure]
    witness = falling_combination(system.species, [*sure, *(flux.change for flux in doubt)])
    return Conclusion(balanced=not doubt) if witness is None else _refute_with(system, witness)


def generalise(known: Conclusion, system: System, general: Sequence[Flux] | None) -> Conclusion:
    """Return a "none" whose witness no `general` term raises, and so holds for all rates; or else `known`."""
    if general is None:
        return known
    witness = known.witness or {}
    if all(sum(witness[name] * v for name, v in flux.change.items() if name in witness) <= 0 for flux in general):
        return replace(known, general=True)
    wider = falling_combination(system.species, (flux.change for flux in general))
    return known if wider is None else replace(_refute_with(system, wider), general=True)


def _refute_with(system: System, witness: Combination) -> Conclusion:
    fall = rate_of_change(system, witness)
    if not fall or max(fall.values()) > 0:
        raise InternalError("the witness that there is no positive steady state failed its check")
    return Conclusion("none", witness=witness, fall=fall)


def from_target(known: Conclusion, target: Structure) -> Conclusion:
    """Add what a certified target, of Boros's kind at least, proves to what is `known` from the equations."""
    number: StateCount
    if known.number == "none":
        number = "none"
    elif not satisfies(target, "deficiency-one"):
        number = "same"
    else:
        number = "one" if known.balanced or target.weakly_reversible else "at-most-one"
    return replace(known, number=number, target=target)


def holds_for_all_rates(concluded: Conclusion, conjugacy: Conjugacy, general: Sequence[Flux] | None) -> bool:
    """Tell whether the target and the conclusion are proved for every positive multiple of each `general` term."""
    target = concluded.target
    if general is None or target is None or not target_survives(general, conjugacy, target):
        return False
    return concluded.general or target.weakly_reversible or directions_are_fixed(general)


def target_survives(fluxes: Sequence[Flux], conjugacy: Conjugacy, target: Structure) -> bool:
    """Tell whether each flux, scaled by 1/c, is a sum of reactions from its source within its class.

    Other rate constants then give a target with the same c and classes, and with every reaction of this one.
    Reactions within a class change neither its rank nor its having one terminal class.
    """
    scale = conjugacy.scale
    members = {y: linkage.complexes for linkage in target.classes for y in linkage.complexes}
    products = defaultdict(list)
    for reaction in conjugacy.network.reactions:
        products[reaction.reactants].append(reaction.products)

    def reaches(flux: Flux, ends: Sequence[Complex]) -> bool:
        clock.check()
        wanted = {name: v / scale[name] for name, v in flux.change.items()}
        steps = list(map(flux.source.towards, ends))
        # Most fluxes are one reaction of the target.
        if any(step.keys() == wanted.keys() and _same_direction(wanted, step) for step in steps):
            return True
        changes: list[NetChange] = [{name: -v for name, v in wanted.items()}, *steps]
        columns = directions(_species_in(changes), changes)
        return not Cone(list(transpose(columns).values()), range(len(columns)), [0]).lost

    return all(
        flux.source in products and (reaches(flux, products[flux.source]) or reaches(flux, members[flux.source]))
        for flux in fluxes
    )


def directions_are_fixed(fluxes: Sequence[Flux]) -> bool:
    """Tell whether other rate constants only rescale the columns of M, which keeps the signs of its kernel."""
    changes = ([flux.change for flux in listed] for listed in by_source(fluxes).values())
    return all(len(listed) == 1 or len(directions(_species_in(listed), listed)) == 1 for listed in changes)


def _same_direction(one: Mapping[str, Fraction], other: NetChange) -> bool:
    ratios = [value / other[name] for name, value in one.items()]
    return ratios[0] > 0 and ratios.count(ratios[0]) == len(ratios)


def _species_in(changes: Sequence[NetChange]) -> list[str]:
    return sorted({name for change in changes for name in change})

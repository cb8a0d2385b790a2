"""Compare a system with a network that was read from a file, whose numbers may be rounded."""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple

from ..exact.cone import Cone
from ..exact.elimination import ONE, rational
from ..exact.logarithms import logarithm, solve_linear
from ..runtime import clock
from .complexes import Complex
from .network import Network
from .system import Flux, System

ReactionVector = Mapping[str, Fraction]
_Vectors = list["_RoundedVector"]

# Model files keep 15 digits, and a term is a product of several numbers.
ROUNDING = Fraction(1, 10**13)
_LAST_DIGIT = Fraction(1, 10**14)
# A number of no more digits than this is taken as written, not as rounded.
_SHORT_DIGITS = 10
_SIMPLE = 10**4


def agree(one: Fraction, other: Fraction) -> bool:
    """Tell whether two numbers differ by rounding alone."""
    return abs(one - other) <= ROUNDING * abs(one)


def simplest(number: Fraction) -> Fraction:
    """Return a small fraction of which `number` is a rounding, or else `number`.

    >>> simplest(Fraction("0.333333333333333"))
    Fraction(1, 3)
    """
    simple = number.limit_denominator(_SIMPLE)
    return simple if agree(number, simple) else number


def beyond_rounding(
    original: Iterable[Flux], target: Iterable[Flux], scale: Mapping[str, Fraction], inferred: bool
) -> list[Complex]:
    """Return the monomials on which two models differ, under x = c·x*, by more than the rounding of their numbers.

    Rounding moves a rate constant a little. It neither removes a term nor changes what the term does, so the
    equations must agree exactly once each long number has moved by at most ROUNDING of itself. A small term
    therefore cannot hide beside a large one. An `inferred` c is a rounded number too.
    """
    loose = inferred and any(max(c.numerator, c.denominator) > _SIMPLE for c in scale.values())
    sides: dict[Complex, tuple[_Vectors, _Vectors]] = defaultdict(lambda: ([], []))
    for flux in original:
        sides[flux.source][0].append(_RoundedVector(flux.change, _play(flux.change)))
    for flux in target:
        factor = flux.source.monomial(scale)
        change, *play = (
            {name: value * scale[name] / factor for name, value in vector.items()}
            for vector in (flux.change, *_play(flux.change), *[flux.change] * loose)
        )
        sides[flux.source][1].append(_RoundedVector(change, play))
    unequal = [source for source, pair in sides.items() if not _can_agree([_without_shared(*pair)])]
    if unequal and loose and _can_agree(list(sides.values()), rescaled=True):
        unequal = []
    # Rounding can leave a trace where terms should cancel, but what the original has, the target must have.
    return unequal or [source for source, (ours, theirs) in sides.items() if _species_in(ours) - _species_in(theirs)]


class _RoundedVector(NamedTuple):
    """A vector, which rounding may have moved by a small multiple of each vector of `play`."""

    change: ReactionVector
    play: Sequence[ReactionVector]


def _play(change: ReactionVector) -> list[ReactionVector]:
    """A long rate constant scales the whole term. A long stoichiometry or ratio of volumes moves one entry."""
    least = min(map(abs, change.values()), default=1)
    entries: list[ReactionVector] = [{k: v} for k, v in change.items() if (v / least).denominator > 10**_SHORT_DIGITS]
    return [change, *entries] if entries or any(map(_is_long, change.values())) else []


def _is_long(number: Fraction) -> bool:
    return Context(prec=_SHORT_DIGITS).divide(Decimal(number.numerator), Decimal(number.denominator)) != number


def _species_in(terms: Iterable[_RoundedVector]) -> set[str]:
    sums: dict[str, Fraction] = defaultdict(Fraction)
    for term in terms:
        for name, value in term.change.items():
            sums[name] += value
    return {name for name, value in sums.items() if value}


def _without_shared(ours: _Vectors, theirs: _Vectors) -> tuple[_Vectors, _Vectors]:
    """Leave out the terms that both sides have, so that their play cannot make up for one that only one side has."""

    def same(one: ReactionVector, other: ReactionVector) -> bool:
        return one.keys() == other.keys() and all(abs(v - other[k]) <= _LAST_DIGIT * abs(v) for k, v in one.items())

    rest = list(theirs)
    alone = [term for term in ours if not _remove_twin(rest, term.change, same)]
    return _without_opposites(alone), _without_opposites(rest)


def _without_opposites(terms: _Vectors) -> _Vectors:
    kept: _Vectors = []
    for term in terms:
        if not _remove_twin(kept, {name: -value for name, value in term.change.items()}, operator.eq):
            kept.append(term)
    return kept


def _remove_twin(terms: _Vectors, change: ReactionVector, same: Callable[..., bool]) -> bool:
    twin = next((k for k, term in enumerate(terms) if same(change, term.change)), None)
    return twin is not None and bool(terms.pop(twin))


def _can_agree(columns: Sequence[tuple[_Vectors, _Vectors]], rescaled: bool = False) -> bool:
    """Tell whether Σ ours − Σ theirs + Σ ε_j play_j = 0 in every column, for some |ε_j| ≤ ROUNDING.

    If `rescaled`, each species' equation may also change by one factor, and all the play is wider.
    """
    clock.check()
    gaps: dict[tuple[int, str], Fraction] = defaultdict(Fraction)
    plays: list[Mapping[tuple[int, str], Fraction]] = []
    equations: dict[str, dict[tuple[int, str], Fraction]] = defaultdict(lambda: defaultdict(Fraction))
    for i, (ours, theirs) in enumerate(columns):
        for sign, terms in ((1, ours), (-1, theirs)):
            for term in terms:
                plays += [{(i, name): value for name, value in each.items()} for each in term.play]
                for name, value in term.change.items():
                    gaps[i, name] += sign * value
                    equations[name][i, name] += value if sign > 0 else 0
    plays += equations.values() if rescaled else []
    width = ROUNDING * (100 if rescaled else 1)
    # With ε_j = width·(p_j/t − 1) and p_j + q_j = 2t, this asks for a point of a cone at which t > 0.
    rows = {key: {0: gap} for key, gap in gaps.items()}
    for j, play in enumerate(plays):
        for key, value in play.items():
            rows[key][2 * j + 1] = width * value
            rows[key][0] -= width * value
    if any(abs(gaps[key]) > sum(abs(v) for j, v in row.items() if j) for key, row in rows.items()):
        return False
    exact = [{j: rational(value) for j, value in row.items() if value} for row in rows.values()]
    exact += [{0: -2 * ONE, 2 * j + 1: ONE, 2 * j + 2: ONE} for j in range(len(plays))]
    return not any(gaps.values()) or not Cone(exact, range(2 * len(plays) + 1), [0]).lost


def inferred_scale(system: System, network: Network) -> dict[str, Fraction]:
    """Return the c under which a network has the equations `system`, if it has them under any.

    The two coefficients of each term differ by the factor c_k / Ψ(c), which is linear in log c.
    """
    index = {name: k for k, name in enumerate(system.species)}
    written = System.from_network(network).columns
    equations = []
    for source, column in system.columns.items():
        for name, value in column.items():
            if (other := written.get(source, {}).get(name, 0)) and other * value > 0:
                powers = source.towards(Complex({name: 1}))
                equations.append(({index[key]: rational(n) for key, n in powers.items()}, logarithm(value / other)))
    logs = solve_linear(equations)
    sizes = {name: math.exp(max(-700.0, min(700.0, logs.get(k, 0.0)))) for name, k in index.items()}
    return {name: _plain(Fraction(repr(size))) for name, size in sizes.items()}


def _plain(c: Fraction) -> Fraction:
    """A c that is all but 1 or 2/3 comes from a small fault in a rate, which it must not be left to absorb."""
    plain = c.limit_denominator(100)
    return plain if plain.numerator <= 100 and abs(c - plain) * 10**9 < c else simplest(c)

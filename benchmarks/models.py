"""Families of models that grow, as (reactants, products, rate) triples."""

import random
from collections.abc import Iterable
from fractions import Fraction
from itertools import count, islice
from pathlib import Path

import sbml_dot

Reactions = list[tuple[str, str, Fraction]]


def binding_chain(complexes: int) -> Reactions:
    """A_i + B <-> A_(i+1), which satisfies the theorem as it is."""
    return _reversible((f"A{i} + B", f"A{i + 1}") for i in range(complexes // 2))


def assembly_line(complexes: int) -> Reactions:
    """A_i + B_i <-> A_(i+1): a binding chain with a conserved total for every step."""
    return _reversible((f"A{i} + B{i}", f"A{i + 1}") for i in range(complexes // 2))


def protein(sites: int) -> Reactions:
    """Each site is modified and restored, at rates that depend on all the others."""
    forms = range(2**sites)
    return _reversible((f"P{i}", f"P{i | 1 << site}") for i in forms for site in range(sites) if not i >> site & 1)


def lattice(side: int) -> Reactions:
    """One species hops between the neighbouring cells of a square."""
    places = [(i, j) for i in range(side - 1) for j in range(side)]
    down = [(f"X{i}_{j}", f"X{i + 1}_{j}") for i, j in places]
    across = [(f"X{j}_{i}", f"X{j}_{i + 1}") for i, j in places]
    return _reversible(down + across)


def dense_random(species: int) -> Reactions:
    """Ten reactions for each species, between random complexes of one or two. No target exists."""
    draw = random.Random(3)
    sides = (" + ".join(f"S{k}" for k in sorted(draw.sample(range(species), draw.randint(1, 2)))) for _ in count())
    pairs = ((a, b) for a, b in zip(sides, sides, strict=False) if a != b)
    return [(a, b, _rate(draw)) for a, b in islice(pairs, 10 * species)]


def split_chain(complexes: int) -> Reactions:
    """The equations of a binding chain with a random c, with one reaction for each term. Only c can mend it."""
    draw = random.Random(1)
    system = sbml_dot.from_reactions(binding_chain(complexes)).system
    c = {name: _rate(draw) for name in system.species}
    return [
        (str(y), str(y.shifted({name: 1 if v > 0 else -1})), abs(v) * c[name] / y.monomial(c))
        for y, column in system.columns.items()
        for name, v in column.items()
    ]


def forks(complexes: int) -> Reactions:
    """A_i -> A_(i+1) beside A_i -> W_i. Every fork needs a sink of its own, which only tier 4 has."""
    draw = random.Random(2)
    return [(f"A{i}", product, _rate(draw)) for i in range(complexes // 2) for product in (f"A{i + 1}", f"W{i}")]


def saved(reactions: Reactions, path: Path) -> Path:
    """Write reactions as SBML in which every species starts at 1."""
    species = sbml_dot.from_reactions(reactions).species
    path.write_text(sbml_dot.from_reactions(reactions, dict.fromkeys(species, 1)).origin.sbml, encoding="utf-8")
    return path


def _reversible(steps: Iterable[tuple[str, str]]) -> Reactions:
    draw = random.Random(0)
    return [(a, b, _rate(draw)) for step in steps for a, b in (step, step[::-1])]


def _rate(draw: random.Random) -> Fraction:
    return Fraction(draw.choice([1, 2, 4, 5, 8, 10, 16, 20, 25]), 10)

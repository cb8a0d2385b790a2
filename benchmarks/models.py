"""Families of models that grow, as (reactants, products, rate) triples."""

import random
from fractions import Fraction
from pathlib import Path

import sbml_dot

Reactions = list[tuple[str, str, Fraction]]


def binding_chain(complexes: int) -> Reactions:
    """A_i + B <-> A_(i+1), which satisfies the theorem as it is."""
    draw = random.Random(0)
    steps = ((f"A{i} + B", f"A{i + 1}") for i in range(complexes // 2))
    return [(a, b, _rate(draw)) for step in steps for a, b in (step, step[::-1])]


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


def _rate(draw: random.Random) -> Fraction:
    return Fraction(draw.choice([1, 2, 4, 5, 8, 10, 16, 20, 25]), 10)

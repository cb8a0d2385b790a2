"""The proof that no rate constants give a target must never succeed where some are known to."""

import random
from fractions import Fraction

from sbml_dot.crn.complexes import Complex
from sbml_dot.crn.network import Network
from sbml_dot.crn.structure import satisfies, structure_of
from sbml_dot.crn.system import Flux, System
from sbml_dot.equations.rate_terms import RateTerm
from sbml_dot.search.other_rates import RateSearch, plainly_none
from sbml_dot.search.problem import Goal, Request
from tests.networks import random_network, rescaled


def disguised(draw, system):
    """Terms of which the system is one positive sum: some split in two, some optional, and some that cancel."""
    columns = list(system.columns.items())
    extra = Complex({name: draw.randint(0, 3) for name in system.species})
    columns += [(extra, {})] * (extra not in system.columns and draw.random() < 0.4)
    for source, column in columns:
        step = {draw.choice(system.species): Fraction(draw.choice([-1, 1, 2])) for _ in range(2)}
        rest = {name: column.get(name, 0) - step.get(name, 0) for name in system.species}
        parts = [column] if column and draw.random() < 0.6 else [step, rest]
        for part, optional in [*((part, False) for part in parts), *[(step, True)] * (draw.random() < 0.15)]:
            factor = draw.randint(1, 5)
            if change := {name: value * factor for name, value in part.items() if value}:
                yield RateTerm(Flux("", source, change), {}, optional)


def is_refuted(system, terms, goal):
    search = RateSearch(Request(system, goal, Network(system.species, ())), dict.fromkeys(system.species, 1), terms, {})
    assert list(search.proposals()) == []
    return search.refuted or plainly_none(system.species, terms, goal)


def verdicts(seeds):
    for seed in seeds:
        draw = random.Random(seed)
        made = random_network(draw, draw.randint(1, 4), draw.randint(3, 8))
        theorem, strong = draw.choice(["deficiency-one"] * 3 + ["boros", "deficiency-zero"]), draw.random() < 0.2
        scale = {name: Fraction(draw.randint(1, 3)) for name in made.species}
        system = rescaled(System.from_network(made), scale)
        goal = Goal.of(theorem, strong, {name: c for name, c in scale.items() if seed % 3 == 0 and draw.random() < 0.8})
        yield seed, satisfies(structure_of(made), theorem, strong), is_refuted(system, [*disguised(draw, system)], goal)


def test_a_planted_target_is_never_refuted():
    outcomes = list(verdicts(range(250)))
    assert [seed for seed, planted, refuted in outcomes if planted and refuted] == []
    assert sum(planted for _, planted, _ in outcomes) >= 80
    assert sum(refuted for _, _, refuted in outcomes) >= 30

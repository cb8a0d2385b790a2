import random
from fractions import Fraction

import pytest

from sbml_dot.api.convert import states
from sbml_dot.api.convert.proving import uniqueness
from sbml_dot.crn import steady_state as estimates
from sbml_dot.crn.balance import conservation_laws
from sbml_dot.crn.complexes import Complex
from sbml_dot.crn.network import Network, Reaction
from sbml_dot.crn.steady_state import steady_state
from sbml_dot.crn.structure import structure_of
from sbml_dot.crn.system import System
from tests.networks import model_of, planted


def chain(steps, ligand, initial):
    """A_i + ligand <-> A_(i+1), as the arguments of `steady_values`, and each step's equilibrium constant."""
    draw, reactions, constants = random.Random(0), [], []
    for i in range(steps):
        free, bound = Complex({f"A{i}": 1, ligand.format(i): 1}), Complex({f"A{i + 1}": 1})
        constants.append(Fraction(draw.randint(1, 25), draw.randint(1, 25)))
        reactions += [Reaction(free, bound, constants[-1]), Reaction(bound, free, Fraction(1))]
    species = tuple(dict.fromkeys(name for reaction in reactions for name in reaction.reactants))
    network = Network(species, tuple(reactions))
    start = {name: Fraction(initial(name)) for name in species}
    return (System.from_network(network), structure_of(network), dict.fromkeys(species, Fraction(1)), start), constants


def test_the_sparse_method_agrees_with_the_certified_root():
    reached = 0
    for seed in range(80):
        network, system = planted(seed, 20)
        draw = random.Random(seed)
        initial = {name: Fraction(10) ** draw.randint(-10, 10) for name in system.species}
        if proof := uniqueness(model_of(system, network.complexes, initial)):
            arguments = (system, proof.conclusion.target, proof.conjugacy.scale, initial)
            found = states.steady_values(*arguments)
            assert found.certified
            assert steady_state(*arguments) == pytest.approx(found.state, rel=1e-9, abs=0)
            reached += 1
    assert reached >= 20


@pytest.mark.parametrize(
    ("steps", "ligand", "certified"), [(40, "B", True), (1500, "B", False), (20, "B{}", True), (400, "B{}", False)]
)
def test_a_chain_is_in_equilibrium_with_its_own_totals(steps, ligand, certified):
    arguments, constants = chain(steps, ligand, lambda _: 1)
    found = states.steady_values(*arguments)
    x = found.state
    assert found.certified == certified
    assert [x[f"A{i + 1}"] / x[f"A{i}"] / x[ligand.format(i)] for i in range(steps)] == pytest.approx(constants, 1e-9)
    for law in conservation_laws(arguments[0].species, arguments[0].columns.values()):
        assert sum(w * x[name] for name, w in law.items()) == pytest.approx(sum(law.values()), rel=1e-9, abs=1e-9)


def test_many_laws_stay_sparse():
    (system, *_), _ = chain(400, "B{}", lambda _: 1)
    assert sum(map(len, conservation_laws(system.species, system.columns.values()))) < 3 * len(system.species)


def test_values_too_small_for_a_double_are_zero_and_not_certified():
    arguments, _ = chain(20, "B", lambda name: {"A0": 1, "B": "1e-40"}.get(name, 0))
    found = states.steady_values(*arguments)
    assert (found.state["A0"], found.state["A20"], found.certified) == (pytest.approx(1), 0, False)


def test_a_state_that_rounding_leaves_open_is_not_given(monkeypatch):
    # In the sparse laws, each A_i is a difference of the far larger B_i.
    arguments, _ = chain(3, "B{}", lambda name: 10**13 if name[0] == "B" else 1)
    assert steady_state(*arguments)["A3"] == pytest.approx(4, rel=1e-9)
    monkeypatch.setattr(estimates, "_MOST_TO_SOLVE_AGAIN", 0)
    assert steady_state(*arguments) is None


def test_a_state_that_is_not_steady_is_not_given(monkeypatch):
    arguments, _ = chain(3, "B", lambda _: 1)
    monkeypatch.setattr(estimates, "_into_class", lambda logs, *_: logs + 1e-8)
    assert steady_state(*arguments) is None

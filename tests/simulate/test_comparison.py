from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.api.convert import pipeline
from sbml_dot.io.sbml.building import counted_sbml
from sbml_dot.simulate.comparison import Side, compare
from tests.networks import model_of, planted, rescaled

WILLAMOWSKI_ROESSLER = """A -> 2 A; 30*A - 0.5*A^2; A + B -> 2 B; A*B; B -> ; 10*B
A + C -> ; A*C; C -> 2 C; 16.5*C - 0.5*C^2
A = 10; B = 10; C = 10"""
HARD = {
    "stiff": "A -> B; 1e9*A - 1e9*B; B -> ; 1e-3*B; A = 1; B = 0",
    "blow-up": "2 A -> 3 A; A^2/3; A = 1",
    "growth": "A -> 2 A; 100*A; B -> ; 1e-3*B; A = 1; B = 1",
    "at zero": "A + B -> C; A*B - C; A = 0; B = 0; C = 0",
    "no initial values": "dx/dt = 1 - x^2",
    "nanomolar in femtolitres": "compartment v = 1e-15; species A in v = 1e-9, B in v = 0; 2 A -> B; v*(1e9*A^2 - B)",
    "at rest where it is unstable": "dx/dt = 3000 x^2 - 1000 x; dy/dt = -y/1000; x(0) = 1/3; y(0) = 1",
    "a boundary amount under a rule": "compartment c = 2; substanceOnly species $S in c; S = 1; S' = 3 - S",
    "chaotic": WILLAMOWSKI_ROESSLER,
}


def against(original, other, scale=None):
    one, two = sbml_dot.read(original), sbml_dot.read(other)
    sides = (Side(counted_sbml(model), model.variables) for model in (one, two))
    return compare(one.system, *sides, scale or dict.fromkeys(one.species, Fraction(1)), seed=0)


@pytest.mark.parametrize("name", HARD)
def test_a_hard_model_matches_itself_in_other_units(name):
    model = sbml_dot.read(HARD[name])
    c = dict.fromkeys(model.species, Fraction(7, 3))
    initial = {v.id: v.initial / c[v.id] for v in model.variables if v.initial is not None}
    outcome = against(model, model_of(rescaled(model.system, {k: 1 / v for k, v in c.items()}), initial=initial), c)
    assert outcome.verdict == "match", outcome.message
    assert len(outcome.runs) >= 3


@pytest.mark.parametrize("name", HARD)
def test_a_hard_model_differs_from_one_that_is_a_thousandth_faster(name):
    model = sbml_dot.read(HARD[name])
    initial = {v.id: v.initial for v in model.variables if v.initial is not None}
    faster = rescaled(model.system, dict.fromkeys(model.species, Fraction(1)), Fraction(1001, 1000))
    assert against(model, model_of(faster, initial=initial)).verdict == "mismatch"


@pytest.mark.parametrize("seed", range(12))
def test_a_certified_target_matches_with_rates_over_twelve_decades(seed):
    network, system = planted(seed, decades=12)
    assert sbml_dot.convert(model_of(system, network.complexes)).simulation.verdict == "match"


def test_what_cannot_be_simulated_is_not_a_mismatch():
    model = sbml_dot.read("A -> ; A; A = 1")
    outcome = compare(model.system, Side("<sbml/>", model.variables), Side("", []), {"A": Fraction(1)}, seed=0)
    assert (outcome.verdict, outcome.error) == ("not-simulated", None)


def test_a_model_that_the_simulator_reads_otherwise_gives_no_answer(monkeypatch):
    monkeypatch.setattr(pipeline, "counted_sbml", lambda _: sbml_dot.read("A -> ; 2*A; A = 1").origin.sbml)
    with pytest.raises(sbml_dot.InternalError, match="read the model differently"):
        sbml_dot.convert("A -> ; A; A = 1")


def test_a_model_past_the_size_limit_is_converted_and_not_simulated(monkeypatch):
    monkeypatch.setattr("sbml_dot.simulate.comparison._MOST_SPECIES", 1)
    result = sbml_dot.convert("A -> B; A - B; A = 1; B = 1")
    assert (result.status, result.simulation.verdict) == ("found", "not-simulated")
    assert "has 2 species" in result.simulation.message
    assert against("A -> B; A", "A -> B; A").verdict == "not-simulated"

import pytest
import roadrunner

import sbml_dot
from tests.samples import equations, sbml


@pytest.mark.parametrize(
    ("reaction", "name", "expected"),
    [
        ("A -> n B; A; n = 1", "n", "dA/dt = -A; dB/dt = 2 A"),
        ("A -> B; A", "stoich(B, J0)", "dA/dt = -A; dB/dt = 2 A"),
        ("A -> n B; n*A; n = 3*q; q = 1", "n", "dA/dt = -2 A; dB/dt = 4 A"),
        ("A -> n B; A; n = 3*q; q = 1", "q", "dA/dt = -A; dB/dt = 3 A"),
    ],
)
def test_a_stoichiometry_that_was_set_counts(reaction, name, expected):
    runner = roadrunner.RoadRunner(sbml(f"J0: {reaction}; A = 1; B = 1"))
    runner.setValue(name, 2)
    assert equations(runner) == equations(expected)


def test_the_simulator_gets_the_new_stoichiometry():
    runner = roadrunner.RoadRunner(sbml("J0: A -> B; A - B; A = 1; B = 3"))
    runner.setValue("stoich(B, J0)", 2)
    assert sbml_dot.convert(runner).simulation.verdict == "match"


def test_a_model_that_was_left_alone_keeps_its_stoichiometry():
    text = sbml("E + 2 S + $F -> E + P; E*S; P -> S + S; P; S -> S + 0.1 Q; S; Q = 0; E = 1; S = 2; P = 3; F = 1")
    runner = roadrunner.RoadRunner(text)
    assert equations(runner) == equations(text)
    runner.conservedMoietyAnalysis = True
    assert equations(runner) == equations(text)

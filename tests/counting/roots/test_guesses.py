import numpy as np
import pytest

import sbml_dot
from sbml_dot.counting.roots.guesses import further_guesses, settling_point
from sbml_dot.counting.system import steady_system


def guesses(source, known):
    return further_guesses(steady_system(sbml_dot.read(source).field), known, 20, np.random.default_rng(0))


def test_the_neighbours_of_a_known_root_are_found():
    found = guesses("dx/dt = 6 - 11 x + 6 x^2 - x^3", [{"x": 2.0}])
    assert sorted(guess["x"] for guess in found) == pytest.approx([1, 3])


def test_a_fast_step_does_not_hide_the_slow_ones():
    (found,) = guesses("dx/dt = 1 - x^2 + 1e7 (y - x); dy/dt = 3 - y - 2 y^3 + 1e7 (x - y)", [])
    assert found == pytest.approx({"x": 1, "y": 1})


@pytest.mark.parametrize(
    ("text", "state"),
    [
        ("dx/dt = 1e6*(y - x); dy/dt = 1e6*(x - y) + 0.001 - 0.003*y/(4 + y); x(0) = 0; y(0) = 0", {"x": 2, "y": 2}),
        ("dx/dt = y - x/(1 + 1/(1 + x)); dy/dt = x/(1 + 1/(1 + x)) - y; x(0) = 3.5; y(0) = 0", {"x": 2, "y": 1.5}),
    ],
)
def test_the_steps_reach_a_stiff_state_and_keep_the_totals(text, state):
    assert settling_point(steady_system(sbml_dot.read(text).field)) == pytest.approx(state, rel=1e-4)

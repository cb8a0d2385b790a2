import pytest

import sbml_dot
from sbml_dot.counting.roots.flow import settling_point
from sbml_dot.counting.system import steady_system


@pytest.mark.parametrize(
    ("text", "state"),
    [
        ("dx/dt = 1e6*(y - x); dy/dt = 1e6*(x - y) + 0.001 - 0.003*y/(4 + y); x(0) = 0; y(0) = 0", {"x": 2, "y": 2}),
        ("dx/dt = y - x/(1 + 1/(1 + x)); dy/dt = x/(1 + 1/(1 + x)) - y; x(0) = 3.5; y(0) = 0", {"x": 2, "y": 1.5}),
    ],
)
def test_the_steps_reach_a_stiff_state_and_keep_the_totals(text, state):
    assert settling_point(steady_system(sbml_dot.read(text).field)) == pytest.approx(state, rel=1e-4)

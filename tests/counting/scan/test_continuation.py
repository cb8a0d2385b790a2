import pytest

import sbml_dot
from sbml_dot.counting.scan import continuation


@pytest.mark.parametrize("most", [60, 0], ids=["directly", "by blocks"])
def test_guesses_give_the_states_of_a_count_each_once(most, monkeypatch):
    monkeypatch.setattr(continuation, "_MOST_DIRECT", most)
    result = sbml_dot.steady_states("example:toggle-switch")
    guesses = [{name: 1.01 * x for name, x in state.values.items()} for state in result.states]
    for given in (guesses, guesses + guesses[:1]):
        found = continuation.certify(result.model.field, "positive", (), given)
        assert (found.at_least, found.at_most) == (3, None)
        assert [(s.values, s.stability) for s in found.states] == [
            (pytest.approx(s.values, rel=1e-12), s.stability) for s in result.states
        ]


@pytest.mark.parametrize(
    ("model", "guess", "region", "states"),
    [
        ("dx/dt = -1 - x", -1.0, "positive", 0),
        ("dx/dt = -1 - x", -1.0, "real", 1),
        ("dx/dt = 1/(2 - x) + 1; x(0) = 1", 3.0, "positive", 0),
        ("dx/dt = 1/(2 - x) + 1; x(0) = 4", 3.0, "positive", 1),
    ],
)
def test_a_state_outside_the_region_or_beyond_a_barrier_is_not_certified(model, guess, region, states):
    assert continuation.certify(sbml_dot.read(model).field, region, (), [{"x": guess}]).at_least == states

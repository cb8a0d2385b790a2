import numpy as np
import pytest
from matplotlib.contour import ContourSet

import sbml_dot
from tests.samples import ISOLA


@pytest.mark.parametrize("name", ["toggle-switch", "epidemic"])
def test_both_nullclines_pass_through_every_state(name):
    result = sbml_dot.steady_states(f"example:{name}")
    _, plane = result.plot().axes
    nullclines = [each for each in plane.collections if isinstance(each, ContourSet) and not each.filled]
    size = np.ptp([plane.get_xlim(), plane.get_ylim()], axis=1)
    assert len(nullclines) == 2
    for state in result.states:
        place = [state.values[plane.get_xlabel()], state.values[plane.get_ylabel()]]
        for nullcline in nullclines:
            assert abs((nullcline.get_paths()[0].vertices - place) / size).max(axis=1).min() < 0.005


def test_a_larger_class_has_its_states_alone():
    (axes,) = sbml_dot.steady_states("example:repressilator").plot(species=["C", "A"]).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["C", "A"]
    assert [(line.get_label(), line.get_mfc()) for line in axes.lines] == [("state 1: unstable", "white")]


def test_a_diagram_draws_each_branch_apart_by_its_stability_and_marks_the_folds():
    (axes,) = sbml_dot.steady_states(ISOLA, scan="k=1:5", points=8).plot().axes
    lines = [(line.get_linestyle(), *np.round([min(y := line.get_ydata()), max(y)], 1)) for line in axes.lines]
    assert sorted(lines) == [("-", 1, 1), ("-", 3, 4), ("--", 2, 3), ("None", 3, 3), ("None", 3, 3)]


@pytest.mark.parametrize("equation", ["1e290 - 1e-200 k x", "1e-290 - 1e200 k x", "1 + k x"])
def test_values_past_a_double_or_none_at_all_are_still_reported(equation):
    result = sbml_dot.steady_states(f"dx/dt = {equation}; k = 1", scan="k=1:2", points=2)
    assert result.plot().axes
    assert not result.states or result.plot(scan=False).axes
    assert "inf" not in str(result) + result.to_json().lower()

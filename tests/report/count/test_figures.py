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


def test_a_phase_plane_holds_both_arms_of_a_cubic_nullcline_and_the_cycle():
    model = "dv/dt = v - v^3/3 - w + I; dw/dt = 0.08*(v + 0.7 - 0.8*w); v(0) = -1; w(0) = 1; I = 0.5"
    resting = sbml_dot.steady_states(model, set={"I": 0}, simulate=False).plot().axes[1]
    assert resting.get_xlim()[0] < -1.5 < 1.5 < resting.get_xlim()[1]
    (orbit,) = (line for line in sbml_dot.steady_states(model).plot().axes[1].lines if "cycle" in line.get_label())
    assert (min(orbit.get_xdata()), max(orbit.get_xdata())) == pytest.approx((-1.97, 1.85), abs=0.01)


def test_a_value_below_any_double_is_drawn_by_its_power_of_ten():
    (axes,) = sbml_dot.steady_states("dx/dt = 1e-290 - 1e200 k x; k = 1", scan="k=1:1e9", points=3).plot().axes
    assert np.ptp(axes.lines[0].get_ydata()) == pytest.approx(9)
    assert "1e-495" in [label.get_text() for label in axes.get_yticklabels()]


def test_a_rule_and_a_flux_are_plotted_at_each_value():
    model = "species L; L := 2 - C; J: => C; k*L; C => ; C; k = 1; C = 0"
    result = sbml_dot.steady_states(model, scan="k=1:3", points=2, species=["L", "J"], simulate=False)
    figure = result.plot()
    assert figure.get_suptitle() == "Positive steady states along k"
    lines = [axes.lines[0].get_ydata() for axes in figure.axes]
    assert [[line[0], line[-1]] for line in lines] == [pytest.approx([1, 0.5]), pytest.approx([1, 1.5])]
    assert list(result.plot(scan=False).axes[0].lines[0].get_xdata()) == pytest.approx([1, 1])


def test_species_chooses_the_panels_and_is_checked_before_the_work():
    result = sbml_dot.steady_states("example:epidemic", scan="beta=0.1:2", points=3, species="I", simulate=False)
    (axes,) = result.plot().axes
    assert (axes.get_ylabel(), "threshold" in [line.get_label() for line in axes.lines]) == ("I", True)
    with pytest.raises(sbml_dot.OptionError, match=r"--species II.*Did you mean I"):
        sbml_dot.steady_states("example:epidemic", species="II")


def test_a_map_keeps_a_cusp_in_one_piece_and_marks_the_models_own_values():
    result = sbml_dot.steady_states("example:toggle-switch", scan=["aU=1:6", "aV=1:6"], points=5, region="positive")
    figure = result.plot()
    keys = ["1 stable state", "2 stable states, 1 unstable", "the model's values"]
    assert [text.get_text() for text in figure.legends[0].get_texts()] == keys
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[4, 3]]
    bistable = figure.axes[0].collections[1].get_paths() + figure.axes[0].collections[2].get_paths()
    assert all(any(path.contains_point((a, a - 0.01)) for path in bistable) for a in (2.4, 2.9, 3.4, 5))
    assert len(result.to_frame(scan=True).loc[(6.0, 6.0)]) == 3

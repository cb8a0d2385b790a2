from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import sbml_dot


@pytest.fixture(scope="module")
def result():
    return sbml_dot.convert("example:johnston-1", scale={"X1": 1, "X2": 4})


def test_states_map_both_ways_in_every_form(result):
    assert result.to_original({"X2": Fraction(1, 3)}) == {"X2": Fraction(4, 3)}
    assert result.to_target([2, 2]).tolist() == [2, 0.5]
    frame = pd.DataFrame({"time": [0.0, 1.0], "[X2]": [1.0, 2.0]})
    assert result.to_original(frame).to_dict("list") == {"time": [0, 1], "[X2]": [4, 8]}
    assert result.to_target(frame.iloc[1]).to_dict() == {"time": 1, "[X2]": 0.5}
    for state in ({"X3": 1}, [1, 2, 3]):
        with pytest.raises(sbml_dot.OptionError):
            result.to_original(state)


def test_a_tellurium_time_course_maps_onto_the_models_own(result):
    import tellurium

    own = tellurium.loadSBMLModel(result.model.origin.sbml).simulate(0, 2, 20)
    mapped = result.to_original(result.to_tellurium().simulate(0, 2, 20))
    assert mapped.colnames == own.colnames
    assert np.allclose(mapped["[X2]"], own["[X2]"], rtol=1e-4)


def test_the_frame_and_the_graph_hold_the_reactions(result):
    frame, graph = result.to_frame(), result.to_networkx()
    assert list(frame["exact_rate"]) == [reaction.rate for reaction in result.reactions]
    assert set(graph.edges(data="rate")) == {(r.reactants, r.products, r.rate) for r in result.reactions}
    assert len(result.to_networkx(original=True)) == 5


@pytest.mark.parametrize("method", ["to_sbml", "to_antimony", "to_tellurium", "to_frame", "to_networkx"])
def test_without_a_target_the_reason_is_given(method):
    with pytest.raises(sbml_dot.OutputError, match=r"no target.*every set of complexes"):
        getattr(sbml_dot.convert("example:schloegl"), method)()

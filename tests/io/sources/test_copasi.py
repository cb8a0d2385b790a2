import importlib.util

import pytest

import sbml_dot
from tests.copasi import FORMS, check_round_trip, imported
from tests.samples import BINDING, BINDING_ODE, awkward, sbml


@pytest.mark.parametrize("level", [2, 3])
@pytest.mark.parametrize(
    "model", ["example:johnston-2", f"compartment default_compartment = 3; {BINDING}", awkward()], ids=range(3)
)
def test_a_target_survives_the_round_trip(model, level, tmp_path):
    check_round_trip(sbml_dot.convert(model, sbml_level=level), tmp_path)


@pytest.mark.parametrize("form", FORMS)
def test_a_rate_that_was_edited_is_named(form, tmp_path):
    result = sbml_dot.convert("example:johnston-2", simulate=False)
    with imported(result.to_sbml()) as (basico, model):
        basico.set_parameters("k_r3", exact=True, initial_value=1.01 * float(result.reactions[2].rate), model=model)
        basico.save_model(str(tmp_path / form), model=model, **FORMS[form])
    verified = sbml_dot.verify("example:johnston-2", tmp_path / form)
    assert (verified.status, verified.faulty_reactions) == ("mismatch", ("r3",))
    assert "Reaction r3" in str(verified)


def test_a_copasi_file_is_a_source(tmp_path):
    with imported(sbml(BINDING)) as (basico, model):
        basico.save_model(str(tmp_path / "m.cps"), model=model)
    assert sbml_dot.read(tmp_path / "m.cps").ode_text() == BINDING_ODE


def test_without_the_extra_the_message_gives_the_install_command(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(sbml_dot.MissingExtraError, match="pip install copasi-basico"):
        sbml_dot.read("<COPASI></COPASI>")


def test_a_comment_may_hold_html_entities(data):
    assert [state.values for state in sbml_dot.steady_states(data / "formats" / "copasi-entity.cps").states] == [
        {"X": 4}
    ]

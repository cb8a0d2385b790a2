import pytest

import sbml_dot
from tests.copasi import imported
from tests.written import valid_model

UNITS = "unit substance = 1e-3 mole; unit volume = 1e-3 litre; unit time_unit = 60 second\n"
MODEL = UNITS + "compartment cell = 2; species A in cell = 1, B in cell = 1; 2 A -> B; cell*A^2; B -> 2 A; cell*B\n"


def shown(text):
    with imported(text) as (basico, model):
        units = basico.get_model_units(model=model)
    return units["quantity_unit"], units["volume_unit"], units["time_unit"]


@pytest.mark.parametrize("parametric", [False, True])
def test_copasi_shows_the_units_of_the_model(parametric):
    result = sbml_dot.convert(MODEL, simulate=False, parametric=parametric)
    for text in (result.to_sbml(2), result.to_sbml(3), sbml_dot.read(result.to_antimony()).origin.sbml):
        valid_model(text)
        assert shown(text) == shown(result.model.origin.sbml) == ("mmol", "ml", "60*s")


def test_units_that_the_species_do_not_share_are_left_out():
    text = sbml_dot.convert(MODEL + "unit other = mole/litre; B has other", simulate=False).to_sbml()
    document, model = valid_model(text)
    assert (model.getSubstanceUnits(), model.getTimeUnits()) == ("", "time"), document

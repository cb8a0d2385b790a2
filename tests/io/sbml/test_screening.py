import pytest

from sbml_dot.errors import InputError
from sbml_dot.io.sbml.screening import screen

LONG = "+".join("A" * 5000)


def test_only_an_attribute_named_formula_counts_as_one():
    assert screen(f'<sbml name="formula" id="{LONG}"/>').root == "sbml"
    with pytest.raises(InputError, match="line 2 is nested"):
        screen(f'<sbml>\n<kineticLaw name="formula" formula="{LONG}"/></sbml>')

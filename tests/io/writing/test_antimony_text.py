import pytest

import sbml_dot
from tests.samples import awkward

RESERVED = "dgamma/dt = at - gamma; dat/dt = gamma - at; dat_/dt = -at_; dTime/dt = -Time^2; dend/dt = 1 - end"
LONG = "A -> B; 0.12345678901234567*A - 1e-30*B/7; A = 1; B = 1"


@pytest.mark.parametrize("model", ["example:johnston-2", RESERVED, LONG, awkward()], ids=range(4))
def test_it_loads_in_tellurium_and_verifies_exactly(model, tmp_path):
    import tellurium

    result = sbml_dot.convert(model, tmp_path / "target.ant")
    assert tellurium.loada((tmp_path / "target.ant").read_text()).getNumReactions() == len(result.reactions)
    verified = sbml_dot.verify(model, tmp_path / "target.ant")
    assert [check.passed for check in verified.checks.values()] == [True] * 3
    assert verified.scale == result.scale
    assert verified.checks["equations"].message.endswith("exactly.")

"""Behaviour of the libraries that the code relies on, or works around."""

import antimony
import libsbml
import mip
import pytest
import roadrunner

import sbml_dot
from sbml_dot.io.sbml.library import restore
from sbml_dot.search.cbc import new_model
from tests.samples import BINDING, sbml, with_law


def test_cbc_is_silent_and_tells_infeasible_from_optimal(capfd):
    model = new_model()
    x, y = (model.add_var(var_type=mip.BINARY) for _ in range(2))
    model += x + y >= 1
    assert model.optimize() == mip.OptimizationStatus.OPTIMAL
    model += 2 * x + 2 * y == 3
    assert model.optimize() in (mip.OptimizationStatus.INFEASIBLE, mip.OptimizationStatus.INT_INFEASIBLE)
    assert capfd.readouterr() == ("", "")


def test_libsbml_reads_17_digits_and_writes_15():
    document = restore().readSBMLFromString(sbml("k = 777").replace("777", "0.30000000000000004"))
    assert document.getModel().getParameter("k").getValue() == 0.1 + 0.2
    assert 'value="0.3"' in libsbml.writeSBMLToString(document)


def test_a_documents_own_digits_and_rationals_are_kept():
    document = restore().readSBMLFromString(sbml("A -> ; k*A; k = 1"))
    document.getModel().getParameter("k").setValue(0.1 + 0.2)
    assert sbml_dot.read(document).ode_text() == "dA/dt = -7500000000000001/25000000000000000 A"
    law = with_law('<apply><times/><cn type="rational">1<sep/>3</cn><ci>A</ci></apply>')
    assert sbml_dot.read(law).ode_text() == "dA/dt = -1/3 A"


@pytest.mark.parametrize("name", ["Pi", "Time", "INF", "NaN"])
def test_ids_that_the_formula_parser_takes_for_its_own(name):
    assert restore().parseL3Formula(name).getType() != libsbml.AST_NAME
    result = sbml_dot.convert(f"d{name}/dt = 1 - {name}^2")
    assert (result.simulation.verdict, sbml_dot.read(result.to_sbml()).species) == ("match", (name,))


def test_antimony_marks_every_plain_arrow_reversible_and_we_do_not():
    assert 'reversible="true"' in sbml("A -> B; A/(1 + A)")
    assert not sbml_dot.analyze("A -> B; A/(1 + A)").weakly_reversible
    assert sbml_dot.analyze("A -> B; (A - B)/(1 + A)").weakly_reversible


def test_antimony_keeps_what_it_loaded_and_we_leave_nothing():
    sbml(BINDING)
    assert antimony.getNumFiles() == 1
    sbml_dot.read(BINDING)
    assert antimony.getNumFiles() == 0


def test_roadrunner_gives_an_amount_for_a_bare_id():
    runner = roadrunner.RoadRunner(sbml("compartment c = 2; species A in c = 3; A -> ; A"))
    assert (runner["A"], runner["[A]"]) == (6, 3)
    assert sbml_dot.read(runner).variables[0].initial == 3

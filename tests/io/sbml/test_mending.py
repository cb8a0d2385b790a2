import re
from pathlib import Path

import libsbml
import pytest

import sbml_dot
from sbml_dot import InputError
from sbml_dot.io.sbml import library
from tests.samples import equations, sbml

VALID = (
    (Path(__file__).parents[2] / "data" / "inputs" / "missing-attribute.xml")
    .read_text()
    .replace('reversible="false"', 'reversible="false" fast="false"')
    .replace('size="1"', 'size="2"')
    .replace('Units="true"', 'Units="false"')
    .replace('value="1"', 'value="0.30000000000000004"')
)
COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1"'


@pytest.mark.parametrize(
    ("old", "new", "note"),
    [
        (' level="3"', "", "Level 3 Version 1"),
        (' version="1">', ">", "Level 3 Version 1"),
        (' xmlns="http://www.sbml[^"]*"', "", "Level 3 Version 1"),
        (' version="1">', ' version="2">', "Level 3 Version 2"),
        (' constant="\\w+"', "", 'constant="true" on <parameter>'),
        (' hasOnlySubstanceUnits="false"', "", 'hasOnlySubstanceUnits="false"'),
        (' boundaryCondition="false"', "", 'boundaryCondition="false"'),
        (' reversible="false"', "", 'reversible="true"'),
        (' stoichiometry="1"', "", "taken as 1"),
        ('species="C" stoichiometry="1"', lambda m: f'id="n{m.start()}" species="C"', "taken as 1"),
        (' xmlns="http://www.w3[^"]*"', "", "MathML"),
        ('"false"', '"False"', "True and False"),
        ("<species ", '<species colour="red" ', "colour"),
        ("<listOfSpecies>", "<remark/><listOfSpecies>", "remark"),
        ('id="r1"', 'id="kon"', "given one: kon_"),
        (' id="r1"', "", "given one: reaction2"),
        ("kon", "k-on", "k-on to k_on"),
        ('id="m"', 'id="2 step"', "2 step to _2_step"),
        ("<ci>kon</ci>", "<apply><max/><ci>kon</ci><cn>1</cn></apply>", "max"),
        ('level="3"', f'{COMP} level="3"', "required"),
        ('initialAmount="0"', 'initialAmount="5" initialConcentration="0"', "the second is taken"),
    ],
)
def test_what_simulators_run_is_read_with_a_note(old, new, note):
    model, valid = sbml_dot.read(re.sub(old, new, VALID)), sbml_dot.read(VALID)
    assert (model.system.equations(), model.variables) == (valid.system.equations(), valid.variables)
    assert note in " ".join(model.notes)
    assert note == "max" or not library.faults_of(libsbml.readSBMLFromString(model.origin.sbml))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('value="2"', 'value="2,5"', "line 11.*value attribute must be a double"),
        ('boundaryCondition="false"', 'boundaryCondition="True"', "boundaryCondition"),
        ("kineticLaw", "kineticlaw", "kineticlaw"),
        ("listOfProducts", "listOfProduct", "listOfProduct"),
        ("</math>", '</math><listOfParameters><parameter id="kon" value="5"/></listOfParameters>', "localParameter"),
        ("<times/>", "<product/>", "product"),
        (' compartment="cell"', "", "compartment"),
        ('species="R"', 'species="kon"', "not a species"),
        ('id="r1"', 'id="r0"', "used twice"),
    ],
)
def test_what_libsbml_would_drop_is_refused(old, new, words):
    with pytest.raises(InputError, match=words):
        sbml_dot.read(VALID.replace(old, new))


def test_a_rule_overrules_reactions_and_needs_no_declared_variable():
    math = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'
    rules = f"""<listOfRules><assignmentRule variable="z">{math.format("<cn>7</cn>")}</assignmentRule>
        <rateRule variable="R">{math.format("<apply><minus/><ci>z</ci><ci>R</ci></apply>")}</rateRule></listOfRules>"""
    model = sbml_dot.read(VALID.replace("<listOfReactions>", f"{rules}<listOfReactions>"))
    assert model.system.equations()["R"] == equations("dR/dt = 7 - R")["R"]
    assert ("not declared" in model.notes[0], "rule alone counts" in model.notes[1]) == (True, True)


def test_a_document_that_lacks_attributes():
    document = library.restore().readSBMLFromString(VALID.replace(' fast="false"', "").replace("0000000000000004", ""))
    assert equations(document)["C"] == equations("dC/dt = L R - 0.15 C; L' = 1; R' = 1")["C"]


def test_a_comp_model_names_the_unknown_package_that_it_needs():
    other = 'xmlns:other="http://www.sbml.org/sbml/level3/version1/other/version1" other:required="true"'
    reason = sbml_dot.convert(VALID.replace('level="3"', f'{COMP} comp:required="true" {other} level="3"')).reason
    assert (reason.code, "'other'" in reason.message) == ("package", True)


def test_the_rate_of_a_local_parameter_is_zero_whatever_a_global_one_does():
    text = sbml("A -> ; (1 + rateOf(k))*A; k' = 5; k = 1")
    local = '</math><listOfLocalParameters><localParameter id="k" value="3"/></listOfLocalParameters></kineticLaw>'
    assert equations(text) == equations("dA/dt = -6 A; dk/dt = 5")
    assert equations(re.sub(r"</math>\s*</kineticLaw>", local, text)) == equations("dA/dt = -A; dk/dt = 5")


def test_the_rate_of_an_argument_is_not_that_of_a_global():
    text = sbml("function f(k) 777 end; A -> ; f(q)*A; k' = 5; k = 1; q = 2")
    rate = '<apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/rateOf">rateOf</csymbol><ci>k</ci></apply>'
    model = sbml_dot.read(text.replace('<cn type="integer"> 777 </cn>', rate))
    assert "rateOf" in model.obstacles[0].message

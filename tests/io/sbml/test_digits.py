"""Numbers in SBML are the decimals that were typed."""

from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot import InputError

MATH = '<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>'
LONG = "1.00000000000000000001"
TEMPLATE = f"""<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"{{extra}}><model>
<listOfCompartments><compartment id="c" size="{{size}}" constant="true"/></listOfCompartments>
<listOfSpecies><species id="A" name="{LONG}" compartment="c" initialConcentration="{{start}}"
 hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/></listOfSpecies>
<listOfParameters><parameter id="k" value="{{value}}" constant="true"/></listOfParameters>
<listOfReactions><reaction id="R" reversible="{{reversible}}">
<listOfProducts><speciesReference species="A" stoichiometry="{{count}}" constant="true"/></listOfProducts>
<kineticLaw>{MATH.format("<apply><times/><ci>k</ci><ci>own</ci>{cn}</apply>")}
<listOfLocalParameters><localParameter id="own" value="{{own}}"/></listOfLocalParameters></kineticLaw>
</reaction></listOfReactions></model></sbml>"""
PLAIN = {"extra": "", "reversible": "false", "cn": "", **dict.fromkeys(["size", "start", "value", "count", "own"], "1")}
COMP = ' xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'


def read(**changes):
    return sbml_dot.read(TEMPLATE.format(**PLAIN | changes))


def inflow(model):
    return model.initial(model.given.rules.parts["A"][0].formula)


@pytest.mark.parametrize("route", [{}, {"reversible": "False"}, {"extra": COMP}], ids=["valid", "mended", "comp"])
@pytest.mark.parametrize("number", [LONG, "1e-400", "3E+400", "123456789012345678901"])
def test_a_long_number_is_exact_wherever_it_stands(route, number):
    model = read(
        size=number, start=number, value=f"-{number}", count=number, own=number, cn=f"<cn>{number}</cn>", **route
    )
    description, exact = model.description, Fraction(number)
    assert [description.quantities[name].initial for name in ("c", "A", "k")] == [exact, exact, -exact]
    (process,) = description.processes
    assert [process.products[0][1], process.law.local["own"], process.law.formula.operands[-1]] == [exact] * 3
    assert model.description.quantities["A"].name == LONG


@pytest.mark.parametrize(
    ("cn", "value"),
    [
        ("<cn>0.10000000000000001</cn>", "0.1"),
        ("<cn>1.0000000000000001</cn>", "1.0000000000000001"),
        ('<cn type="integer"> 100000000000000000001 </cn>', "100000000000000000001"),
        ('<cn type="integer">1.5</cn>', "1.5"),
        ('<cn type="integer">1e3</cn>', "1000"),
        ('<cn type="rational">10000000001<sep/>3</cn>', "10000000001/3"),
        (f'<cn type="e-notation">{LONG}<sep/>-450</cn>', f"{LONG}e-450"),
    ],
)
def test_a_constant_in_a_formula(cn, value):
    assert inflow(read(cn=cn)) == Fraction(value)


@pytest.mark.parametrize("cn", ["<cn>1,5</cn>", "<cn>1/3</cn>", "<cn>1<sep/>3</cn>", '<cn base="2">101</cn>'])
def test_what_libsbml_would_cut_short_is_refused(cn):
    with pytest.raises(InputError, match=r"line 9.*not a decimal number"):
        read(cn=cn)


def test_a_number_past_the_limit_is_refused():
    with pytest.raises(InputError, match="digits"):
        read(value="1e-999999999")


def test_antimony_keeps_them_too():
    model = sbml_dot.read(f"=> A; k*{LONG}; k = 1e-400; A = 0")
    assert inflow(model) == Fraction(f"{LONG}e-400")


def test_the_twentieth_digit_decides_a_count(data):
    result = sbml_dot.steady_states(data / "inputs" / "twenty-digits.xml", region="positive")
    assert (result.status, result.states) == ("counted", ())

import pytest

import sbml_dot
from sbml_dot import InputError
from tests.samples import equations


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("dx/dt = 2^1^3 - x", "dx/dt = 2 - x", "XPPAUT would take it as (a^b)^c"),
        ("dx/dt = 2 - x\nX(0) = 1", "dx/dt = 2 - x", "Case counts"),
        ("dx/dt = a - x\npar a=2/3", "dx/dt = 2/3 - x", "no `done` or @ line"),
        ("dx/dt = a - 2 x\npar a=2/3\ndone", "dx/dt = 2/3 - 2 x", "cannot read line 1 as XPPAUT"),
        ("dS/dt = s - S\npar s=2\ndone", "dS/dt = 2 - S", "s is already defined"),
        ("dx/dt = A - x\npar a=2", "dx/dt = 2 - x", "is taken for an XPPAUT"),
    ],
)
def test_a_text_that_could_be_either_gets_a_note(text, expected, words):
    model = sbml_dot.read(text)
    assert model.system.equations() == equations(expected)
    assert words in " ".join(model.notes)


@pytest.mark.parametrize(
    "text",
    ["x'=1\nA -> B; A\ndone", "x'=1-2 x\ndone\ninit x=1", "x'=1-2 x\ninit X=1", "x'=heav(x)-2 x\ninit x=1"],
)
def test_a_faulty_xppaut_file_is_not_taken_for_ode_text(text):
    with pytest.raises(InputError, match="as XPPAUT"):
        sbml_dot.read(text)


def test_antimony_may_use_the_words_of_xppaut():
    text = "function heav(u)\n  2*u\nend\n# par k=1\nx' = 1 - heav(x)\nA -> ; A"
    assert equations(text) == equations("dx/dt = 1 - 2 x; dA/dt = -A")

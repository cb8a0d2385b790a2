import pytest

import sbml_dot


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("bionetgen.net", "BioNetGen.*writeSBML"),
        ("catalyst.jl", "Catalyst.*ODE text"),
        ("cellml.cellml", "CellML.*cellml2sbml"),
        ("pysces.psc", "PySCeS.*writeMod2SBML"),
    ],
)
def test_the_message_names_the_format_and_the_way_on(name, words, data):
    with pytest.raises(sbml_dot.InputError, match=words):
        sbml_dot.read(data / "formats" / name)


def test_pysces_needs_no_keyword():
    with pytest.raises(sbml_dot.InputError, match="PySCeS"):
        sbml_dot.read("R1:\n    $pool = S\n    k*S\n\nk = 1")


def test_faulty_antimony_is_no_other_format():
    with pytest.raises(sbml_dot.InputError, match="as Antimony"):
        sbml_dot.read("# begin model\nR1:\n  A -> B; k*(A\nk = 1")

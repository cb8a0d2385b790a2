import gzip
import io
import zipfile

import pytest

import sbml_dot
from sbml_dot import InputError
from sbml_dot.runtime import limits
from tests.samples import sbml, with_law

ENTITIES = '<!DOCTYPE sbml [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;">]><sbml>&b;</sbml>'
RECURSIVE = sbml("function f(x) x + 777 end; A -> ; f(A)").replace(
    '<cn type="integer"> 777 </cn>', "<apply><ci>f</ci><ci>x</ci></apply>"
)
CIRCULAR = sbml("A -> ; p*A; p := q; q := 777*A").replace('<cn type="integer"> 777 </cn>', "<ci>p</ci>")
DOUBLING = "model m0; A -> ; A; end\n" + "".join(f"model m{n + 1}; a: m{n}(); b: m{n}(); end\n" for n in range(35))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_law("<apply><minus/>" * 30_000 + "<ci>A</ci>" + "</apply>" * 30_000), "deep"),
        (with_law("<apply><plus/>" + "<ci>A</ci>" * 30_000 + "</apply>"), "operands"),
        (
            with_law("<ci>A</ci>").replace("<listOfC", f"<notes>{'<p>' * 30_000}{'</p>' * 30_000}</notes><listOfC"),
            "deep",
        ),
        ("A -> ; " + "(" * 30_000 + "A" + ")" * 30_000, "brackets"),
        ("dx/dt = " + "(" * 30_000 + "x" + ")" * 30_000, "deep"),
        (ENTITIES, "entities"),
        (RECURSIVE, "f needs f"),
        (CIRCULAR, "circular"),
        (DOUBLING, "modules"),
    ],
    ids=range(9),
)
def test_a_file_past_a_limit_is_an_error(text, words):
    with pytest.raises(InputError, match=words):
        sbml_dot.read(text)


@pytest.mark.parametrize("law", ["(A+B+C+D+1)^400", "(A+B+C+D+1)^150", "10^10^10*A", "10^(10^10)*A", "A^1000000000"])
def test_a_formula_past_a_limit_is_an_obstacle(law):
    result = sbml_dot.convert(f"J: A -> B + C + D; {law}")
    assert (result.status, result.reason.code) == ("unsupported", "limit")
    assert "reaction J" in result.reason.message


def test_a_long_flat_sum_is_within_the_limits():
    law = with_law("<apply><plus/>" + "<ci>A</ci>" * 1500 + "</apply>")
    assert sbml_dot.read(law).ode_text() == "dA/dt = -1500 A"


def test_a_long_chain_of_rules_is_within_the_limits():
    rules = "".join(f"p{n} := p{n + 1}\n" for n in range(3000))
    assert sbml_dot.read(f"dx/dt = -p0\n{rules}p3000 := x").ode_text() == "dx/dt = -x"


def test_the_size_limit_holds_after_unpacking():
    large = b" " * (limits.FILE_BYTES + 1)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("model.xml", large)
    for packed in (gzip.compress(large, 1), stream.getvalue()):
        with pytest.raises(InputError, match="once unpacked"):
            sbml_dot.read(packed)

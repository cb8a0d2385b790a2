import math
import random
import shutil
import subprocess

import numpy as np
import pytest

import sbml_dot
from sbml_dot import InputError
from sbml_dot.runtime import limits

HEAD = "par a=2,b=3,c=5\nf(u,a)=u*b-a\n"
# As XPPAUT 6.11 computes them.
VALUES = {
    "-a^2": -4,
    "a^b^a": 64,
    "a**b**a": 64,
    "a/b*c": 10 / 3,
    "a/b/c": 2 / 15,
    "1.e1+.5E-1": 10.05,
    "1+a<b": 2,
    "a<b+1": 2,
    "c>a*b": 3,
    "a^b<c": 0,
    "c<a^b": 0,
    "-a<b": -1,
    "c>b>a": 0,
    "a!=3": 1,
    "1+a==2": 2,
    "0&1+1": 1,
    "1|0&0": 1,
    "1|0*a": 1,
    "a&b": 1,
    "a<b&b<c": 1,
    "not(0)*3": 3,
    "not(a)^0": 0,
    "1+not(0)": 2,
    "heav(0)": 1,
    "heav(-1e-9)": 0,
    "sign(0)": 0,
    "sign(-2)": -1,
    "flr(-1.5)": -2,
    "max(-1,-2)": -1,
    "mod(-1,3)": 2,
    "mod(4,-3)": 1,
    "mod(-1,-3)": -4,
    "mod(5.5,2)": 1.5,
    "log(10)": math.log(10),
    "log10(100)": 2,
    "atan2(1,-1)": 3 * math.pi / 4,
    "atan2(-1,-1)": -3 * math.pi / 4,
    "atan2(-1,0)": -math.pi / 2,
    "PI": math.pi,
    "if(a)then(b)else(c)+1": 4,
    "2*if(0)then(b)else(c)^2": 50,
    "f(a,c)": 1,
    "F(f(1,1),A)": 4,
    "sum(1.7,3.7)of(i')*2": 12,
    "sum(3,1)of(i')": 0,
    "sum(0,2)of(shift(a,i'))": 10,
    "shift(c,1-2)": 3,
}


def values_of(formulas):
    text = HEAD + "".join(f"y{i}={formula}\n" for i, formula in enumerate(formulas))
    model = sbml_dot.read(text + "x'=1-x\ndone")
    return [model.initial(f"y{i}") for i in range(len(formulas))]


def test_formulas_have_the_values_that_xppaut_gives():
    assert dict(zip(VALUES, map(float, values_of(VALUES)), strict=True)) == pytest.approx(VALUES)


def random_formula(generator, depth):
    def operand():
        if not depth or generator.random() < 0.5:
            return generator.choice(["a", "b", "c", "0", "1", "2", "0.5"])
        shape = generator.choice(["(?)", "heav(?)", "sign(?)", "min(?,?)", "f(?,?)", "if(?)then(?)else(?)", "mod(?,4)"])
        return shape.replace("?", "{}").format(*(random_formula(generator, depth - 1) for _ in range(3)))

    tails = ["+?", "-?", "*?", "/4*a", "^2", "<?", ">=?", "==?", "&?", "|?"]
    rest = (generator.choice(tails).replace("?", operand()) for _ in range(generator.randrange(4)))
    return generator.choice(["", "", "-"]) + operand() + "".join(rest)


@pytest.mark.skipif(not shutil.which("xppaut"), reason="xppaut is not installed")
def test_random_formulas_agree_with_xppaut(tmp_path):
    generator = random.Random(1)
    formulas = [each for _ in range(300) if len(each := random_formula(generator, 2)) < 200]
    equations = "".join(f"y{i}'={formula}\n" for i, formula in enumerate(formulas))
    (tmp_path / "a.ode").write_text(HEAD + equations + "@ meth=discrete,total=1,bound=1e30\ndone\n")
    subprocess.run(["xppaut", "a.ode", "-silent"], cwd=tmp_path, capture_output=True, check=True, timeout=20)
    expected = np.loadtxt(tmp_path / "output.dat")[1, 1:]
    assert len(set(expected)) > 30
    assert [float(value) for value in values_of(formulas)] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("formula", "words"),
    [("a^b^c", "(a^b)^c"), ("1+a<b", "a+(b<c)"), ("a<b*2", "a*(b<c)"), ("-a<b", "a-(b<c)"), ("1+(a<b)*a^2", None)],
)
def test_a_grouping_that_is_not_the_usual_one_gets_a_note(formula, words):
    notes = sbml_dot.read(f"{HEAD}x'=({formula})-x\ninit x=1\ndone").notes
    assert [words in note and "line 3" in note for note in notes] == ([True] if words else [])


DOUBLING = "f0(u)=u*u\n" + "".join(f"f{n + 1}(u)=f{n}(f{n}(u))\n" for n in range(40))


@pytest.mark.parametrize(
    "text",
    [
        DOUBLING + "x'=f40(x)",
        "f(u)=u+u\nx'=" + "f(" * 40 + "x" + ")" * 40,
        "f(u)=f(u)\nx'=f(x)",
        "x'=sum(0,1e12)of(x)",
        "x'=" + "(" * 5000 + "x" + ")" * 5000,
        "x'=x" + "^x" * 5000,
        "x[0..999999999]'=1",
        "".join(f"y{n}_[0..4000]'=1\n" for n in range(100)),
        "x'=1\nglobal 1 x {" + "x=x*x;" * 60 + "}",
    ],
    ids=range(9),
)
def test_what_is_too_large_is_refused(text, monkeypatch):
    monkeypatch.setattr(limits, "XPPAUT_STEPS", 20_000)
    monkeypatch.setattr(limits, "XPPAUT_CHARACTERS", 100_000)
    with pytest.raises(InputError, match=r"line \d.*past the reader's limit") as refusal:
        sbml_dot.read(text + "\ndone")
    assert refusal.value.code == "limit"

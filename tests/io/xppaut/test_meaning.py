from contextlib import suppress

import pytest
import roadrunner
from hypothesis import given, settings
from hypothesis import strategies as st

import sbml_dot
from sbml_dot import InputError
from tests.samples import equations

GENE = [(0.118694, "stable"), (0.531686, "unstable"), (1.44053, "stable")]
REPRESSORS = [(0.310953, "stable"), (1, "unstable"), (4.99494, "stable")]


@pytest.mark.parametrize(
    ("name", "variable", "states"),
    [
        ("after-done", "opened", [(0.75, "stable")]),
        ("array", "s3", [(3, "stable")]),
        ("aux-columns", "g", GENE),
        ("fixed", "g", GENE),
        ("function", "a", REPRESSORS),
        ("keywords", "a", REPRESSORS),
        ("letter-case", "inner", [(3, "stable")]),
        ("power-chain", "m", [(64, "stable")]),
        ("pulse", "g", GENE),
    ],
)
def test_the_states_of_a_file(name, variable, states, data):
    result = sbml_dot.steady_states(data / "xppaut" / f"{name}.ode")
    assert result.status == "counted"
    found = sorted((state.values[variable], state.stability) for state in result.states)
    assert found == [(pytest.approx(value, rel=1e-5), stability) for value, stability in states]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Params A=2 b=3,c\ndX/dT=a-B*x+c", "dX/dt = 2 - 3 X"),
        ("n a=2\n!b=a^2\nk=b/2\nx'=b-k*x", "dx/dt = 4 - 2 x"),
        ("par\ta = 2,\tb= 3 % a=7 [mM]\nx'=a-b*x # decay", "dx/dt = 2 - 3 x"),
        ("par a=2 # b=3\nx'=a-b*x", "dx/dt = 2 - 3 x"),
        ("x'=1\\\n-x\\ and\n^2\n% y'=1\n\" {a=1} y'=1\nset fast {x=3}\nb x-1\nonly x", "dx/dt = 1 - x^2"),
        ("par k-1=2,k=7,2B=3\nx'=2B-k-1*x", "dx/dt = 3 - 2 x"),
        ("par time=2,e=3\nx'=time-e*x", "dx/dt = 2 - 3 x"),
        ("x[2..1]'=[j*2]-x[j]*p[j-1]\np p[0..1]=3", "dx1/dt = 2 - 3 x1; dx2/dt = 4 - 3 x2"),
        ("%[1..1]\nu[j]=x[j]^2\nx[j]'=[j+1]-u[j]\n%", "dx1/dt = 2 - x1^2"),
        ("g(y)=y*x\nf(x)=g(x)+x\nx'=2-f(3)", "dx/dt = -1 - 3 x"),
        ("!a=x+1\nx'=a-x\ninit x=2", "dx/dt = 3 - x"),
        ("wiener w\ntable h h.tab\nx'=1-x\naux y=w+h(x)+ran(1)\naux x=x", "dx/dt = 1 - x"),
    ],
)
def test_statements(text, expected):
    assert equations(f"#\n{text}\ndone") == equations(expected)


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("par a=1/2\nx'=a-x", "dx/dt = 1 - x", "a=1/2 as 1"),
        ("x'=1-x\n + x^2", "dx/dt = 1 - x", "passes over line 3"),
        ("x'=1-x\n# rate \\alpha\ny'=1", "dx/dt = 1 - x", "backslash"),
        ("x'=1-x\ndecay only\ny'=1", "dx/dt = 1 - x", "stops reading at line 3"),
        ("a=b\nb=x\nx'=1-a", "dx/dt = 1 - x", "a uses b before"),
    ],
)
def test_what_xppaut_takes_otherwise_than_it_seems_gets_a_note(text, expected, words):
    model = sbml_dot.read(f"#\n{text}\ndone")
    assert model.system.equations() == equations(expected)
    assert words in " ".join(model.notes)


def test_initial_values():
    text = "par a=3\nx[1..6]'=-x[j]\ninit x1=7,X2=1\nx1(0)=-2\nx[3..4](0)=a*[j]\nx5(0)=a\ndone"
    assert [variable.initial for variable in sbml_dot.read(text).variables] == [-2, 1, 9, 12, 0, 0]


def test_ids_are_set_in_any_case_and_derived_parameters_follow():
    text = "par Gk=1\n!k=2*gK\nV'=1-k*v\ndone"
    model = sbml_dot.read(text, set={"GK": 3, "v": 4})
    assert (model.ode_text(), model.variables[0].initial) == ("dV/dt = 1 - 6 V", 4)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("x(t+1)=x/2", "map"),
        ("@ total=1,METHOD=Disc\nx'=x/2", "map"),
        ("@ meth=dopri\nx'=x/2", "map"),
        ("x'=w-x\nwiener w", "noise"),
        ("u=ran(1)\nx'=u-x", "noise"),
        ("markov z 2\n{x>=1} {a(x)}\n{1} {0}\nx'=z-x", "noise"),
        ("y(t)=int{exp(-t)#x}\nx'=1-x", "integral"),
        ("x'=int[.5]{1#x}", "integral"),
        ("x'=h(x)\ntable h % 3 0 1 t", "table"),
        ("x'=erf(x)", "function"),
        ("x'=sum(0,n)of(x)\npar n=2", "function"),
        ("global 1 x>1 {x=0}\nx'=2-x", "function"),
        ("export {x} {y}\ny=0\nx'=y-x", "external"),
    ],
)
def test_what_is_no_system_of_odes_is_unsupported_with_its_line(text, code):
    record = sbml_dot.steady_states(f"#\n{text}\ndone").to_record()
    assert (record["status"], record["reason"]["code"]) == ("unsupported", code)
    assert "line 2" in record["reason"]["message"]


def test_a_map_is_neither_counted_nor_converted(data, tmp_path):
    (tmp_path / "m.dif").write_text("x'=x/2\ndone")
    for path in (data / "xppaut" / "map.ode", tmp_path / "m.dif"):
        for result in (sbml_dot.steady_states(path), sbml_dot.convert(path)):
            assert (result.status, result.to_record()["reason"]["code"]) == ("unsupported", "map")


def test_events_run_as_in_xppaut():
    text = """x'=1\ny'=0\nz'=0\nu'=0\npar p=0,q=0\n!d=2*p\naux shown=d
        global 1 x-.5 {y=3;z=y+1;p=5;u=p+1;arret=0}\nglobal 1 x-.5 {y=2*y}
        global -1 {-x} {y=100}\nglobal 0 t-2 {q=7}\n@ t0=2\ndone"""
    runner = roadrunner.RoadRunner(sbml_dot.read(text).origin.sbml)
    runner.simulate(0, 1, 2)
    assert [runner[name] for name in ("y", "z", "u", "shown", "q")] == [6, 4, 1, 10, 7]


def test_included_files(tmp_path):
    (tmp_path / "rates.inc").write_text("par k=2\n#done\npar k=3")
    (tmp_path / "m.ode").write_text("#include rates.inc\nx'=1-k*x\n")
    assert sbml_dot.read(tmp_path / "m.ode").ode_text() == "dx/dt = 1 - 2 x"
    (tmp_path / "rates.inc").write_text("\nk=2*(")
    with pytest.raises(InputError, match=r"line 2 of rates\.inc as XPPAUT"):
        sbml_dot.read(tmp_path / "m.ode")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x'=heav(kk)-x", "kk is not defined"),
        ("x'=f(x,1)\nf(u)=u", "f takes 1 arguments, not 2"),
        ("x'=3*not(heav(x))", "miscomputes"),
        ("x'=if(x)then(1)", "expected 'else'"),
        ("init y=1\nx'=heav(x)", "y has an initial value, but no"),
        ("x[1..2]'=[2*j]", r"found \[2\*j\]"),
        ("a=a+1\nx'=heav(a)", "defined by itself"),
        ("!a=b\nb=2\nx'=a", "b has no value yet"),
        ("global 1 x {y=1}\nx'=1", "y is neither"),
        ("x'=shift(x,1)", "leads to no variable"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_format(text, words):
    with pytest.raises(InputError, match=f"cannot read line 2 as XPPAUT: .*{words}"):
        sbml_dot.read(f"#\n{text}\ndone")


WORDS = (
    "x'= y= f(x)= !a= 0= x(0)= par init aux global solv table w @ % [1..2] [j] x y a f( ) ( { } ; , = 1 -1 .5e9 + * ^"
)
lines = st.lists(st.sampled_from([*WORDS.split(), " ", " ", "\\", "#", "t0=", "sum(", "<"]), max_size=8).map("".join)


@settings(max_examples=80)
@given(st.lists(lines, max_size=4))
def test_any_text_raises_only_our_errors(lines):
    with suppress(InputError):
        assert sbml_dot.read("\n".join(["z'=heav(z)", *lines, "done"])).description.ignores_case

import codecs
import gc
import gzip
import io
import re
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import libsbml
import numpy as np
import pytest

import sbml_dot
from sbml_dot import InputError, OptionError
from tests.command import python
from tests.samples import BINDING, BINDING_ODE, equations, sbml

CASES = {
    "volume_not_in_law.ant": "dP/dt = -P/2; dQ/dt = P/2",
    "substance_only.ant": "dP/dt = -2 P; dQ/dt = P/2",
    "reversible_factored.ant": "dP/dt = -2 P Q + S/2; dQ/dt = -2 P Q + S/2; dS/dt = 2 P Q - S/2",
    "both_sides.ant": "dP/dt = -2 P Q + 3 Q/2; dQ/dt = 2 P Q - 3 Q/2",
    "product_in_law.ant": "dP/dt = -2 P Q; dQ/dt = 2 P Q",
    "boundary_reactant.ant": "dP/dt = 5 P",
    "local_shadows_global.xml": "dP/dt = -2 P + 7 S; dQ/dt = 2 P - 3 Q; dS/dt = 3 Q - 7 S",
    "stoichiometry_math.xml": "dP/dt = -P; dQ/dt = 3 P",
    "conversion_factor.xml": "dP/dt = -2 P; dQ/dt = 5 P",
}


@pytest.mark.parametrize("name", CASES)
def test_models_that_other_tools_misread(name, data):
    assert equations(data / "cases" / name) == equations(CASES[name])
    result = sbml_dot.convert(data / "cases" / name)
    assert result.status == "none" if name == "both_sides.ant" else result.simulation.verdict == "match"


def test_a_law_without_math_is_unsupported(data):
    result = sbml_dot.convert(data / "cases" / "law_without_math.xml")
    assert result.status == "unsupported"
    assert "r2" in result.reason.message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("function f(a, b) a*b^2 end; A -> ; f(k, A); k = 3", "dA/dt = -3 A^2"),
        ("A -> B; v; v := k*T; T := A; k = 1/3", "dA/dt = -A/3; dB/dt = A/3"),
        ("x' = 1 - k*x; k = 2; x = 0; A -> ; x*A", "dx/dt = 1 - 2 x; dA/dt = -x A"),
        ("A + A -> ; 0.1*A*A", "dA/dt = -0.2 A^2"),
        ("A -> ; (A^2 + A)/(A + 1)", "dA/dt = -A"),
        ("A -> ; piecewise(2, k > 1, 3)*A; k = 5", "dA/dt = -2 A"),
        ("A -> ; A + k*sin(A); k = 0", "dA/dt = -A"),
        ("A -> ; 0.12345678901234567*A", "dA/dt = -0.12345678901234567 A"),
        ("compartment u = 2, w = 5; A in u; B in w; A -> B; u*A", "dA/dt = -A; dB/dt = 0.4 A"),
        ("compartment V = 2; V' = 1; species $E in V = 3; x' = -V*E*x; x = 1", "dx/dt = -6 x; dV/dt = 1"),
        ("model part(S); S -> ; 2*S; end; model all; species A; p: part(A); q: part(A); end", "dA/dt = -4 A"),
    ],
)
def test_the_equations_decide_not_the_spelling(text, expected):
    assert equations(text) == equations(expected)


@pytest.mark.parametrize(
    ("text", "code", "place", "remedy"),
    [
        ("J: S -> ; S/(1 + S)", "non-polynomial", "J", None),
        ("J: S -> ; S^0.5", "non-polynomial", "J", None),
        ("J: S -> ; S*time", "time-dependent", "J", None),
        ("J: S -> ; 1; -> T; S", "non-kinetic", "J", None),
        ("species S = 1; x' = -S; x = 1; S -> ; S", "non-kinetic", "x", "--drop-outputs"),
        ("J: S -> ; k*S", "undefined", "J", "--set k=VALUE"),
        ("S -> ; S; dose: at time > 1: S = 2", "events", "dose", "--ignore-events"),
        ("species S = 1", "no-dynamics", "model", None),
    ],
)
def test_an_obstacle_has_its_place_and_remedy(text, code, place, remedy):
    (obstacle,) = sbml_dot.read(text).obstacles
    assert (obstacle.code, obstacle.place, obstacle.remedy) == (code, place, remedy)
    reason = sbml_dot.convert(text).reason
    assert place in reason.message
    assert (remedy or "") in reason.message


@pytest.mark.parametrize(("level", "version"), [(1, 2), (2, 1), (2, 4), (2, 5), (3, 1), (3, 2)])
def test_every_level(level, version):
    document = libsbml.readSBMLFromString(sbml(BINDING))
    assert document.setLevelAndVersion(level, version, False)
    assert sbml_dot.read(libsbml.writeSBMLToString(document)).ode_text() == BINDING_ODE
    assert sbml_dot.read(document).ode_text() == BINDING_ODE


SAVED = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "one stray byte": lambda text: text.encode().replace("café".encode(), b"caf\xe9"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines first": lambda text: f"\n\n  {text}".encode(),
    "no declaration": lambda text: re.sub(r"<\?xml.*?\?>", "", text).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("language", [str, sbml])
def test_files_as_people_save_them(form, language, tmp_path):
    path = tmp_path / "modèle 模型.dat"
    path.write_bytes(SAVED[form](language(f'# µM\n{BINDING}\nA is "café"\n')))
    model = sbml_dot.read(str(path))
    assert (model.ode_text(), model.names) == (BINDING_ODE, {"A": "café"})
    assert sbml_dot.convert(model).simulation.verdict == "match"


def test_bytes_and_streams():
    for source in (BINDING.encode(), io.StringIO(BINDING), io.BytesIO(sbml(BINDING).encode())):
        assert sbml_dot.read(source).ode_text() == BINDING_ODE


def test_reading_leaves_the_collector_on():
    class Stream:
        def read(self):
            assert gc.isenabled()
            return BINDING

    assert sbml_dot.read(Stream()).ode_text() == BINDING_ODE


def test_threads_each_get_their_own_model():
    with ThreadPoolExecutor(4) as pool:
        texts = list(pool.map(lambda n: sbml_dot.read(f"A{n} -> ; {n}*A{n}").ode_text(), range(2, 60)))
    assert texts == [f"dA{n}/dt = -{n} A{n}" for n in range(2, 60)]


def test_matrices_in_any_form():
    y, m = [[1, 0], [0, 2]], [[-0.1, "1/3"], [Fraction(1, 5), 0]]
    expected = equations("dx1/dt = -0.1 x1 + x2^2/3; dx2/dt = 0.2 x1")
    assert equations((y, m)) == equations((np.array(y), np.array(m, dtype=object))) == expected
    with pytest.raises(InputError, match="one shape"):
        sbml_dot.from_matrices(y, m[:1])


def test_a_negative_term_without_its_species_is_the_reason():
    result = sbml_dot.convert("dx/dt = y - x; dy/dt = -x")
    assert (result.status, result.reason.code) == ("unsupported", "non-kinetic")
    assert "does not contain y" in result.reason.message


def test_set_overrides_parameters_initial_values_and_local_parameters(data):
    model = sbml_dot.read("A -> ; k*A; k = 2*q; q = 1; A = 1", set={"q": 3, "A": "1e-3"})
    assert (model.ode_text(), model.variables[0].initial) == ("dA/dt = -6 A", Fraction(1, 1000))
    result = sbml_dot.convert(data / "cases" / "local_shadows_global.xml", set={"r1.k": 11})
    assert ("-11 P" in result.model.ode_text(), result.simulation.verdict) == (True, "match")
    with pytest.raises(OptionError, match="Did you mean k1"):
        sbml_dot.read(BINDING, set={"k11": 1})


def test_a_live_model_gives_its_current_values():
    import tellurium

    runner = tellurium.loada("compartment c = 2; species A in c = 1; A -> ; c*k*A; k = 2*q; q = 1; -> A; c")
    runner["k"] = 0.1 + 0.2
    runner["[A]"] = 7
    result = sbml_dot.convert(runner)
    assert result.model.system.equations() == equations("dA/dt = 1 - 0.30000000000000004 A")
    assert (result.model.variables[0].initial, result.simulation.verdict) == (7, "match")
    assert (runner["k"], runner["[A]"]) == (0.1 + 0.2, 7)


@pytest.mark.parametrize("position", range(3))
def test_tellurium_may_be_imported_at_any_time(position):
    lines = ["import sbml_dot; sbml_dot.Result", f"a = sbml_dot.convert({BINDING!r}).to_sbml()"]
    lines.insert(position, "import tellurium")
    lines += [f"b = sbml_dot.convert({BINDING!r})", "print(a == b.to_sbml(), b.simulation.verdict)"]
    lines += [f"print(sbml_dot.verify({BINDING!r}, b.to_tellurium()).status)"]
    assert python("\n".join(lines)).split() == ["True", "match", "match"]

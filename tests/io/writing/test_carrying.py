"""A target with formulas, in the real Tellurium and COPASI."""

import re
from fractions import Fraction

import numpy as np
import pytest

import sbml_dot
from tests.copasi import FORMS, imported
from tests.parametric import JOHNSTON_2
from tests.written import valid_model

# A local parameter, a held species, a rule, initial assignments, an irrational constant, two volumes and long numbers.
MIXED = """
compartment cell = 2, store = 0.5
species A in cell, B in store, C in cell, $S in store
up: A -> B; cell*k1*S*A
down: B -> A; rate*B
made: -> C; cell*piecewise(k3, true, 0)*exp(-E/T)*0.1234567890123*0.9876543210987
lost: C -> ; cell*k4*C
rate := 2*k2 + sqrt(T); k4 = k2/3
k1 = 1.5; k2 = 0.25; k3 = 2; E = 3; T = 4; total = 5; S = 2
A = total - B; B = 1; C = 0.5
k1 is "uptake"
"""
SOURCES = {"johnston": (JOHNSTON_2, {"k1": 3.0, "k7": 0.5}), "mixed": (MIXED, {"k2": 0.75, "T": 2.0, "total": 7.0})}


@pytest.fixture(scope="module", params=SOURCES)
def case(request):
    source, values = SOURCES[request.param]
    result = sbml_dot.convert(source, parametric=True)
    assert (result.parametric.verdict, result.simulation.verdict) == ("found", "match")
    return result, values


@pytest.mark.parametrize("form", ["level 2", "level 3", "antimony"])
def test_tellurium_follows_a_changed_parameter(case, form):
    import tellurium

    result, values = case
    if form == "antimony":
        target = tellurium.loada(result.to_antimony())
    else:
        valid_model(text := result.to_sbml(int(form[-1])))
        target = tellurium.loadSBMLModel(text)
    original, species = tellurium.loadSBMLModel(result.model.origin.sbml), list(result.scale)
    courses = []
    for runner in (original, target):
        for name, value in values.items():
            runner[name] = value
        runner.reset()
        runner.integrator.relative_tolerance = 1e-10
        courses.append(runner.simulate(0, 5, 20, [f"[{k}]" if k.isupper() or runner is target else k for k in species]))
    scale = [target[f"c_{name}"] for name in species]
    assert np.allclose(np.array(courses[0]), np.array(courses[1]) * scale, rtol=1e-6)


def test_copasi_follows_a_changed_parameter_and_verify_takes_what_it_saves(case, tmp_path):
    result, values = case
    courses, species = [], list(result.scale)
    for text in (result.model.origin.sbml, result.to_sbml()):
        with imported(text) as (basico, model):
            table = basico.get_parameters(model=model)
            for name, value in values.items():
                basico.set_parameters(
                    table.index[table.sbml_id == name][0], exact=True, initial_value=value, model=model
                )
            course = basico.run_time_course(duration=5, intervals=20, model=model, use_sbml_id=True, r_tol=1e-10)
            courses.append(course[species].to_numpy())
            if len(courses) == 2:
                laws = set(basico.get_reactions(model=model)["function"])
                table = basico.get_parameters(model=model).set_index("sbml_id")
                for name, settings in FORMS.items():
                    basico.save_model(str(tmp_path / name), model=model, **settings)
    assert laws <= {"Mass action (irreversible)", "Constant flux (irreversible)"}
    assert np.allclose(courses[0], courses[1] * [table.initial_value[f"c_{name}"] for name in species], rtol=1e-6)
    for name in FORMS:
        verified = sbml_dot.verify(result.model, tmp_path / name, simulate=False)
        assert verified, str(verified)
        assert verified.checks["identity"].passed, str(verified)
        assert verified.values == values


def test_verify_names_the_condition_that_fails(tmp_path):
    result = sbml_dot.convert(JOHNSTON_2, parametric=True, simulate=False)
    _, model = document = valid_model(result.to_sbml())
    assert model.getNumConstraints() == 1, document
    with imported(result.to_sbml()) as (basico, model):
        basico.set_parameters("k3", exact=True, initial_value=2.5, model=model)
        basico.save_model(str(tmp_path / "saved.xml"), model=model, type="sbml")
    verified = sbml_dot.verify(JOHNSTON_2, tmp_path / "saved.xml")
    assert verified.status == "mismatch"
    assert "The condition k1*k6 > k3*k5 fails, since k1 = 2, k6 = 3, k3 = 2.5, k5 = 3." in str(verified)
    assert "k2 > 0 fails" in str(sbml_dot.verify(JOHNSTON_2, result, set={"k2": -1}))
    assert sbml_dot.verify(JOHNSTON_2, result, set={"k1": 5}, simulate=False).scale["x2"] == Fraction(3, 10)


def test_a_formula_that_is_right_only_at_these_values_is_a_mismatch():
    text = sbml_dot.convert(JOHNSTON_2, parametric=True, simulate=False).to_antimony()
    assert ":= k2/2" in text
    verified = sbml_dot.verify(JOHNSTON_2, text.replace(":= k2/2", ":= k4/2"), simulate=False)
    assert (verified.status, verified.checks["equations"].passed) == ("mismatch", True)
    assert "the term in x1^2 of dx1/dt" in verified.checks["identity"].message
    with pytest.raises(sbml_dot.InputError, match="not a comparison"):
        sbml_dot.verify(JOHNSTON_2, re.sub('formula="[^"]*"', 'formula="k1 +"', text))


@pytest.mark.parametrize(
    ("old", "new"),
    [("exp(-E)", "exp(-1)"), (":= q", ":= piecewise(q, q < 3, 1)"), ("2*p", "2*p^2"), ("2*p", "3*p"), ("T - B", "2")],
)
def test_an_edit_that_no_identity_in_symbols_shows_is_found_at_other_values(old, new):
    source = "A -> B; exp(-E)*A; B -> A; q*B; E = 1; q = 2*p; p = 1; A = T - B; B = 1; T = 3"
    text = sbml_dot.convert(source, parametric=True, simulate=False).to_antimony()
    verified = sbml_dot.verify(source, text.replace(old, new), simulate=False)
    assert verified.checks["identity"].passed is (old == "T - B")
    assert any("initial state" in note for note in verified.notes) is (old == "T - B")


def test_level_2_defines_the_operators_that_it_lacks():
    source = "A -> B; max(a, b, 1)*q*A; B -> A; (9 + rem(-7, b) + quotient(-7, b))*B; q = min(a, b); a = 2; b = 3"
    text = sbml_dot.convert(source, parametric=True, simulate=False).to_sbml(2)
    valid_model(text)
    assert sbml_dot.verify(source, text, simulate=False)


def test_local_parameters_keep_their_names_and_ids_do_not_collide(data):
    result = sbml_dot.convert(data / "cases" / "local_shadows_global.xml", parametric=True, simulate=False)
    document, model = valid_model(result.to_sbml())
    assert all(model.getParameter(name) or model.getCompartment(name) for name in result.parametric.varying), document
    source = "dA/dt = r1 - k_r2 A - c_A A - Pi A; r1 = 1; k_r2 = 2; c_A = 3; Pi = 4"
    result = sbml_dot.convert(source, parametric=True, simulate=False)
    for text in (result.to_sbml(), result.to_antimony()):
        assert sbml_dot.verify(source, text, set={"c_A": 7, "Pi": 2}, simulate=False).checks["identity"].passed


def test_an_archive_plots_by_the_formula_for_c(tmp_path):
    import zipfile

    sbml_dot.convert(JOHNSTON_2, tmp_path / "both.omex", parametric=True, simulate=False)
    with zipfile.ZipFile(tmp_path / "both.omex") as archive:
        assert any(b"sbml:parameter[@id='c_x2']" in archive.read(name) for name in archive.namelist())
    assert sbml_dot.verify(JOHNSTON_2, tmp_path / "both.omex", simulate=False).checks["identity"].passed

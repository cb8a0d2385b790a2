import zipfile

import numpy as np
import pytest
from lxml import etree

import sbml_dot
from sbml_dot.io.sbml import library
from tests.samples import BINDING, BINDING_ODE, sbml

MIXED = """compartment u = 2, w = 5; substanceOnly species A in u; species B in w; A = 3; B = 1
A -> B; k*A - B; k = 1; dose: at time > 1: A = 9"""


def at_level(text, level, version):
    document = library.restore().readSBMLFromString(sbml(text))
    assert document.setLevelAndVersion(level, version, False)
    return library.to_text(document)


@pytest.mark.parametrize(("level", "version"), [(1, 2), (2, 1), (2, 4), (3, 1), (3, 2)])
def test_each_xpath_selects_one_element_of_its_own_model(level, version, tmp_path):
    path = tmp_path / "both.omex"
    sbml_dot.convert(at_level(f"{BINDING}; x' = 1 - x; x = 2", level, version), path, simulate=False)
    with zipfile.ZipFile(path) as archive:
        trees = {name: etree.fromstring(archive.read(name)) for name in archive.namelist()}
    experiment = trees["comparison.sedml"]
    files = {model.get("id"): model.get("source") for model in experiment.iter("{*}model")}
    models = {task.get("id"): trees[files[task.get("modelReference")]] for task in experiment.iter("{*}task")}
    prefixes = {prefix: uri for prefix, uri in experiment.nsmap.items() if prefix}
    variables = experiment.iterfind(".//{*}variable[@target]")
    assert [len(models[v.get("taskReference")].xpath(v.get("target"), namespaces=prefixes)) for v in variables] == [
        1
    ] * 8
    assert sbml_dot.read(path).ode_text().startswith(BINDING_ODE)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("model", "options"),
    [("example:johnston-2", {}), (at_level(MIXED, 2, 4), {"ignore_events": True, "set": {"k": 2}})],
    ids=range(2),
)
def test_tellurium_runs_the_comparison(model, options, tmp_path):
    import tellurium

    path = tmp_path / "both.omex"
    result = sbml_dot.convert(model, path, **options)
    (tmp_path / "work").mkdir()
    (outcome,) = tellurium.executeCombineArchive(
        str(path), workingDir=str(tmp_path / "work"), createOutputs=False
    ).values()
    curves = outcome["dataGenerators"]
    for n in range(len(result.scale)):
        assert np.ptp(curves[f"x{n}"]) > 0
        assert curves[f"mapped{n}"] == pytest.approx(curves[f"x{n}"], rel=1e-6)
    assert sbml_dot.verify(path, path).status == sbml_dot.verify(model, path).status == "match"

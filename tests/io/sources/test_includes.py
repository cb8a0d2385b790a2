"""Models of several files: comp, Antimony imports and archives."""

import zipfile

import antimony
import pytest

import sbml_dot
from sbml_dot import InputError
from tests.samples import BINDING, BINDING_ODE, sbml

PART = "model part(S); S -> ; 0.1*S; S = 1; end"
WHOLE = """<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
      xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true">
  <model id="whole">
    <comp:listOfSubmodels><comp:submodel comp:id="p" comp:modelRef="outer"/></comp:listOfSubmodels>
  </model>
  <comp:listOfExternalModelDefinitions>
    <comp:externalModelDefinition comp:id="outer" comp:source="{}" comp:modelRef="part"/>
  </comp:listOfExternalModelDefinitions>
</sbml>"""
MANIFEST = """<omexManifest xmlns="http://identifiers.org/combine.specifications/omex-manifest">
  <content location="./other.xml" format="http://identifiers.org/combine.specifications/sbml"/>
  <content location="./main.xml" format="http://identifiers.org/combine.specifications/sbml" master="{}"/>
</omexManifest>"""


def part_as_sbml():
    return (
        sbml(PART)
        .replace('version2/core" level="3" version="2"', 'version1/core" level="3" version="1"')
        .replace('reversible="true"', 'reversible="true" fast="false"')
    )


def archive(path, entries):
    with zipfile.ZipFile(path, "w") as opened:
        for name, text in entries.items():
            opened.writestr(name, text)
    return path


def test_a_comp_model_is_flattened():
    sbml(f"{PART}; model whole; species A = 2; p: part(A); q: part(A); end")
    result = sbml_dot.convert(antimony.getCompSBMLString("whole"))
    assert (result.model.ode_text(), result.simulation.verdict) == ("dA/dt = -0.2 A", "match")


def test_an_external_model_is_found_beside_the_file_and_in_an_archive(tmp_path, monkeypatch):
    (tmp_path / "part.xml").write_text(part_as_sbml())
    (tmp_path / "whole.xml").write_text(WHOLE.format("part.xml"))
    entries = {
        "manifest.xml": MANIFEST.format("true"),
        "main.xml": WHOLE.format("other.xml"),
        "other.xml": part_as_sbml(),
    }
    monkeypatch.chdir(tmp_path)
    for source in ("whole.xml", archive(tmp_path / "whole.omex", entries)):
        assert sbml_dot.read(source).ode_text() == "dp__S/dt = -0.1 p__S"


def test_an_import_is_found_beside_the_file_and_is_never_overwritten(tmp_path):
    (tmp_path / "part.ant").write_text(PART)
    (tmp_path / "whole.ant").write_text('import "part.ant"\nmodel whole; species A = 1; p: part(A); end')
    assert sbml_dot.read(tmp_path / "whole.ant").ode_text() == "dA/dt = -0.1 A"
    with pytest.raises(sbml_dot.OutputError, match="is an input"):
        sbml_dot.convert(tmp_path / "whole.ant", tmp_path / "part.ant")


@pytest.mark.parametrize("reference", ["../part.xml", "{}/part.xml", "link.xml"])
@pytest.mark.parametrize("template", [WHOLE, 'import "{}"\nA -> ; A'])
def test_nothing_outside_the_models_folder_is_read(reference, template, tmp_path):
    (tmp_path / "part.xml").write_text(part_as_sbml())
    inner = tmp_path / "inner"
    inner.mkdir()
    (inner / "link.xml").symlink_to(tmp_path / "part.xml")
    (inner / "model").write_text(template.format(reference.format(tmp_path)))
    with pytest.raises(InputError, match="own folder"):
        sbml_dot.read(inner / "model")


def test_an_archive_gives_its_master_or_says_that_it_has_none(tmp_path):
    models = {"main.xml": sbml(BINDING), "other.xml": sbml(PART)}
    chosen = archive(tmp_path / "a.omex", {"manifest.xml": MANIFEST.format("true"), **models})
    assert sbml_dot.read(chosen).ode_text() == BINDING_ODE
    with pytest.raises(InputError, match="several models"):
        sbml_dot.read(archive(tmp_path / "b.omex", {"manifest.xml": MANIFEST.format("false"), **models}))

import os
from xml.etree import ElementTree

import pytest

import sbml_dot
from tests.command import spawn
from tests.samples import AWKWARD_NAMES, BINDING, awkward, sbml
from tests.written import valid_model

LINKED = f"""model source; {BINDING}; A is "ATP"; A identity "http://identifiers.org/chebi/CHEBI:15422"; end
source model_entity_is "http://identifiers.org/biomodels.db/BIOMD0000009999"
"""


@pytest.mark.parametrize(("level", "version"), [(2, 4), (3, 2)])
def test_the_file_is_valid_and_spelled_for_copasi(level, version):
    import libsbml

    result = sbml_dot.convert("example:johnston-2", sbml_level=level)
    document, model = valid_model(result.to_sbml())
    assert (document.getLevel(), document.getVersion()) == (level, version)
    reactions = [model.getReaction(r.id) for r in result.reactions]
    assert not any(reaction.getReversible() for reaction in reactions)
    assert libsbml.formulaToL3String(reactions[0].getKineticLaw().getMath()) == "unit_volume * k_r1 * x2^3"
    starts = {name: model.getSpecies(name).getInitialConcentration() for name in result.scale}
    assert result.to_original(starts) == pytest.approx({"x1": 2, "x2": 0.5, "x3": 0.2})


def test_links_are_kept_but_the_target_does_not_claim_to_be_the_source():
    text = sbml_dot.convert(LINKED).to_sbml()
    document, model = valid_model(text)
    assert document and model.getSpecies("A").getName() == "ATP"
    assert model.getSpecies("A").getCVTerm(0).getResourceURI(0).endswith("CHEBI:15422")
    assert model.getCVTerm(0).getResourceURI(0).endswith("BIOMD0000009999")
    assert "<bqmodel:isDerivedFrom>" in text
    assert "<bqmodel:is>" not in text


@pytest.mark.parametrize(
    ("text", "compartment", "size"),
    [
        ("compartment cell = 0.25; species A in cell = 1, B in cell = 0; A -> B; A", "cell", 0.25),
        (
            "compartment cell = 4; substanceOnly species A in cell; species B in cell; A = 1; B = 0; A -> B; A",
            "cell",
            4,
        ),
        ("compartment u = 2, w = 5; species A in u = 1, B in w = 0; A -> B; A", "unit_volume", 1),
        ("dunit_volume/dt = -unit_volume; dr1/dt = 1 - r1; dk_r2/dt = -k_r2; dPi/dt = -Pi^2", "unit_volume_", 1),
    ],
)
def test_compartments_and_ids(text, compartment, size):
    result = sbml_dot.convert(text)
    document, model = valid_model(result.to_sbml())
    assert document and (model.getNumCompartments(), model.getCompartment(compartment).getSize()) == (1, size)
    assert result.simulation.verdict == sbml_dot.verify(text, result).checks["trajectories"].passed * "match"


def test_names_stay_text_in_the_notes():
    root = ElementTree.fromstring(sbml_dot.convert(awkward()).to_sbml())
    notes = " ".join(paragraph.text for paragraph in root.findall(".//{*}p"))
    assert [name for name in AWKWARD_NAMES if name not in notes] == []
    assert [species.get("name") for species in root.findall(".//{*}listOfSpecies/{*}species")] == AWKWARD_NAMES


def test_the_same_input_gives_the_same_bytes_and_record(tmp_path):
    outputs = []
    for seed in "12":
        folder = tmp_path / seed
        folder.mkdir()
        (folder / "m.xml").write_text(sbml("A -> B; A; A -> C; 2*A; B + C -> D; B*C - D; A = 1; B = 1; C = 1; D = 1"))
        arguments = ["convert", "m.xml", "-o", "t.omex", "--json", "--report", "r.html", "--plot", "p.pdf"]
        ran = spawn(*arguments, cwd=folder, env={**os.environ, "PYTHONHASHSEED": seed})
        outputs.append([ran, *((folder / name).read_bytes() for name in ("t.omex", "r.html", "p.pdf"))])
    assert outputs[0] == outputs[1]
    assert outputs[0][0].status == 0

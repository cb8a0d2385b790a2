"""Small files as tools export them and people type them."""

import numpy as np
import pytest
import roadrunner

import sbml_dot
from sbml_dot import InputError
from tests.samples import equations


@pytest.mark.parametrize(
    ("name", "state", "note"),
    [
        ("long-note.ant", [3 / 4, 9 / 4], None),
        ("no-stoichiometry.xml", [1, 1, 2], "taken as 1"),
        ("missing-attribute.xml", [1, 1, 2], 'fast="false"'),
        ("escaped-location.omex", [1], None),
        ("x-of-t.ode", [2], None),
        ("typed-equations.ode", [1 / 2], None),
        ("greek.ode", [1 / 2], "alpha for α"),
    ],
)
def test_a_file_has_its_one_steady_state(name, state, note, data):
    result = sbml_dot.convert(data / "inputs" / name, simulate=False)
    assert list(result.steady_state.values.values()) == pytest.approx(state)
    assert [note in each for each in result.model.notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("changed-by-sedml.omex", "dX/dt = 1 + 3 X"),
        ("second-model.omex", "dX/dt = 1 + 3 X"),
        ("zero-dimensions.xml", "dA/dt = -3 A^2 + B; dB/dt = 1.5 A^2 - B/2"),
    ],
)
def test_a_file_gives_the_equations_that_it_runs(name, expected, data):
    assert equations(data / "inputs" / name) == equations(expected)


def test_a_compartment_without_dimensions_simulates_as_it_reads(data):
    assert sbml_dot.convert(data / "inputs" / "zero-dimensions.xml", set={"A": 5}).simulation.verdict == "match"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("number-before-E.ode", "line 2.*ambiguous.*Write 2 E - 4 C or 0.0002 C"),
        ("archive-without-model.omex", "holds no model: run.xml points to urn:example:elsewhere"),
    ],
)
def test_a_refusal_names_its_cause(name, words, data):
    with pytest.raises(InputError, match=words):
        sbml_dot.read(data / "inputs" / name)


def test_a_typed_network(data):
    analysis = sbml_dot.analyze(data / "inputs" / "typed-network.txt")
    assert (analysis.deficiency, analysis.weakly_reversible) == (0, True)
    assert (len(analysis.model.drawn.complexes), len(analysis.model.drawn.reactions)) == (3, 4)


def test_an_arrow_without_a_law_is_explained(data):
    (note,) = sbml_dot.read(data / "inputs" / "lawless-arrow.ant").notes
    assert "`->` is reversible and `=>` is not" in note


@pytest.mark.parametrize("tool", ["pysb", "bionetgen", "gillespy2"])
def test_an_export_has_roadrunners_right_hand_side(tool, data):
    path = data / "exports" / f"{tool}.xml"
    model, runner = sbml_dot.read(path), roadrunner.RoadRunner(str(path))
    ids = runner.model.getFloatingSpeciesIds()
    assert sorted(ids) == sorted(model.species)
    for amounts in np.random.default_rng(0).uniform(0.5, 9, (3, len(ids))):
        runner.model.setFloatingSpeciesAmounts(amounts)
        sizes = {v.id: 1 if v.kind == "amount" else float(model.compartments[v.compartment]) for v in model.variables}
        state = {name: amount / sizes[name] for name, amount in zip(ids, amounts, strict=True)}
        ours = {
            name: sizes[name] * sum(float(c) * np.prod([state[s] ** n for s, n in y.terms]) for y, c in terms.items())
            for name, terms in model.system.equations().items()
        }
        assert ours == pytest.approx(dict(zip(ids, runner.getRatesOfChange(), strict=True)), rel=1e-12)

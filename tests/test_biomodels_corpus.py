"""BioModels, against the reference answers and against libRoadRunner."""

import os
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import roadrunner

import sbml_dot
from sbml_dot.crn.balance import conservation_laws
from sbml_dot.crn.system import Flux, System
from sbml_dot.io.sbml.building import runnable_sbml
from tests.copasi import check_round_trip
from tests.corpus import FOLDER, each_row, reference_rows
from tests.networks import model_of
from tests.records import check_record
from tests.written import derivatives, terms_at, valid_model

MASS_ACTION = reference_rows("mass-action", "mass-action+events")
FINDS = [row for row in MASS_ACTION if row["wider"] == "found"]
# Tier 4 with degree 0 adds nothing to tier 3.
COLUMNS = {
    "deficiency_one": {"max_degree": 0},
    "wider": {},
    "equivalent": {"max_degree": 0, "equivalent": True},
    "weakly_reversible": {"weakly_reversible": True},
    "deficiency_zero": {"target": "deficiency-zero"},
    "boros": {"max_degree": 0, "target": "boros"},
}


@pytest.fixture(scope="module")
def read(biomodels):
    return cache(lambda name: sbml_dot.read(biomodels / f"{name}.xml", ignore_events=True))


def check_right_hand_side(model):
    runner, draw = roadrunner.RoadRunner(runnable_sbml(model)), random.Random(0)
    for _ in range(2):
        state = {v.id: draw.uniform(0.5, 2) * float(abs(v.initial or 1)) for v in model.variables}
        theirs = derivatives(runner, model, state)
        for name, terms in terms_at(model.system, state).items():
            assert abs(terms.sum() - theirs[name]) <= 1e-8 * np.abs(terms).sum(), name


@each_row(MASS_ACTION)
def test_the_equations_and_every_column_agree(row, read):
    model = read(row["id"])
    assert len(model.system.columns) == int(row["sources"])
    check_right_hand_side(model)
    for column, options in COLUMNS.items():
        result = sbml_dot.convert(model, simulate=False, **options)
        if result.status == "found" and row[column] == "none":
            # The reference takes the model's complexes as drawn only, without those that its laws imply.
            assert column in ("deficiency_one", "equivalent", "boros")
            assert {*result.structure.network.complexes} - {*model.system.columns, *model.drawn.complexes}
            assert not result.added_complexes
        elif row[column] != "unknown":
            assert result.status == row[column].replace("never", "none"), column
        assert result.status in ("found", "none")
        assert result.any_complexes or row[column] != "never"
    assert (result.steady_state.verdict == "none") == (row["positive_kernel"] == "no")
    assert "balance" in sbml_dot.convert(model).steady_state.message if row["positive_kernel"] == "unknown" else True


@pytest.mark.filterwarnings("ignore")
@each_row(FINDS)
def test_a_find_holds_in_tellurium_and_copasi(row, read, tmp_path):
    import tellurium

    model = read(row["id"])
    result = sbml_dot.convert(model)
    assert result.simulation.verdict == "match"
    valid_model(result.to_sbml())
    valid_model(result.to_sbml(level=2))

    run = result.simulation.runs[0]
    target = tellurium.loadSBMLModel(result.to_sbml())
    target.integrator.relative_tolerance, target.integrator.absolute_tolerance = 1e-11, 1e-30
    target.integrator.maximum_num_steps = 10**6
    target.timeCourseSelections = [f"[{name}]" for name in run.species]
    mapped = result.to_original(np.array(target.simulate(times=run.times.tolist())))
    assert np.all(np.abs(mapped - run.original) <= 1e-6 * np.abs(run.original).max(axis=0))
    check_round_trip(result, tmp_path)


@each_row(FINDS)
def test_the_conclusions_of_a_find_hold(row, read):
    model = read(row["id"])
    result = sbml_dot.convert(model, simulate=False)
    state = result.steady_state
    assert state.verdict == {"yes": "unique", "no": "none"}[row["positive_kernel"]]
    if state.verdict == "unique" and "no positive states" not in state.message:
        assert min(state.values.values()) > 0
        theirs = derivatives(roadrunner.RoadRunner(runnable_sbml(model)), model, state.values)
        assert all(
            abs(theirs[k]) <= 1e-9 * np.abs(terms).sum() for k, terms in terms_at(model.system, state.values).items()
        )
        for law in conservation_laws(model.species, model.system.columns.values()):
            parts = [
                float(law.get(v.id, 0)) * x for v in model.variables for x in (state.values[v.id], -float(v.initial))
            ]
            assert abs(sum(parts)) <= 1e-9 * np.abs(parts).sum()
    draw = random.Random(0)
    for _ in range(3 * result.all_rates):
        factors = ((flux, Fraction(draw.randint(1, 999), 100)) for flux in model.kinetics.fluxes)
        fluxes = (Flux(f.origin, f.source, {k: v * factor for k, v in f.change.items()}) for f, factor in factors)
        other = model_of(System.from_fluxes(model.species, fluxes), model.kinetics.complexes)
        assert sbml_dot.convert(other, simulate=False).steady_state.verdict == state.verdict
        assert sbml_dot.convert(other, simulate=False).status == "found"


@each_row(reference_rows("non-kinetic"))
def test_polynomials_that_are_not_mass_action_are_read_right(row, read):
    model = read(row["id"])
    assert model.obstacles[0].code == "non-kinetic"
    check_right_hand_side(model)


def test_the_oregonator_is_unique_and_never_stable(read):
    result = sbml_dot.convert(read("BIOMD0000000040"))
    assert result.steady_state.verdict == "unique"
    assert "stable" not in str(result) + result.to_json()


@pytest.mark.parametrize("number", [305, 676, 830])
def test_dropping_outputs_gives_a_target(number, read):
    model = read(f"BIOMD{number:010d}")
    assert "--drop-outputs" in str(sbml_dot.convert(model, max_degree=0))
    assert sbml_dot.convert(model, drop_outputs=True, max_degree=0).simulation.verdict == "match"


def test_the_archive_in_one_batch(biomodels, tmp_path):
    """Every eighth entry and the error pages, or with SBML_DOT_WHOLE_CORPUS=1 the archive itself."""
    is_whole = os.environ.get("SBML_DOT_WHOLE_CORPUS")
    rows = {row["id"]: row for row in reference_rows()[:: 1 if is_whole else 8] + reference_rows("unreadable")}
    paths = Path(FOLDER, "biomodels.tar.xz") if is_whole else [biomodels / f"{name}.xml" for name in rows]
    records = sbml_dot.batch(paths, tmp_path)
    assert len(records) == len(rows)
    for record in records:
        check_record(record)
        row = rows[Path(record.source).stem]
        expected = {"mass-action": "found" if row["wider"] == "found" else "none", "unreadable": "error"}
        assert record.status == expected.get(row["kind"], "unsupported")
    assert Counter(record.status for record in records).keys() == {"found", "none", "unsupported", "error"}

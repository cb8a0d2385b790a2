import mip
import pytest

import sbml_dot
from tests.networks import model_of, small_system
from tests.search.test_strategy import convert

PUBLISHED = {"formulation": "published", "complexes": "sources"}


@pytest.mark.parametrize("example", ["example:johnston-1", "example:johnston-2"])
def test_finds_both_examples_on_their_sources(example):
    result = sbml_dot.convert(example, **PUBLISHED)
    assert (result.status, result.deficiency, result.simulation.verdict) == ("found", 1, "match")


@pytest.mark.parametrize(
    ("example", "options"),
    [
        ("johnston-1", {"equivalent": True}),
        ("johnston-1", {"weakly_reversible": True}),
        ("johnston-1", {"scale": {"X1": 2}}),
        ("schloegl", {"target": "boros"}),
        ("binding", {"target": "deficiency-zero"}),
        ("enzyme", {"complexes": "model", "epsilon": 0.01}),
    ],
)
def test_takes_every_target_and_option(example, options):
    assert convert(f"example:{example}", **PUBLISHED | options).status == "found"


def test_infeasible_is_undecided_because_it_depends_on_epsilon():
    model = "A -> B; 1e4*A - B"
    refused = convert(model, **PUBLISHED)
    assert (refused.status, refused.reason.code, refused.any_complexes) == ("undecided", "infeasible", None)
    assert convert(model, **PUBLISHED, epsilon=1e-3).status == "found"


def test_what_it_finds_the_exact_search_finds():
    found = 0
    for seed in range(30):
        system, sinks = small_system(seed)
        shared = {"complexes": "sources", "add_complex": [str(y) for y in sinks[: max(0, 5 - len(system.columns))]]}
        published = convert(model_of(system), formulation="published", epsilon=0.03, seed=seed, time_limit=3, **shared)
        assert published.status in ("found", "undecided")
        if published.status == "found":
            assert convert(model_of(system), **shared).deficiency <= published.deficiency
            found += 1
    assert found >= 10


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_exported_milp_loads_and_solves(suffix, tmp_path):
    path = tmp_path / f"milp{suffix}"
    convert("example:johnston-1").write_milp(path)
    assert "complex 2: 3 X1" in path.read_text()
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    model.read(str(path))
    assert (model.optimize(), model.objective_value) == (mip.OptimizationStatus.OPTIMAL, pytest.approx(-1))


def test_the_time_limit_stops_cbc():
    eleven = [str(y) for y in sbml_dot.read("example:johnston-2").kinetics.complexes]
    result = convert("example:johnston-2", **PUBLISHED, add_complex=eleven, time_limit=0.15)
    assert (result.status, result.reason.code) == ("undecided", "time-limit")

"""Claims about random models with rules, initial assignments, held and dropped species, and several volumes."""

import random
from collections import Counter
from fractions import Fraction

import pytest
import roadrunner

import sbml_dot
from sbml_dot.api import parameters
from sbml_dot.counting.states import census
from sbml_dot.io.sbml.building import runnable_sbml
from sbml_dot.runtime import clock
from tests.random_models import random_model, random_value
from tests.written import selections


def read(made, values=None):
    return sbml_dot.read(made.text, drop_outputs=made.drop_outputs, set=values or {})


def counted(model, region="positive"):
    with clock.limit(2):
        return census(model.field, region=region)


def test_a_claim_for_all_parameters_survives_new_values(seeds=range(30)):
    reached = Counter()
    for seed in seeds:
        made, draw = random_model(seed, mass_action=seed % 2 == 1), random.Random(seed)
        model = read(made)
        general = parameters.all_parameters(model)
        if not general.method:
            continue
        assert not set(general.fixed) & set(general.varying)
        for _ in range(2):
            # What the claim does not hold fixed may change, whether or not it is listed as varying.
            values = {x: random_value(draw) ** draw.choice([1, -1, 2]) for x in made.values if x not in general.fixed}
            found = parameters.without_negative_species(counted(read(made, values)))
            assert not found.families, seed
            assert found.at_least <= (general.verdict == "at-most-one"), seed
            reached.update([general.verdict, *["computed"] * bool(model.frozen), *["rule"] * bool(general.nonnegative)])
    assert min(reached[kind] for kind in ("at-most-one", "computed", "rule")) >= 4, reached


def test_a_witness_survives_set_and_breaks_no_formula(monkeypatch, seeds=(7, 21, 27, 28, 49)):
    monkeypatch.setattr(parameters, "_is_found_unaided", lambda *_: True)
    reached = 0
    for seed in seeds:
        made = random_model(seed)
        with clock.limit(3):
            general = parameters.all_parameters(read(made), search=True)
        if general.verdict == "several":
            assert general.set.keys() <= made.values.keys(), seed
            assert parameters.without_negative_species(counted(read(made, general.set))).has_several, seed
            reached += 1
    assert reached >= len(seeds) - 1


def rest_of(model):
    """Where libRoadRunner comes to rest with no species below zero, if it does."""
    runner = roadrunner.RoadRunner(runnable_sbml(model))
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-10, 1e-14
    try:
        _, before, after = runner.simulate(times=[0, 5000, 10000], selections=selections(model))
    except RuntimeError:
        return None
    at_rest = after == pytest.approx(before, rel=1e-7, abs=1e-11) and min(after) > -1e-11
    return dict(zip(model.species, after, strict=True)) if at_rest else None


def test_where_libroadrunner_rests_is_counted(seeds=range(16)):
    reached = 0
    for seed in seeds:
        model = read(random_model(seed))
        if (end := rest_of(model)) and (found := counted(model, "nonnegative")).settled and not found.families:
            assert any(dict(state.values) == pytest.approx(end, rel=1e-5, abs=1e-9) for state in found.states), seed
            reached += 1
    assert reached >= len(seeds) // 2


def test_a_witness_shows_old_and_new():
    gene = "=> X; b + V*X^2/(1 + X^2); X => ; X; V = kcat*E; E => ; 0*E; b = 0.1; kcat = 1; E = 1; X = 0"
    result = sbml_dot.steady_states(gene, region="positive", search_parameters=True)
    general = result.all_parameters
    assert "V" not in general.set
    assert general.before == {name: Fraction(1, 10 if name == "b" else 1) for name in general.set}
    assert " 1 → " in str(result) or " 0.1 → " in str(result)

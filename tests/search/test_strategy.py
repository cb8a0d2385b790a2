import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest

import sbml_dot
from sbml_dot.crn.complexes import Complex
from sbml_dot.crn.structure import structure_of
from sbml_dot.crn.system import System
from sbml_dot.errors import TimeLimitError
from sbml_dot.search import signs
from tests.networks import model_of, planted, random_network, rescaled, small_system
from tests.search.brute_force import GOALS, least_deficiencies


def convert(source, **options):
    return sbml_dot.convert(source, simulate=False, **options)


def tangled_systems(count):
    """Systems with enough terms that many have no target."""
    for seed in range(count):
        draw, species = random.Random(seed), 2 + (seed % 4 > 0)
        yield System.from_network(random_network(draw, species, species + draw.randint(3, 6)))


def grid(system, counts, degree):
    listed = (n for n in product(counts, repeat=len(system.species)) if sum(n) <= degree)
    return [Complex(zip(system.species, n, strict=True)) for n in listed]


def on_exactly(system, sinks, **options):
    return convert(model_of(system), complexes="sources", add_complex=[str(y) for y in sinks], **options)


@pytest.mark.parametrize("first", [0, 50, 100])
def test_agrees_with_brute_force(first):
    reached = Counter()
    for seed in range(first, first + 50):
        system, sinks = small_system(seed)
        for equivalent in (False, True):
            least = least_deficiencies(system, sinks, equivalent)
            for target, strong in GOALS:
                result = on_exactly(system, sinks, target=target, weakly_reversible=strong, equivalent=equivalent)
                expected = least.get((target, strong))
                assert (result.status, result.deficiency) == ("none" if expected is None else "found", expected), seed
                reached[expected] += 1
    assert min(reached[None], reached[0], reached[1]) >= 20


def test_tier_four_is_every_complex_up_to_the_degree():
    reached = Counter()
    for system in [*tangled_systems(30), *(small_system(seed)[0] for seed in range(80))]:
        result = convert(model_of(system), max_degree=3, equivalent=True)
        if result.tier == 4:
            every = [*grid(system, range(4), 3), *system.canonical_network().complexes]
            assert result.status == on_exactly(system, every, equivalent=True).status
            reached[result.status] += 1
    assert min(reached["found"], reached["none"]) >= 3


def test_a_none_for_any_complexes_survives_a_fine_grid_of_them():
    reached = Counter()
    for system in tangled_systems(160):
        for target in ("deficiency-one", "boros"):
            result = convert(model_of(system), complexes="sources", target=target)
            if result.any_complexes and reached[result.reason.code] < 12:
                complexes = grid(system, [0, Fraction(1, 2), 1, Fraction(3, 2), 2, 3], 9)
                assert len(complexes) >= 36
                assert on_exactly(system, complexes, target=target).status == "none"
                reached[result.reason.code] += 1
    assert reached["no-class"] == reached["too-many-relations"] == 12
    assert min(reached["no-scale"], reached["conservation"]) >= 2


@pytest.mark.parametrize("seed", range(100))
@pytest.mark.parametrize("decades", [0, 12])
def test_recovers_a_planted_network(seed, decades):
    network, system = planted(seed, decades)
    result = convert(model_of(system, network.complexes), complexes="model")
    assert result.status == "found"
    assert result.deficiency <= structure_of(network).deficiency


@pytest.mark.parametrize("seed", range(60))
def test_names_order_and_units_do_not_change_the_verdict(seed):
    draw = random.Random(seed)
    system = System.from_network(random_network(draw, draw.randint(2, 4), draw.randint(3, 7)))
    count = len(system.species)
    names = dict(zip(system.species, draw.sample(["z", "Y", "x_1", "a"], count), strict=True))
    columns = draw.sample(list(system.columns.items()), len(system.columns))
    renamed = System(
        tuple(draw.sample(list(names.values()), count)),
        {Complex({names[k]: n for k, n in y.terms}): {names[k]: v for k, v in m.items()} for y, m in columns},
    )
    units = {name: Fraction(draw.randint(1, 99)) * Fraction(10) ** draw.randint(-9, 9) for name in renamed.species}
    before, after = (convert(model_of(each)) for each in (system, rescaled(renamed, units, speed=3600)))
    assert (before.status, before.any_complexes) == (after.status, after.any_complexes)
    assert (before.deficiency, before.steady_state.verdict) == (after.deficiency, after.steady_state.verdict)


def test_example_1_is_the_papers_network_at_c_1():
    for options in ({"equivalent": True}, {}):
        result = convert("example:johnston-1", **options)
        assert set(result.scale.values()) == {1}
        assert {str(reaction): reaction.rate for reaction in result.reactions} == dict.fromkeys(
            ["0 -> 3 X1", "3 X1 -> 3 X2", "3 X2 -> 0", "X1 + X2 -> 3 X1", "X1 + X2 -> 3 X2"], 1
        )


def test_example_1_is_weakly_reversible_only_with_c_free():
    assert convert("example:johnston-1", weakly_reversible=True).structure.weakly_reversible
    refused = convert("example:johnston-1", weakly_reversible=True, equivalent=True)
    assert (refused.status, refused.any_complexes) == ("none", True)
    assert "leave out --equivalent" in refused.hints[0]


def test_example_2_needs_c_free():
    assert convert("example:johnston-2").status == "found"
    assert convert("example:johnston-2", equivalent=True).status == "none"


def test_example_2_has_an_equivalent_boros_target_only_with_a_new_sink():
    options = {"target": "boros", "equivalent": True}
    own = convert("example:johnston-2", complexes="model", **options)
    assert (own.status, own.any_complexes) == ("none", False)
    wider = convert("example:johnston-2", **options)
    assert (wider.status, wider.tier, len(wider.added_complexes)) == ("found", 4, 1)


def test_scale_fixes_the_chosen_entries():
    result = convert("example:johnston-1", scale={"X1": 1, "X2": "14/3"})
    assert result.scale == {"X1": 1, "X2": Fraction(14, 3)}
    assert convert("example:johnston-2", scale={"x3": 7}).scale["x3"] == 7
    assert convert("example:johnston-2", scale={"x1": 1, "x2": 1, "x3": 1}).status == "none"


def test_own_network_comes_back_as_it_is():
    result = convert("A -> B; 2*A; B -> A; 3*B; B -> C; 5*B; A -> C; 7*A")
    assert result.own_network
    assert set(result.scale.values()) == {1}
    assert {str(r): r.rate for r in result.reactions} == {"A -> B": 2, "B -> A": 3, "B -> C": 5, "A -> C": 7}


def test_own_network_gives_way_to_less_deficiency():
    # The reactions at A cancel, and only add a complex.
    result = convert("-> A; 1; A -> 2 A; A; A -> ; A; 2 A -> A; A^2")
    assert (result.own_network, result.own_structure.deficiency, result.deficiency) == (False, 1, 0)


def test_each_tier_is_searched_only_when_asked_for():
    model = "A -> B; A; A -> C; A; A -> ; A"
    statuses = [convert(model, **options).status for options in ({"complexes": "model"}, {"max_degree": 1}, {})]
    assert statuses == ["none", "none", "found"]
    added = convert(model, complexes="sources", add_complex=["5 B + C"])
    assert added.added_complexes == (Complex({"B": 5, "C": 1}),)


def test_time_that_ends_in_tier_four_leaves_a_none_for_the_rest(monkeypatch):
    def too_slow(*_):
        raise TimeLimitError("the time limit ended")

    monkeypatch.setattr(signs, "up_to_degree", too_slow)
    result = convert("A -> B; A; A -> C; A")
    assert (result.status, result.tier, result.any_complexes) == ("none", 3, False)
    assert "time limit" in result.reason.message
    assert "degree" not in result.reason.message

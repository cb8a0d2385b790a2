import random

import pytest

import sbml_dot
from tests.networks import planted, spoiled, with_constants
from tests.parametric import JOHNSTON_2
from tests.records import check_record

# Four terms in one direction, whatever the constants are.
HEAVY = "-> A; a; A -> ; b*A; 2 A -> 3 A; c*A^2; 3 A -> 2 A; d*A^3; a = 1; b = 2; c = 3; d = 4"


def search(source, **options):
    return sbml_dot.convert(source, search_parameters=True, simulate=False, **options)


def test_the_nearest_constants_are_shown_and_give_a_target():
    result = search(JOHNSTON_2, equivalent=True)
    other = result.other_rates
    assert (result.status, result.any_rates, other.verdict, len(other.set)) == ("none", False, "found", 1)
    ((name, value),) = other.set.items()
    assert 1 / 2 < value / other.before[name] < 2
    assert sbml_dot.convert(result.model, set=other.set, equivalent=True, simulate=False).status == "found"
    assert f"{other.before[name]} → " in str(result)
    assert f"--set {name}=" in str(result)
    check_record(result.to_record())


def test_every_none_says_whether_it_holds_for_all_rate_constants():
    always, here = sbml_dot.convert(HEAVY), sbml_dot.convert(JOHNSTON_2, equivalent=True)
    assert (always.any_rates, here.any_rates, always.other_rates) == (True, False, None)
    assert "It holds for all positive rate constants." in always.reason.message
    assert "given rate constants only" in here.reason.message
    assert "--search-parameters" in str(here)
    assert search(HEAVY).other_rates.verdict == "none"


@pytest.mark.parametrize(
    ("source", "verdict", "changed"),
    [
        # A column that can vanish, at a value that a formula computes.
        (f"{HEAVY}; A -> 2 A; e*A; e = 2*f; f = 5", "found", {"b", "f"}),
        # The same, through a constant that is zero now.
        (f"{HEAVY}; A -> 2 A; z*A; z = 0", "found", {"b", "z"}),
        (f"{HEAVY}; 4 A -> 3 A; z*A^4; z = 0", "none", set()),
        # One constant in both terms, which then cannot cancel.
        (f"{HEAVY}; A -> 3 A; b*A", "none", set()),
        ("dx/dt = 1 - 2 x + 3 x^2 - 4 x^3", "none", set()),
        ("-> A; 1; A -> ; 2*A; A -> 2 A; A; 2 A -> 3 A; A^2; 3 A -> 2 A; A^3", "open", set()),
    ],
)
def test_each_way_in_which_other_constants_could_help(source, verdict, changed):
    other = search(source).other_rates
    assert other.verdict == verdict
    assert {*(other.set or ())} <= changed


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_spoiled_constants_are_found_again(seed):
    assert search(spoiled(seed)).other_rates.verdict == "found"


GOALS = [{}, {"target": "boros"}, {"weakly_reversible": True}, {"equivalent": True}]


def test_no_none_is_proved_where_some_constants_give_a_target():
    verdicts = []
    for seed in range(70):
        draw, system = random.Random(seed), planted(seed)[1]
        options = GOALS[seed % len(GOALS)]
        if len(system.species) > 3:
            continue
        if sbml_dot.convert(source := with_constants(system), simulate=False, **options).status == "found":
            values = {f"k{n}": draw.randint(1, 9) for n in range(source.count("=>"))}
            result = search(source, set=values, **options)
            verdicts += [result.other_rates.verdict] if result.status == "none" else []
    assert verdicts.count("found") >= 5
    assert "none" not in verdicts


def test_a_species_whose_terms_can_cancel_leaves_no_proof():
    source = (
        f"{HEAVY.replace('3 A -> 2 A; d*A^3', '2 A -> A; d*A^2*B')}; B -> 2 B; p*B; B -> ; q*B; p = 1; q = 2; B = 1"
    )
    assert sbml_dot.convert(source, set={"p": 2}, simulate=False).status == "found"
    assert search(source).other_rates.verdict != "none"


def test_a_none_claims_no_more_than_it_covers():
    few = search("A -> B; k*A; k = 1", complexes="sources").other_rates
    assert "no positive rate constants give a target on the complexes searched." in few.message
    tied = search(f"{HEAVY}; A -> 2 A; e*A; e = 2*b")
    assert all(
        "constants that keep the model's formula for e" in each.message for each in (tied.reason, tied.other_rates)
    )
    # Any positive q gives a target.
    hidden = search("A -> B; A; B -> A; q*B; q = 2*B; B = 0", weakly_reversible=True)
    assert (hidden.any_rates, hidden.other_rates.verdict) == (False, "open")


def test_no_first_value_and_no_needless_zero_is_changed():
    assert search(f"{HEAVY}; A -> 2 A; e*A; e = 2*A; A = 3").other_rates.set == {"b": 6}
    source = "A -> B; A; B -> A; q*B; A -> B; z*A; q = 0; z = 0"
    assert search(source, weakly_reversible=True).other_rates.set == {"q": 1}

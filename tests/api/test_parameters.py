import random
from fractions import Fraction
from functools import partial

import pytest

import sbml_dot
from benchmarks.switches import SWITCHES, cycle, mass_action
from sbml_dot.api import parameters
from sbml_dot.api.parameters import all_parameters
from sbml_dot.counting.multistationarity import witnesses
from sbml_dot.counting.states import census
from sbml_dot.runtime import clock


@pytest.fixture
def first_witness(monkeypatch):
    monkeypatch.setattr(witnesses, "_RIVALS", 1)
    monkeypatch.setattr(parameters, "_is_found_unaided", lambda *_: True)


def verdict_of(source, **options):
    return all_parameters(sbml_dot.read(source), **options)


@pytest.mark.parametrize(
    ("source", "verdict"),
    [
        (mass_action(cycle("E", "F", "S0", "S1")), "at-most-one"),
        ("A => B; k*A; k = 1; A = 1; B = 0", "none"),
        ("A => B; k*A; B => A; j*B", "at-most-one"),
        ("=> x; V*(1 - x)/(K + 1 - x); x => ; W*x/(J + x); V = 1; W = 2; K = 0.1; J = 0.1; x = 0", "at-most-one"),
        # These have no state, and at most one, at their own values only.
        ("dx/dt = a x - b x + 1; a = 2; b = 1", "at-most-one"),
        ("dx/dt = 1 - x - a x^2 + b x^2; a = 2; b = 1", "open"),
        # There is none on this side of the pole, and one beyond it, where K = 0.1 would put the initial state.
        ("dx/dt = 1 + 1/(K - x); K = 2; x(0) = 1", "at-most-one"),
        ("dx/dt = 1 + x + a/(K - x) - b/(K - x)^3 * x; K = 2; a = 1; b = 1; x(0) = 1", "open"),
        # With no initial value, neither side of the pole is chosen, and each has a state.
        ("dx/dt = 1 - a/(K - x)^2; K = 2; a = 1", "open"),
        # The only steady state is where the root vanishes.
        ("dx/dt = (K - x)^0.5; K = 2; x(0) = 1", "open"),
        # There is no symbolic form.
        ("dx/dt = sin(x)", "open"),
    ],
)
def test_verdicts(source, verdict):
    assert verdict_of(source).verdict == verdict


def test_what_may_vary_is_listed():
    general = verdict_of("=> x; a*exp(-E)/(1 + x^n) + zero*x^2; x => ; d*x; a = 1; E = 2; n = 2; zero = 0; d = 1")
    assert (general.verdict, general.method) == ("at-most-one", "two-states")
    assert sorted(general.varying) == ["E", "a", "d"]


def test_a_search_that_cannot_be_made_says_so():
    result = sbml_dot.steady_states("dx/dt = a exp(-x) - x; a = 1", region="positive", search_parameters=True)
    assert "No values were tried" in result.to_record()["all_parameters"]["message"]


def test_states_on_both_sides_of_a_pole_are_named():
    assert verdict_of("dx/dt = 1 + 1/(K - x); K = 2; x(0) = 1").signed == ()
    assert len(verdict_of("dx/dt = 1 - a/(K - x)^2; K = 2; a = 1; x(0) = 1").signed) == 1


def test_the_theorem_serves_where_z3_gives_up(monkeypatch):
    monkeypatch.setattr(parameters, "_QUICK_EFFORT", 1)
    general = verdict_of(mass_action("A + B <-> C <-> D + E <-> A + B; 2 A <-> F"))
    assert (general.verdict, general.method) == ("at-most-one", "deficiency-one")


def random_model(rng):
    names = ["A", "B", "C"][: rng.randint(1, 3)]
    lines = []
    for r in range(rng.randint(2, 3 + len(names))):
        left, right = (rng.choices(names, k=rng.randint(0, 2)) for _ in range(2))
        x = rng.choice(names)
        factor = rng.choice(["", "", "", f"/(K + {x})", f"*{x}^2/(K + {x}^2)", f"/(1 + {x}^2.5)", f"*(K - {x})"])
        law = "*".join([f"k{rng.choice([r, r, 0])}", *left]) + factor
        lines.append(f"{' + '.join(left)} => {' + '.join(right or ([] if left else [x]))}; {law}; k{r} = 1")
    return "\n".join([*lines, "K = 1", *(f"{name} = 1" for name in names)])


def test_counts_at_random_values_agree_with_each_proof():
    rng = random.Random(0)
    checked = {"none": 0, "at-most-one": 0}
    for _ in range(90):
        model = sbml_dot.read(text := random_model(rng))
        general = all_parameters(model)
        for _ in range({"none": 1, "at-most-one": 3}.get(general.verdict, 0)):
            values = {key: Fraction(rng.randint(1, 999), 100) for key in (*general.varying, *model.species)}
            counted = census(sbml_dot.read(model, set=values).field)
            assert not counted.families and counted.at_least <= (general.verdict == "at-most-one"), (text, values)
            checked[general.verdict] += 1
    assert min(checked.values()) >= 30, checked


def assert_witness(source):
    general = verdict_of(source, search=True)
    assert (general.verdict, general.searched) == ("several", True)
    assert len(general.states) >= 2
    assert census(sbml_dot.read(source, set=general.set).field).at_least >= 2
    return general.set


@pytest.mark.parametrize(
    "name", ["Schlögl", "Edelstein", "dual phosphorylation", "hybrid histidine kinase", "toggle", "mutual inhibition"]
)
def test_a_witness_repeats(name, first_witness):
    assert census(sbml_dot.read(SWITCHES[name]).field).at_most == 1
    assert 1 <= len(assert_witness(SWITCHES[name])) <= 5


def test_a_witness_for_biomd28(biomodels, first_witness):
    assert_witness(biomodels / "BIOMD0000000028.xml")


def test_a_witness_is_short_and_near():
    ((name, value),) = assert_witness(SWITCHES["ring of four repressors"]).items()
    assert name == "a" and value in (3, 4, 5)


@pytest.mark.parametrize(
    "source",
    [
        # A negative parameter keeps its sign.
        "dx/dt = 6 + a x + 6 x^2 - x^3; a = -30; x(0) = 1",
        # The parameter within exp stays, and the one that has no value gets one.
        "dx/dt = exp(-E) - E x + b x^2 - x^3; E = 3; x(0) = 1",
    ],
)
def test_kinds_of_parameter(source, first_witness):
    assert "E" not in assert_witness(source)


def test_a_witness_sets_nothing_that_a_formula_gives(first_witness):
    # The total follows the constants.
    source = mass_action("A <-> 2 A; A + B <-> C <-> B").replace("B = 1", "B = k2*k3").replace("C = 1", "C = k1*k4")
    assert not {"B", "C"} & set(assert_witness(source))


def test_a_proposal_without_two_roots_is_no_witness(monkeypatch):
    wrong = witnesses.Proposal({"k1": Fraction(2)}, ({"X": 1.0}, {"X": 3.0}), 0.0)
    monkeypatch.setattr(parameters, "proposals", lambda *_, **__: iter([wrong]))
    general = verdict_of(SWITCHES["Schlögl"], search=True)
    assert (general.verdict, general.searched, general.stop) == ("open", True, None)


def test_states_that_are_hard_to_find_get_a_start_beside_them(first_witness, monkeypatch):
    monkeypatch.setattr(parameters, "_is_found_unaided", lambda system, _: system.start["X"] != 1)
    assert "X" in assert_witness(SWITCHES["Schlögl"])


def test_finding_nothing_leaves_it_open(monkeypatch):
    monkeypatch.setattr(parameters, "proposals", partial(witnesses.proposals, starts=6))
    general = verdict_of("dx/dt = 1 - a x + x^2 - x^3; a = 3; x(0) = 1", search=True)
    assert (general.verdict, general.searched, general.set) == ("open", True, {})


@pytest.mark.parametrize(("error", "stop"), [(KeyboardInterrupt, "interrupted"), (None, "time-limit")])
def test_an_early_end_leaves_it_open(error, stop):
    model = sbml_dot.read(SWITCHES["Schlögl"])

    def watch(phase):
        if error and phase.startswith("searching for values"):
            raise error

    with clock.watched(watch), clock.limit(60 if error else 0):
        general = all_parameters(model, search=True)
    assert (general.verdict, general.stop) == ("open", stop)

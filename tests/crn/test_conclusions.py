import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.crn.balance import conservation_laws
from tests.networks import model_of, planted, random_network


def convert(source, **options):
    return sbml_dot.convert(source, simulate=False, **options)


def as_model(network):
    return sbml_dot.from_reactions([(r.reactants, r.products, r.rate) for r in network.reactions])


@pytest.mark.parametrize("decades", [0, 12])
def test_a_steady_state_balances_in_its_class_and_a_witness_falls(decades):
    reached = Counter()
    for seed in range(150):
        network, system = planted(seed, decades)
        draw = random.Random(seed)
        initial = {name: Fraction(10) ** draw.randint(-decades // 2, decades // 2) for name in system.species}
        state = convert(model_of(system, network.complexes, initial), complexes="model").steady_state
        reached[state.verdict] += 1
        if state.verdict == "none":
            rates = [sum(state.witness.get(name, 0) * v for name, v in m.items()) for m in system.columns.values()]
            assert max(rates) <= 0 > min(rates), seed
            continue
        x = {name: Fraction(value) for name, value in state.values.items()}
        assert min(x.values()) > 0
        sums = [[v * y.monomial(x) for y, v in terms.items()] for terms in system.equations().values()]
        assert len(state.totals) == len(conservation_laws(system.species, system.columns.values()))
        sums += [[*(w * x[name] for name, w in total.weights.items()), -total.value] for total in state.totals]
        assert all(abs(sum(terms)) <= 1e-9 * sum(map(abs, terms)) for terms in sums), seed
        reached["totals"] += bool(state.totals)
    assert min(reached["none"], reached["unique"], reached["totals"]) >= 15


def test_a_steady_state_with_a_closed_form():
    state = convert("A -> B; 3*A - B; A = 8; B = 0").steady_state
    assert (state.verdict, state.stability) == ("unique", "local")
    assert state.values == pytest.approx({"A": 2, "B": 6}, rel=1e-12)


def test_a_tiny_total_is_kept_beside_a_large_one():
    values = convert("E + S -> C; 1e9*E*S - C; E = 1e-15; S = 1e3; C = 0").steady_state.values
    assert values["E"] + values["C"] == pytest.approx(1e-15, rel=1e-10, abs=0)


def test_a_class_without_positive_states_gets_no_values():
    state = convert("A + B -> C; A*B - C; A = 1; B = 0; C = 0").steady_state
    assert (state.verdict, state.values) == ("unique", None)
    assert "no positive states" in state.message


def test_a_target_without_balance_claims_no_steady_state():
    result = convert("example:enzyme")
    assert (result.status, result.steady_state.verdict, result.steady_state.witness) == ("found", "none", {"P": -1})
    assert "exactly one" not in str(result)


def test_an_oscillator_is_unique_and_never_stable():
    result = convert("example:brusselator")
    assert (result.steady_state.verdict, result.steady_state.stability) == ("unique", "unknown")
    assert "stable" not in (str(result) + result.to_json() + result.to_sbml()).lower()


EDELSTEIN = "A -> 2 A; 8.5*A - A^2; A + B -> C; A*B - C; C -> B; C - 0.2*B"


@pytest.mark.parametrize("model", ["example:schloegl", EDELSTEIN])
@pytest.mark.parametrize("target", ["deficiency-one", "boros", "deficiency-zero"])
def test_a_bistable_network_is_never_unique(model, target):
    assert convert(model, target=target).steady_state.verdict == "unknown"
    assert sbml_dot.analyze(model).steady_state.verdict == "unknown"


def test_a_boros_target_gives_the_weaker_statement():
    result = convert("example:schloegl", target="boros")
    assert (result.status, result.steady_state.theorem) == ("found", "Boros's theorem")


def test_what_holds_for_all_rates_holds_for_random_ones():
    reached = Counter()
    for seed in range(120):
        draw = random.Random(seed)
        network = random_network(draw, draw.randint(1, 3), draw.randint(2, 5))
        first = convert(as_model(network), max_degree=3)
        assert first.status == "found" or not first.all_rates
        for _ in range(3 * first.all_rates):
            rates = (Fraction(draw.randint(1, 99)) * Fraction(10) ** draw.randint(-3, 3) for _ in network.reactions)
            reactions = tuple(replace(r, rate=k) for r, k in zip(network.reactions, rates, strict=True))
            again = convert(as_model(replace(network, reactions=reactions)), max_degree=3)
            assert (again.status, again.steady_state.verdict) == ("found", first.steady_state.verdict), seed
        reached[first.steady_state.verdict] += first.all_rates
    assert min(reached["none"], reached["unique"]) >= 20


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("example:johnston-1", True),
        ("example:binding", True),
        # With k = 1 the second reaction would give a second terminal class.
        ("A -> B; A; A -> C; k*A; k = 0", False),
        # The target stays, but a steady state needs birth to outrun death.
        ("X -> 2 X; 2*X; X -> ; X; 2 X -> X; X^2", False),
        ("X -> 2 X; (b - d)*X; 2 X -> X; X^2; b = 2; d = 1", False),
    ],
)
def test_all_rates(model, expected):
    result = convert(model)
    assert (result.status, result.all_rates) == ("found", expected)


@pytest.mark.parametrize("steps", [20, 150])
def test_a_long_chain_whose_totals_are_nearly_dependent(steps):
    draw = random.Random(0)
    pairs = [(f"A{i} + B", f"A{i + 1}") for i in range(steps)]
    reactions = [(a, b, draw.uniform(0.1, 2.5)) for pair in pairs for a, b in (pair, pair[::-1])]
    initial = dict.fromkeys(["B", *(f"A{i}" for i in range(steps + 1))], 1)
    values = convert(sbml_dot.from_reactions(reactions, initial)).steady_state.values
    assert sum(values[f"A{i}"] for i in range(steps + 1)) == pytest.approx(steps + 1, rel=1e-9)
    assert values["B"] + sum(i * values[f"A{i}"] for i in range(steps + 1)) == pytest.approx(1 + sum(range(steps + 1)))

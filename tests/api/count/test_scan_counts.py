import random
import re

import pytest

import sbml_dot
from sbml_dot.api.count import scan_counts
from tests.api.count.test_scanning import scan
from tests.random_models import random_model

FROZEN = """Vmax = kcat*E; E = Etot; => S; v; S => ; Vmax*S/(K + S); E => ; kd*E
    kcat = 0.5; Etot = 1; v = 1; K = 1; kd = 0; S = 0"""


def assert_as_fresh(model, span, points, **options):
    """Return how many states were compared."""
    read, states = sbml_dot.read(model), 0
    found = sbml_dot.steady_states(read, scan=span, points=points, region="positive", simulate=False, **options).scan
    for point in found.points:
        fresh = sbml_dot.steady_states(read, set={span[0]: point.value}, region="positive", **options)
        assert (point.at_least, point.at_most) == (fresh.at_least, fresh.at_most), (model, span, point.value)
        for state, other in zip(point.states, fresh.states, strict=True):
            assert (state.values, state.stability) == (pytest.approx(other.values, rel=1e-12), other.stability)
            states += 1
    return states


@pytest.mark.parametrize(
    ("model", "span", "counts"),
    [
        # Each proof for all parameters is false at some of the scanned values: past zero, or for another exponent.
        ("dx/dt = 2 - 3 x - k x^2; k = 1", "k=-1:1", [2, 1, 1]),
        ("dx/dt = 1 + k x; k = 1", "k=-1:1", [1, 0, 0]),
        ("dx/dt = 0.05 + 3 x^n/(1 + x^n) - x; n = 1", "n=1:5", [1, 3, 3]),
        ("=> A; 1; A => ; A; => B; 1 + j*B; A = 1; B = 1; j = 2 - A", "A=1:5", [0, 1, 1]),
        ("dx/dt = 1 + (2 - k) x; k = 1", "k=1:5", [0, 1, 1]),
        ("x' = 1 + x*sqrt(k^2)/k; k = 1", "k=-1:3", [1, 0, 0]),
    ],
)
def test_a_proof_for_all_parameters_is_used_only_where_it_holds(model, span, counts, monkeypatch):
    census = scan_counts.census

    def trusting(field, proofs=(), **options):
        found = census(field, **options)
        assert all(proof().at_most >= found.at_least for proof in proofs)
        return found

    monkeypatch.setattr(scan_counts, "census", trusting)
    monkeypatch.setattr(scan_counts.ModelCounts, "prepare", lambda _: None)
    points = scan(model, span, 3, region="positive").scan.points
    assert [(point.at_least, point.at_most) for point in points] == [(n, n) for n in counts]


def test_a_proof_for_all_parameters_serves_every_point(monkeypatch):
    bounds, census = [], scan_counts.census

    def spy(field, proofs, **options):
        bounds.append(proofs[0]())
        return census(field, proofs=proofs, **options)

    monkeypatch.setattr(scan_counts, "census", spy)
    monkeypatch.setattr(scan_counts.ModelCounts, "prepare", lambda _: None)
    scan("example:repressilator", "a=5:10", 3, region="nonnegative", simulate=False)
    assert {(bound.at_most, bound.methods) for bound in bounds} == {(1, ("two-states",))}


@pytest.mark.parametrize(
    ("model", "name"),
    [
        ("dx/dt = 0.05 + k x^2/(1 + x^2) - x; k = 3", "k"),
        ("dx/dt = 0.01 + 3 x^2.5/(k^2.5 + x^2.5) - x; k = 3", "k"),
        ("=> A; 1/(k + b); A => ; exp(k)*A; k = 1; b = 2*k; A = 1", "k"),
        ("A + B -> C; A*B - C; A = 1; B = 2; C = 0", "A"),
        ("A => B; A*B; B => A; B; A = 1; B = 0.25", "A"),
        # At k = 2 these have a continuum, lose a variable, or gain a total.
        ("dx/dt = (k - 2) y + 1 - x y; dy/dt = 1 - x y; x(0) = 1; y(0) = 1; k = 3", "k"),
        ("dx/dt = (k - 2) (1 - x); dy/dt = x - y; x(0) = 3; k = 3", "k"),
        ("dx/dt = k y - x; dy/dt = x - 2 y; x(0) = 1; y(0) = 1; k = 3", "k"),
        ("dx/dt = 1 - x; dy/dt = (k - 2 x) y; y(0) = 1; k = 3", "k"),
        # At k = 2 the pole cancels.
        ("dx/dt = (k - x)^2/(2 - x) * (1 + x) + (k - x)^3/(2 - x); x(0) = 1; k = 3", "k"),
        ("dx/dt = (k - x) (2 k - 2 - x)/(2 - x); x(0) = 1; k = 3", "k"),
        ("dx/dt = max(k - x, 0) + abs(x - 1) - 1.5 x; k = 3", "k"),
        ("dx/dt = (k - 2) x^2 - x + 0.1; k = 3", "k"),
        # These move the sign of a denominator, another value, an exponent or a condition; or a total is not rational.
        ("dx/dt = 1/(k - x) - 1; x(0) = 2.5; k = 3", "k"),
        ("dx/dt = 1/(2.5 - x) - 1; x(0) = 1", "x"),
        ("A -> B; A - B; A = 1; B = 3*A", "A"),
        ("A -> B; A - B; A = k; B = 0; k = 1", "k"),
        ("=> A; A0; A => ; A; A = 1; A0 = A", "A"),
        ("=> A; 1; A => ; piecewise(A, k > 2, 2*A); A = 1; k = 3", "k"),
        ("dx/dt = 1 - ln(k) x; k = 3", "k"),
        ("A -> B; k*A - B; A = sqrt(2); B = 0; k = 1", "k"),
        ("dx/dt = 2 - x^k; k = 2", "k"),
        ("compartment k = 1; species A in k; substanceOnly species B in k; A -> B; A - B; A = 1; B = 1", "k"),
        # A schedule reads a first value; and one that decides a species' sign is a function of the id.
        ("E' = 1 - E; x' = k - 3 - x; V = 2*E; E = 1; k = 1; x = 1; at time > 5: k = V", "E"),
        ("E' = 1 - E; x' = k - 1 - x; E = 1; k = 1; x = 1; at time >= 0, t0=false: k = E", "E"),
        ("species L, C; L := 2 - C; => C; L*(3 - C) - C; C = ln(k) + 1; k = 1.5", "k"),
    ],
)
def test_what_is_proved_once_agrees_with_a_fresh_count_at_every_point(model, name):
    assert_as_fresh(model, (name, 0.5, 3.5), 3)


def test_a_scan_of_a_random_model_equals_a_fresh_count_at_every_point():
    states = 0
    for seed in range(24):
        model, draw = random_model(seed), random.Random(seed)
        # The ids that something is computed from are the ones that a shortcut could freeze.
        formulas = " ".join(line for line in model.text.splitlines() if "=>" not in line and " in " not in line)
        read = [name for name in model.values if re.search(rf"= [^=]*\b{name}\b(?! :?=)", formulas)]
        span = (draw.choice(read or sorted(model.values)), draw.choice([0, 0.5]), 3.5)
        states += assert_as_fresh(model.text, span, 3, drop_outputs=model.drop_outputs)
    assert states > 40


@pytest.mark.parametrize(
    ("model", "span", "options", "values"),
    [
        (FROZEN, "kcat=0.5:2", {}, [[], [], [2], [1]]),
        (
            "T = P + k; => X; T; X => P; X; k = 1; X = 0; P = 1/2",
            "k=1:4",
            {"drop_outputs": True},
            [[1.5], [2.5], [3.5], [4.5]],
        ),
    ],
)
def test_what_is_computed_at_the_start_moves_with_the_scan(model, span, options, values):
    points = scan(model, span, 4, **options).scan.points
    assert [[x for state in point.states for x in state.values.values()] for point in points] == values


def test_a_bound_is_not_kept_when_a_computed_value_changes_its_sign():
    model = """S = 1 - p; S0 = S; => S; p; S => ; S; => X; 1; X => ; X + 1e-9*S0*X^1.37*Y^0.31/(1+Y^1.7)
        => Y; 1 + X^0.73/(1 + X^0.73); Y => ; Y^1.13; p = 0.5; X = 1; Y = 1"""
    points = scan(model, "p=0.5:2", 2, region="positive").scan.points
    assert [(point.at_least, point.at_most) for point in points] == [(1, 1), (2, 2)]


def test_what_was_eliminated_for_positive_values_is_not_used_below_zero():
    assert [point.at_most for point in scan("dx/dt = 1 + k x; k = 1", "k=-1:1", 2).scan.points] == [1, 0]


def test_a_species_that_only_some_values_keep_nonnegative():
    model = "species L, C; L := 2 - C; => C; L*(3 - C) - C; C = 0.5"
    assert assert_as_fresh(model, ("C", 0.5, 3.5), 3) == 4


def test_a_scan_eliminates_once(monkeypatch):
    at, asked = sbml_dot.Model.at, []
    monkeypatch.setattr(sbml_dot.Model, "at", lambda model, values: asked.append(values) or at(model, values))
    assert len(scan("example:toggle-switch", "aU=2:8").scan.changes) == 2
    assert len(asked) < 5

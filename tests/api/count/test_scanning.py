import math
from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.api.count import scanning
from sbml_dot.equations.scan_family import scan_family
from tests.records import check_record
from tests.samples import CUBIC, ISOLA


def scan(source, span, points=8, **options):
    result = sbml_dot.steady_states(source, scan=span, points=points, **options)
    check_record(result.to_record())
    assert (result.status, len(result.scan.points)) == ("counted", points)
    return result


def assert_brackets(result, *expected):
    """Each change is given as its true value, its counts and its kind."""
    assert [(change.counts, change.kind) for change in result.scan.changes] == [each[1:] for each in expected]
    for change, (value, *_) in zip(result.scan.changes, expected, strict=True):
        low, high = change.between
        assert low <= value <= high
        assert high - low <= (1e-4 * abs(value) or 1e-8)


def test_the_folds_of_a_cubic():
    result = scan(CUBIC, "k=5:7", 50)
    assert_brackets(result, (6 - 2 / math.sqrt(27), (1, 3), "fold"), (6 + 2 / math.sqrt(27), (3, 1), "fold"))
    # Halving alone would take twelve.
    assert len(result.scan.refinements) <= 8
    assert [{state.stability for _, state in branch} for branch in result.scan.sweep.branches] == [
        {"stable"},
        {"unstable"},
        {"stable"},
    ]
    assert "Nothing is claimed between" in " ".join(str(result).split())
    assert len(result.to_frame(scan=True).loc[5.0:5.6]) == 15


def test_the_published_fold_of_the_mapk_cycle(biomodels):
    first = scan(biomodels / "BIOMD0000000026.xml", ("M", 350, 450), 4).scan.changes[0]
    low, high = first.between
    assert (first.counts, low <= 409.2535, high >= 409.2525, high - low < 0.041) == ((1, 3), True, True, True)


def test_an_isola_is_not_joined_to_the_branch_beside_it():
    result = scan(ISOLA, {"k": (1, 5)}, 12)
    assert_brackets(result, (2, (1, 3), "fold"), (4, (3, 1), "fold"))
    main, *isola = result.scan.sweep.branches
    assert {round(state.values["x"], 9) for _, state in main} == {1}
    assert [min(state.values["x"] for _, state in branch) >= 2 for branch in isola] == [True, True]


def test_two_folds_between_two_points_are_found_by_the_jump():
    result = scan(CUBIC, "k=0.5:40", 3)
    assert [change.counts for change in result.scan.changes] == [(1, 3), (3, 1)]


def test_a_scan_that_finds_several_is_a_witness():
    general = scan(CUBIC, "k=5:7", 5, set={"k": 1}).all_parameters
    assert general.verdict == "several"
    assert sbml_dot.steady_states(CUBIC, set=general.set).at_least == 3


@pytest.mark.parametrize("points", [4, 5], ids=["between points", "on a point"])
def test_a_hopf_point(points):
    result = scan("example:brusselator", "b=1:3", points)
    assert_brackets(result, (2, (1, 1), "hopf"))
    assert result.scan.changes[0].stable == (1, 0)


def test_an_epidemic_threshold_with_its_disease_free_state():
    result = scan("example:epidemic", "beta=0.1:2", region="nonnegative")
    assert_brackets(result, (0.5, (1, 2), "count"))
    assert result.scan.changes[0].stable == (1, 1)


@pytest.mark.parametrize(
    ("equation", "change"),
    [("k - x^2", ((0, 2), "fold")), ("k x - x^3", ((1, 3), "count")), ("k x - x^2", ((2, 2), "stability"))],
)
def test_a_change_at_zero(equation, change):
    changes = scan(f"dx/dt = {equation}; k = 1", "k=-1:2", 6, region="real").scan.changes
    assert all(abs(end) < 1e-8 for each in changes for end in each.between)
    assert (changes[0].counts[0], changes[-1].counts[1]) == change[0]


def test_a_wide_range_is_logarithmic_and_a_missing_value_is_no_obstacle():
    result = scan("=> A; k; A => ; A/(1 + A); A = 1", "k=0.001:1000", 7)
    assert [point.value for point in result.scan.points] == [0.001, 0.01, 0.1, 1, 10, 100, 1000]
    assert_brackets(result, (1, (1, 0), "count"))


@pytest.mark.parametrize(
    ("model", "span", "counts"),
    [
        # Each proof for all parameters is false at some of the scanned values: past zero, or for another exponent.
        ("dx/dt = 2 - 3 x - k x^2; k = 1", "k=-1:1", [2, 1, 1]),
        ("dx/dt = 1 + k x; k = 1", "k=-1:1", [1, 0, 0]),
        ("dx/dt = 0.05 + 3 x^n/(1 + x^n) - x; n = 1", "n=1:5", [1, 3, 3]),
        ("=> A; 1; A => ; A; => B; 1 + j*B; A = 1; B = 1; j = 2 - A", "A=1:5", [0, 1, 1]),
        ("dx/dt = 1 + (2 - k) x; k = 1", "k=1:5", [0, 1, 1]),
    ],
)
def test_a_proof_for_all_parameters_is_used_only_where_it_holds(model, span, counts, monkeypatch):
    census = scanning.census

    def trusting(field, proofs=(), **options):
        found = census(field, **options)
        assert all(proof().at_most >= found.at_least for proof in proofs)
        return found

    monkeypatch.setattr(scanning, "census", trusting)
    monkeypatch.setattr(scanning.Eliminated, "of", lambda _: None)
    points = scan(model, span, 3).scan.points
    assert [(point.at_least, point.at_most) for point in points] == [(n, n) for n in counts]


def test_a_proof_for_all_parameters_serves_every_point(monkeypatch):
    bounds, census = [], scanning.census

    def spy(field, proofs, **options):
        bounds.append(proofs[0]())
        return census(field, proofs=proofs, **options)

    monkeypatch.setattr(scanning, "census", spy)
    scan("example:repressilator", "a=5:10", 3, region="nonnegative")
    assert {(bound.at_most, bound.methods) for bound in bounds} == {(1, ("two-states",))}


@pytest.mark.parametrize(
    ("model", "name", "once"),
    [
        ("dx/dt = 0.05 + k x^2/(1 + x^2) - x; k = 3", "k", True),
        ("dx/dt = 0.01 + 3 x^2.5/(k^2.5 + x^2.5) - x; k = 3", "k", True),
        ("=> A; 1/(k + b); A => ; exp(k)*A; k = 1; b = 2*k; A = 1", "k", True),
        ("A + B -> C; A*B - C; A = 1; B = 2; C = 0", "A", True),
        ("A => B; A*B; B => A; B; A = 1; B = 0.25", "A", True),
        # At k = 2 these have a continuum, lose a variable, or gain a total.
        ("dx/dt = (k - 2) y + 1 - x y; dy/dt = 1 - x y; x(0) = 1; y(0) = 1; k = 3", "k", True),
        ("dx/dt = (k - 2) (1 - x); dy/dt = x - y; x(0) = 3; k = 3", "k", True),
        ("dx/dt = k y - x; dy/dt = x - 2 y; x(0) = 1; y(0) = 1; k = 3", "k", True),
        ("dx/dt = 1 - x; dy/dt = (k - 2 x) y; y(0) = 1; k = 3", "k", True),
        ("dx/dt = (k - 2) x^2 - x + 0.1; k = 3", "k", True),
        # These move the sign of a denominator, another value, an exponent or a condition; or a total is not rational.
        ("dx/dt = 1/(k - x) - 1; x(0) = 2.5; k = 3", "k", False),
        ("dx/dt = 1/(2.5 - x) - 1; x(0) = 1", "x", False),
        ("A -> B; A - B; A = 1; B = 3*A", "A", False),
        ("A -> B; A - B; A = k; B = 0; k = 1", "k", False),
        ("=> A; A0; A => ; A; A = 1; A0 = A", "A", False),
        ("=> A; 1; A => ; piecewise(A, k > 2, 2*A); A = 1; k = 3", "k", False),
        ("dx/dt = 1 - ln(k) x; k = 3", "k", False),
        ("A -> B; k*A - B; A = sqrt(2); B = 0; k = 1", "k", False),
        ("dx/dt = 2 - x^k; k = 2", "k", False),
        ("compartment k = 1; species A in k; substanceOnly species B in k; A -> B; A - B; A = 1; B = 1", "k", False),
    ],
)
def test_what_is_proved_once_agrees_with_a_fresh_count_at_every_point(model, name, once):
    read = sbml_dot.read(model)
    assert (scan_family(read, {name: Fraction(37, 11)}) is not None) == once
    for point in sbml_dot.steady_states(read, scan=(name, 0.5, 3.5), points=3).scan.points:
        fresh = sbml_dot.steady_states(read, set={name: point.value})
        assert (point.at_least, point.at_most) == (fresh.at_least, fresh.at_most)
        for state, other in zip(point.states, fresh.states, strict=True):
            assert (state.values, state.stability) == (pytest.approx(other.values, rel=1e-12), other.stability)


def test_what_was_eliminated_for_positive_values_is_not_used_below_zero():
    assert [point.at_most for point in scan("dx/dt = 1 + k x; k = 1", "k=-1:1", 2).scan.points] == [1, 0]


def test_a_scan_eliminates_once(monkeypatch):
    at, asked = sbml_dot.Model.at, []
    monkeypatch.setattr(sbml_dot.Model, "at", lambda model, values: asked.append(values) or at(model, values))
    assert len(scan("example:toggle-switch", "aU=2:8").scan.changes) == 2
    assert len(asked) == 1

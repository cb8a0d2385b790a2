"""`complete`: no change of the count is lost between the points, and none is claimed where one could be."""

import random
from fractions import Fraction

import pytest

import sbml_dot
from sbml_dot.api.count import scan_counts
from sbml_dot.counting.degenerate.ring import TooLargeError
from tests.samples import CUBIC


def scan(model, span, region="positive", points=2):
    return sbml_dot.steady_states(model, scan=span, points=points, region=region, simulate=False).scan


def assert_changes(found, expected):
    """Each is given by its value and the counts on either side."""
    changes = [c for c in found.sweep.changes if c.before.census.at_most != c.after.census.at_most]
    assert [(c.before.census.at_most, c.after.census.at_most) for c in changes] == [each[1:] for each in expected]
    assert all(c.before.value <= value <= c.after.value for c, (value, *_) in zip(changes, expected, strict=True))


@pytest.fixture
def no_elimination(monkeypatch):
    def refuse(*_):
        raise TooLargeError

    monkeypatch.setattr(scan_counts, "EliminatedFaces", refuse)


def test_the_folds_of_schloegls_model_are_found_from_three_points():
    found = scan("example:schloegl", "k3=1:90", points=3)
    assert found.complete
    assert_changes(found, [(6 - 2 / 27**0.5, 1, 3), (6 + 2 / 27**0.5, 3, 1)])


def test_no_planted_fold_is_lost_however_close():
    draw = random.Random(0)
    for _ in range(12):
        # A line of states, and circles of any size above it. Their radii are not rational.
        centres = [Fraction(k, 10) for k in sorted(draw.sample(range(11, 90), draw.randint(1, 3)))]
        squares = [draw.choice([2, 3, 5]) * Fraction(1, 100) ** draw.choice([2, 4, 9, 25]) for _ in centres]
        circles = (
            f"((x - {3 + j})^2 + (k - {c})^2 - {r})" for j, (c, r) in enumerate(zip(centres, squares, strict=True))
        )
        found = scan(f"dx/dt = (1 - x) * {' * '.join(circles)}; k = 1", "k=1:9")
        assert found.complete
        assert [change.counts for change in found.changes] == [(1, 3), (3, 1)] * len(centres)
        for j, change in enumerate(found.sweep.changes):
            ends = [(end.value - centres[j // 2]) ** 2 < squares[j // 2] for end in (change.before, change.after)]
            assert ends == [j % 2 == 1, j % 2 == 0]


NARROW = "((k - 2)^2 - 1e-12)"


@pytest.mark.parametrize(
    ("model", "span", "expected"),
    [
        pytest.param(f"dx/dt = -{NARROW} - x", "k=1:4", [("1.999999", 0, 1), ("2.000001", 1, 0)], id="through zero"),
        pytest.param(f"dx/dt = 1 + {NARROW} x", "k=1:4", [("1.999999", 0, 1), ("2.000001", 1, 0)], id="infinity"),
        pytest.param(
            f"dx/dt = 1 - x; dy/dt = -{NARROW} x - y", "k=1:4", [("1.999999", 0, 1), ("2.000001", 1, 0)], id="second"
        ),
        pytest.param(
            f"dx/dt = piecewise(1 + {NARROW} - x, x < 1, 2 - x)",
            "k=1:2.9",
            [("1.999999", 1, 2), ("2.000001", 2, 1)],
            id="seam",
        ),
        pytest.param(
            f"dx/dt = sqrt(1 - x) * (1 + {NARROW} - x); x(0) = 0.5",
            "k=1:4",
            [("1.999999", 1, 2), ("2.000001", 2, 1)],
            id="edge of a root",
        ),
        pytest.param("dx/dt = -(x - 1)^2 - (k - 2)^2", "k=1:4", [(2, 0, 1), (2, 1, 0)], id="one value alone"),
        pytest.param("dx/dt = (x - 1)^2 - (k - 2)^2/100", "k=1:4", [(2, 2, 1), (2, 1, 2)], id="branches cross"),
        pytest.param("dx/dt = 1 - (k - 2)^2 x", "k=1:4", [(2, 1, 0), (2, 0, 1)], id="touches infinity"),
        pytest.param("dx/dt = 1 - k^2 x", "k=-1:2", [(0, 1, 0), (0, 0, 1)], id="zero itself"),
        pytest.param(
            "dx/dt = -(k + 2)^2 + 1e-12 - x", "k=-3:2", [("-2.000001", 0, 1), ("-1.999999", 1, 0)], id="below"
        ),
        pytest.param(
            "dx/dt = k y - x; dy/dt = x - 2 y; x(0) = 1; y(0) = 1", "k=1:4", [(2, 0, 1), (2, 1, 0)], id="a total there"
        ),
        pytest.param(
            "dx/dt = -x - y; dy/dt = (k - 2)^2 (1 + y^2); y(0) = -1", "k=1:4", [(2, 0, 1), (2, 1, 0)], id="held there"
        ),
        pytest.param("dx/dt = k - x", "k=0:2", [(0, 0, 1)], id="at an end"),
    ],
)
def test_a_state_that_comes_and_goes_between_the_points(model, span, expected):
    found = scan(model + "; k = 3", span)
    assert found.complete
    assert_changes(found, [(Fraction(value), *counts) for value, *counts in expected])


@pytest.mark.parametrize(
    "model",
    [
        pytest.param("dx/dt = -(x - 1)^2 - (k^2 - 2)^2", id="one state at a value that is not rational"),
        pytest.param("dx/dt = (x - 1)^2 - (k^2 - 2)^2/1000", id="branches cross there"),
        pytest.param("dx/dt = (k^2 - 2)^2 (1 - x)", id="a continuum there"),
        pytest.param("dx/dt = -x - y; dy/dt = (k^2 - 2)^2 (1 + y^2); y(0) = -1", id="a variable is held there"),
        pytest.param(f"dx/dt = 1 + {NARROW}/(1 - x); x(0) = 0.5", id="a pole that is not always a barrier"),
        pytest.param("dx/dt = 1e-12 - (exp(k) - 7)^2 - x", id="the id is in a function"),
        pytest.param("dx/dt = 1e-12 - (2^k - 5)^2 - x", id="the id is an exponent"),
    ],
)
@pytest.mark.parametrize("eliminates", [True, False])
def test_a_change_that_no_count_can_show_leaves_the_scan_incomplete(model, eliminates, request):
    if not eliminates:
        request.getfixturevalue("no_elimination")
    found = scan(model + "; k = 3", "k=1:4")
    assert not found.complete


def test_a_pole_that_cancels_at_one_value_leaves_a_state_there():
    found = scan("dx/dt = (x + 2)^2/(x + k); k = 3", "k=1:3", "real", points=3)
    assert found.complete and [point.at_most for point in found.points] == [1, 1, 1]
    assert not scan("dx/dt = ((x + 2)^2 + (k^2 - 2)^2)/(x + k^2); k = 3", "k=1.2:3", "real").complete


def test_a_fold_of_complex_roots_changes_nothing():
    found = scan("dx/dt = (1 - x) (x^2 + 1)^2 + (k^2 - 2)/100; k = 1", "k=1:1.5")
    assert found.complete and not found.changes


def test_the_fold_system_finds_the_folds_without_elimination(no_elimination):
    found = scan(CUBIC.replace("x^3", "x^3.001"), "k=1:900", points=3)
    assert (found.complete, [change.counts for change in found.changes]) == (True, [(1, 3), (3, 1)])


def test_the_fold_system_takes_exponentials():
    found = scan("dx/dt = k + 3/(1 + exp(10 - 4 x)) - x; k = 1", "k=0.01:900")
    assert (found.complete, [change.counts for change in found.changes]) == (True, [(1, 3), (3, 1)])


@pytest.mark.parametrize("gain", ["1/(1 + x)", "x/(1 + x)", "exp(-x)"], ids=["zero", "infinity", "exp"])
def test_the_fold_system_claims_nothing_where_a_state_can_leave(gain, no_elimination):
    # There is a state for k within 0.001 of 2.
    assert not scan(f"dx/dt = 4 k * {gain} - k^2 - 3.999999; x(0) = 1; k = 3", "k=1:4").complete

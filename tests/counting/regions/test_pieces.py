"""Laws with pieces and functions: planted states, and random laws against their own formulas in floating point."""

import math
import random
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import pytest

import sbml_dot
from sbml_dot.counting.regions.faces import face_at, faces
from sbml_dot.counting.states import census
from sbml_dot.equations.domain import restrictions
from sbml_dot.runtime import clock

S, U, UNKNOWN = "stable", "unstable", "unknown"


def field_of(*laws, start=0.3):
    return sbml_dot.read("\n".join(f"{x}' = {law}; {x} = {start}" for x, law in zip("xyz", laws, strict=False))).field


def states_of(*laws, region="real"):
    found = census(field_of(*laws), region=region)
    assert found.at_least == found.at_most == len(found.states)
    return sorted((*(round(x, 6) for x in state.values.values()), state.stability) for state in found.states)


@pytest.mark.parametrize(
    ("laws", "states"),
    [
        (["1 - x + abs(x - 1)/2"], [(1, S)]),
        (["1 - x + 2*abs(x - 1)"], [(1, U)]),
        (["x - 1 + abs(x - 1)/2"], [(1, U)]),
        (["piecewise(1 - x, x < 1, 3 - 3*x, x < 2, x - 5)"], [(1, S), (5, U)]),
        (["min(x, 1, 3 - x) - x/2"], [(0, U), (2, S)]),
        # Across a jump, the other side's Jacobian says nothing.
        (["piecewise(1 - x, x <= 1, 3 - x)"], [(1, UNKNOWN), (3, S)]),
        (["piecewise(1 - x, x < 1, 3 - x)"], [(3, S)]),
        (["piecewise(1, x < 1, -1)"], []),
        (["piecewise(1, x < 1, 0, x == 1, -1)"], [(1, UNKNOWN)]),
        # A piece bounds nothing where it does not apply.
        (["piecewise(sqrt(x - 2), x > 2, 1) - x"], [(1, S)]),
        (["piecewise(1/x, x > 2, 0) - x"], [(0, S)]),
        (["1/(1 + piecewise(1/sqrt(x), x > 0, 0)) - 3 - x"], [(-2, S)]),
        (["piecewise(3, x > 0 && ln(x) > 1, -1) - x"], [(-1, S), (3, S)]),
        (["piecewise(3, x <= 0 || ln(x) > 1, 1) - abs(x)"], [(-3, U), (1, S), (3, S)]),
        (["piecewise(3 - x, x > 2) + x^2 - x*x"], [(3, S)]),
        (["piecewise(x - 1, x > 2)"], []),
        (["3.5 - x - floor(x)/2"], [(2.5, S)]),
        (["1 + floor(x)/2 - x"], [(1.5, S), (2, UNKNOWN)]),
        # Each of these is 0/0 at its state.
        (["(sqrt(x) - 1)/(x - 1) - x/2"], [(1, S)]),
        (["(sqrt(1 + x) - 1)/x - 1/2 - x"], [(0, S)]),
        (["1/(1 + (x^2 - 1)/(x - 1)) - x/3"], [(-3, S), (1, S)]),
        (["1/2 - (1.1 - 0.9*x - sqrt((1.1 - 0.9*x)^2 - 0.4*(1 - x)*x))/(2*(1 - x))"], [(1, S)]),
        (["1 - x + sqrt(x^2 - 2*x + 1)/2"], [(1, S)]),
        # A kink over a pole is a jump, with no value on the seam.
        (["abs(x - 1)/(x - 1) - 2*(x - 1)"], [(0.5, S), (1.5, S)]),
        (["abs(x - 1)/(x^2 - 1)"], []),
        (["sqrt(x^2)/x - x"], [(-1, S), (1, S)]),
        (["max(x - 1, 0)/(x - 1)^2 + 1 - x"], [(2, S)]),
        (["max(x - 2, 0)/x - x"], [(0, S)]),
        (["1 - 2^x"], [(0, S)]),
        (["x^y - x", "2 - y"], [(0, 2, UNKNOWN), (1, 2, U)]),
        (["tanh(2*x) - x"], [(-0.957504, S), (0, U), (0.957504, S)]),
        (["(x - 2)/(1 - exp(2 - x)) - 1"], [(2, U)]),
        (["(exp(x) - 1)/x - 2"], [(1.256431, U)]),
        (["1 - x + max(y - 1, 0)/2", "1 - y + max(x - 1, 0)/2"], [(1, 1, S)]),
    ],
)
def test_the_states_of_laws_with_pieces(laws, states):
    assert states_of(*laws) == states


def test_sides_that_are_stable_can_make_a_state_that_is_not():
    # Each side spirals inwards, but along ellipses that carry the other's trajectories outwards.
    x, y = "-x/10 + piecewise(10*y, x*y > 0, y)", "-y/10 - piecewise(x, x*y > 0, 10*x)"
    assert states_of(x, y) == [(0, 0, UNKNOWN)]
    # Continuous, with both sides stable, and unstable (V. Carmona and others, Nonlinearity 19 (2006), 2121).
    t, m, d = "piecewise(-3.2, x < 0, -1)", "piecewise(25.61, x < 0, 1.28)", "piecewise(-75.03, x < 0, -0.624)"
    assert states_of(f"{t}*x - y", f"{m}*x - z", f"{d}*x") == [(0, 0, 0, UNKNOWN)]


@pytest.mark.parametrize(
    ("law", "jumps"),
    [
        ("piecewise(1, x < 1, -1)", 1),
        ("piecewise(x, x < 1, 1, x < 2, x/2) - 3", 0),
        ("piecewise(x, x < 1, 1, x < 2, x) - 3", 1),
        ("piecewise(exp(x - 1), x < 1, 2/(1 + x)) - x", 0),
        ("max(x^3 + x, 2) - 3", 0),
        ("floor(x) - 2*x", 1),
        ("piecewise(5, x > 1 && x^2 + x > 2, 0) - x", 2),
    ],
)
def test_a_jump_is_named(law, jumps):
    assert [each.kind for each in restrictions(field_of(law))] == ["jump"] * jumps


@pytest.mark.parametrize(("slope", "verdict"), [(0.5, U), (-2, S)])
def test_a_kink_at_zero_has_two_sides_in_any_region(slope, verdict):
    assert states_of(f"{slope}*x - sqrt(x^2)", region="nonnegative") == [(0, verdict)]


@pytest.mark.parametrize(
    ("law", "root", "is_listed"),
    [
        ("tanh(x)/x - 1 - 2*x", 0, True),
        ("(x - 1)/tanh(x - 1) + 1 - 2*x", 1, True),
        ("ln(x)/(x - 1) - x", 1, True),
        ("sin(x)/x - 1 - 2*x", 0, False),
        ("(1 - cos(x - 1))/(x - 1) + 2 - 2*x", 1, False),
    ],
)
def test_a_state_at_a_limit_is_listed_or_leaves_the_count_open(law, root, is_listed):
    with clock.limit(0.5):
        found = census(field_of(law), region="real")
    assert [round(state.values["x"], 9) for state in found.states] == [root] * is_listed
    assert found.at_most in (None, 1)


def test_a_guard_needs_a_value_only_in_its_own_piece():
    text = "u := piecewise(1, sqrt(x - 2) > 2, 0); => x; piecewise(u, x > 3, 1); x => ; x; x = 0"
    assert [dict(state.values) for state in census(sbml_dot.read(text).field).states] == [{"x": 1}]


def test_a_floor_without_a_bound_gives_no_upper_bound(monkeypatch):
    monkeypatch.setattr("sbml_dot.equations.pieces._LARGEST_FLOOR", 8)
    found = census(field_of("floor(x) - x + 0.5"))
    assert (found.at_least > 6, found.at_most, found.stop) == (True, None, "too-large")


def test_a_point_is_given_its_piece():
    field = field_of("piecewise(sqrt(x - 2), x > 2, 1, x > -5) - x")
    assert face_at(field, {"x": 3.0}).field.radicands
    assert not face_at(field, {"x": -1.0}).field.radicands
    assert face_at(field, {"x": -6.0}) is None


@pytest.mark.parametrize("seed", range(12))
def test_a_state_planted_on_a_seam_counts_once(seed):
    draw = random.Random(seed)
    a, b = (Fraction(draw.randint(-30, 30), 7) for _ in "ab")
    gap = Fraction(draw.choice([0, 0, 1, -1]), 10 ** draw.randint(3, 30))
    kink = draw.choice(["abs({})", "max({}, 0)", "min({}, 0)", "piecewise({0}, {0} >= 0, 0)", "sqrt(({})^2)"])
    smooth = draw.choice(["{}", "tanh({})"]) if not gap else "{}"
    # Both rates fall more steeply than the kinks can make up for, so there is one state, and it is stable.
    x = f"{gap} - (x - {a}) - {smooth.format(f'(x - {a})')} + {kink.format(f'x - {a}')}/2"
    y = f"{b} - y + {kink.format(f'y - {b}')}/3 + {kink.format(f'x - {a}')}/5"
    found = census(field_of(x, y), region="real")
    assert (found.at_least, found.at_most) == (1, 1)
    (state,) = found.states
    assert (list(state.values.values()), state.stability) == (pytest.approx([a, b], abs=2e-3), S)
    assert state.on_seam or gap


FORMS = [
    *("({} + {})", "({} - {})", "({} - {})", "({}*{})", "({}/{})", "abs({})", "max({}, {})", "min({}, {})"),
    *("piecewise({}, {} > {}, {})", "piecewise({}, {} <= {}, {})", "sqrt({})", "sqrt({}*{})", "sqrt({}^2)"),
    *("exp({})", "ln({})", "tanh({})", "({0}/(1 - exp(-{0})))"),
]
FLOATS = {"ln": math.log, "sqrt": math.sqrt, "exp": math.exp, "tanh": math.tanh}


def random_law(draw, depth):
    """The law in Antimony and in Python."""
    if not depth:
        return (draw.choice(["x", "x", f"(x - {draw.randint(-20, 20) / 10})", f"{draw.randint(1, 30) / 10}"]),) * 2
    form, (ours, theirs) = (
        draw.choice(FORMS),
        zip(*(random_law(draw, draw.randrange(depth)) for _ in range(4)), strict=True),
    )
    python = (
        "({} if {} ? {} else {})".replace("?", form.split()[2])
        if form.startswith("piecewise")
        else form.replace("^", "**")
    )
    return form.format(*ours), python.format(*theirs)


def crossings(formula):
    """The points at which a formula passes through zero, as far as a grid shows."""

    def value(x):
        try:
            return eval(code, FLOATS, {"x": x})
        except (ValueError, ZeroDivisionError, OverflowError):
            return math.nan

    code, found = compile(formula, "law", "eval"), []
    for low, high in pairwise(k / 50 + 0.00123 for k in range(-300, 300)):
        if value(low) * value(high) < 0:
            for _ in range(32):
                middle = (low + high) / 2
                low, high = (low, middle) if value(low) * value(middle) < 0 else (middle, high)
            found += (
                [low] if abs(value(low)) + abs(value(high)) < 1e-8 and abs(low * 10 - round(low * 10)) > 1e-6 else []
            )
    return found, value


def test_random_laws_have_the_states_that_their_formulas_have(seeds=range(30)):
    reached = Counter()
    for seed in seeds:
        draw = random.Random(seed)
        (law, formula), rest = random_law(draw, 3), f" + {draw.randint(-20, 20) / 10} - 0.73*x"
        # With no start, both sides of every pole are counted.
        if (field := sbml_dot.read(f"x' = {law}{rest}").field) is None:
            continue
        with clock.limit(0.5):
            found = census(field, region="real")
        (roots, value), states = crossings(formula + rest), [state.values["x"] for state in found.states]
        for state in found.states:
            x = state.values["x"]
            assert state.on_seam or abs(x) > 100 or not abs(value(x)) > 1e-6, (seed, law)
            slope = value(x + 1e-7) - value(x - 1e-7)
            assert state.on_seam or not slope * {S: 1, U: -1, UNKNOWN: 0}[state.stability] > 1e-12, (seed, law)
        if found.at_most is not None and not found.families:
            assert all(any(abs(root - x) < 1e-6 for x in states) for root in roots), (seed, law)
            reached.update(counted=1, roots=len(roots), pieces=field.has_pieces)
    assert min(reached.values()) >= len(seeds) // 5, reached


def test_the_edge_of_a_root_bounds_a_tangent():
    with clock.limit(20):
        assert states_of("tan(x) - 2*x + sqrt(1.5 - x)/10", region="positive") == [(0.118106, S), (1.151614, U)]


def test_an_endless_floor_is_counted_from_zero_outwards():
    first = next(faces(field_of("(x - 1)*(3*floor(x/2 + 0.6) - 1)"), "positive"))
    assert len(first.guards) < 5

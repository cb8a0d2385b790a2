import pytest

import sbml_dot
from sbml_dot.counting.states import census


def states(text, region="positive"):
    return census(sbml_dot.read(text).field, region=region).states


def test_a_total_takes_its_direction_out_of_the_jacobian():
    # x + 2y = 3, so dx/dt = 3 − x − 2x².
    (state,) = states("dx/dt = 2*y - 2*x^2\ndy/dt = x^2 - y\nx(0) = 3\ny(0) = 0")
    assert (state.stability, state.eigenvalues) == ("stable", (pytest.approx(-5),))


def test_the_chain_rule_goes_through_nested_sums():
    (state,) = states("dx/dt = 1/sqrt(2 + 4/(1 + x)) - x/2\nx(0) = 1")
    assert state.eigenvalues == (pytest.approx(1 / 16 - 1 / 2),)


@pytest.mark.parametrize(
    ("b", "side"), [("1.999999999999999", "stable"), ("2", "unknown"), ("2.000000000000001", "unstable")]
)
def test_each_side_of_a_hopf_point(b, side):
    (state,) = states(f"dx/dt = 1 - {b}*x - x + x^2*y\ndy/dt = {b}*x - x^2*y\nx(0) = 1\ny(0) = 1")
    assert state.stability == side
    assert state.eigenvalues == (pytest.approx(1j), pytest.approx(-1j))


def test_a_double_root_is_neither_stable_nor_unstable():
    (state,) = states("dx/dt = (x^2 - 2)^2\nx(0) = 1")
    assert (state.stability, state.eigenvalues) == ("unknown", (0,))


@pytest.mark.parametrize(("sign", "side"), [("-", "stable"), ("+", "unstable")])
def test_the_precision_rises_until_a_slow_eigenvalue_shows(sign, side):
    (state,) = states(f"dx/dt = y - x + 1\ndy/dt = x - y - 1 {sign} 1e-70*(y^2 - 2)\nx(0) = 1\ny(0) = 1")
    assert state.stability == side
    assert abs(state.eigenvalues[0]) == pytest.approx(2**0.5 * 1e-70, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("law", "side"),
    [("x^0.5", "unknown"), ("x^0.5*y^0.5", "unknown"), ("x^1.5", "stable"), ("x^0.5*y", "stable"), ("2*x", "unstable")],
)
def test_powers_of_zero(law, side):
    origin = states(f"dx/dt = {law} - x\ndy/dt = -y\nx(0) = 1\ny(0) = 1", "nonnegative")[-1]
    assert (dict(origin.values), origin.stability) == ({"x": 0, "y": 0}, side)

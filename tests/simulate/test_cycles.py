import pytest

import sbml_dot

BRUSSELATOR = "=> U; feed; U => V; turn*U; 2 U + V => 3 U; U^2*V; U => ; U; feed = 1; turn = 3; U = 1; V = 1"


def cycles(model, span, points, **options):
    return [p.cycle for p in sbml_dot.steady_states(model, scan=span, points=points, **options).scan.points]


def test_the_cycle_beyond_a_hopf_point():
    result = sbml_dot.steady_states(BRUSSELATOR, scan="turn=1.5:3", points=3)
    before, _, last = (point["cycle"] for point in result.to_record()["scan"]["points"])
    assert before is None
    assert (last["period"], last["low"]["U"], last["high"]["U"]) == pytest.approx((7.157, 0.3706, 3.752), rel=2e-4)
    assert "Stable cycles, simulated" in str(result)
    assert [axes.get_ylabel() for axes in result.plot().axes] == ["U", "V", "period, simulated"]
    assert cycles(BRUSSELATOR, "turn=1.5:3", 2, simulate=False) == [None, None]


def test_a_value_that_is_computed_from_the_id_moves_with_it():
    model = BRUSSELATOR.replace("turn = 3", "turn = 2*half; half = 2")
    assert cycles(model, "half=1.2:1.5", 3)[-1].period == pytest.approx(7.157, rel=2e-4)


def test_a_cycle_is_followed_around_a_stable_state():
    # The radius is the root of 1 + √(1 + k), for k above -1. The state at the centre is stable for k below 0.
    gain = "(k + 2*(x^2 + y^2) - (x^2 + y^2)^2)"
    model = f"dx/dt = {gain}*x - y; dy/dt = {gain}*y + x; k = 1; x(0) = 1; y(0) = 1"
    found = cycles(model, "k=-1.25:0.25", 4, region="real")
    assert [cycle and cycle.high["x"] for cycle in found] == [
        None,
        *(pytest.approx((1 + (1 + k) ** 0.5) ** 0.5, rel=1e-3) for k in (-0.75, -0.25, 0.25)),
    ]


def test_a_map_oscillates_above_the_hopf_curve():
    found = sbml_dot.steady_states(BRUSSELATOR, scan=["feed=0.6:1.8", "turn=1:4"], points=3).map
    for cell in found.cells + found.refinements:
        assert cell.stable == (cell.values[1] < 1 + cell.values[0] ** 2)
    assert [cell.period is not None for cell in found.cells] == [not cell.stable for cell in found.cells]

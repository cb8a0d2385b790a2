from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx

from sbml_dot.algebra.evaluation import FloatField, balls_at, floats_at, gradient, gradients
from sbml_dot.algebra.functions import BALLS, FLOATS, Call
from sbml_dot.algebra.signomials import add, enclose
from tests.counting.planted_roots import term


@dataclass
class Laws:
    variables: tuple
    derivatives: dict
    sums: dict
    calls: dict
    symbols: dict = field(default_factory=dict)


@pytest.mark.parametrize("function", sorted(BALLS.keys() - {"step", "saw"}))
def test_a_function_is_positive_and_has_the_slope_that_it_gives(function):
    points = [1e-9, 0.009, 0.5, 1, 1.001, 3, 40] + [0, -1e-9, -0.02, -5, -800] * (function != "logrel")
    with ctx.workprec(300):
        for x in points:
            (value, slope), step = BALLS[function](arb(x)), arb(2) ** -100
            assert value > 0
            assert float((BALLS[function](x + step)[0] - value) / step) == pytest.approx(float(slope), abs=1e-25)
            assert FLOATS[function](np.array(float(x))) == pytest.approx((float(value), float(slope)), rel=1e-8)


@pytest.mark.parametrize("point", [(2, 0.5), (-1.5, 2), (0, 3)])
def test_doubles_and_balls_agree_through_nested_sums_and_calls(point):
    laws = Laws(
        ("x", "y"),
        {"x": add(term(3, x=1, z=-1, s=1), term(-1, y=Fraction(1, 2), l=1)), "y": {}},
        {"z": add(term(1), term(2, e=1, x=2))},
        {
            "s": Call("sin", add(term(1, z=1), term(-1, x=1))),
            "e": Call("exprel", term(-2, x=1, y=1)),
            "l": Call("logrel", term(2, z=1)),
        },
    )
    rates, jacobian = FloatField(laws)(np.array(point, dtype=float))
    values = balls_at(dict(zip("xy", map(arb, point), strict=True)), laws)
    slopes = gradient(laws.derivatives["x"], values, gradients(laws, values, {x: {x: arb(1)} for x in "xy"}))
    assert rates == pytest.approx([float(enclose(laws.derivatives["x"], values)), 0])
    assert jacobian == pytest.approx(np.array([[float(slopes[x]) for x in "xy"], [0, 0]]))
    assert FloatField(laws).rates(np.array([[point, point]], dtype=float))[0, 1] == pytest.approx(rates)
    assert floats_at(dict(zip("xy", point, strict=True)), laws) == pytest.approx(
        {x: float(v) for x, v in values.items()}
    )

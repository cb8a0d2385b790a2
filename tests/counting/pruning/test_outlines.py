import math
import random

import pytest
from flint import arb, ctx

from sbml_dot.algebra.functions import BALLS
from sbml_dot.counting.pruning.outlines import POINTS, outline


def truth(kind, d):
    if kind == "softplus":
        return d.exp().log1p(), 1 / (1 + (-d).exp())
    value, slope = BALLS[kind](d)
    return (value, slope) if kind == "exp" else (value.log(), slope / value)


def intervals(generator):
    for _ in range(80):
        low = generator.gauss(0, 1) * 10 ** generator.uniform(-2, 3)
        high = low + 10 ** generator.uniform(-10, 3)
        yield generator.choice(
            [(low, high)] * 3 + [(low, low), (-math.inf, high), (low, math.inf), (-math.inf, math.inf)]
        )


@pytest.mark.parametrize("kind", POINTS)
def test_a_curve_lies_in_its_outline(kind):
    generator, tested = random.Random(0), 0
    with ctx.workprec(200):
        for low, high in intervals(generator):
            own = outline(kind, low, high)
            left, right = own.corners[0][0], own.corners[2][0]
            places = [
                left,
                right,
                *(generator.uniform(left, right) for _ in range(3)),
                left - 5,
                left - 1e6,
                right + 5,
                right + 1e6,
            ]
            for d in (d for d in places if low <= d <= high):
                s, slope = truth(kind, arb(d))
                assert not left <= d <= right or own.slopes[0] <= slope <= own.slopes[1]
                lines = [(a, b) for a, b, _ in own.cuts] + [(1, 0), (-1, 0), (1, -1), (-1, 1), (1, -generator.random())]
                for a, b in lines:
                    if all(a * arb(ds) + b * arb(dd) >= 0 for dd, ds in own.rays):
                        tested += 1
                        assert any(a * (s - y) + b * (arb(d) - x) > -1e-17 for x, y in own.corners), (low, high, d)
    assert tested > 1500

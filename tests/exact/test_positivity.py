import random

import pytest
from flint import fmpq

from sbml_dot.exact import positivity
from sbml_dot.exact.elimination import dot


@pytest.mark.parametrize("seed", range(40))
def test_the_floating_point_route_gives_the_exact_verdict(seed, monkeypatch):
    draw = random.Random(seed)
    columns = [
        {k: fmpq(draw.choice([-3, -1, 1, 2]), 10 ** draw.choice([0, 0, 14])) for k in draw.sample(range(6), 2)}
        for _ in range(draw.randint(6, 24))
    ]
    exact = positivity.stiemke_alternative(columns)
    monkeypatch.setattr(positivity, "_LARGE", 0)
    guided = positivity.stiemke_alternative(columns)
    assert (guided is None) == (exact is None)
    if guided:
        products = [dot(column, guided) for column in columns]
        assert min(products) >= 0 < max(products)

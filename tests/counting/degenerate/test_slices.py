import pytest

from sbml_dot.counting.degenerate import count_exactly, slices
from tests.counting.polynomials import system, x, y, z


def test_the_free_variable_is_one_that_moves():
    count = slices.continuum_by_slice(system(x * x - 2, y * z + x * y - 3))
    at = {name: float(ball) for name, ball in count.roots[0].enclosure().items()}
    assert count.continuum and count.free in [("y",), ("z",)]
    assert at["y"] * (at["z"] + 2**0.5) == pytest.approx(3)


def test_a_lone_real_point_is_no_continuum(monkeypatch):
    lone = system((x - 1) ** 2 + (y - 1) ** 2)
    assert slices.continuum_by_slice(lone) is None
    # Nor if the slice is solved by a method that finds repeated roots.
    monkeypatch.setattr(slices, "find_roots", lambda square, **_: count_exactly(square).roots)
    assert slices.continuum_by_slice(lone) is None

import pytest

from sbml_dot.counting.roots.loops import sign_changes
from tests.counting.polynomials import system, x, y, z


@pytest.mark.parametrize(
    ("equations", "changes"),
    [
        ((8 * x**3 - 1 + y - 40 * x**2 + 20 * x, x**2 - y), 3),
        ((x * z - 2 + x, x**3 + 1 - y**2, y * z - x), 1),
        # Two roots lie between the same two points.
        ((x**2 - 9 * x + 19 + y, 1 - y), 0),
        # The root x = 2 would need a negative y.
        ((2 * y**2 + x - 4, 1 - x - y), 0),
        ((2 - x + x * y - y, x + y), 0),
        # A double root, right on a point, changes no sign.
        ((x**2 - 2 * x + y, 1 - y), 0),
        ((2 - x,), 1),
        ((2 - x, x - y, 3 - y), 0),
    ],
)
def test_only_a_change_of_sign_at_positive_values_counts(equations, changes):
    assert sign_changes(system(*equations)) == changes

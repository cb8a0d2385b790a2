"""Every bound on the rounding of doubles that a proof relies on.

Reference: N. J. Higham, Accuracy and Stability of Numerical Algorithms (2002), chapter 3.
"""

from flint import arb

# The relative error allowed for one rounded operation or one call of exp or log: some 20 units in the last place.
ROUNDING = 4e-15
# More than products that underflow can lose.
UNDERFLOW = 1e-280


def sum_error(terms: int) -> float:
    """Bound the error of a sum of so many products, in any order, relative to the sum of their sizes."""
    return terms * 2.3e-16


def outward(ball: arb) -> tuple[float, float]:
    """Return doubles below and above a ball."""
    lower, upper = float(ball.lower()), float(ball.upper())
    return lower - ROUNDING * abs(lower) - UNDERFLOW, upper + ROUNDING * abs(upper) + UNDERFLOW

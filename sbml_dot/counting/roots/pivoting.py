"""Moved to algebra."""

from ...algebra.logarithmic import PivotedSystem as Pivoted
from ...algebra.newton import least_step, solve
from ...algebra.newton import limit_length as shortened

__all__ = ["Pivoted", "least_step", "shortened", "solve"]

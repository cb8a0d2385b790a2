"""Rational linear algebra: elimination, matroid blocks and cones. No chemistry."""

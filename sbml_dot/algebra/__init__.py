"""Signomials, and their evaluation in rationals, balls and floating point."""

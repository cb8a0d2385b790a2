"""Formulas as trees, and their exact expansion into polynomials."""

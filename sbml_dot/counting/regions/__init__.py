"""Steady states with zeros and negative values, as the positive ones of other systems."""

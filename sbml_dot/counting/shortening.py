"""Moved to presolve."""

from .presolve import shorten as shortened

__all__ = ["shortened"]

"""Prove that two positive steady states in one class cannot differ. docs/parameters.md has the argument."""

from .decision import EFFORT, at_most_one, at_most_one_root

__all__ = ["EFFORT", "at_most_one", "at_most_one_root"]

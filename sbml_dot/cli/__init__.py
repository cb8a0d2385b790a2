"""The `sbml-dot` command."""

from .entry import main

__all__ = ["main"]

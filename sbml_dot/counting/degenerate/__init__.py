"""Exact methods, for repeated roots, continua, and systems with more or fewer equations than unknowns."""

from .elimination import count_exactly

__all__ = ["count_exactly"]

"""Moved to solving."""

from ..solving import find_roots

__all__ = ["find_roots"]

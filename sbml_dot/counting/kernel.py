"""Moved to rows."""

from .rows import has_positive_kernel

__all__ = ["has_positive_kernel"]

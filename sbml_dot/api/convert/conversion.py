"""The former home of `convert`."""

from .pipeline import convert

__all__ = ["convert"]

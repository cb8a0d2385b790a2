"""Find roots in floating point, and prove them in ball arithmetic."""

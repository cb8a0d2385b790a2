"""The trajectory check."""

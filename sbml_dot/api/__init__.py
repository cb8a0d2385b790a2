"""The pipeline behind the public functions."""

"""Reaction networks as immutable values, their structure, and what follows from it."""

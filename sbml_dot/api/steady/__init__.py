"""The `steady-states` task."""

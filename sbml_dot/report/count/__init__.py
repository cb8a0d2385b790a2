"""What `steady-states` finds, as a record and in words."""

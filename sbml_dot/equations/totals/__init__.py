"""The conserved linear quantities of a vector field."""

"""What holds for all values of the parameters, and values that give several steady states."""

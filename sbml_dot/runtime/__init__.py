"""What every layer runs on: the clock, child processes, precision and limits."""

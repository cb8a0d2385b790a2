"""The search for a target network, in both formulations."""

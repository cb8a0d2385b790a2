"""From a model with events, time, delays or algebraic rules to the autonomous equations of its long run."""

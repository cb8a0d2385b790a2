"""Count steady states, with proof."""

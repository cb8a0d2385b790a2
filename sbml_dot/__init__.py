"""Find a linearly conjugate network that satisfies the Deficiency One Theorem."""

"""Branch and prune in logarithms: prove that a system has no roots but those that were found."""

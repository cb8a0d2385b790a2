"""Pictures of networks and trajectories, drawn with matplotlib alone."""

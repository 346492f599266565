"""The mathematics of a random walk, shared by `RandomWalk` and `GIG1`."""

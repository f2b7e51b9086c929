"""`sweep`: a stress test at each point of a grid of scenario values."""

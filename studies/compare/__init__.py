"""Planners against each other, on many scenarios and seeds."""

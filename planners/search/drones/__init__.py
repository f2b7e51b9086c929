"""The part of `search` that plans drones from depots: each has a chain of trips."""

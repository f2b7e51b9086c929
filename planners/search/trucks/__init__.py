"""The part of `search` that plans trucks and the drones that they carry."""

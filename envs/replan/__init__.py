"""`skyhaul/Replan-v0` and `-v1`: the environment, its observation, and its proposed plans."""

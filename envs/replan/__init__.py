"""`skyhaul/Replan-v0`: the environment, its observation, and the plans that its actions propose."""

"""`skyhaul/Replan-v0`."""

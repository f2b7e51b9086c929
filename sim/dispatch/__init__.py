"""When a policy is asked for a trip, and which drones are idle. The policies are in `planners/`."""

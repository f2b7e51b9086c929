"""The policy `replan`, which runs a planner on the waiting orders at each decision."""

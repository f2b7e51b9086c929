"""Decisions that an agent makes one action at a time, and the agents that `train` gives.

`v0/` and `v1/` are the decisions of Dispatch-v0 and Dispatch-v1. An environment and an agent's
policy run on the same code, so an agent gets the same day either way. Stored agents depend on every
feature and rule there, so a change needs a new version.
"""

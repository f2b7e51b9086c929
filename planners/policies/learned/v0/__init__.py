"""The decisions of Dispatch-v0.

When a drone is free, `actions.ask` starts an empty trip and writes an `observation` of a page of
candidate orders from the `backlog`. `actions.act` applies each action until the trip is launched,
or the drone recharges or waits.
"""

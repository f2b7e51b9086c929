"""The decisions of Dispatch-v1.

When a vehicle is free, `actions.ask` updates the `backlog` and the `outlook` of the other vehicles.
It picks `candidates`, times the `trips` that they would give, and writes the `observation`.
`actions.act` applies each action until a trip is launched, or the vehicle recharges or leaves the
orders to others. `asking` says which idle vehicle is asked next.
"""

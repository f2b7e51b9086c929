"""A quick search for days on which alike drones each make one trip from one depot.

This is the electric vehicle routing problem with time windows, and its cases with no battery or no
windows. Routes may break their limits on the way to better ones, at prices that adapt.

- `problem` tells such a day, and tables its legs. `ways` lists the ways to fly a leg by stations.
- `progress` follows a route forwards, and `remainder` sums it up backwards.
- `ruin` and `insertion` change the `routes`, and `labelling` then chooses their stations anew.
- `annealing` is the compiled loop, and `search` drives it.
"""

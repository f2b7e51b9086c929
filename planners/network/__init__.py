"""Network design: depots, suppliers, fleet and routes against cost, time, risk and fleet cost.

A plan is encoded as a `genome`, which `decoding` turns into trips and `workshop` evaluates.
`evolution` searches for the Pareto front by NSGA-II, and `single` for the best plan on one
objective. Both improve genomes by `annealing`, and by `rerouting` with the planner `search`.
"""

"""The default planner, `search`: ruin and recreate under simulated annealing.

The method is that of Christiaens and Vanden Berghe (2020). From the outside in:

- `planner` runs one or more `passes`, each made of `stages`, within a budget (`pacing`).
- `searcher` is one thread's search, with plans going in and coming out.
- `annealing` is the compiled loop, and `ruin_recreate` is its move.
- `drones/` and `trucks/` hold the routes of each fleet, and the edits to them.
"""

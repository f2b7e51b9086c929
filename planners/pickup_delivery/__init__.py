"""Routes for the pickup and delivery problem, which `search`, `auto` and `replan` share.

They take over on days with origins, couriers, drones that roam, or limits on a trip or a transit.
The method is ruin and recreate with string removals (Christiaens and Vanden Berghe 2020).
"""

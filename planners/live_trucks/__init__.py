"""Trucks on a day that is under way. A day without trucks imports none of this but `entry`.

`dispatcher` wraps the dispatcher of the depots' drones (`depot_drones`), and answers the trucks
itself: by a search for `auto` and `replan` (`rolling`), or by a user's function (`custom`).

`outlook` tells how each truck will stand once its fixed steps are done, and `route_search` plans
the rest from there. `revising` does that once, for a running day or for `Replan-v1`.
"""

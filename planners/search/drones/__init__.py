"""The routes of drones that fly from depots. A route is one drone's sequence of trips.

`state` defines them. `profile` evaluates one trip, and `timing` schedules the trips of a route.
`insertions` estimates where an order might go, `editing` and `ruin` change the routes, and
`convert` stores and restores them.
"""

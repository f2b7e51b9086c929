"""Between routes and a plan's trips."""

from collections.abc import Sequence

import numpy as np

from ...scenarios import Trip
from ...sim.jit.records import Ints
from .editing import splice, time_or_cut
from .state import Routes, end_of_trip, node_at


def visits_for(routes: Routes, vehicle: int, trips: Sequence[Trip]) -> Ints:
    """A route with these trips' stops and ends. It makes its own recharges and holds."""
    world, visits = routes.world, []
    for trip in trips:
        if trip.stops or trip.to:
            visits += [world.place_index[stop] for stop in trip.stops]
            visits += [world.place_index[trip.to] if trip.to else world.vehicles[vehicle].home]
    return np.array(visits, np.int64)


def give_trips(routes: Routes, vehicle: int, trips: Sequence[Trip]) -> None:
    """Fill an empty route. The orders of any trip that is infeasible become pending."""
    visits = visits_for(routes, vehicle, trips)
    if len(visits) < routes.visits.shape[1]:
        splice(routes, vehicle, 1, 1, visits)
        time_or_cut(routes, vehicle)


def trips_of(routes: Routes, vehicle: int, not_before_s: float = 0.0) -> list[Trip]:
    world, visits, row = routes.world, routes.visits[vehicle], routes.world.vehicles[vehicle]
    trips, first, level = list[Trip](), 1, 0.0
    while first < routes.routes[vehicle].length:
        last = end_of_trip(world, visits, first)
        origin, node = node_at(routes, vehicle, first - 1).place, node_at(routes, vehicle, last)
        stops = tuple(world.place_ids[visit] for visit in visits[first:last].tolist())
        first, level = last + 1, max(level, float(node.level))
        if not stops and node.place == origin:
            continue
        trip: dict[str, object] = {"stops": stops}
        if held_s := max(float(node.loading_s) * bool(node.is_held), not_before_s):
            trip["not_before_s"] = held_s
        if 0 < level < row.charge_to:
            trip["recharge"] = level
        elif trips and row.battery_wh < np.inf and not level:
            trip["recharge"] = False
        if row.roams and not origin == node.place == row.home:
            trip["to"] = world.place_ids[node.place]
        trips.append(Trip.model_validate(trip))
        level = 0.0
    return trips

"""Between the chains and a plan's trips."""

from collections.abc import Mapping, Sequence

from ....scenarios import Trip
from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Floats
from ...common.engine_eval import Listing, list_trip
from ..state import SearchState
from .editing import link_node, open_trip, release, settle
from .profile import find_stations, gather
from .state import DroneRoutes, commit_drone_routes, head_of
from .timing import retime

_END, _EAGER_END = -1, -2


@kernel
def remember_drone_routes(routes: DroneRoutes) -> None:
    count = 0
    for position in range(len(routes.drones)):
        index = routes.drones[position]
        for _ in range(routes.trips[index].count):
            index = routes.trips[index].after
            for order in routes.trial[: gather(routes, index, NONE, NONE)]:
                routes.best[count], count = order, count + 1
            routes.best[count] = _EAGER_END if routes.trips[index].is_eager else _END
            count += 1
        routes.best_ends[position] = count


def note_trips(
    state: SearchState, routes: DroneRoutes, trips: Mapping[int, Sequence[Trip]]
) -> None:
    """Make these the best trips, less their stations and any order that is not being planned."""
    world, wanted, listed = state.world, set(state.orders.tolist()), list[int]()
    for position, drone in enumerate(routes.drones.tolist()):
        for trip in trips.get(drone, ()):
            places = (world.place_index[stop] for stop in trip.stops)
            if orders := [place for place in places if place in wanted]:
                listed += [*orders, _END]
        routes.best_ends[position] = len(listed)
    routes.best[: len(listed)] = listed


@kernel
def _empty(state: SearchState, routes: DroneRoutes, free_s: Floats, used_wh: Floats) -> None:
    totals, orders, fleet = routes.totals[0], len(state.world.orders), len(routes.cursors)
    totals.cost, totals.ends_s, totals.broken, totals.trips, totals.free_count = 0.0, 0.0, 0, 0, 0
    routes.touched_count = 0
    for order in range(orders):
        node = routes.nodes[order]
        node.place, node.trip, node.service_s = order, NONE, state.world.orders[order].service_s
    for index in range(len(routes.trips) - 1):
        trip = routes.trips[index]
        trip.drone, trip.count, routes.touches[index] = NONE, 0, 0
        routes.nodes[orders + index].trip = index
        if index >= fleet:
            routes.free[totals.free_count] = index
            totals.free_count += 1
    for drone in range(fleet):
        head = routes.trips[drone]
        head.drone, head.before, head.after, head.end_s = drone, drone, drone, 0.0
        head.end = state.world.vehicles[drone].home
        head.back_s, head.back_wh, routes.cursors[drone] = free_s[drone], used_wh[drone], drone
        retime(state, routes, drone)


@kernel
def recall_drone_routes(
    state: SearchState, routes: DroneRoutes, free_s: Floats, used_wh: Floats
) -> None:
    """Rebuild the best trips, on drones that are free at these times. What cannot fly is shed."""
    _empty(state, routes, free_s, used_wh)
    start, index = 0, NONE
    for position in range(len(routes.drones)):
        head = routes.trips[routes.drones[position]]
        for at in range(start, routes.best_ends[position]):
            if routes.best[at] >= 0 and head.count < routes.trips_left[head.drone] + (
                index != NONE
            ):
                index = open_trip(routes, head.before) if index == NONE else index
                link_node(routes, routes.best[at], routes.nodes[head_of(routes, index)].before)
            elif index != NONE:
                trip = routes.trips[index]
                trip.is_eager = routes.best[at] == _EAGER_END
                settle(state, routes, index)
                while trip.is_broken and trip.count > 0:
                    state.pending_count = 0
                    release(state, routes, routes.nodes[head_of(routes, index)].before)
                    settle(state, routes, index)
                index = NONE
        start = routes.best_ends[position]
    commit_drone_routes(routes)


@shared_kernel
def list_drone_routes(
    state: SearchState, routes: DroneRoutes, listing: Listing, not_before_s: float
) -> None:
    """Add every trip to the listing, with its stations."""
    router = routes.router
    for position in range(len(routes.drones)):
        index = routes.drones[position]
        for _ in range(routes.trips[index].count):
            index = routes.trips[index].after
            trip, stops = routes.trips[index], routes.trial[: gather(routes, index, NONE, NONE)]
            if trip.has_stations and find_stations(state, routes, trip, stops):
                stops = router.stops[: router.stop_count]
            list_trip(listing, trip.drone, stops, not_before_s, trip.start_wh == 0)

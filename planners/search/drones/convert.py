"""Stores and restores the drones' best routes, and converts routes from and to a plan's trips."""

import math
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from ....scenarios import Trip
from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Floats
from ...common.engine_eval import Listing, list_trip
from ..state import SearchState
from .editing import link_node, open_trip, remove_order, update_trip
from .holds import choose_starts
from .profile import add_top_up, find_stations, gather
from .state import DroneRoutes, Journaled, commit_drone_routes, head_of
from .timing import retime

_TRIP_END = -1  # the separator in `DroneRoutes.best`


@kernel
def remember_drone_routes(routes: DroneRoutes) -> None:
    """Store the present routes as the best solution, in `routes.best`."""
    count = 0
    for position in range(len(routes.drones)):
        index = routes.drones[position]
        for _ in range(routes.trips[index].count):
            index = routes.trips[index].after
            for order in routes.trial[: gather(routes, index, NONE, NONE)]:
                routes.best[count] = order
                count += 1
            trip, kept = routes.trips[index], routes.best_choices[routes.trial[0]]
            kept.forces_recharge, kept.top_up = trip.forces_recharge, trip.top_up
            kept.yields_until_s = trip.yields_until_s
            routes.best[count] = _TRIP_END
            count += 1
        routes.best_ends[position] = count


def set_best_trips(
    state: SearchState, routes: DroneRoutes, trips: Mapping[int, Sequence[Trip]]
) -> None:
    """Store these trips as the best solution, less stations and orders that are not planned."""
    world = state.world
    wanted = set(state.orders.tolist())
    listed = list[int]()
    for position, drone in enumerate(routes.drones.tolist()):
        own = trips.get(drone, ())
        for trip, following in zip_longest(own, own[1:]):
            places = [world.place_index[stop] for stop in trip.stops]
            if orders := [place for place in places if place in wanted]:
                listed += [*orders, _TRIP_END]
                kept = routes.best_choices[orders[0]]
                kept.forces_recharge, kept.top_up, kept.yields_until_s = False, NONE, 0.0
                if following and not following.recharge and places[-1] in routes.router.stations:
                    kept.top_up = places[-1]
        routes.best_ends[position] = len(listed)
    routes.best[: len(listed)] = listed


@kernel
def _clear_routes(state: SearchState, routes: DroneRoutes, free_s: Floats, used_wh: Floats) -> None:
    """Give every drone an empty route, which starts at its `free_s` with its `used_wh`."""
    totals = routes.totals[0]
    orders = len(state.world.orders)
    fleet = len(routes.cursors)
    totals.cost = 0.0
    totals.ends_s = 0.0
    totals.broken = 0
    totals.trips = 0
    totals.free_count = 0
    routes.touched_count = 0
    for order in range(orders):
        node = routes.nodes[order]
        node.place = order
        node.trip = NONE
        node.service_s = state.world.orders[order].service_s
    for index in range(len(routes.trips) - 1):
        trip = routes.trips[index]
        trip.drone = NONE
        trip.count = 0
        routes.touches[index] = Journaled.NOTHING
        routes.nodes[orders + index].trip = index
        if index >= fleet:
            routes.free[totals.free_count] = index
            totals.free_count += 1
    for drone in range(fleet):
        head = routes.trips[drone]
        head.drone = drone
        head.before = drone
        head.after = drone
        head.end_s = 0.0
        head.end = state.world.vehicles[drone].home
        head.back_s = free_s[drone]
        head.back_wh = used_wh[drone]
        routes.cursors[drone] = drone
        retime(state, routes, drone)


@kernel
def recall_drone_routes(
    state: SearchState, routes: DroneRoutes, free_s: Floats, used_wh: Floats
) -> None:
    """Rebuild the routes from `routes.best`, for drones that start at `free_s` with `used_wh`.

    A trip that is now infeasible loses orders from its end, and a route that is too long loses
    trips. `state.pending` is not kept up to date: a restart rebuilds it.
    """
    _clear_routes(state, routes, free_s, used_wh)
    start = 0
    index = NONE  # the trip that is being filled
    for position in range(len(routes.drones)):
        head = routes.trips[routes.drones[position]]
        for at in range(start, routes.best_ends[position]):
            entry = routes.best[at]
            is_order = entry >= 0
            if is_order and index == NONE and head.count < routes.trips_left[head.drone]:
                index = open_trip(routes, head.before)
            if index == NONE:
                continue
            depot = routes.nodes[head_of(routes, index)]
            if is_order:
                link_node(routes, entry, depot.before)
                continue
            trip = routes.trips[index]
            kept = routes.best_choices[depot.after]
            trip.forces_recharge, trip.top_up = kept.forces_recharge, kept.top_up
            trip.advance_s, trip.yields_until_s = math.inf, kept.yields_until_s
            update_trip(state, routes, index)
            while trip.is_broken and trip.count > 0:
                state.pending_count = 0  # so that the list cannot overflow
                remove_order(state, routes, depot.before)
                update_trip(state, routes, index)
            index = NONE
        start = routes.best_ends[position]
    if routes.has_soft_windows:
        choose_starts(state, routes, True)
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
            trip = routes.trips[index]
            stops = routes.trial[: add_top_up(routes, trip, gather(routes, index, NONE, NONE))]
            if trip.has_stations and find_stations(state, routes, trip, stops):
                stops = router.stops[: router.stop_count]
            start_s = max(not_before_s, trip.release_s if trip.release_s > trip.ready_s else 0.0)
            list_trip(listing, trip.drone, stops, start_s, trip.start_wh == 0)

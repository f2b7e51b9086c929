"""The choices in a route that are not orders: stations, recharges, and where trips end."""

import math

from ...sim.jit.kernel import kernel, shared_kernel
from ...sim.jit.records import NONE, Ints
from ...sim.physics.distance import distance_m
from ...sim.physics.turnaround import turnaround
from ...sim.state.visits import site_at
from ...sim.state.world import VisitKind, World
from ..common.rng import below
from ..common.trip.recharging import time_next_trip
from ..common.trip.router import depart
from ..common.trip.stations import add_stations
from ..common.trip.timing import loading_of
from .editing import copy_into, splice, time_or_cut
from .state import (
    Routes,
    end_of_trip,
    first_of_trip,
    is_trip_end,
    node_at,
    start_after,
)
from .timing import change_cost


@kernel
def nearest_depot(routes: Routes, vehicle: int, place: int) -> int:
    """Of the open ones. A drone with a battery prefers any that recharges."""
    world, nearest, least = routes.world, NONE, (True, math.inf)
    has_battery = world.vehicles[vehicle].battery_wh < math.inf
    for at in range(len(routes.depots)):
        depot = routes.depots[at]
        rank = has_battery and not site_at(world, depot).recharges, distance_m(world, place, depot)
        if nearest == NONE or rank < least:
            nearest, least = depot, rank
    return nearest


@shared_kernel
def with_stations(routes: Routes, vehicle: int, first: int, length: int) -> int:
    """Choose the stations of the last trip in `routes.trial`. Gives its new length, or 0.

    The trial starts at position `first` of the route, and may begin with a ferry flight.
    """
    world, router, trial, row = (
        routes.world,
        routes.router,
        routes.trial,
        routes.world.vehicles[vehicle],
    )
    if len(router.stations) == 0:
        return 0
    start, begin, end = start_after(node_at(routes, vehicle, first - 1)), 0, trial[length - 1]
    if is_trip_end(world, trial[0]):
        start, begin = time_next_trip(routes.timer, row, start, trial[:0], trial[0]).end, 1
    count = begin
    for visit in trial[begin : length - 1]:
        trial[count] = visit
        count += world.visits[visit].order != NONE
    start, loading = (
        turnaround(world, row, start),
        loading_of(world, row, start.place, trial[begin:count]),
    )
    depart(router, vehicle, start, end)
    router.takeoff_s = max(start.time_s, loading.ready_s) + loading.setup_s
    if not add_stations(router, trial[begin:count]) or begin + router.stop_count >= len(trial):
        return 0
    count = copy_into(trial, begin, router.stops[: router.stop_count])
    trial[count] = end
    return count + 1


@kernel
def _change_if(
    routes: Routes, vehicle: int, first: int, stop: int, trips: Ints, most_cost: float
) -> bool:
    """With no limit on its cost, a change may be infeasible. Some orders are then left pending."""
    is_too_long = (
        routes.routes[vehicle].length + len(trips) - (stop - first) > routes.visits.shape[1]
    )
    if is_too_long or not change_cost(routes, vehicle, first, stop, trips)[1] <= most_cost:
        return False
    splice(routes, vehicle, first, stop, trips)
    time_or_cut(routes, vehicle)
    return True


@kernel
def _change_position(
    routes: Routes, vehicle: int, at: int, stop: int, visit: int, most_cost: float
) -> bool:
    """Put a visit, or nothing for NONE, in place of the positions `at` to `stop - 1`."""
    world, visits, trial = routes.world, routes.visits[vehicle], routes.trial
    first, length = first_of_trip(world, visits, at), routes.routes[vehicle].length
    last = end_of_trip(world, visits, min(stop, length - 1))
    count = copy_into(trial, 0, visits[first:at])
    trial[count] = visit
    count = copy_into(trial, count + (visit != NONE), visits[stop : last + 1])
    return _change_if(routes, vehicle, first, last + 1, trial[:count], most_cost)


@shared_kernel
def tidy(routes: Routes, vehicle: int) -> None:
    """Drop the stations, recharges and ferry flights that gain the route nothing."""
    world, visits = routes.world, routes.visits[vehicle]
    for at in range(routes.routes[vehicle].length - 1, 0, -1):
        if at >= routes.routes[vehicle].length:
            continue
        is_bare = is_trip_end(world, visits[at]) and is_trip_end(world, visits[at - 1])
        if is_bare or world.visits[visits[at]].kind == VisitKind.STATION:
            is_dropped = _change_position(routes, vehicle, at, at + 1, NONE, 0.0)
            if is_bare and at > 1 and not is_dropped:
                # The trip before it may as well go there directly.
                _change_position(routes, vehicle, at - 1, at, NONE, 0.0)


@kernel
def _is_empty_after(world: World, stops: Ints) -> bool:
    """Whether all that these stops pick up, they also deliver."""
    aboard = 0
    for index in stops:
        visit = world.visits[index]
        if visit.order != NONE and world.orders[visit.order].pickup != NONE:
            aboard += 1 if visit.kind == VisitKind.PICKUP else -1
    return aboard == 0


@shared_kernel
def shake(routes: Routes, vehicle: int, most_cost: float) -> None:
    """Make one random change that moves no order, if it adds at most `most_cost`.

    It ends a trip elsewhere, joins two trips, splits one, or adds a recharge or a station.
    """
    world, route, visits, rng = (
        routes.world,
        routes.routes[vehicle],
        routes.visits[vehicle],
        routes.rng,
    )
    if route.length == 1:
        return
    at, row = 1 + below(rng, route.length - 1), world.vehicles[vehicle]
    depot = row.home if row.stays_out else node_at(routes, vehicle, 0).place
    if route.roams:
        depot = routes.depots[below(rng, len(routes.depots))]
    stations, last, choice = routes.router.stations, end_of_trip(world, visits, at), below(rng, 4)
    if choice == 0 and route.roams:
        _change_position(routes, vehicle, last, last + 1, depot, most_cost)
    elif choice == 1 and last + 1 < route.length:
        _change_position(routes, vehicle, last, last + 1, NONE, most_cost)
    elif choice == 2 and len(stations) > 0 and row.battery_wh < math.inf:
        is_station = world.visits[visits[at]].kind == VisitKind.STATION
        station = stations[below(rng, len(stations))]
        _change_position(routes, vehicle, at, at + is_station, station, most_cost)
    elif _is_empty_after(world, visits[first_of_trip(world, visits, at) : at]):
        is_bare = is_trip_end(world, visits[at]) or is_trip_end(world, visits[at - 1])
        if routes.has_site_choices or not is_bare:
            _change_position(routes, vehicle, at, at, depot, most_cost)

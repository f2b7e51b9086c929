"""A trip's profile: its stations, energy and relative times, which hold whenever it starts."""

import math

import numpy as np

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Ints
from ....sim.physics.distance import distance_m
from ....sim.physics.energy import keeps_reserve, leg_rates
from ....sim.physics.trip import extend, take_off, travel
from ....sim.physics.turnaround import Start, plugs_in
from ....sim.state.objective import flying_cost, order_cost
from ....sim.state.visits import load_after, site_at
from ....sim.state.world import TOLERANCE, World
from ....sim.uncertainty.variates import mix
from ...common.trip.evaluate import check_load
from ...common.trip.router import Feasibility, depart
from ...common.trip.stations import route_trip
from ..state import SearchState
from .state import DroneRoutes, RouteTrip, head_of

_NUDGE_KG = 1e-3  # the step of the finite difference of energy by load


@kernel
def _follow_stops(
    world: World, routes: DroneRoutes, trip: RouteTrip, stops: Ints, setup_s: float, used_wh: float
) -> None:
    """Fill in the trip's profile, and `routes.reach_s` and `routes.forced_s`, from these stops.

    The trip takes off at second 0, so that its times are the earliest that its windows allow. The
    clock that ignores windows starts at `setup_s`, so that it counts from the start of loading.
    """
    drone = world.vehicles[trip.drone]
    served = 0
    flight = take_off(Start(trip.origin, 0.0, used_wh), trip.weight_kg, setup_s)
    trip.loading_limit_s = math.inf
    trip.has_stations = trip.starts_full = False
    for index in stops:
        flight = extend(world, drone, flight, int(index))
        visit = world.visits[index]
        if visit.order != NONE:
            routes.reach_s[served] = flight.unwaited_served_s
            routes.forced_s[served] = flight.served_s
            served += 1
            limit_s = visit.latest_s - flight.unwaited_served_s
            trip.loading_limit_s = min(trip.loading_limit_s, limit_s)
        elif not trip.has_stations:
            trip.need_wh = flight.peak_wh - used_wh
            trip.has_stations = True
            trip.starts_full = plugs_in(site_at(world, visit.place))
    flight = travel(world, drone, flight, trip.end)
    if not trip.has_stations:
        trip.need_wh = flight.peak_wh - used_wh
    if flight.misses_window:
        trip.loading_limit_s = -math.inf
    trip.span_s = flight.unwaited_s
    trip.forced_s = flight.time_s
    trip.end_wh = flight.used_wh
    trip.idle_s = max(trip.release_s, routes.forced_s[0] - routes.reach_s[0])
    trip.flying_cost = flying_cost(world.weights, flight.distance_m, flight.energy_wh)
    trip.flying_cost += world.weights.trips


@kernel
def find_stations(state: SearchState, routes: DroneRoutes, trip: RouteTrip, orders: Ints) -> bool:
    """Put these orders, with the stations that they need, in the router's `stops`.

    Return whether any choice of stations is feasible. The same trips recur often, so the answers
    are cached.
    """
    router = routes.router
    bits = mix(np.uint64(state.world.vehicles[trip.drone].kind) ^ np.uint64(trip.planned_wh * 1e9))
    bits = mix(mix(bits ^ np.uint64(trip.origin)) ^ np.uint64(trip.end))
    for order in orders:
        bits = mix(bits ^ np.uint64(order))
    key = np.int64(bits >> np.uint64(1))
    slot = key % len(routes.cache_keys)
    cached = routes.cached_stops[slot]
    if routes.cache_keys[slot] == key:
        router.stop_count = cached[0]
        for position in range(cached[0]):
            router.stops[position] = cached[position + 1]
        return bool(cached[0] > 0)
    depart(router, trip.drone, Start(trip.origin, trip.release_s, trip.planned_wh), trip.end)
    if route_trip(router, orders) != Feasibility.OK:
        router.stop_count = 0
    if router.stop_count < len(cached):
        routes.cache_keys[slot] = key
        cached[0] = router.stop_count
        for position in range(router.stop_count):
            cached[position + 1] = router.stops[position]
    return router.stop_count > 0


@kernel
def planned_wh(state: SearchState, trip: RouteTrip, used_wh: float) -> float:
    """The least used energy that the trip can start with, if the drone lands with `used_wh`."""
    return 0.0 if site_at(state.world, trip.origin).recharges else used_wh


@kernel
def add_top_up(routes: DroneRoutes, trip: RouteTrip, count: int) -> int:
    """Put the trip's `top_up`, if any, after `count` of `routes.trial`. Gives the new count."""
    routes.trial[count] = trip.top_up
    return count + (trip.top_up != NONE)


@kernel
def trial_cost(world: World, routes: DroneRoutes, count: int, loading_s: float) -> float:
    """Of the times at which the orders in `routes.trial` are served, after `fill_profile`."""
    cost = 0.0
    for position in range(count):
        served_s = max(loading_s + routes.reach_s[position], routes.forced_s[position])
        cost += order_cost(world.weights, world.orders[routes.trial[position]], served_s)
    return cost


@kernel
def _best_start_s(world: World, routes: DroneRoutes, trip: RouteTrip, count: int) -> float:
    """The soonest of the cheapest. Some order is then just at one end of its soft window."""
    limit_s = min(trip.loading_limit_s, world.vehicles[trip.drone].end_s - trip.span_s)
    best_s, least = trip.release_s, trial_cost(world, routes, count, trip.release_s)
    for position in range(count):
        order = world.orders[routes.trial[position]]
        for served_s in (order.from_s, order.due_s):
            start_s = min(served_s - routes.reach_s[position], limit_s)
            if trip.release_s < start_s < math.inf:
                cost = trial_cost(world, routes, count, start_s)
                if cost < least - TOLERANCE or (cost < least + TOLERANCE and start_s < best_s):
                    best_s, least = start_s, cost
    return best_s


@kernel
def hold(trip: RouteTrip) -> None:
    trip.release_s = max(trip.ready_s, trip.best_start_s - trip.advance_s, trip.yields_until_s)


@kernel
def fill_profile(
    state: SearchState, routes: DroneRoutes, trip: RouteTrip, count: int, used_wh: float
) -> bool:
    """Fill in the trip's profile for `count` orders in `routes.trial`, with any stations.

    `used_wh` is what the drone lands with before it. Return whether the load and the energy are
    feasible.
    """
    world, drone, orders = state.world, state.world.vehicles[trip.drone], routes.trial[:count]
    weight_kg = 0.0
    parcels = 0
    release_s = 0.0
    setup_s = routes.bay_wait_s
    for index in orders:
        order = world.orders[index]
        weight_kg += order.weight_kg
        parcels += order.parcels
        release_s = max(release_s, order.release_s)
        setup_s += order.setup_s
    trip.weight_kg = weight_kg
    trip.parcels = parcels
    trip.ready_s = trip.release_s = trip.best_start_s = release_s
    trip.planned_wh = planned_wh(state, trip, used_wh)
    _follow_stops(world, routes, trip, orders, setup_s, 0.0)
    if check_load(world, drone, trip.origin, orders) != Feasibility.OK:
        return False
    if trip.top_up != NONE or not keeps_reserve(drone, trip.planned_wh + trip.need_wh):
        router, wanted = routes.router, routes.trial[: add_top_up(routes, trip, count)]
        if len(router.stations) == 0 or not find_stations(state, routes, trip, wanted):
            return False
        stops = router.stops[: router.stop_count]
        _follow_stops(world, routes, trip, stops, setup_s, trip.planned_wh)
    if routes.has_soft_windows:
        trip.best_start_s = _best_start_s(world, routes, trip, count)
    hold(trip)
    return True


@kernel
def gather(routes: DroneRoutes, trip: int, after: int, order: int) -> int:
    """Copy the trip's orders to `routes.trial`, and return how many that then holds.

    `order` is inserted after the node `after`. Pass NONE for both to insert nothing.
    """
    at = head_of(routes, trip)
    count = 0
    for position in range(routes.trips[trip].count + 1):
        if position > 0:
            routes.trial[count] = at
            count += 1
        if at == after:
            routes.trial[count] = order
            count += 1
        at = routes.nodes[at].after
    return count


@kernel
def _forward_pass(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Fill in the nodes' fields that depend on the trip up to them, after `fill_profile`."""
    world, trip = state.world, routes.trips[index]
    drone = world.vehicles[trip.drone]
    node = routes.nodes[head_of(routes, index)]
    load_kg = trip.weight_kg
    peak_kg = 0.0
    limit_s = math.inf
    wh_per_kg = 0.0
    setup_s = 0.0
    node.place = trip.origin
    for position in range(trip.count + 1):
        if position > 0:
            order = world.orders[node.place]
            node.reach_s = routes.reach_s[position - 1]
            node.forced_s = routes.forced_s[position - 1]
            limit_s = min(limit_s, order.latest_s - node.reach_s)
            load_kg = load_after(world.visits[node.place], load_kg)
            setup_s += order.setup_s
        following = routes.nodes[node.after]
        peak_kg = max(peak_kg, load_kg)
        node.leg_m = distance_m(state.world, node.place, following.place)
        node.peak_before_kg = peak_kg
        node.peak_after_kg = load_kg
        node.loading_limit_s = limit_s
        if routes.has_energy:
            node.fixed_wh, node.wh_per_m = leg_rates(drone, load_kg)
            fixed_wh, wh_per_m = leg_rates(drone, load_kg + _NUDGE_KG)
            node.wh_per_kg_m = (wh_per_m - node.wh_per_m) / _NUDGE_KG
            node.wh_per_kg_before = wh_per_kg
            wh_per_kg += (fixed_wh - node.fixed_wh) / _NUDGE_KG + node.wh_per_kg_m * node.leg_m
        node = following
    # The loop has come back to the head, whose `reach_s` is the take-off.
    node.reach_s = setup_s + routes.bay_wait_s
    trip.wh_per_kg = wh_per_kg


@kernel
def _backward_pass(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Fill in the nodes' fields that depend on the rest of the trip, after `_forward_pass`."""
    trip = routes.trips[index]
    head = routes.nodes[head_of(routes, index)]
    node = head
    peak_kg = 0.0
    limit_s = math.inf
    for _ in range(trip.count):
        node = routes.nodes[node.before]
        peak_kg = max(peak_kg, node.peak_after_kg)
        node.peak_after_kg = peak_kg
        limit_s = min(limit_s, state.world.orders[node.place].latest_s - node.reach_s)
        node.limit_s = limit_s + node.reach_s
        node.rest_s = trip.span_s - node.reach_s
    head.peak_after_kg = max(peak_kg, head.peak_after_kg)
    head.limit_s = math.inf


@shared_kernel
def update_profile(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Update the profile and the nodes of a trip whose orders have changed. `retime` is next."""
    trip = routes.trips[index]
    count = gather(routes, index, NONE, NONE)
    used_wh = routes.trips[trip.before].back_wh
    trip.is_infeasible = not fill_profile(state, routes, trip, count, used_wh)
    _forward_pass(state, routes, index)
    _backward_pass(state, routes, index)

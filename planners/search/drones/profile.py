"""What a trip takes whenever it starts: its stations, its energy, and its times as offsets."""

import math

import numpy as np

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Ints
from ....sim.physics.distance import distance_m
from ....sim.physics.energy import keeps_reserve, leg_rates
from ....sim.physics.trip import extend, take_off, travel
from ....sim.physics.turnaround import Start
from ....sim.state.objective import flying_cost
from ....sim.state.visits import load_after, site_at
from ....sim.state.world import World
from ....sim.uncertainty.variates import mix
from ...common.trip.evaluate import check_load
from ...common.trip.router import Feasibility, depart
from ...common.trip.stations import route_trip
from ..state import SearchState
from .state import DroneRoutes, RouteTrip, head_of

_NUDGE_KG = 1e-3


@kernel
def _follow(
    world: World, routes: DroneRoutes, trip: RouteTrip, stops: Ints, setup_s: float, used_wh: float
) -> None:
    """Fill in the trip's profile, and its orders' `reach_s` and `forced_s`, from these stops.

    The trip takes off at second 0, so that its times are those that its windows force.
    """
    drone, served = world.vehicles[trip.drone], 0
    flight = take_off(Start(trip.origin, 0.0, used_wh), trip.weight_kg, setup_s)
    trip.loading_limit_s, trip.has_stations = math.inf, False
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
            trip.need_wh, trip.has_stations = flight.peak_wh - used_wh, True
    flight = travel(world, drone, flight, trip.end)
    if not trip.has_stations:
        trip.need_wh = flight.peak_wh - used_wh
    if flight.misses_window:
        trip.loading_limit_s = -math.inf
    trip.span_s, trip.forced_s, trip.end_wh = flight.unwaited_s, flight.time_s, flight.used_wh
    trip.idle_s = max(trip.release_s, routes.forced_s[0] - routes.reach_s[0])
    trip.flying_cost = flying_cost(world.weights, flight.distance_m, flight.energy_wh)
    trip.flying_cost += world.weights.trips


@kernel
def find_stations(state: SearchState, routes: DroneRoutes, trip: RouteTrip, orders: Ints) -> bool:
    """Make the router's `stops` these orders with their stations. The same trips recur often."""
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
        routes.cache_keys[slot], cached[0] = key, router.stop_count
        for position in range(router.stop_count):
            cached[position + 1] = router.stops[position]
    return router.stop_count > 0


@kernel
def planned_wh(state: SearchState, trip: RouteTrip, used_wh: float) -> float:
    """The least that the drone can have used as the trip starts, if it came home with this."""
    return 0.0 if site_at(state.world, trip.origin).recharges else used_wh


@kernel
def shape(
    state: SearchState, routes: DroneRoutes, trip: RouteTrip, orders: Ints, used_wh: float
) -> bool:
    """Describe these orders in the trip's row. Gives whether its drone can fly them."""
    world, drone = state.world, state.world.vehicles[trip.drone]
    weight_kg, parcels, release_s, setup_s = 0.0, 0, 0.0, routes.bay_wait_s
    for index in orders:
        order = world.orders[index]
        weight_kg, parcels = weight_kg + order.weight_kg, parcels + order.parcels
        release_s, setup_s = max(release_s, order.release_s), setup_s + order.setup_s
    trip.weight_kg, trip.parcels, trip.release_s = weight_kg, parcels, release_s
    trip.planned_wh = planned_wh(state, trip, used_wh)
    _follow(world, routes, trip, orders, setup_s, 0.0)
    if check_load(world, drone, trip.origin, orders) != Feasibility.OK:
        return False
    if keeps_reserve(drone, trip.planned_wh + trip.need_wh):
        return True
    router = routes.router
    if len(router.stations) == 0 or not find_stations(state, routes, trip, orders):
        return False
    _follow(world, routes, trip, router.stops[: router.stop_count], setup_s, trip.planned_wh)
    return True


@kernel
def gather(routes: DroneRoutes, trip: int, after: int, order: int) -> int:
    """Make `trial` the trip's orders, with one more after that visit. Gives their number."""
    at, count = head_of(routes, trip), 0
    for position in range(routes.trips[trip].count + 1):
        if position > 0:
            routes.trial[count], count = at, count + 1
        if at == after:
            routes.trial[count], count = order, count + 1
        at = routes.nodes[at].after
    return count


@kernel
def _describe_ahead(state: SearchState, routes: DroneRoutes, index: int) -> None:
    world, trip = state.world, routes.trips[index]
    drone, node = world.vehicles[trip.drone], routes.nodes[head_of(routes, index)]
    load_kg, peak_kg, limit_s, wh_per_kg, setup_s = trip.weight_kg, 0.0, math.inf, 0.0, 0.0
    node.place = trip.origin
    for position in range(trip.count + 1):
        if position > 0:
            order = world.orders[node.place]
            node.reach_s, node.forced_s = (
                routes.reach_s[position - 1],
                routes.forced_s[position - 1],
            )
            limit_s = min(limit_s, order.latest_s - node.reach_s)
            load_kg, setup_s = (
                load_after(world.visits[node.place], load_kg),
                setup_s + order.setup_s,
            )
        following = routes.nodes[node.after]
        peak_kg, node.leg_m = (
            max(peak_kg, load_kg),
            distance_m(state.world, node.place, following.place),
        )
        node.peak_before_kg, node.peak_after_kg, node.loading_limit_s = peak_kg, load_kg, limit_s
        if routes.has_energy:
            node.fixed_wh, node.wh_per_m = leg_rates(drone, load_kg)
            fixed_wh, wh_per_m = leg_rates(drone, load_kg + _NUDGE_KG)
            node.wh_per_kg_m, node.wh_per_kg_before = (
                (wh_per_m - node.wh_per_m) / _NUDGE_KG,
                wh_per_kg,
            )
            wh_per_kg += (fixed_wh - node.fixed_wh) / _NUDGE_KG + node.wh_per_kg_m * node.leg_m
        node = following
    node.reach_s, trip.wh_per_kg = setup_s + routes.bay_wait_s, wh_per_kg


@kernel
def _describe_behind(state: SearchState, routes: DroneRoutes, index: int) -> None:
    trip, head = routes.trips[index], routes.nodes[head_of(routes, index)]
    node, peak_kg, limit_s = head, 0.0, math.inf
    for _ in range(trip.count):
        node = routes.nodes[node.before]
        node.peak_after_kg = peak_kg = max(peak_kg, node.peak_after_kg)
        limit_s = min(limit_s, state.world.orders[node.place].latest_s - node.reach_s)
        node.limit_s, node.rest_s = limit_s + node.reach_s, trip.span_s - node.reach_s
    head.peak_after_kg, head.limit_s = max(peak_kg, head.peak_after_kg), math.inf


@shared_kernel
def measure(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Bring a trip whose visits have changed up to date, but for its place in the chain."""
    trip, count = routes.trips[index], gather(routes, index, NONE, NONE)
    used_wh = routes.trips[trip.before].back_wh
    trip.is_infeasible = not shape(state, routes, trip, routes.trial[:count], used_wh)
    _describe_ahead(state, routes, index)
    _describe_behind(state, routes, index)

"""What a trip takes whenever it starts: its stations, its energy, and its times as offsets."""

import math

import numpy as np

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Ints
from ....sim.physics.charging import recharge_s
from ....sim.physics.energy import leg_rates, leg_wh, service_wh
from ....sim.physics.leg import leg_s
from ....sim.state.objective import flying_cost
from ....sim.state.visits import load_after, site_at
from ....sim.state.world import TOLERANCE
from ....sim.uncertainty.variates import mix
from ...common.trip.evaluate import check_load, escape_wh
from ...common.trip.router import Feasibility, depart
from ...common.trip.stations import route_trip
from ..state import SearchState, gap_m
from .state import DroneRoutes, RouteTrip, head_of

_NUDGE_KG = 1e-3


@kernel
def _follow(
    state: SearchState, routes: DroneRoutes, trip: RouteTrip, stops: Ints, setup_s: float
) -> None:
    world, drone = state.world, state.world.vehicles[trip.drone]
    origin, load_kg, served = drone.home, trip.weight_kg, 0
    time_s, forced_s, flown_m, spent_wh, used_wh, most_wh = setup_s, 0.0, 0.0, 0.0, 0.0, 0.0
    trip.loading_limit_s, trip.has_stations = math.inf, False
    for position in range(len(stops) + 1):
        place = stops[position] if position < len(stops) else drone.home
        length_m, origin = gap_m(state, origin, place), place
        step_s, flown_m = leg_s(drone, length_m), flown_m + length_m
        time_s, forced_s = time_s + step_s, forced_s + step_s
        energy_wh, spare_wh, stay_s = 0.0, 0.0, 0.0
        if routes.has_energy:
            energy_wh = leg_wh(drone, length_m, load_kg)
        if place < len(world.orders):
            order = world.orders[place]
            forced_s, stay_s = max(forced_s, order.earliest_s), order.service_s
            routes.reach_s[served], routes.forced_s[served] = time_s, forced_s
            limit_s = order.latest_s - time_s if forced_s <= order.latest_s + TOLERANCE else -1.0
            trip.loading_limit_s, served = min(trip.loading_limit_s, limit_s), served + 1
            if routes.has_energy:
                energy_wh += service_wh(drone, stay_s, load_kg)
                load_kg = load_after(order, load_kg)
                spare_wh = escape_wh(world, drone, place, load_kg)
        used_wh, spent_wh = used_wh + energy_wh, spent_wh + energy_wh
        most_wh = max(most_wh, used_wh + spare_wh)
        if not trip.has_stations:
            trip.need_wh = most_wh
        if place >= len(world.orders) and position < len(stops):
            used_wh += 0.0 if trip.has_stations else trip.planned_wh
            stay_s = recharge_s(site_at(world, place), used_wh) if used_wh > 0 else 0.0
            used_wh, trip.has_stations = 0.0, True
        time_s, forced_s = time_s + stay_s, forced_s + stay_s
    trip.span_s, trip.forced_s, trip.end_wh = time_s, forced_s, used_wh
    trip.idle_s = max(trip.release_s, routes.forced_s[0] - routes.reach_s[0])
    trip.flying_cost = flying_cost(world.weights, flown_m, spent_wh) + world.weights.trips


@kernel
def find_stations(state: SearchState, routes: DroneRoutes, trip: RouteTrip, orders: Ints) -> bool:
    """Make the router's `stops` these orders with their stations. The same trips recur often."""
    router = routes.router
    bits = mix(np.uint64(state.world.vehicles[trip.drone].kind) ^ np.uint64(trip.planned_wh * 1e9))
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
    depart(router, trip.drone, trip.release_s, trip.planned_wh)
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
    return 0.0 if site_at(state.world, state.world.vehicles[trip.drone].home).recharges else used_wh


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
    _follow(state, routes, trip, orders, setup_s)
    if check_load(world, drone, orders) != Feasibility.OK:
        return False
    if trip.planned_wh + trip.need_wh <= drone.usable_wh + TOLERANCE:
        return True
    router = routes.router
    if len(router.stations) == 0 or not find_stations(state, routes, trip, orders):
        return False
    _follow(state, routes, trip, router.stops[: router.stop_count], setup_s)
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
        at = routes.visits[at].after
    return count


@kernel
def _describe_ahead(state: SearchState, routes: DroneRoutes, index: int) -> None:
    world, trip = state.world, routes.trips[index]
    drone, visit = world.vehicles[trip.drone], routes.visits[head_of(routes, index)]
    load_kg, peak_kg, limit_s, wh_per_kg, setup_s = trip.weight_kg, 0.0, math.inf, 0.0, 0.0
    visit.place = drone.home
    for position in range(trip.count + 1):
        if position > 0:
            order = world.orders[visit.place]
            visit.reach_s, visit.forced_s = (
                routes.reach_s[position - 1],
                routes.forced_s[position - 1],
            )
            limit_s = min(limit_s, order.latest_s - visit.reach_s)
            load_kg, setup_s = load_after(order, load_kg), setup_s + order.setup_s
        following = routes.visits[visit.after]
        peak_kg, visit.leg_m = max(peak_kg, load_kg), gap_m(state, visit.place, following.place)
        visit.peak_before_kg, visit.peak_after_kg, visit.loading_limit_s = peak_kg, load_kg, limit_s
        if routes.has_energy:
            visit.fixed_wh, visit.wh_per_m = leg_rates(drone, load_kg)
            fixed_wh, wh_per_m = leg_rates(drone, load_kg + _NUDGE_KG)
            visit.wh_per_kg_m, visit.wh_per_kg_before = (
                (wh_per_m - visit.wh_per_m) / _NUDGE_KG,
                wh_per_kg,
            )
            wh_per_kg += (fixed_wh - visit.fixed_wh) / _NUDGE_KG + visit.wh_per_kg_m * visit.leg_m
        visit = following
    visit.reach_s, trip.wh_per_kg = setup_s + routes.bay_wait_s, wh_per_kg


@kernel
def _describe_behind(state: SearchState, routes: DroneRoutes, index: int) -> None:
    trip, head = routes.trips[index], routes.visits[head_of(routes, index)]
    visit, peak_kg, limit_s = head, 0.0, math.inf
    for _ in range(trip.count):
        visit = routes.visits[visit.before]
        visit.peak_after_kg = peak_kg = max(peak_kg, visit.peak_after_kg)
        limit_s = min(limit_s, state.world.orders[visit.place].latest_s - visit.reach_s)
        visit.limit_s, visit.rest_s = limit_s + visit.reach_s, trip.span_s - visit.reach_s
    head.peak_after_kg, head.limit_s = max(peak_kg, head.peak_after_kg), math.inf


@shared_kernel
def measure(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Bring a trip whose visits have changed up to date, but for its place in the chain."""
    trip, count = routes.trips[index], gather(routes, index, NONE, NONE)
    used_wh = routes.trips[trip.before].back_wh
    trip.is_infeasible = not shape(state, routes, trip, routes.trial[:count], used_wh)
    _describe_ahead(state, routes, index)
    _describe_behind(state, routes, index)

"""Insertion candidates in the drones' routes, each estimated in constant time.

Each `try_` kernel passes its candidates to `add_insertion`. They only filter and rank: `editing.py`
evaluates the best few in full.
"""

import math
from enum import IntEnum

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.distance import distance_m
from ....sim.physics.energy import keeps_reserve, leg_wh, service_wh
from ....sim.physics.leg import leg_s
from ....sim.state.objective import flying_cost, order_cost
from ....sim.state.world import TOLERANCE, Order
from ...common.trip.evaluate import may_load
from ..state import SearchState, add_insertion, delay_price
from .state import DroneRoutes, RouteNode, RouteTrip, head_of
from .timing import delay_cost

_TIE = 1e-12  # a price on the take-off time, so that of equal trips the earliest wins


class DroneMove(IntEnum):
    """The kinds of insertion, and what each means by `Insertion.at` and `Insertion.until`."""

    JOIN = 0  # after node `at` of trip `until`
    NEW_TRIP = 1  # after trip `until`


@kernel
def extra_energy_wh(
    trip: RouteTrip, node: RouteNode, order: Order, there_m: float, on_m: float
) -> float:
    """Estimate, from below, the energy that an order adds to a trip if it follows this node.

    `there_m` and `on_m` are the legs to the order and on from it. The estimate is linear in the
    load, whereas power is convex in it, and it leaves out any hovering during the service.

    It can be too high only where stops share a position: it charges for lifting the added load on
    their legs of no length, which are not flown.
    """
    added_legs = int(there_m > 0) + int(on_m > 0) - int(node.leg_m > 0)
    behind_wh_per_kg = trip.wh_per_kg - node.wh_per_kg_before - node.wh_per_kg_m * node.leg_m
    energy_wh = added_legs * node.fixed_wh + node.wh_per_m * (there_m + on_m - node.leg_m)
    energy_wh += order.weight_kg * (node.wh_per_kg_before + node.wh_per_kg_m * there_m)
    return energy_wh + order.pickup_kg * (behind_wh_per_kg + node.wh_per_kg_m * on_m)


@kernel
def _time_cost(
    state: SearchState,
    routes: DroneRoutes,
    node: RouteNode,
    order_index: int,
    loading_s: float,
    price: float,
) -> float:
    """Estimate the cost in time of the order after this node: infinite if it breaks a limit.

    The trip would start to load at `loading_s`. `price` is that of a second's delay to its orders
    after the node.
    """
    trip = routes.trips[node.trip]
    order = state.world.orders[order_index]
    following = routes.nodes[node.after]
    drone = state.world.vehicles[trip.drone]
    leave_s = max(loading_s + node.reach_s, node.forced_s) + node.service_s
    there_s = leg_s(drone, distance_m(state.world, order_index, node.place))
    served_s = max(leave_s + there_s, order.earliest_s)
    onward_s = leg_s(drone, distance_m(state.world, order_index, following.place))
    next_s = served_s + order.service_s + onward_s
    if served_s > order.latest_s + TOLERANCE or next_s > following.limit_s + TOLERANCE:
        return math.inf
    cost = delay_cost(state, trip, max(next_s + following.rest_s, trip.back_s))
    if state.has_time_cost:
        cost += order_cost(state.world.weights, order, served_s)
        cost += price * max(next_s - following.reach_s - loading_s, 0.0)
    return cost


@kernel
def try_joining(state: SearchState, routes: DroneRoutes, trip_index: int, order_index: int) -> None:
    """Add a candidate for each position in an existing trip that the order might take."""
    world, trip = state.world, routes.trips[trip_index]
    drone, order = world.vehicles[trip.drone], world.orders[order_index]
    room_kg = drone.payload_kg + TOLERANCE
    if trip.weight_kg + order.weight_kg > room_kg or not may_load(order, trip.origin):
        return
    loading_s = max(trip.loading_s, order.release_s) + order.setup_s
    if trip.parcels + order.parcels > drone.max_parcels or loading_s > order.latest_s + TOLERANCE:
        return
    shift_s = loading_s - trip.loading_s
    price = trip.price
    loading_cost = 0.0
    if state.has_time_cost:
        loading_cost = price * shift_s + state.late_price * max(loading_s - trip.due_s, 0.0)
    spare_wh = drone.usable_wh + TOLERANCE - trip.end_wh
    at = head_of(routes, trip_index)
    node = routes.nodes[at]
    there_m = distance_m(state.world, order_index, trip.origin)
    for _ in range(trip.count + 1):
        if loading_cost >= state.ceiling or node.peak_before_kg + order.weight_kg > room_kg:
            return
        if loading_s > node.loading_limit_s + TOLERANCE:
            return
        if node.forced_s > order.latest_s + TOLERANCE:
            return
        following = routes.nodes[node.after]
        on_m = distance_m(state.world, order_index, following.place)
        energy_wh = 0.0
        is_feasible = node.peak_after_kg + order.pickup_kg <= room_kg
        if routes.has_energy:
            energy_wh = extra_energy_wh(trip, node, order, there_m, on_m)
            is_feasible &= energy_wh <= spare_wh or len(routes.router.stations) > 0
        cost = loading_cost + flying_cost(world.weights, there_m + on_m - node.leg_m, energy_wh)
        if is_feasible and cost < state.ceiling:
            if routes.is_timed:
                cost += _time_cost(state, routes, node, order_index, loading_s, price)
            add_insertion(state, cost, DroneMove.JOIN, trip.drone, at, trip_index, 0)
        at = node.after
        node = following
        there_m = on_m
        # An order that comes before the new one is not delayed by the detour.
        if price > 0 and at != head_of(routes, trip_index):
            served_s = max(trip.loading_s + node.reach_s, node.forced_s)
            price = max(price - delay_price(state, at, served_s), 0.0)


@kernel
def _wanted_s(routes: DroneRoutes, order: Order) -> float:
    """Before which a trip of its own would not serve the order."""
    if routes.has_soft_windows:
        return max(order.earliest_s, min(order.from_s, order.latest_s))
    return order.earliest_s


@kernel
def try_new_trip(state: SearchState, routes: DroneRoutes, after: int, order_index: int) -> None:
    """Add the candidate of a new trip for the order alone, after trip `after`, once in a scan."""
    world, before = state.world, routes.trips[after]
    drone, order = world.vehicles[before.drone], world.orders[order_index]
    is_route_full = routes.trips[before.drone].count >= routes.trips_left[before.drone]
    if before.seen == routes.stamp or is_route_full:
        return
    before.seen = routes.stamp
    heaviest_kg = max(order.weight_kg, order.pickup_kg)
    if heaviest_kg > drone.payload_kg + TOLERANCE or not may_load(order, before.end):
        return
    length_m = distance_m(state.world, order_index, before.end)
    energy_wh = 0.0
    if routes.has_energy:
        energy_wh = leg_wh(drone, length_m, order.weight_kg)
        energy_wh += leg_wh(drone, length_m, order.pickup_kg)
        energy_wh += service_wh(drone, order.service_s, order.weight_kg)
        if not keeps_reserve(drone, energy_wh) and len(routes.router.stations) == 0:
            return
    cost = flying_cost(world.weights, 2 * length_m, energy_wh) + world.weights.trips
    takeoff_s = max(before.back_s, order.release_s) + order.setup_s + routes.bay_wait_s
    if routes.is_timed and cost < state.ceiling:
        served_s = max(takeoff_s + leg_s(drone, length_m), order.earliest_s)
        if served_s > order.latest_s + TOLERANCE:
            return
        spare_s = before.back_limit_s - order.service_s - leg_s(drone, length_m)
        served_s = max(served_s, min(_wanted_s(routes, order), spare_s))
        cost += order_cost(world.weights, order, served_s)
        cost += delay_cost(state, before, served_s + order.service_s + leg_s(drone, length_m))
    add_insertion(state, cost + _TIE * takeoff_s, DroneMove.NEW_TRIP, before.drone, 0, after, 0)


@kernel
def last_trip_by(routes: DroneRoutes, drone: int, time_s: float) -> int:
    """The drone's last trip that is back by this time, or else the head of its route."""
    index = int(routes.cursors[drone])
    if routes.trips[index].drone != drone:
        index = drone
    while index != drone and routes.trips[index].back_s > time_s:
        index = routes.trips[index].before
    following = routes.trips[index].after
    while following != drone and routes.trips[following].back_s <= time_s:
        index = following
        following = routes.trips[index].after
    routes.cursors[drone] = index
    return index


@kernel
def try_near_trips(state: SearchState, routes: DroneRoutes, order_index: int) -> None:
    """Try joining each trip that serves one of the order's neighbours."""
    routes.stamp += 1
    routes.scanned_count = 0
    for other in state.neighbours[order_index]:
        trip_index = routes.nodes[other].trip
        if trip_index != NONE and routes.trips[trip_index].seen != routes.stamp:
            routes.trips[trip_index].seen = routes.stamp
            routes.scanned[routes.scanned_count] = trip_index
            routes.scanned_count += 1
            try_joining(state, routes, trip_index, order_index)


@kernel
def try_new_trips(state: SearchState, routes: DroneRoutes, order_index: int) -> None:
    """Try a new trip for the order at the likely points in the routes.

    Those are the end of each route and, where time matters, around the time when the order is ready
    and on either side of its neighbours' trips.
    """
    order = state.world.orders[order_index]
    idle_kinds = 0
    routes.stamp += 1
    for position in range(len(routes.drones)):
        drone = routes.drones[position]
        head, kind = routes.trips[drone], state.world.vehicles[drone].kind
        if head.count >= routes.trips_left[drone]:
            continue
        # Unused drones of one kind at their own depot are interchangeable, so one is tried.
        if head.end_s == 0 and head.count == 0 and head.end == state.world.vehicles[drone].home:
            if routes.kind_seen[kind] == routes.stamp:
                continue
            routes.kind_seen[kind] = routes.stamp
            idle_kinds += 1
        try_new_trip(state, routes, head.before, order_index)
        if routes.is_timed and head.count > 0:
            before = last_trip_by(routes, drone, max(order.release_s, _wanted_s(routes, order)))
            try_new_trip(state, routes, before, order_index)
            try_new_trip(state, routes, routes.trips[before].after, order_index)
        if routes.is_single_trip and idle_kinds == routes.kinds:
            return
    if routes.is_timed and not routes.is_single_trip:
        for position in range(routes.scanned_count):
            try_new_trip(state, routes, routes.scanned[position], order_index)
            try_new_trip(state, routes, routes.trips[routes.scanned[position]].before, order_index)


@kernel
def try_everywhere(state: SearchState, routes: DroneRoutes, order_index: int) -> None:
    """Try every position in every trip, and a new trip in every gap of every route."""
    routes.stamp += 1
    for position in range(len(routes.drones)):
        trip_index = routes.drones[position]
        for _ in range(routes.trips[trip_index].count):
            try_new_trip(state, routes, trip_index, order_index)
            trip_index = routes.trips[trip_index].after
            try_joining(state, routes, trip_index, order_index)
        try_new_trip(state, routes, trip_index, order_index)

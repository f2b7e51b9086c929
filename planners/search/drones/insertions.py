"""The places in the drones' chains where an order might go, each costed in constant time."""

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
from .state import DroneRoutes, Node, RouteTrip, head_of
from .timing import delay_cost

_TIE = 1e-12  # of equal trips, take the one that starts first


class DroneMove(IntEnum):
    JOIN = 0  # after visit `at` of trip `until`
    ALONE = 1  # after trip `until`


@kernel
def _extra_wh(trip: RouteTrip, node: Node, order: Order, there_m: float, on_m: float) -> float:
    """A little less than the energy that the order adds, since power is convex in the load."""
    legs = int(there_m > 0) + int(on_m > 0) - int(node.leg_m > 0)
    behind_wh_per_kg = trip.wh_per_kg - node.wh_per_kg_before - node.wh_per_kg_m * node.leg_m
    energy_wh = legs * node.fixed_wh + node.wh_per_m * (there_m + on_m - node.leg_m)
    energy_wh += order.weight_kg * (node.wh_per_kg_before + node.wh_per_kg_m * there_m)
    return energy_wh + order.pickup_kg * (behind_wh_per_kg + node.wh_per_kg_m * on_m)


@kernel
def _time_cost(
    state: SearchState, routes: DroneRoutes, node: Node, index: int, loading_s: float, price: float
) -> float:
    """Of the order after this visit. `price` is of a second, to the trip's orders that follow."""
    trip, order, following = (
        routes.trips[node.trip],
        state.world.orders[index],
        routes.nodes[node.after],
    )
    drone = state.world.vehicles[trip.drone]
    leave_s = max(loading_s + node.reach_s, node.forced_s) + node.service_s
    served_s = max(
        leave_s + leg_s(drone, distance_m(state.world, index, node.place)), order.earliest_s
    )
    next_s = (
        served_s + order.service_s + leg_s(drone, distance_m(state.world, index, following.place))
    )
    if served_s > order.latest_s + TOLERANCE or next_s > following.limit_s + TOLERANCE:
        return math.inf
    cost = delay_cost(state, trip, max(next_s + following.rest_s, trip.back_s))
    if state.has_time_cost:
        cost += order_cost(state.world.weights, order, served_s)
        cost += price * max(next_s - following.reach_s - loading_s, 0.0)
    return cost


@kernel
def try_joining(state: SearchState, routes: DroneRoutes, number: int, index: int) -> None:
    world, trip = state.world, routes.trips[number]
    drone, order = world.vehicles[trip.drone], world.orders[index]
    room_kg = drone.payload_kg + TOLERANCE
    if trip.weight_kg + order.weight_kg > room_kg or not may_load(order, trip.origin):
        return
    loading_s = max(trip.loading_s, order.release_s) + order.setup_s
    if trip.parcels + order.parcels > drone.max_parcels or loading_s > order.latest_s + TOLERANCE:
        return
    shift_s, price, base = loading_s - trip.loading_s, trip.price, 0.0
    if state.has_time_cost:
        base = price * shift_s + state.late_price * max(loading_s - trip.due_s, 0.0)
    spare_wh = drone.usable_wh + TOLERANCE - trip.end_wh
    at = head_of(routes, number)
    node, there_m = routes.nodes[at], distance_m(state.world, index, trip.origin)
    for _ in range(trip.count + 1):
        if base >= state.ceiling or node.peak_before_kg + order.weight_kg > room_kg:
            return
        if (
            loading_s > node.loading_limit_s + TOLERANCE
            or node.forced_s > order.latest_s + TOLERANCE
        ):
            return
        following = routes.nodes[node.after]
        on_m, energy_wh = distance_m(state.world, index, following.place), 0.0
        is_feasible = node.peak_after_kg + order.pickup_kg <= room_kg
        if routes.has_energy:
            energy_wh = _extra_wh(trip, node, order, there_m, on_m)
            is_feasible &= energy_wh <= spare_wh or len(routes.router.stations) > 0
        cost = base + flying_cost(world.weights, there_m + on_m - node.leg_m, energy_wh)
        if is_feasible and cost < state.ceiling:
            if routes.is_timed:
                cost += _time_cost(state, routes, node, index, loading_s, price)
            add_insertion(state, cost, DroneMove.JOIN, trip.drone, at, number, 0)
        at, node, there_m = node.after, following, on_m
        if price > 0 and at != head_of(routes, number):
            served_s = max(trip.loading_s + node.reach_s, node.forced_s)
            price = max(price - delay_price(state, at, served_s), 0.0)


@kernel
def try_new_trip(state: SearchState, routes: DroneRoutes, after: int, index: int) -> None:
    world, before = state.world, routes.trips[after]
    drone, order = world.vehicles[before.drone], world.orders[index]
    if (
        before.seen == routes.stamp
        or routes.trips[before.drone].count >= routes.trips_left[before.drone]
    ):
        return
    before.seen = routes.stamp
    heaviest_kg = max(order.weight_kg, order.pickup_kg)
    if heaviest_kg > drone.payload_kg + TOLERANCE or not may_load(order, before.end):
        return
    length_m, energy_wh = distance_m(state.world, index, before.end), 0.0
    if routes.has_energy:
        energy_wh = leg_wh(drone, length_m, order.weight_kg) + leg_wh(
            drone, length_m, order.pickup_kg
        )
        energy_wh += service_wh(drone, order.service_s, order.weight_kg)
        if not keeps_reserve(drone, energy_wh) and len(routes.router.stations) == 0:
            return
    cost = flying_cost(world.weights, 2 * length_m, energy_wh) + world.weights.trips
    takeoff_s = max(before.back_s, order.release_s) + order.setup_s + routes.bay_wait_s
    if routes.is_timed and cost < state.ceiling:
        served_s = max(takeoff_s + leg_s(drone, length_m), order.earliest_s)
        if served_s > order.latest_s + TOLERANCE:
            return
        cost += order_cost(world.weights, order, served_s)
        cost += delay_cost(state, before, served_s + order.service_s + leg_s(drone, length_m))
    add_insertion(state, cost + _TIE * takeoff_s, DroneMove.ALONE, before.drone, 0, after, 0)


@kernel
def last_trip_by(routes: DroneRoutes, drone: int, time_s: float) -> int:
    """The drone's last trip that is back by this time, or the head of its ring."""
    index = int(routes.cursors[drone])
    if routes.trips[index].drone != drone:
        index = drone
    while index != drone and routes.trips[index].back_s > time_s:
        index = routes.trips[index].before
    while (
        routes.trips[index].after != drone
        and routes.trips[routes.trips[index].after].back_s <= time_s
    ):
        index = routes.trips[index].after
    routes.cursors[drone] = index
    return index


@kernel
def try_near_trips(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """Join the trips of the order's neighbours."""
    routes.stamp, routes.scanned_count = routes.stamp + 1, 0
    for other in state.neighbours[index]:
        number = routes.nodes[other].trip
        if number != NONE and routes.trips[number].seen != routes.stamp:
            routes.trips[number].seen = routes.stamp
            routes.scanned[routes.scanned_count] = number
            routes.scanned_count += 1
            try_joining(state, routes, number, index)


@kernel
def try_new_trips(state: SearchState, routes: DroneRoutes, index: int) -> None:
    """On each drone, as the order comes due and at the end; and beside its neighbours' trips."""
    order, idle_kinds = state.world.orders[index], 0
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
            routes.kind_seen[kind], idle_kinds = routes.stamp, idle_kinds + 1
        try_new_trip(state, routes, head.before, index)
        if routes.is_timed and head.count > 0:
            before = last_trip_by(routes, drone, max(order.release_s, order.earliest_s))
            try_new_trip(state, routes, before, index)
            try_new_trip(state, routes, routes.trips[before].after, index)
        if routes.is_single_trip and idle_kinds == routes.kinds:
            return
    if routes.is_timed and not routes.is_single_trip:
        for position in range(routes.scanned_count):
            try_new_trip(state, routes, routes.scanned[position], index)
            try_new_trip(state, routes, routes.trips[routes.scanned[position]].before, index)


@kernel
def try_everywhere(state: SearchState, routes: DroneRoutes, index: int) -> None:
    routes.stamp += 1
    for position in range(len(routes.drones)):
        number = routes.drones[position]
        for _ in range(routes.trips[number].count):
            try_new_trip(state, routes, number, index)
            number = routes.trips[number].after
            try_joining(state, routes, number, index)
        try_new_trip(state, routes, number, index)

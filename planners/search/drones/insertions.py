"""The places in the drones' chains where an order might go, each costed in constant time."""

import math
from enum import IntEnum

from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.energy import leg_wh, service_wh
from ....sim.physics.leg import leg_s
from ....sim.state.objective import flying_cost, order_cost
from ....sim.state.world import TOLERANCE, Order
from ...common.trip.evaluate import may_carry
from ..state import Core, add_offer, delay_price, gap_m
from .state import Chains, Trip, Visit, head_of
from .timing import delay_cost

_TIE = 1e-12  # of equal trips, take the one that starts first


class How(IntEnum):
    JOIN = 0  # after visit `at` of trip `until`
    ALONE = 1  # after trip `until`


@kernel
def _extra_wh(trip: Trip, visit: Visit, order: Order, there_m: float, on_m: float) -> float:
    """A little less than the energy that the order adds, since power is convex in the load."""
    legs = int(there_m > 0) + int(on_m > 0) - int(visit.leg_m > 0)
    behind_wh_per_kg = trip.wh_per_kg - visit.wh_per_kg_before - visit.wh_per_kg_m * visit.leg_m
    energy_wh = legs * visit.fixed_wh + visit.wh_per_m * (there_m + on_m - visit.leg_m)
    energy_wh += order.weight_kg * (visit.wh_per_kg_before + visit.wh_per_kg_m * there_m)
    return energy_wh + order.pickup_kg * (behind_wh_per_kg + visit.wh_per_kg_m * on_m)


@kernel
def _time_cost(
    core: Core, chains: Chains, visit: Visit, index: int, loading_s: float, price: float
) -> float:
    """Of the order after this visit. `price` is of a second, to the trip's orders that follow."""
    trip, order, following = (
        chains.trips[visit.trip],
        core.world.orders[index],
        chains.visits[visit.after],
    )
    drone = core.world.vehicles[trip.drone]
    leave_s = max(loading_s + visit.reach_s, visit.forced_s) + visit.service_s
    served_s = max(leave_s + leg_s(drone, gap_m(core, index, visit.place)), order.earliest_s)
    next_s = served_s + order.service_s + leg_s(drone, gap_m(core, index, following.place))
    if served_s > order.latest_s + TOLERANCE or next_s > following.limit_s + TOLERANCE:
        return math.inf
    cost = delay_cost(core, trip, max(next_s + following.rest_s, trip.back_s))
    if core.has_time_cost:
        cost += order_cost(core.world.weights, order, served_s)
        cost += price * max(next_s - following.reach_s - loading_s, 0.0)
    return cost


@kernel
def offer_joining(core: Core, chains: Chains, number: int, index: int) -> None:
    world, trip = core.world, chains.trips[number]
    drone, order = world.vehicles[trip.drone], world.orders[index]
    room_kg = drone.payload_kg + TOLERANCE
    if trip.weight_kg + order.weight_kg > room_kg or not may_carry(drone, order):
        return
    loading_s = max(trip.loading_s, order.release_s) + order.setup_s
    if trip.parcels + order.parcels > drone.max_parcels or loading_s > order.latest_s + TOLERANCE:
        return
    shift_s, price, base = loading_s - trip.loading_s, trip.price, 0.0
    if core.has_time_cost:
        base = price * shift_s + core.late_price * max(loading_s - trip.due_s, 0.0)
    spare_wh = drone.usable_wh + TOLERANCE - trip.end_wh
    at = head_of(chains, number)
    visit, there_m = chains.visits[at], gap_m(core, index, drone.home)
    for _ in range(trip.count + 1):
        if base >= core.ceiling or visit.peak_before_kg + order.weight_kg > room_kg:
            return
        if (
            loading_s > visit.loading_limit_s + TOLERANCE
            or visit.forced_s > order.latest_s + TOLERANCE
        ):
            return
        following = chains.visits[visit.after]
        on_m, energy_wh = gap_m(core, index, following.place), 0.0
        fits = visit.peak_after_kg + order.pickup_kg <= room_kg
        if chains.has_energy:
            energy_wh = _extra_wh(trip, visit, order, there_m, on_m)
            fits &= energy_wh <= spare_wh or len(chains.router.stations) > 0
        cost = base + flying_cost(world.weights, there_m + on_m - visit.leg_m, energy_wh)
        if fits and cost < core.ceiling:
            if chains.is_timed:
                cost += _time_cost(core, chains, visit, index, loading_s, price)
            add_offer(core, cost, How.JOIN, trip.drone, at, number, 0)
        at, visit, there_m = visit.after, following, on_m
        if price > 0 and at < len(world.orders):
            served_s = max(trip.loading_s + visit.reach_s, visit.forced_s)
            price = max(price - delay_price(core, at, served_s), 0.0)


@kernel
def offer_alone(core: Core, chains: Chains, after: int, index: int) -> None:
    world, before = core.world, chains.trips[after]
    drone, order = world.vehicles[before.drone], world.orders[index]
    if (
        before.seen == chains.stamp
        or chains.trips[before.drone].count >= chains.trips_left[before.drone]
    ):
        return
    before.seen = chains.stamp
    heaviest_kg = max(order.weight_kg, order.pickup_kg)
    if heaviest_kg > drone.payload_kg + TOLERANCE or not may_carry(drone, order):
        return
    length_m, energy_wh = gap_m(core, index, drone.home), 0.0
    if chains.has_energy:
        energy_wh = leg_wh(drone, length_m, order.weight_kg) + leg_wh(
            drone, length_m, order.pickup_kg
        )
        energy_wh += service_wh(drone, order.service_s, order.weight_kg)
        if energy_wh > drone.usable_wh + TOLERANCE and len(chains.router.stations) == 0:
            return
    cost = flying_cost(world.weights, 2 * length_m, energy_wh) + world.weights.trips
    takeoff_s = max(before.back_s, order.release_s) + order.setup_s + chains.bay_wait_s
    if chains.is_timed and cost < core.ceiling:
        served_s = max(takeoff_s + leg_s(drone, length_m), order.earliest_s)
        if served_s > order.latest_s + TOLERANCE:
            return
        cost += order_cost(world.weights, order, served_s)
        cost += delay_cost(core, before, served_s + order.service_s + leg_s(drone, length_m))
    add_offer(core, cost + _TIE * takeoff_s, How.ALONE, before.drone, 0, after, 0)


@kernel
def last_trip_by(chains: Chains, drone: int, time_s: float) -> int:
    """The drone's last trip that is back by this time, or the head of its ring."""
    index = int(chains.cursors[drone])
    if chains.trips[index].drone != drone:
        index = drone
    while index != drone and chains.trips[index].back_s > time_s:
        index = chains.trips[index].before
    while (
        chains.trips[index].after != drone
        and chains.trips[chains.trips[index].after].back_s <= time_s
    ):
        index = chains.trips[index].after
    chains.cursors[drone] = index
    return index


@kernel
def offer_near_trips(core: Core, chains: Chains, index: int) -> None:
    """Join the trips of the order's neighbours."""
    chains.stamp, chains.scanned_count = chains.stamp + 1, 0
    for other in core.neighbours[index]:
        number = chains.visits[other].trip
        if number != NONE and chains.trips[number].seen != chains.stamp:
            chains.trips[number].seen = chains.stamp
            chains.scanned[chains.scanned_count] = number
            chains.scanned_count += 1
            offer_joining(core, chains, number, index)


@kernel
def offer_new_trips(core: Core, chains: Chains, index: int) -> None:
    """On each drone, as the order comes due and at the end; and beside its neighbours' trips."""
    order, idle_kinds = core.world.orders[index], 0
    chains.stamp += 1
    for position in range(len(chains.drones)):
        drone = chains.drones[position]
        head, kind = chains.trips[drone], core.world.vehicles[drone].kind
        if head.count >= chains.trips_left[drone]:
            continue
        if head.end_s == 0 and head.count == 0:
            if chains.kind_seen[kind] == chains.stamp:
                continue
            chains.kind_seen[kind], idle_kinds = chains.stamp, idle_kinds + 1
        offer_alone(core, chains, head.before, index)
        if chains.is_timed and head.count > 0:
            before = last_trip_by(chains, drone, max(order.release_s, order.earliest_s))
            offer_alone(core, chains, before, index)
            offer_alone(core, chains, chains.trips[before].after, index)
        if chains.is_single_trip and idle_kinds == chains.kinds:
            return
    if chains.is_timed and not chains.is_single_trip:
        for position in range(chains.scanned_count):
            offer_alone(core, chains, chains.scanned[position], index)
            offer_alone(core, chains, chains.trips[chains.scanned[position]].before, index)


@kernel
def offer_everywhere(core: Core, chains: Chains, index: int) -> None:
    chains.stamp += 1
    for position in range(len(chains.drones)):
        number = chains.drones[position]
        for _ in range(chains.trips[number].count):
            offer_alone(core, chains, number, index)
            number = chains.trips[number].after
            offer_joining(core, chains, number, index)
        offer_alone(core, chains, number, index)

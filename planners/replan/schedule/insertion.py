"""Puts an order where it adds least to the schedule, and takes it out again."""

import math

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE
from ....sim.physics.distance import distance_m
from ....sim.physics.leg import leg_s
from ....sim.physics.turnaround import Start
from ....sim.state.order_pool import Rank, next_order, scan
from ....sim.state.world import TOLERANCE
from ...common.sequences import copy_row
from ...policies.dispatcher import holds
from ...policies.fleet.orders import can_fly, expected_cost
from .costs import deferral_cost, evaluate_route, flying_rate, route_cost
from .starts import update_start
from .state import (
    MOST_MOVED,
    MOST_TRIPS,
    SMALL_FLEET,
    Insertion,
    Schedule,
    keep_route,
    times_of,
    trip_of,
)

_NEIGHBOURS = 6  # in a large fleet, an order is tried on the drones of this many near orders
_SOONEST = 3  # and on this many that are free first, and as many whose routes end first
_MOST_SCANNED = 64  # drones, in looking for those, once an order has been placed before
_MOST_TRIES = 4  # exact evaluations, once one has been feasible


@kernel
def list_nearby(schedule: Schedule, place: int, count: int) -> int:
    """Put the waiting orders nearest to a place in `nearby`. Gives how many there are."""
    day = schedule.fleet.dispatch.day
    scan(day.world, day.pool, Rank.DISTANCE, place, math.inf)
    for position in range(count):
        schedule.nearby[position] = next_order(day.world, day.pool)
        if schedule.nearby[position] == NONE:
            return position
    return count


@kernel
def _can_fly(schedule: Schedule, drone: int, order: int) -> bool:
    return can_fly(schedule.fleet, schedule.fleet.dispatch.kind_of[drone], order)


@kernel
def _add_candidate(schedule: Schedule, drone: int, order: int) -> None:
    is_new = not holds(schedule.candidates[: schedule.candidate_count], drone)
    if drone != NONE and is_new and _can_fly(schedule, drone, order):
        schedule.candidates[schedule.candidate_count] = drone
        schedule.candidate_count += 1


@kernel
def _add_soonest(schedule: Schedule, order: int, scanned: int) -> None:
    """Add the drones that could be at the order first: before their routes, and after them."""
    world, now_s, fleet = (
        schedule.fleet.dispatch.day.world,
        schedule.fleet.dispatch.now_s,
        len(schedule.routes),
    )
    drones, times_s = schedule.trial, schedule.reach_s
    for rank in range(2 * _SOONEST):
        drones[rank], times_s[rank] = NONE, math.inf
    depot, length_m, drone = NONE, 0.0, schedule.asking
    for _ in range(min(scanned, fleet)):
        drone = drone + 1 if drone + 1 < fleet else 0
        route, vehicle = schedule.routes[drone], world.vehicles[drone]
        is_out = route.updated_at > 0 and route.trips_left <= 0
        if is_out or not _can_fly(schedule, drone, order):
            continue
        if vehicle.home != depot:
            depot, length_m = vehicle.home, distance_m(world, vehicle.home, order)
        for first, start_s in ((0, route.free_s), (_SOONEST, route.end_s)):
            time_s, rank = max(start_s, now_s) + length_m / vehicle.speed_mps, first + _SOONEST - 1
            if time_s < times_s[rank]:
                while rank > first and time_s < times_s[rank - 1]:
                    drones[rank], times_s[rank] = drones[rank - 1], times_s[rank - 1]
                    rank -= 1
                drones[rank], times_s[rank] = drone, time_s
    for drone in drones[: 2 * _SOONEST]:
        _add_candidate(schedule, drone, order)


@kernel
def list_candidates(schedule: Schedule, order: int, is_new: bool) -> None:
    """Put the drones that are worth trying for an order in `candidates`."""
    day, fleet = schedule.fleet.dispatch.day, len(schedule.routes)
    schedule.candidate_count = 0
    if fleet <= SMALL_FLEET:
        for drone in range(fleet):
            if _can_fly(schedule, drone, order):
                schedule.candidates[schedule.candidate_count] = drone
                schedule.candidate_count += 1
        return
    _add_candidate(schedule, schedule.asking, order)
    for index in range(schedule.kept_count):
        _add_candidate(schedule, schedule.kept[index].drone, order)
        if schedule.candidate_count > MOST_MOVED:
            break
    scan(day.world, day.pool, Rank.DISTANCE, order, math.inf)
    for _ in range(_NEIGHBOURS):
        other = next_order(day.world, day.pool)
        if other != NONE:
            _add_candidate(schedule, schedule.owner[other], order)
    _add_soonest(schedule, order, fleet if is_new else _MOST_SCANNED)
    for drone in schedule.candidates[: schedule.candidate_count]:
        update_start(schedule, int(drone))


@kernel
def _add_insertion(
    schedule: Schedule, estimate: float, drone: int, trip: int, position: int, is_new_trip: bool
) -> None:
    insertion = schedule.insertions[schedule.insertion_count]
    insertion.estimate, insertion.drone, insertion.trip = estimate, drone, trip
    insertion.position, insertion.is_new_trip = position, is_new_trip
    schedule.insertion_count += 1


@kernel
def _estimate_insertions(schedule: Schedule, drone: int, index: int) -> None:
    """List the order's positions in a route, each with a first-order estimate of its cost.

    Lateness is convex in a delay, so the estimates err on the low side.
    """
    world, route, tuned = (
        schedule.fleet.dispatch.day.world,
        schedule.routes[drone],
        schedule.parameters,
    )
    vehicle, order = world.vehicles[drone], world.orders[index]
    depot_m, rate = distance_m(world, route.place, index), flying_rate(schedule, drone)
    depot_s, stay_s = leg_s(vehicle, depot_m), order.setup_s + order.service_s
    least_share = (1 - tuned.later_discount) * (1 - tuned.room_discount)
    for number in range(route.trip_count + 1):
        trip, is_last = trip_of(schedule, drone, number), number == route.trip_count
        delay_cost = 0.0 if is_last else times_of(schedule, drone, trip.first).delay_cost
        if route.trip_count < min(route.trips_left, MOST_TRIPS):
            loading_s = max(trip.free_s, route.bay_free_s)
            served_s = max(loading_s + order.setup_s + depot_s, order.earliest_s)
            if served_s <= order.latest_s + TOLERANCE:
                cost = expected_cost(
                    schedule.fleet,
                    index,
                    max(loading_s, served_s - order.setup_s - depot_s),
                    served_s,
                ).cost
                cost += (2 * depot_s + stay_s) * (least_share * (route.price + rate) + delay_cost)
                _add_insertion(schedule, cost, drone, number, trip.first, True)
        if is_last or trip.parcels + order.parcels > vehicle.max_parcels:
            continue
        if trip.weight_kg + order.weight_kg > vehicle.payload_kg + TOLERANCE:
            continue
        there_s = depot_s
        for position in range(trip.first, trip.end + 1):
            times, following = times_of(schedule, drone, position), schedule.stops[drone, position]
            onward_s = depot_s
            if following != NONE:
                onward_s = leg_s(vehicle, distance_m(world, index, following))
            served_s = max(times.before_s + order.setup_s + there_s, order.earliest_s)
            detour_s = there_s + order.service_s + onward_s - leg_s(vehicle, times.leg_m)
            cost = expected_cost(schedule.fleet, index, trip.loading_s, served_s).cost
            cost += detour_s * (trip.price + times.delay_cost + least_share * rate)
            cost += order.setup_s * (trip.price + delay_cost)
            _add_insertion(schedule, cost, drone, number, position, False)
            there_s = onward_s


@kernel
def _write_trial(schedule: Schedule, insertion: Insertion, order: int) -> int:
    """Put the route from the changed trip on, with the order, in `trial`. Gives its length."""
    drone, count = insertion.drone, 0
    stop_count = schedule.routes[drone].stop_count
    for position in range(trip_of(schedule, drone, insertion.trip).first, stop_count + 1):
        if position == insertion.position:
            schedule.trial[count], schedule.trial[count + 1] = order, NONE
            count += 2 if insertion.is_new_trip else 1
        if position < stop_count:
            schedule.trial[count] = schedule.stops[drone, position]
            count += 1
    return count


@kernel
def _cheapest_insertion(schedule: Schedule, order: int, ceiling: float) -> int:
    """Evaluate the listed insertions exactly, the best estimate first. Gives the best, or NONE."""
    best, tries = NONE, 0
    while tries < _MOST_TRIES:
        chosen, least = NONE, ceiling
        for index in range(schedule.insertion_count):
            if schedule.insertions[index].estimate < least:
                chosen, least = index, schedule.insertions[index].estimate
        if chosen == NONE:
            break
        insertion = schedule.insertions[chosen]
        insertion.estimate = math.inf
        route, trip = (
            schedule.routes[insertion.drone],
            trip_of(schedule, insertion.drone, insertion.trip),
        )
        stops, start = (
            schedule.trial[: _write_trial(schedule, insertion, order)],
            Start(route.place, trip.free_s, trip.used_wh),
        )
        cost = route_cost(schedule, insertion.drone, stops, insertion.trip, start, False)
        cost += trip.cost_before - route.cost
        if cost < ceiling:
            best, ceiling = chosen, cost
        tries += best != NONE
    return best


@shared_kernel
def insert(schedule: Schedule, order: int, is_new: bool) -> bool:
    """Put an order in its cheapest position, unless deferring it is cheaper. Gives whether it did.

    An order is never deferred while a drone with no trips could fly it.
    """
    list_candidates(schedule, order, is_new)
    schedule.insertion_count, has_spare_drone = 0, False
    for drone in schedule.candidates[: schedule.candidate_count]:
        route = schedule.routes[drone]
        has_room = route.stop_count + 2 <= schedule.stops.shape[1]
        if route.trips_left > 0 and route.cost < math.inf and has_room:
            _estimate_insertions(schedule, int(drone), order)
            has_spare_drone |= route.trip_count == 0
    best = _cheapest_insertion(
        schedule, order, math.inf if has_spare_drone else deferral_cost(schedule, order)
    )
    if best == NONE:
        return False
    insertion = schedule.insertions[best]
    drone, first = insertion.drone, trip_of(schedule, insertion.drone, insertion.trip).first
    keep_route(schedule, drone)
    count = _write_trial(schedule, insertion, order)
    copy_row(schedule.trial[:count], schedule.stops[drone, first:])
    schedule.routes[drone].stop_count, schedule.owner[order] = first + count, drone
    evaluate_route(schedule, drone)
    return True


@kernel
def drop_unowned(schedule: Schedule, drone: int) -> None:
    """Take off a route the orders that its drone no longer owns, and any empty trip."""
    route, stops, count = schedule.routes[drone], schedule.stops[drone], 0
    for position in range(route.stop_count):
        order = stops[position]
        if order == NONE:
            stays = count > 0 and stops[count - 1] != NONE
        else:
            stays = schedule.owner[order] == drone
        if stays:
            stops[count] = order
            count += 1
    route.stop_count = count

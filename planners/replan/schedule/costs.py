"""What a tentative route costs: its orders' expected lateness, and the drone's time."""

import math
from typing import NamedTuple

from ....sim.jit.kernel import kernel, shared_kernel
from ....sim.jit.records import NONE, Ints
from ....sim.physics.distance import distance_m
from ....sim.physics.energy import keeps_reserve
from ....sim.physics.trip import TripState, extend, take_off, travel
from ....sim.physics.turnaround import Start, is_full, turnaround
from ....sim.state.objective import flying_cost
from ....sim.state.visits import order_of, start_load_kg
from ....sim.state.world import TOLERANCE, Vehicle
from ...common.trip.evaluate import check_load
from ...common.trip.router import Feasibility, depart
from ...common.trip.stations import route_trip
from ...policies.fleet.batteries import overrun_cost
from ...policies.fleet.orders import expected_cost, loss_cost, opens_s, solo_trip
from .state import MOST_TRIPS, Schedule, TentativeTrip, times_of, trip_of

_LAST_TRIPS = 3  # With no more than these left, a trip is itself scarce.


class TripCost(NamedTuple):
    cost: float  # infinite if it breaks a rule
    back_s: float
    back_wh: float
    recharges: bool
    ready_s: float
    loading_s: float
    takeoff_s: float
    price: float


@kernel
def flying_rate(schedule: Schedule, drone: int) -> float:
    return float(schedule.fleet.kinds[schedule.fleet.dispatch.kind_of[drone]].flying_rate)


@kernel
def deferral_cost(schedule: Schedule, index: int) -> float:
    """What an order costs if it is left until the scheduled trips are flown."""
    world, tuned = schedule.fleet.dispatch.day.world, schedule.parameters
    order, loading_s = world.orders[index], schedule.deferred_until_s
    served_s = max(loading_s + schedule.fleet.solo_s[index] / 2, order.earliest_s)
    work_s = tuned.deferral_own_work * schedule.fleet.solo_s[index]
    work_s += tuned.deferral_mean_work * schedule.fleet.work_s
    cost = expected_cost(schedule.fleet, index, loading_s, served_s).cost
    cost += work_s * (
        schedule.routes[schedule.asking].price + flying_rate(schedule, schedule.asking)
    )
    is_lost = served_s > min(order.latest_s, world.vehicles[schedule.asking].end_s)
    if is_lost or not schedule.may_defer:
        cost += loss_cost(schedule.fleet, index)
    return float(cost)


@kernel
def _follow(schedule: Schedule, drone: int, stops: Ints, used_wh: float) -> TripState:
    """Fly a trip that takes off at second 0, and fill in its orders' `reach_s` and `forced_s`."""
    world, served = schedule.fleet.dispatch.day.world, 0
    vehicle, start = world.vehicles[drone], Start(schedule.routes[drone].place, 0.0, used_wh)
    state = take_off(start, start_load_kg(world, stops), 0.0)
    for visit in stops:
        state = extend(world, vehicle, state, int(visit))
        if order_of(world, int(visit)) != NONE:
            schedule.reach_s[served] = state.unwaited_served_s
            schedule.forced_s[served] = state.served_s
            served += 1
    return travel(world, vehicle, state, vehicle.home)


@kernel
def _add_stations(schedule: Schedule, drone: int, orders: Ints, start: Start) -> bool:
    """Put the orders, with stations, in the router. Only a trip that needs one anyway gets any."""
    router, kind = schedule.fleet.dispatch.router, schedule.fleet.dispatch.kind_of[drone]
    needs_one = not schedule.routes[drone].can_recharge
    for order in orders:
        needs_one |= solo_trip(schedule.fleet, kind, int(order)).uses_stations
    if not needs_one or len(router.stations) == 0:
        return False
    depart(router, drone, start, router.world.vehicles[drone].home)
    return route_trip(router, orders) == Feasibility.OK


@kernel
def _discount(
    schedule: Schedule, vehicle: Vehicle, parcels: int, weight_kg: float, wait_s: float
) -> float:
    """The share of a trip's time and flying that is charged, if it leaves after this wait."""
    tuned = schedule.parameters
    room = min(
        1 - parcels / min(vehicle.max_parcels, parcels + 2),
        1 - weight_kg / (vehicle.payload_kg + TOLERANCE),
    )
    joiners = tuned.joining_share * schedule.fleet.arrival_rate * wait_s
    later = wait_s / (wait_s + schedule.fleet.trip_s)
    return (1 - tuned.later_discount * later) * (
        1 - tuned.room_discount * room * joiners / (1 + joiners)
    )


@kernel
def _trip_cost(
    schedule: Schedule, drone: int, orders: Ints, free_s: float, used_wh: float
) -> TripCost:
    """Of a drone's next trip. It recharges first if it must, or if it would wait anyway."""
    world, route = schedule.fleet.dispatch.day.world, schedule.routes[drone]
    vehicle = world.vehicles[drone]
    infeasible = TripCost(math.inf, 0.0, 0.0, False, 0.0, 0.0, 0.0, 0.0)
    if check_load(world, vehicle, route.place, orders) != Feasibility.OK:
        return infeasible
    can_recharge = route.can_recharge and not is_full(vehicle, used_wh)
    best_wh = 0.0 if route.can_recharge else used_wh
    flight = _follow(schedule, drone, orders, 0.0)
    need_wh, has_stations = flight.peak_wh, not keeps_reserve(vehicle, best_wh + flight.peak_wh)
    if has_stations:
        if not _add_stations(schedule, drone, orders, Start(route.place, free_s, best_wh)):
            return infeasible
        router = schedule.fleet.dispatch.router
        flight = _follow(schedule, drone, router.stops[: router.stop_count], best_wh)
        need_wh = flight.peak_wh - best_wh

    setup_s, weight_kg, parcels = 0.0, 0.0, 0
    for index in orders:
        setup_s += world.orders[index].setup_s
        weight_kg += world.orders[index].weight_kg
        parcels += world.orders[index].parcels
    held_s = opens_s(schedule.fleet, orders[0], schedule.reach_s[0]) - setup_s
    ready_s, recharges, busy_s = free_s, False, 0.0
    if can_recharge:
        on_pad_s = max(free_s, route.pad_free_s)
        full_s = turnaround(world, vehicle, Start(route.place, on_pad_s, used_wh)).time_s
        is_low = not keeps_reserve(vehicle, used_wh + need_wh)
        is_low |= used_wh + route.energy_margin * need_wh > route.alarm_wh
        is_free = route.recharges_freely and full_s <= max(held_s, free_s)
        if has_stations or is_low or is_free:
            ready_s, recharges, busy_s, used_wh = full_s, True, full_s - free_s, 0.0
    ready_s = max(ready_s, held_s)
    loading_s = max(ready_s, route.bay_free_s)
    takeoff_s = loading_s + setup_s
    back_s = max(takeoff_s + flight.unwaited_s, flight.time_s)
    if back_s > vehicle.end_s + TOLERANCE:
        return infeasible

    share = _discount(
        schedule, vehicle, parcels, weight_kg, ready_s - schedule.fleet.dispatch.now_s
    )
    cost = flying_cost(world.weights, flight.distance_m, flight.energy_wh) + world.weights.trips
    cost = share * (cost + route.price * (back_s - loading_s)) + route.price * busy_s
    overrun_wh = used_wh + route.energy_margin * need_wh - route.alarm_wh
    cost += overrun_cost(schedule.fleet, vehicle, overrun_wh)
    for position in range(len(orders)):
        served_s = max(takeoff_s + schedule.reach_s[position], schedule.forced_s[position])
        if served_s > world.orders[orders[position]].latest_s + TOLERANCE:
            return infeasible
        cost += expected_cost(schedule.fleet, orders[position], loading_s, served_s).cost
    back_wh = flight.used_wh if has_stations else used_wh + flight.used_wh
    return TripCost(
        cost, back_s, back_wh, recharges, ready_s, loading_s, takeoff_s, share * route.price
    )


@kernel
def _end_cost(schedule: Schedule, drone: int, trips: int, end_s: float, used_wh: float) -> float:
    """Of the state in which a route leaves its drone."""
    world, route = schedule.fleet.dispatch.day.world, schedule.routes[drone]
    cost = schedule.fleet.parameters.battery_cost * route.price * route.refill_s_per_wh * used_wh
    if world.weights.makespan_s > 0:
        # A convex term, which evens out the drones' ends.
        length_s = end_s - schedule.fleet.dispatch.now_s
        cost += world.weights.makespan_s * length_s * length_s / (2 * schedule.fleet.trip_s)
    if route.trips_left <= _LAST_TRIPS and schedule.fleet.arrival_rate > 0:
        cost += (
            trips * schedule.fleet.trip_s * schedule.fleet.second_cost / max(route.trips_left, 1)
        )
    return cost


@kernel
def _record(schedule: Schedule, drone: int, trip: TentativeTrip, flown: TripCost) -> None:
    """Keep the figures of the trip that was evaluated last, for the estimates of insertions."""
    world, place, before_s = (
        schedule.fleet.dispatch.day.world,
        schedule.routes[drone].place,
        flown.takeoff_s,
    )
    trip.recharges, trip.ready_s = flown.recharges, flown.ready_s
    trip.loading_s, trip.price = flown.loading_s, flown.price
    trip.weight_kg, trip.parcels = 0.0, 0
    for position in range(trip.first, trip.end + 1):
        index, times = schedule.stops[drone, position], times_of(schedule, drone, position)
        following = world.vehicles[drone].home if index == NONE else index
        times.leg_m, times.before_s = distance_m(world, place, following), before_s
        times.delay_cost, place = 0.0, following
        if index != NONE:
            order, at = world.orders[index], position - trip.first
            served_s = max(flown.takeoff_s + schedule.reach_s[at], schedule.forced_s[at])
            if served_s > schedule.forced_s[at]:
                times.delay_cost = expected_cost(
                    schedule.fleet, index, flown.loading_s, served_s
                ).slope
            before_s = served_s + order.service_s
            trip.weight_kg += order.weight_kg
            trip.parcels += order.parcels


@shared_kernel
def route_cost(
    schedule: Schedule, drone: int, stops: Ints, number: int, free: Start, is_recorded: bool
) -> float:
    """The cost of these trips, as the drone's trip `number` and those after it.

    With `is_recorded` they are its whole route, and its tables are filled in, up to any trip that
    is infeasible.
    """
    route, cost, first = schedule.routes[drone], 0.0, 0
    free_s, used_wh = free.time_s, free.used_wh
    for end in range(len(stops) + 1):
        if end < len(stops) and stops[end] != NONE:
            continue
        if is_recorded:
            trip = trip_of(schedule, drone, number)
            trip.first, trip.end, trip.cost_before = first, end, cost
            trip.free_s, trip.used_wh = free_s, used_wh
            route.trip_count, route.end_s = number, free_s
        if end == len(stops):
            break
        if number >= min(route.trips_left, MOST_TRIPS):
            return math.inf
        flown = _trip_cost(schedule, drone, stops[first:end], free_s, used_wh)
        if flown.cost == math.inf:
            return math.inf
        if is_recorded:
            _record(schedule, drone, trip_of(schedule, drone, number), flown)
        cost, free_s, used_wh = cost + flown.cost, flown.back_s, flown.back_wh
        first, number = end + 1, number + 1
    return cost + _end_cost(schedule, drone, number, free_s, used_wh)


@kernel
def evaluate_route(schedule: Schedule, drone: int) -> None:
    """Bring a route's cost and tables up to date, after its stops or its start have changed."""
    route = schedule.routes[drone]
    start = Start(route.place, route.free_s, route.used_wh)
    route.cost = route_cost(
        schedule, drone, schedule.stops[drone, : route.stop_count], 0, start, True
    )
    for position in range(route.stop_count - 2, -1, -1):
        later = times_of(schedule, drone, position + 1)
        times_of(schedule, drone, position).delay_cost += later.delay_cost

"""What an agent sees. Times are in trips of the usual length, and every feature is within ±1."""

import math

from ....sim.jit.kernel import kernel
from ....sim.physics.distance import distance_m
from ....sim.physics.energy import rated_wh
from ....sim.physics.leg import leg_s
from ....sim.physics.turnaround import Start, turnaround
from ....sim.state.objective import order_cost
from ....sim.state.world import TOLERANCE, Order, Vehicle
from ...common.trip.router import Feasibility
from ...common.trip.stations import route_direct, route_trip
from .backlog import kind_bit
from .state import CANDIDATES, SCENES, TRAITS, Candidate, Scene, Trait, TripBuilder

PATIENCE_S = 1800.0  # how long a fleet may wait with orders that it could fly


@kernel
def _squashed(value: float) -> float:
    value = min(max(value, -1e9), 1e9)
    return value / (1 + abs(value))


@kernel
def _put(builder: TripBuilder, slot: int, trait: Trait, value: float) -> None:
    builder.observation[SCENES + slot * TRAITS + trait.value] = min(max(value, -1.0), 1.0)


@kernel
def _set(builder: TripBuilder, feature: Scene, value: float) -> None:
    builder.observation[feature.value] = min(max(value, -1.0), 1.0)


@kernel
def _empty_wh(builder: TripBuilder, length_m: float) -> float:
    return rated_wh((builder.leg_wh, builder.wh_per_m), length_m)


@kernel
def load_wh(builder: TripBuilder, length_m: float) -> float:
    """What each kilogram adds to a leg."""
    return rated_wh((builder.leg_wh_per_kg, builder.wh_per_kg_m), length_m)


@kernel
def is_tricky(order: Order) -> bool:
    return order.pickup_kg > 0 or order.latest_s < math.inf


@kernel
def _charge(drone: Vehicle, used_wh: float) -> float:
    """The share of the usable battery that is left."""
    return 1.0 if drone.usable_wh == math.inf else 1 - used_wh / drone.usable_wh


@kernel
def route_orders(builder: TripBuilder, count: int) -> Feasibility:
    """A drone that could recharge at home is not sent to a station instead."""
    router, orders = builder.dispatch.router, builder.orders[:count]
    return route_direct(router, orders) if builder.may_recharge else route_trip(router, orders)


@kernel
def _feasibility(
    builder: TripBuilder, index: int, order: Order, used_wh: float
) -> tuple[Feasibility, bool]:
    """Whether the order fits, and if through a station. Mostly its energy settles that."""
    drone, router = builder.dispatch.day.world.vehicles[builder.drone], builder.dispatch.router
    if not (builder.is_tricky or is_tricky(order)):
        if builder.parcels + order.parcels > drone.max_parcels:
            return Feasibility.LOAD, False
        if used_wh <= drone.usable_wh:
            return Feasibility.OK, False
        is_short = builder.is_affine and used_wh > drone.usable_wh + 2 * TOLERANCE
        if is_short and (builder.may_recharge or len(router.stations) == 0):
            return Feasibility.BATTERY, False
    builder.orders[builder.count] = index
    feasibility = route_orders(builder, builder.count + 1)
    return feasibility, feasibility == Feasibility.OK and router.stop_count > builder.count + 1


@kernel
def _pressure(builder: TripBuilder, order: Order, served_s: float, trips: float) -> float:
    """What this many trips' delay would cost, against that for a late order of priority 1."""
    weights, delay_s = builder.dispatch.day.world.weights, trips * builder.trip_s
    cost = order_cost(weights, order, served_s + delay_s) - order_cost(weights, order, served_s)
    return cost / ((weights.lateness_s + weights.waiting_s) * delay_s + weights.late + 1e-12)


@kernel
def _describe(builder: TripBuilder, slot: int, candidate: Candidate) -> Feasibility:
    world, per_trip = builder.dispatch.day.world, 1 / builder.trip_s
    drone, row = world.vehicles[builder.drone], builder.backlog[candidate.position]
    index = candidate.order = row.order
    order = world.orders[index]
    candidate.leg_m = distance_m(world, builder.last, index)
    candidate.home_m = distance_m(world, index, drone.home)
    candidate.spent_wh = builder.spent_wh + _empty_wh(builder, candidate.leg_m)
    candidate.spent_wh += order.weight_kg * (builder.wh_per_kg + load_wh(builder, candidate.leg_m))
    used_wh = candidate.spent_wh + _empty_wh(builder, candidate.home_m)
    feasibility, needs_station = _feasibility(builder, index, order, used_wh)
    is_alone = builder.count == 0 and builder.dispatch.router.start_wh == 0
    if (
        is_alone
        and feasibility != Feasibility.OK
        and feasibility != Feasibility.TIME
        and kind_bit(builder) != 0
    ):
        row.infeasible_kinds, builder.is_page_stale = row.infeasible_kinds | kind_bit(builder), True

    there_s, home_s = leg_s(drone, candidate.leg_m), leg_s(drone, candidate.home_m)
    served_s = candidate.served_s = max(builder.leave_s + order.setup_s + there_s, order.earliest_s)
    added_s = served_s + order.service_s + home_s - builder.leave_s - leg_s(drone, builder.home_m)
    soon, later = _pressure(builder, order, served_s, 0.5), _pressure(builder, order, served_s, 2.0)
    candidate.pressure = (soon + later) / 2
    spare = (order.latest_s - served_s) * per_trip
    _put(builder, slot, Trait.IS_FEASIBLE, 1.0 * (feasibility == Feasibility.OK))
    _put(builder, slot, Trait.ADDED, added_s * per_trip / 2)
    _put(builder, slot, Trait.LEG, there_s * per_trip)
    _put(builder, slot, Trait.WAY_HOME, home_s * per_trip)
    _put(builder, slot, Trait.SLACK, _squashed((order.due_s - served_s) * per_trip))
    _put(builder, slot, Trait.PRESSURE_SOON, _squashed(soon))
    _put(builder, slot, Trait.PRESSURE_LATER, _squashed(later))
    rate = candidate.pressure / (candidate.pressure + 2 * max(added_s, 1.0) * per_trip)
    _put(builder, slot, Trait.PRESSURE_RATE, rate if candidate.pressure > 0 else 0.0)
    _put(builder, slot, Trait.WEIGHT, order.weight_kg / (drone.payload_kg + TOLERANCE))
    _put(builder, slot, Trait.BATTERY_AFTER, _charge(drone, used_wh))
    _put(builder, slot, Trait.DEADLINE, 0.0 if spare == math.inf else 1 / (1 + spare * spare))
    _put(builder, slot, Trait.NEEDS_STATION, 1.0 * needs_station)
    return feasibility


@kernel
def _describe_company(builder: TripBuilder) -> None:
    """How well each candidate would go with another, if there is room for both."""
    drone, count = builder.dispatch.day.world.vehicles[builder.drone], builder.candidate_count
    per_m = 1 / (drone.speed_mps * builder.trip_s)
    others = count if builder.parcels + 1 < drone.max_parcels else 0
    for slot in range(count):
        one = builder.candidates[slot]
        here, saving_m, nearest_m = builder.backlog[one.position], 0.0, math.inf
        for other_slot in range(others):
            other = builder.candidates[other_slot]
            there = builder.backlog[other.position]
            dx_m, dy_m, dz_m = here.x_m - there.x_m, here.y_m - there.y_m, here.z_m - there.z_m
            apart_m = math.sqrt(dx_m * dx_m + dy_m * dy_m + dz_m * dz_m)
            apart_m = math.inf if other_slot == slot else apart_m
            worth = 0.3 + min(max(other.pressure, 0.0), 0.7)
            saving_m = max(saving_m, worth * (one.home_m + other.home_m - apart_m))
            nearest_m = min(nearest_m, apart_m)
        _put(builder, slot, Trait.SAVING, saving_m * per_m)
        _put(builder, slot, Trait.NEIGHBOUR, nearest_m * per_m)


@kernel
def describe_candidates(builder: TripBuilder) -> int:
    """Fill in their features and their part of the mask. Gives how many fit."""
    feasible_count, blocked = 0, 0
    for slot in range(builder.candidate_count):
        feasibility = _describe(builder, slot, builder.candidates[slot])
        builder.mask[slot] = feasibility == Feasibility.OK
        feasible_count, blocked = (
            feasible_count + (feasibility == Feasibility.OK),
            blocked + (feasibility == Feasibility.BATTERY),
        )
    _describe_company(builder)
    for slot in range(builder.candidate_count, CANDIDATES):
        builder.mask[slot] = False
    for at in range(SCENES + builder.candidate_count * TRAITS, len(builder.observation)):
        builder.observation[at] = 0.0
    _set(builder, Scene.BLOCKED, blocked / max(builder.candidate_count, 1))
    return feasible_count


@kernel
def describe_drone(builder: TripBuilder) -> None:
    """The features that hold for as long as this drone is asking."""
    day, now_s = builder.dispatch.day, builder.dispatch.now_s
    drone, used_wh = day.world.vehicles[builder.drone], day.vehicles[builder.drone].used_wh
    per_drone, per_trip, idle = 1 / len(day.vehicles), 1 / builder.trip_s, 0
    for word in day.idle:
        while word != 0:
            word, idle = word & (word - 1), idle + 1
    refill_s = 0.0
    if builder.may_recharge:
        refill_s = turnaround(day.world, drone, Start(drone.home, 0.0, used_wh)).time_s
    _set(builder, Scene.BATTERY, _charge(drone, used_wh))
    _set(builder, Scene.BACKLOG, _squashed(day.pool.waiting * per_drone))
    _set(builder, Scene.OVERDUE, _squashed(builder.overdue * per_drone))
    _set(builder, Scene.IDLE, idle * per_drone)
    _set(builder, Scene.BAY_WAIT, 2 * (builder.loading_s - now_s) * per_trip)
    _set(builder, Scene.RECHARGE_TIME, _squashed(refill_s * per_trip))
    _set(builder, Scene.WAITED, max(now_s - builder.waiting_since_s, 0.0) / PATIENCE_S)
    _set(builder, Scene.TIME_OF_DAY, now_s / 86_400)
    _set(builder, Scene.SPEED, drone.speed_mps / builder.top_speed_mps)


@kernel
def describe_trip(builder: TripBuilder) -> None:
    drone = builder.dispatch.day.world.vehicles[builder.drone]
    duration_s = builder.leave_s + leg_s(drone, builder.home_m) - builder.loading_s
    _set(builder, Scene.IS_EMPTY, 1.0 * (builder.count == 0))
    _set(builder, Scene.PARCELS, builder.parcels / min(drone.max_parcels, builder.parcels + 3))
    _set(builder, Scene.LOAD, builder.peak_kg / (drone.payload_kg + TOLERANCE))
    _set(
        builder,
        Scene.BATTERY_AFTER,
        _charge(drone, builder.spent_wh + _empty_wh(builder, builder.home_m)),
    )
    _set(builder, Scene.DURATION, duration_s / builder.trip_s / 2)
    _set(builder, Scene.PRESSURE, _squashed(builder.pressure))

"""Writes the agent's observation, and the candidates' part of the action mask.

Durations are in units of the mean trip, and every feature is within ±1.
"""

import math

from .....sim.jit.kernel import kernel
from .....sim.physics.distance import distance_m
from .....sim.physics.energy import rated_wh
from .....sim.physics.leg import leg_s
from .....sim.physics.turnaround import Start, turnaround
from .....sim.state.objective import order_cost
from .....sim.state.world import TOLERANCE, Order, Vehicle
from ....common.trip.router import Feasibility
from ....common.trip.stations import route_direct, route_trip
from ..common import squashed
from .backlog import kind_bit
from .state import (
    CANDIDATES,
    ORDER_FEATURES,
    STATE_FEATURES,
    Candidate,
    OrderFeature,
    StateFeature,
    TripBuilder,
)

MOST_WAIT_S = 1800.0  # how long a fleet may wait with orders that it could fly
_DAY_S = 86_400


@kernel
def _put(builder: TripBuilder, slot: int, feature: OrderFeature, value: float) -> None:
    """Write one feature of the candidate in this slot."""
    builder.observation[STATE_FEATURES + slot * ORDER_FEATURES + feature.value] = min(
        max(value, -1.0), 1.0
    )


@kernel
def _set(builder: TripBuilder, feature: StateFeature, value: float) -> None:
    """Write one feature of the overall state."""
    builder.observation[feature.value] = min(max(value, -1.0), 1.0)


@kernel
def _empty_wh(builder: TripBuilder, length_m: float) -> float:
    return rated_wh((builder.leg_wh, builder.wh_per_m), length_m)


@kernel
def load_wh(builder: TripBuilder, length_m: float) -> float:
    """What each kilogram adds to a leg."""
    return rated_wh((builder.leg_wh_per_kg, builder.wh_per_kg_m), length_m)


@kernel
def needs_router(order: Order) -> bool:
    """Whether the order has a pickup or a hard deadline, which the closed form leaves out."""
    return order.pickup_kg > 0 or order.latest_s < math.inf


@kernel
def _charge(drone: Vehicle, used_wh: float) -> float:
    """The share of the usable battery that is left."""
    return 1.0 if drone.usable_wh == math.inf else 1 - used_wh / drone.usable_wh


@kernel
def route_orders(builder: TripBuilder, count: int) -> Feasibility:
    """Route the first `count` orders. A drone that could recharge at home uses no station."""
    router, orders = builder.dispatch.router, builder.orders[:count]
    return route_direct(router, orders) if builder.may_recharge else route_trip(router, orders)


@kernel
def _feasibility(
    builder: TripBuilder, index: int, order: Order, used_wh: float
) -> tuple[Feasibility, bool]:
    """The trip's feasibility with this order as its next stop, and whether it needs a station.

    `used_wh` is the closed-form energy of that trip. It is exact if energy is affine in the load,
    and otherwise an upper bound. The router is called only where that does not settle it.
    """
    drone, router = builder.dispatch.day.world.vehicles[builder.drone], builder.dispatch.router
    if not (builder.needs_router or needs_router(order)):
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
    """Fill in a candidate and its own features. Return its feasibility as the next stop."""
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
    # An order that is too much alone and on a full battery is never shown to this kind again.
    is_alone = builder.count == 0 and builder.dispatch.router.start_wh == 0
    is_too_much = feasibility != Feasibility.OK and feasibility != Feasibility.TIME
    if is_alone and is_too_much and kind_bit(builder) != 0:
        row.infeasible_kinds |= kind_bit(builder)
        builder.is_page_stale = True

    there_s, home_s = leg_s(drone, candidate.leg_m), leg_s(drone, candidate.home_m)
    served_s = candidate.served_s = max(builder.leave_s + order.setup_s + there_s, order.earliest_s)
    added_s = served_s + order.service_s + home_s - builder.leave_s - leg_s(drone, builder.home_m)
    soon, later = _pressure(builder, order, served_s, 0.5), _pressure(builder, order, served_s, 2.0)
    candidate.pressure = (soon + later) / 2
    spare = (order.latest_s - served_s) * per_trip
    _put(builder, slot, OrderFeature.IS_FEASIBLE, 1.0 if feasibility == Feasibility.OK else 0.0)
    _put(builder, slot, OrderFeature.ADDED, added_s * per_trip / 2)
    _put(builder, slot, OrderFeature.LEG, there_s * per_trip)
    _put(builder, slot, OrderFeature.WAY_HOME, home_s * per_trip)
    _put(builder, slot, OrderFeature.SLACK, squashed((order.due_s - served_s) * per_trip))
    _put(builder, slot, OrderFeature.PRESSURE_SOON, squashed(soon))
    _put(builder, slot, OrderFeature.PRESSURE_LATER, squashed(later))
    rate = candidate.pressure / (candidate.pressure + 2 * max(added_s, 1.0) * per_trip)
    _put(builder, slot, OrderFeature.PRESSURE_RATE, rate if candidate.pressure > 0 else 0.0)
    _put(builder, slot, OrderFeature.WEIGHT, order.weight_kg / (drone.payload_kg + TOLERANCE))
    _put(builder, slot, OrderFeature.BATTERY_AFTER, _charge(drone, used_wh))
    deadline = 0.0 if spare == math.inf else 1 / (1 + spare * spare)
    _put(builder, slot, OrderFeature.DEADLINE, deadline)
    _put(builder, slot, OrderFeature.NEEDS_STATION, 1.0 if needs_station else 0.0)
    return feasibility


@kernel
def _describe_pairs(builder: TripBuilder) -> None:
    """Write each candidate's best Clarke-Wright saving with another, and the nearest one's leg."""
    drone, count = builder.dispatch.day.world.vehicles[builder.drone], builder.candidate_count
    per_m = 1 / (drone.speed_mps * builder.trip_s)
    has_room_for_two, candidates = builder.parcels + 1 < drone.max_parcels, builder.candidates
    for slot in range(count):
        one = candidates[slot]
        here, saving_m, nearest_m = builder.backlog[one.position], 0.0, math.inf
        one.partner_weight = 0.3 + min(max(one.pressure, 0.0), 0.7)  # A pressing one counts more.
        for other in candidates[: slot * has_room_for_two]:
            there = builder.backlog[other.position]
            dx_m, dy_m, dz_m = here.x_m - there.x_m, here.y_m - there.y_m, here.z_m - there.z_m
            apart_m = math.sqrt(dx_m * dx_m + dy_m * dy_m + dz_m * dz_m)
            shorter_m = one.home_m + other.home_m - apart_m
            saving_m = max(saving_m, other.partner_weight * shorter_m)
            other.saving_m = max(other.saving_m, one.partner_weight * shorter_m)
            nearest_m, other.nearest_m = min(nearest_m, apart_m), min(other.nearest_m, apart_m)
        one.saving_m, one.nearest_m = saving_m, nearest_m
    for slot in range(count):
        _put(builder, slot, OrderFeature.SAVING, candidates[slot].saving_m * per_m)
        _put(builder, slot, OrderFeature.NEIGHBOUR, candidates[slot].nearest_m * per_m)


@kernel
def describe_candidates(builder: TripBuilder) -> int:
    """Write the candidates' features and their part of the mask. Return how many are feasible."""
    feasible_count, blocked = 0, 0
    for slot in range(builder.candidate_count):
        feasibility = _describe(builder, slot, builder.candidates[slot])
        builder.mask[slot] = feasibility == Feasibility.OK
        if feasibility == Feasibility.OK:
            feasible_count += 1
        elif feasibility == Feasibility.BATTERY:
            blocked += 1
    _describe_pairs(builder)
    for slot in range(builder.candidate_count, CANDIDATES):
        builder.mask[slot] = False
    for at in range(
        STATE_FEATURES + builder.candidate_count * ORDER_FEATURES, len(builder.observation)
    ):
        builder.observation[at] = 0.0
    _set(builder, StateFeature.BLOCKED, blocked / max(builder.candidate_count, 1))
    return feasible_count


@kernel
def describe_drone(builder: TripBuilder) -> None:
    """Write the features that stay the same throughout this drone's decision."""
    day, now_s = builder.dispatch.day, builder.dispatch.now_s
    drone, used_wh = day.world.vehicles[builder.drone], day.vehicles[builder.drone].used_wh
    per_drone, per_trip, idle = 1 / len(day.vehicles), 1 / builder.trip_s, 0
    for word in day.idle:
        while word != 0:
            word &= word - 1  # Clear the lowest set bit: one for each idle drone.
            idle += 1
    refill_s = 0.0
    if builder.may_recharge:
        refill_s = turnaround(day.world, drone, Start(drone.home, 0.0, used_wh)).time_s
    _set(builder, StateFeature.BATTERY, _charge(drone, used_wh))
    _set(builder, StateFeature.BACKLOG, squashed(day.pool.waiting * per_drone))
    _set(builder, StateFeature.OVERDUE, squashed(builder.overdue * per_drone))
    _set(builder, StateFeature.IDLE, idle * per_drone)
    _set(builder, StateFeature.BAY_WAIT, 2 * (builder.loading_s - now_s) * per_trip)
    _set(builder, StateFeature.RECHARGE_TIME, squashed(refill_s * per_trip))
    _set(builder, StateFeature.WAITED, max(now_s - builder.waiting_since_s, 0.0) / MOST_WAIT_S)
    _set(builder, StateFeature.TIME_OF_DAY, now_s / _DAY_S)
    _set(builder, StateFeature.SPEED, drone.speed_mps / builder.top_speed_mps)


@kernel
def describe_trip(builder: TripBuilder) -> None:
    """Write the features of the trip so far."""
    drone = builder.dispatch.day.world.vehicles[builder.drone]
    duration_s = builder.leave_s + leg_s(drone, builder.home_m) - builder.loading_s
    _set(builder, StateFeature.IS_EMPTY, 1.0 if builder.count == 0 else 0.0)
    _set(
        builder, StateFeature.PARCELS, builder.parcels / min(drone.max_parcels, builder.parcels + 3)
    )
    _set(builder, StateFeature.LOAD, builder.peak_kg / (drone.payload_kg + TOLERANCE))
    back_wh = builder.spent_wh + _empty_wh(builder, builder.home_m)
    _set(builder, StateFeature.BATTERY_AFTER, _charge(drone, back_wh))
    _set(builder, StateFeature.DURATION, duration_s / builder.trip_s / 2)
    _set(builder, StateFeature.PRESSURE, squashed(builder.pressure))

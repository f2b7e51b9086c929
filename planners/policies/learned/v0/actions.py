"""Starts a decision for a free drone (`ask`), and applies the agent's actions to it (`act`)."""

import math

from .....sim.activities.turnaround import gains_from_recharge
from .....sim.dispatch.idle import decline_for_kind
from .....sim.jit.kernel import kernel, shared_kernel
from .....sim.jit.records import NONE
from .....sim.physics.energy import leg_rates
from .....sim.physics.turnaround import is_full
from .....sim.state.order_pool import Rank, scan
from .....sim.state.world import EnergyModel
from ....common.trip.router import Feasibility
from ....common.trip.stations import route_trip
from ...dispatcher import (
    begin_decision,
    depart_next,
    loading_s,
    next_feasible,
    room_kg,
    saves_spares,
    send_routed,
    send_to_recharge,
)
from .backlog import pick_page, remove_from_backlog, update_backlog
from .observation import (
    MOST_WAIT_S,
    describe_candidates,
    describe_drone,
    describe_trip,
    load_wh,
    needs_router,
    route_orders,
)
from .state import CANDIDATES, Action, TripBuilder

WAIT_S = 120.0  # or until a new order comes
_SMOOTHING = 0.05  # the weight of the latest trip in the running mean
_HEAVIEST_KG = 1e6  # stands for an unlimited payload


@kernel
def aim_router(builder: TripBuilder) -> None:
    """Set the router to try trips for the free drone, from its loading time and battery."""
    day = builder.dispatch.day
    used_wh = day.vehicles[builder.drone].used_wh
    if is_full(day.world.vehicles[builder.drone], used_wh):
        used_wh = 0.0
    depart_next(builder.dispatch, builder.drone, builder.loading_s, used_wh)


@kernel
def _start_trip(builder: TripBuilder, drone: int) -> None:
    """Begin an empty trip for the drone, and work out its energy as affine in its load."""
    day = builder.dispatch.day
    vehicle = day.world.vehicles[drone]
    full_kg = min(max(vehicle.payload_kg, 1.0), _HEAVIEST_KG)
    builder.drone = drone
    builder.may_recharge = gains_from_recharge(day, drone)
    builder.loading_s = loading_s(builder.dispatch, drone)
    builder.is_affine = vehicle.model != EnergyModel.ROTOR and vehicle.model != EnergyModel.PHASED
    builder.leg_wh, builder.wh_per_m = leg_rates(vehicle, 0.0)
    full_leg_wh, full_wh_per_m = leg_rates(vehicle, full_kg)
    builder.leg_wh_per_kg = (full_leg_wh - builder.leg_wh) / full_kg
    builder.wh_per_kg_m = (full_wh_per_m - builder.wh_per_m) / full_kg
    aim_router(builder)
    builder.count = builder.parcels = 0
    builder.last = vehicle.home
    builder.leave_s = builder.loading_s
    builder.spent_wh = builder.dispatch.router.start_wh
    builder.home_m = builder.wh_per_kg = builder.pressure = 0.0
    builder.peak_kg = builder.pickup_kg = 0.0
    builder.needs_router = vehicle.hover_service or vehicle.safe_return or vehicle.end_s < math.inf
    builder.page, builder.may_turn_page = 0, True


@kernel
def _wants_a_spare(builder: TripBuilder) -> bool:
    """Whether the depot's batteries are limited, and a full one would make an order feasible."""
    if not saves_spares(builder.dispatch.day, builder.drone):
        return False
    router = builder.dispatch.router
    start_wh = router.start_wh
    router.start_wh = 0.0
    is_wanted = False
    for row in builder.backlog[: builder.backlog_count]:
        builder.orders[0] = row.order
        if route_trip(router, builder.orders[:1]) == Feasibility.OK:
            is_wanted = True
            break
    router.start_wh = start_wh
    return is_wanted


@shared_kernel
def _show_page(builder: TripBuilder) -> bool:
    """Write the observation and mask for the page. Return whether the agent has a choice.

    While the trip is empty, pages without a feasible order are skipped.
    """
    while True:
        has_more = pick_page(builder)
        builder.is_page_stale = False
        feasible_count = describe_candidates(builder)
        if builder.is_page_stale:
            continue
        if feasible_count > 0 or builder.count > 0:
            break
        if has_more:
            builder.page += 1
        elif builder.may_turn_page and builder.page > 0:
            builder.page, builder.may_turn_page = 0, False
        elif builder.may_recharge and _wants_a_spare(builder):
            break
        else:
            return False
    describe_trip(builder)
    may_wait = builder.dispatch.now_s - builder.waiting_since_s < MOST_WAIT_S
    builder.mask[Action.LAUNCH.value] = builder.count > 0
    builder.mask[Action.RECHARGE.value] = builder.may_recharge and builder.count == 0
    builder.mask[Action.WAIT.value] = may_wait and builder.count == 0
    builder.mask[Action.MORE.value] = has_more and builder.may_turn_page
    return True


@kernel
def _decide_without_agent(builder: TripBuilder, drone: int) -> None:
    """With nothing that it could fly now, a drone does as it would under a simple policy."""
    dispatch, day = builder.dispatch, builder.dispatch.day
    if gains_from_recharge(day, drone) and not saves_spares(day, drone):
        send_to_recharge(dispatch, drone)
    elif day.pool.waiting > 0:
        begin_decision(dispatch, drone)
        scan(day.world, day.pool, Rank.RELEASE, NONE, room_kg(dispatch))
        if next_feasible(dispatch) == NONE and dispatch.router.start_wh == 0:
            decline_for_kind(day, drone)


@shared_kernel
def ask(builder: TripBuilder, drone: int, now_s: float) -> bool:
    """Start a decision for a free drone. Return whether the agent has a choice to make.

    If so, the observation and the mask are ready. If not, the drone has already been handled.
    """
    builder.dispatch.now_s = now_s
    if builder.dispatch.day.pool.waiting > 0:
        update_backlog(builder)
        _start_trip(builder, drone)
        if _show_page(builder):
            describe_drone(builder)
            builder.asks += 1
            return True
    else:
        builder.waiting_since_s = math.inf
    _decide_without_agent(builder, drone)
    return False


@kernel
def _add(builder: TripBuilder, slot: int) -> None:
    """Make the candidate in this slot the trip's next stop."""
    candidate = builder.candidates[slot]
    order = builder.dispatch.day.world.orders[candidate.order]
    builder.orders[builder.count] = builder.last = candidate.order
    builder.count += 1
    builder.parcels += order.parcels
    builder.home_m = candidate.home_m
    builder.leave_s = candidate.served_s + order.service_s
    builder.spent_wh = candidate.spent_wh
    builder.wh_per_kg += load_wh(builder, candidate.leg_m)
    builder.pickup_kg += order.pickup_kg
    builder.peak_kg = max(builder.peak_kg + order.weight_kg, builder.pickup_kg)
    builder.pressure += candidate.pressure
    builder.needs_router |= needs_router(order)
    remove_from_backlog(builder, candidate.position)
    builder.page, builder.may_turn_page = 0, True


@kernel
def _launch(builder: TripBuilder) -> None:
    router = builder.dispatch.router
    route_orders(builder, builder.count)
    send_routed(builder.dispatch, builder.drone, 0.0, False)
    builder.trip_s += _SMOOTHING * (router.back_s - router.loading_s + 1.0 - builder.trip_s)
    builder.waiting_since_s = math.inf


@shared_kernel
def act(builder: TripBuilder, action: int) -> bool:
    """Take a legal action. Return whether it ends the decision; if not, observe again."""
    if action < CANDIDATES or action == Action.MORE.value:
        if action < CANDIDATES:
            _add(builder, action)
        else:
            builder.page += 1
        _show_page(builder)
        return False
    if action == Action.LAUNCH.value:
        _launch(builder)
        return True
    now_s = builder.dispatch.now_s
    if action == Action.RECHARGE.value:
        send_to_recharge(builder.dispatch, builder.drone)
    else:
        builder.dispatch.day.vehicles[builder.drone].wake_s = now_s + WAIT_S
        builder.waiting_since_s = min(builder.waiting_since_s, now_s)
    return True

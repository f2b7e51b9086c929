"""Answers the asking drone: fly, recharge or wait. Then wakes the idle drone that asks next."""

import math

from ....sim.activities.battery import alarm_wh
from ....sim.activities.turnaround import gains_from_recharge
from ....sim.dispatch.ask_policy import cannot_start, wait_to_start
from ....sim.dispatch.idle import name_next_to_wake, next_idle
from ....sim.jit.kernel import kernel
from ....sim.jit.records import NONE
from ....sim.physics.hours import work_period
from ....sim.state.order_pool import take
from ....sim.state.world import TOLERANCE
from ...common.charge_levels import level_for_trip, top_up_level
from ...common.pilots import last_off_duty_s
from ...common.trip.evaluate import total_setup_s
from ...common.trip.stations import route_trip
from ..dispatcher import begin_decision, next_pilot_s, send_routed
from ..fleet.batteries import (
    energy_margin,
    recharged_s,
    send_to_pad,
    should_top_up,
)
from ..fleet.demand import count_arrivals, count_trip, update_prices, working_drones
from .bookings import admit_orders, next_booking_s
from .shortages import is_short_of_batteries, is_short_of_time, is_short_of_trips
from .state import AutoState
from .trips import choose_trip, needs_recharge

_MOST_JOINING = 15.0  # orders in a mean trip
_LEAST_WAIT_S = 1.0


@kernel
def _begin(auto: AutoState, drone: int, now_s: float) -> None:
    fleet, day = auto.fleet, auto.fleet.dispatch.day
    if now_s != fleet.dispatch.now_s or day.pool.version != fleet.seen_version:
        auto.round_number += 1
    auto.decision += 1
    auto.asking, auto.asked_in[drone] = drone, auto.round_number
    admit_orders(auto, count_arrivals(fleet, now_s))
    auto.may_recharge, auto.look_again_s = gains_from_recharge(day, drone), next_booking_s(auto)
    fleet.dispatch.chosen_count = 0


@kernel
def _choose(auto: AutoState) -> None:
    fleet, day, drone = auto.fleet, auto.fleet.dispatch.day, auto.asking
    vehicle, auto.closes_s = day.world.vehicles[drone], math.inf
    if vehicle.needs_pilot and next_pilot_s(fleet.dispatch, drone) == math.inf:
        return
    if day.world.has_hours:
        auto.closes_s = work_period(day.world, vehicle, vehicle.home, fleet.dispatch.now_s)[1]
    if vehicle.needs_pilot:
        auto.closes_s = min(auto.closes_s, last_off_duty_s(fleet.dispatch.pilots, vehicle.home))
    update_prices(fleet, auto.ready.waiting)
    backlog = auto.ready.waiting / working_drones(fleet)
    auto.queue_price = auto.parameters.queue_price * max(backlog - 0.5, 0.0) * fleet.second_cost
    auto.is_short_of_trips = is_short_of_trips(auto)
    auto.has_shortage = (
        auto.is_short_of_trips or is_short_of_time(auto) or is_short_of_batteries(auto)
    )
    auto.recharged_s = recharged_s(fleet, drone, vehicle.charge_to)
    auto.energy_margin = energy_margin(fleet, vehicle)
    auto.alarm_wh = alarm_wh(day, drone)
    begin_decision(fleet.dispatch, drone)
    choose_trip(auto)


@kernel
def _is_worth_waiting(auto: AutoState) -> bool:
    """Whether the chance that a new order joins the chosen trip outweighs a delay to it."""
    fleet, dispatch, tuned = auto.fleet, auto.fleet.dispatch, auto.parameters
    world, kind = dispatch.day.world, fleet.kinds[dispatch.kind_of[auto.asking]]
    vehicle, parcels, weight_kg = world.vehicles[auto.asking], 0, 0.0
    for position in range(dispatch.chosen_count):
        parcels += world.orders[dispatch.chosen[position]].parcels
        weight_kg += world.orders[dispatch.chosen[position]].weight_kg
    room = min(
        1 - parcels / min(vehicle.max_parcels, parcels + 2),
        1 - weight_kg / (vehicle.payload_kg + TOLERANCE),
    )
    trip_cost = (kind.price + kind.flying_rate) * (dispatch.router.back_s - dispatch.now_s)
    # A larger operation has more arrivals, but no more of them are near this trip and its time.
    joining_rate = min(fleet.arrival_rate, _MOST_JOINING / fleet.trip_s)
    gain = tuned.joining_gain * joining_rate * room * trip_cost
    cost = tuned.idle_cost * kind.price + auto.queue_price
    for index in range(dispatch.shortlist_count):
        appraisal = auto.appraisals[dispatch.shortlist[index]]
        if not appraisal.is_for_others and appraisal.opens_s <= dispatch.now_s:
            cost += appraisal.slope
    return bool(gain > cost)


@kernel
def _before_closing_s(auto: AutoState, leave_s: float) -> float:
    """A trip that would just miss the hours starts within them, and waits once it is under way."""
    last_s = auto.closes_s - _LEAST_WAIT_S
    if last_s < leave_s < last_s + auto.fleet.trip_s:
        return max(last_s, auto.fleet.dispatch.now_s)
    return leave_s


@kernel
def _charge_level(auto: AutoState, is_for_trip: bool) -> float:
    """For the chosen trip, just enough with its margin. Otherwise a top-up."""
    fleet, router, day = auto.fleet, auto.fleet.dispatch.router, auto.fleet.dispatch.day
    if not is_for_trip:
        return top_up_level(day, auto.asking, fleet.dispatch.now_s, fleet.trip_s)
    if router.stop_count > fleet.dispatch.chosen_count:
        return day.world.vehicles[auto.asking].charge_to
    need_wh = router.back_wh - router.start_wh
    return level_for_trip(day, auto.asking, auto.energy_margin * need_wh)


@kernel
def _leave_s(auto: AutoState) -> float:
    """When the chosen trip should load: now, for its window or its pilot, or after more orders."""
    dispatch, router = auto.fleet.dispatch, auto.fleet.dispatch.router
    opens_s: float = auto.appraisals[dispatch.chosen[0]].opens_s
    if opens_s > router.loading_s + TOLERANCE:
        return _before_closing_s(auto, opens_s)
    if router.pilot_s > router.loading_s:
        setup_s = total_setup_s(dispatch.day.world, dispatch.chosen[: dispatch.chosen_count])
        if router.pilot_s - setup_s > router.loading_s + _LEAST_WAIT_S:
            return _before_closing_s(auto, router.pilot_s - setup_s)
    if _is_worth_waiting(auto) and not is_short_of_time(auto):
        return dispatch.now_s + auto.parameters.hold_step * auto.fleet.trip_s
    return dispatch.now_s


@kernel
def _send(auto: AutoState) -> None:
    dispatch, router, drone = auto.fleet.dispatch, auto.fleet.dispatch.router, auto.asking
    for position in range(dispatch.chosen_count):
        take(auto.ready, dispatch.chosen[position])
    send_routed(dispatch, drone, 0.0, False)
    count_trip(auto.fleet, dispatch.chosen_count, router.back_s - router.loading_s)
    auto.free_s[drone] = router.back_s
    auto.free_s[drone] += auto.fleet.kinds[dispatch.kind_of[drone]].refill_s_per_wh * router.back_wh
    auto.round_number += 1


@kernel
def _next_to_ask(auto: AutoState) -> int:
    """The first idle drone that has not seen the waiting orders as they now are, or NONE."""
    dispatch = auto.fleet.dispatch
    drone = next_idle(dispatch.day, NONE) if dispatch.day.pool.waiting > 0 else NONE
    while drone != NONE:
        has_declined = auto.declined_in[dispatch.kind_of[drone]] == auto.round_number
        if not has_declined and auto.asked_in[drone] != auto.round_number:
            auto.asked_in[drone] = auto.round_number  # One that cannot start will not get to ask.
            break
        drone = next_idle(dispatch.day, drone)
    return drone


@kernel
def answer(auto: AutoState, drone: int, now_s: float) -> None:
    fleet, dispatch, day = auto.fleet, auto.fleet.dispatch, auto.fleet.dispatch.day
    _begin(auto, drone, now_s)
    place = day.vehicles[drone].place
    is_grounded = day.pool.waiting > 0 and cannot_start(day, drone, place, now_s)
    if auto.ready.waiting > 0 and not is_grounded:
        _choose(auto)
    leave_s, must_recharge = math.inf, False
    if dispatch.chosen_count > 0:
        route_trip(dispatch.router, dispatch.chosen[: dispatch.chosen_count])
        has_stations = dispatch.router.stop_count > dispatch.chosen_count
        must_recharge = needs_recharge(auto) or (has_stations and auto.may_recharge)
        leave_s = _leave_s(auto)
    has_time = leave_s == math.inf or auto.recharged_s <= max(leave_s, dispatch.router.loading_s)
    if must_recharge or (auto.may_recharge and has_time and should_top_up(fleet, drone)):
        auto.free_s[drone] = send_to_pad(fleet, drone, _charge_level(auto, must_recharge))
    elif leave_s == now_s:
        _send(auto)
    elif is_grounded:
        wait_to_start(day, drone, now_s)
    else:
        day.vehicles[drone].wake_s = min(leave_s, auto.look_again_s)
        if auto.may_recharge or day.vehicles[drone].used_wh == 0:
            auto.declined_in[dispatch.kind_of[drone]] = auto.round_number
    name_next_to_wake(day, _next_to_ask(auto))

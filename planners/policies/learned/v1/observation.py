"""Writes the flat observation and the action mask."""

import math

import numpy as np

from .....sim.dispatch.availability import trips_left
from .....sim.jit.kernel import inline_kernel, kernel
from ..common import squashed
from .backlog import SHORTLIST
from .lookahead import best_rate
from .outlook import recent_load
from .prospects import MOST_REGRET, gain_of, prospect_of, rate_of, work_of
from .spaces import CHOICE_FEATURES, OVERALL_FEATURES, Answer, Choice, Overall
from .state import Decision, TripDraft

_MOST_STALL_TRIPS = 2.0  # for which the fleet may leave the orders without a launch
# Against another fleet, a vehicle counts its own queue less, or both would leave every order.
_BID_DISCOUNT = 0.8
_LEAVE_COST = 0.1  # the most that an order may lose by going to another fleet
_LEAVE_SLACK = 1.0  # mean trips, that it needs to wait for no other reason
_LEAST_RECHARGE = 0.25  # of the usable battery


@inline_kernel
def put(decision: Decision, at: int, value: float) -> None:
    decision.observation[np.uint64(at)] = np.float32(value)


@kernel
def _battery_after(decision: Decision, draft: TripDraft) -> float:
    """The usable share that would be left, with the margin for noise. It may be negative."""
    day = decision.dispatch.day
    used_wh = day.vehicles[decision.vehicle].used_wh
    if draft.recharges or draft.origin != day.vehicles[decision.vehicle].place:
        used_wh = draft.start_wh
    used_wh += decision.energy_margin * draft.need_wh
    return max(1 - used_wh / (day.world.vehicles[decision.vehicle].usable_wh + 1e-9), -1.0)


@kernel
def _describe_candidate(decision: Decision, slot: int, trip_work: float, trip_gain: float) -> bool:
    """All but its rate. Gives whether the order may be left waiting."""
    draft, trip, per_trip = decision.candidates[slot], decision.trip[0], decision.per_trip
    row, at = decision.backlog[draft.position], OVERALL_FEATURES + slot * CHOICE_FEATURES
    prospect, work = prospect_of(decision, draft.position), work_of(decision, draft)
    draft.left_cost = trip.left_cost + prospect.left_cost
    gain, added = gain_of(decision, draft, work), work - trip_work
    cost = draft.order_cost - trip.order_cost + draft.travel_cost - trip.travel_cost
    cost *= decision.per_cost
    others_gain = (
        cost
        + (decision.own_price - _BID_DISCOUNT * decision.queue_price)
        * (draft.end_s - trip.end_s)
        * per_trip
        - prospect.others_cost
    )
    slack, pressure = (row.urgent_s - draft.served_s) * per_trip, prospect.slope * decision.trip_s
    margin = (decision.timer.world.orders[row.order].latest_s - draft.served_s) * per_trip
    # A learner that discounts by the step would else leave orders merely to put off their costs.
    may_wait = others_gain > -_LEAVE_COST or (decision.idle_share > 0 and slack > _LEAVE_SLACK)
    put(decision, at + Choice.IS_LEGAL.value, 1.0)
    put(decision, at + Choice.NET_GAIN.value, squashed(4 * (gain - trip_gain)))
    put(decision, at + Choice.ADDED_TIME.value, squashed(added))
    put(decision, at + Choice.SAVED_TIME.value, squashed(row.quickest_s * per_trip - added))
    put(decision, at + Choice.ADDED_COST.value, squashed(4 * (cost - prospect.cost)))
    put(decision, at + Choice.SLACK.value, squashed(slack))
    put(decision, at + Choice.PRESSURE.value, squashed(pressure))
    put(
        decision,
        at + Choice.PRESSURE_RATE.value,
        pressure / (pressure + max(added, 0.0) + 0.1) if pressure > 0 else 0.0,
    )
    put(decision, at + Choice.REGRET.value, squashed(4 * prospect.regret))
    put(decision, at + Choice.OTHERS_GAIN.value, squashed(8 * max(others_gain, 0.0)))
    put(decision, at + Choice.EXCLUSIVE.value, 1 - prospect.able / len(decision.outlooks))
    put(decision, at + Choice.BATTERY_AFTER.value, _battery_after(decision, draft))
    put(decision, at + Choice.RECHARGES.value, draft.recharges and not trip.recharges)
    put(decision, at + Choice.DEADLINE.value, 1 / (1 + max(margin, 0.0)))
    draft.rate = rate = rate_of(gain, work)
    if decision.stop_count == 0:
        draft.rate = best_rate(decision, draft, gain, work)
    put(decision, at + Choice.PARTNER.value, squashed(_rate_unit(decision) * (draft.rate - rate)))
    return may_wait and prospect.regret < MOST_REGRET


@inline_kernel
def _rate_unit(decision: Decision) -> float:
    """Rates grow with the price of time."""
    return 4 / (0.2 + decision.time_price)


@kernel
def _describe_rates(decision: Decision, trip_rate: float) -> None:
    """Beside the trip's own rate or, while it is empty, the best candidate's."""
    if decision.stop_count == 0:
        trip_rate = -math.inf
        for draft in decision.candidates[: decision.candidate_count]:
            trip_rate = max(trip_rate, draft.rate)
    unit = _rate_unit(decision)
    put(decision, Overall.TRIP_RATE.value, squashed(unit * trip_rate / 4))
    for slot in range(decision.candidate_count):
        at = OVERALL_FEATURES + slot * CHOICE_FEATURES + Choice.GAIN_RATE.value
        put(decision, at, squashed(unit * (decision.candidates[slot].rate - trip_rate)))


@kernel
def _overdue_count(decision: Decision) -> int:
    """The shortlist's orders that are late unless they leave within a trip."""
    stop, soon_s = decision.first, decision.dispatch.now_s + decision.trip_s
    most = min(decision.stop, decision.first + SHORTLIST)
    while stop < most and decision.backlog[stop].urgent_s < soon_s:
        stop += 1
    return stop - decision.first


@kernel
def describe_fleet(decision: Decision) -> None:
    """The features that stay the same through a decision."""
    day, index, now_s = decision.dispatch.day, decision.vehicle, decision.dispatch.now_s
    vehicle, fleet = day.world.vehicles[index], decision.fleets[decision.outlooks[index].fleet]
    per_trip, per_vehicle = 1 / decision.trip_s, 1 / decision.working
    own_load = (fleet.arrivals + 0.1) / (decision.arrivals / len(decision.outlooks) + 0.1)
    left = min(
        trips_left(day, index), (min(vehicle.end_s, vehicle.last_pickup_s) - now_s) * per_trip
    )
    battery = max(1 - day.vehicles[index].used_wh / (vehicle.usable_wh + 1e-9), -1.0)
    put(decision, Overall.BATTERY.value, battery)
    put(decision, Overall.BACKLOG.value, squashed((decision.stop - decision.first) * per_vehicle))
    put(decision, Overall.OVERDUE.value, squashed(_overdue_count(decision) * per_vehicle))
    put(decision, Overall.LOAD.value, squashed(recent_load(decision)))
    put(decision, Overall.OWN_LOAD.value, squashed(own_load - 1))
    put(decision, Overall.IDLE.value, decision.idle_share)
    put(decision, Overall.NEXT_PEER.value, squashed(2 * (fleet.turn_s - now_s) * per_trip))
    put(decision, Overall.FLEET_BUSY.value, squashed((decision.mean_free_s - now_s) * per_trip))
    put(decision, Overall.START_WAIT.value, squashed(4 * (decision.start_s - now_s) * per_trip))
    put(decision, Overall.RECHARGE_TIME.value, squashed(4 * decision.recharge_s * per_trip))
    put(decision, Overall.LAST_TRIPS.value, 1 / max(left, 1.0))


@kernel
def _describe_trip(decision: Decision, work: float) -> None:
    trip, vehicle = decision.trip[0], decision.timer.world.vehicles[decision.vehicle]
    used = max(
        decision.parcels / vehicle.max_parcels, decision.depot_kg / (vehicle.payload_kg + 1e-9)
    )
    put(decision, Overall.IS_EMPTY.value, decision.stop_count == 0)
    put(decision, Overall.FULLNESS.value, min(used, 1.0))
    put(decision, Overall.BATTERY_AFTER.value, _battery_after(decision, trip))
    put(decision, Overall.TRIP_TIME.value, squashed(work))


@kernel
def describe_choice(decision: Decision) -> None:
    """The trip so far, the candidates and the legal actions."""
    day, index, now_s = decision.dispatch.day, decision.vehicle, decision.dispatch.now_s
    slots, work, may_leave = len(decision.candidates), work_of(decision, decision.trip[0]), True
    gain = gain_of(decision, decision.trip[0], work)
    _describe_trip(decision, work)
    for slot in range(decision.candidate_count):
        may_leave &= _describe_candidate(decision, slot, work, gain)
    _describe_rates(decision, rate_of(gain, work))
    for slot in range(decision.candidate_count, slots):
        if decision.mask[slot]:
            for feature in range(CHOICE_FEATURES):
                put(decision, OVERALL_FEATURES + slot * CHOICE_FEATURES + feature, 0.0)
    for slot in range(slots):
        decision.mask[slot] = slot < decision.candidate_count
    is_empty, used_wh = decision.stop_count == 0, day.vehicles[index].used_wh
    is_worn = used_wh > _LEAST_RECHARGE * day.world.vehicles[index].usable_wh
    has_stalled = now_s - decision.stalled_s >= _MOST_STALL_TRIPS * decision.trip_s
    decision.mask[slots + Answer.LAUNCH.value] = not is_empty
    decision.mask[slots + Answer.RECHARGE.value] = is_empty and decision.may_recharge and is_worn
    decision.mask[slots + Answer.LEAVE.value] = is_empty and may_leave and not has_stalled

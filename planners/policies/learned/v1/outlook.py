"""When the other vehicles should be free, and the price that this puts on a vehicle's time."""

import math

from .....sim.dispatch.ask_policy import cannot_start
from .....sim.dispatch.availability import expected_free, is_known_lost, trips_left
from .....sim.dispatch.idle import is_idle
from .....sim.jit.kernel import kernel
from .backlog import MEMORY_TRIPS
from .state import Decision

LEAVE_TRIPS = 0.25  # for which a vehicle that leaves the orders sleeps, unless a new one comes
_OVERDUE_GROWTH = 0.5  # A vehicle that is overdue is expected to stay away this much longer again.
# The price of a vehicle's time is a guess that an agent may overrule, as it sees the parts too.
_BASE_PRICE, _PRICE_PER_LOAD, _PRICE_PER_SCARCITY = 0.01, 0.1, 0.2
_PRICE_PER_QUEUE, _FREE_QUEUE = 0.57, 0.5  # for waiting orders a vehicle, beyond so many


@kernel
def next_turn_s(decision: Decision, index: int) -> float:
    """When a vehicle other than the asking one should next ask for a trip, which may be never."""
    day, now_s, outlook = decision.dispatch.day, decision.dispatch.now_s, decision.outlooks[index]
    vehicle = day.world.vehicles[index]
    has_ended = now_s > min(vehicle.end_s, vehicle.last_pickup_s)
    if has_ended or day.vehicles[index].trips >= vehicle.max_trips or is_known_lost(day, index):
        return math.inf
    if is_idle(day, index):
        has_left = outlook.asked_in == decision.round_number
        return now_s + LEAVE_TRIPS * decision.trip_s * has_left
    if day.is_rescuing:
        outlook.place, outlook.free_s, outlook.used_wh = expected_free(day, index, now_s)
    return max(outlook.free_s, now_s + _OVERDUE_GROWTH * (now_s - outlook.free_s))


@kernel
def recent_load(decision: Decision) -> float:
    """The time that recent orders would take on trips of their own, for each vehicle's second."""
    return decision.arrivals / (MEMORY_TRIPS * decision.working)


@kernel
def update_outlook(decision: Decision) -> None:
    day, now_s = decision.dispatch.day, decision.dispatch.now_s
    for fleet in decision.fleets:
        fleet.turn_s = math.inf
    working, idle, wait_s = 1, 0, 0.0
    for index, outlook in enumerate(decision.outlooks):
        if index == decision.vehicle:
            continue
        turn_s, fleet = next_turn_s(decision, index), decision.fleets[outlook.fleet]
        if turn_s < fleet.turn_s:
            fleet.turn_s, fleet.place = turn_s, outlook.place
        if turn_s < math.inf and day.world.vehicles[index].start_s <= now_s:
            working += 1
            idle += is_idle(day, index)
            wait_s += turn_s - now_s
    for fleet in decision.fleets:
        if fleet.turn_s < math.inf and cannot_start(day, fleet.vehicle, fleet.place, now_s):
            fleet.turn_s = math.inf
    if trips_left(day, decision.vehicle) > 1:
        own = decision.fleets[decision.outlooks[decision.vehicle].fleet]
        own.turn_s = min(own.turn_s, now_s + decision.trip_s)
    decision.idle_share, decision.mean_free_s = idle / working, now_s + wait_s / working
    if len(day.pilots) > 0:
        working = max(min(working, decision.dispatch.pilots.on_duty), 1)
    decision.working = working
    _set_prices(decision)


@kernel
def _set_prices(decision: Decision) -> None:
    own = decision.fleets[decision.outlooks[decision.vehicle].fleet]
    decision.queue_length = (decision.stop - decision.first) / decision.working
    decision.queue_price = _PRICE_PER_QUEUE * max(decision.queue_length - _FREE_QUEUE, 0.0)
    price = _BASE_PRICE + _PRICE_PER_LOAD * recent_load(decision) * (1 - decision.idle_share)
    decision.time_price = price + decision.queue_price
    scarcity = max(own.arrivals - decision.arrivals / len(decision.outlooks), 0.0)
    decision.own_price = decision.time_price + _PRICE_PER_SCARCITY * scarcity

"""How a trip ends, well or badly, and what becomes of the orders that it did not serve."""

import math

from ..jit.kernel import kernel
from ..jit.records import NONE
from ..state.day import Day, Failure, OrderStatus
from ..state.event_log import log_activity, wait
from ..state.events import Activity
from ..state.order_pool import put
from ..state.uncertainty import Stream
from ..state.world import TOLERANCE
from ..uncertainty.disruptions import is_cancelled, is_disrupted, released_s
from ..uncertainty.draws import random_factor
from .takeover import awaits_fetching


@kernel
def end_trip(day: Day, drone: int, now_s: float) -> bool:
    """Close a trip that was flown. Gives whether idle drones should look for work."""
    state, version = day.vehicles[drone], day.pool.version
    state.back_s, state.is_away, state.is_between_trips = now_s, False, True
    trip = day.trips[state.trip]
    state.trips += 1
    state.busy_s += now_s - trip.loading_s
    trip.ended_s = now_s
    if state.pilot != NONE:
        day.pilots[state.pilot].flying -= 1
        day.pilots[state.pilot].last_s, state.pilot = now_s, NONE
    if state.failure != Failure.NONE:
        if not awaits_fetching(day, drone):
            log_activity(day, drone, _last_event(state.failure), now_s, now_s)
            day.drones_lost += 1
        _give_up(day, state.trip, OrderStatus.LOST, now_s)
        _strand_later_trips(day, drone, now_s)
        day.has_incident = True
        return True
    _check_trip_limits(day, drone, now_s)
    if day.world.vehicles[drone].carrier == NONE:
        state.load_kg = 0.0
        if is_disrupted(day):
            _unload_failures(day, state.trip, now_s)
    return day.pool.version != version


@kernel
def _check_trip_limits(day: Day, drone: int, now_s: float) -> None:
    state, vehicle = day.vehicles[drone], day.world.vehicles[drone]
    trip = day.trips[state.trip]
    trip.overrun_s = now_s - trip.left_s - vehicle.max_trip_s
    trip.overrun_m = state.distance_m - trip.left_at_m - vehicle.max_trip_m
    state.overruns += int(trip.overrun_s > TOLERANCE) + int(trip.overrun_m > TOLERANCE)


@kernel
def is_operational(day: Day, drone: int) -> bool:
    return day.vehicles[drone].failure == Failure.NONE and not day.vehicles[drone].lacks_pilot


@kernel
def stand_down(day: Day, drone: int, now_s: float) -> None:
    """No pilot has a shift left, so the drone unloads, and flies no more."""
    state = day.vehicles[drone]
    state.lacks_pilot, state.is_between_trips, state.load_kg = True, True, 0.0
    day.drones_lost += 1
    day.has_incident = True
    _give_up(day, state.trip, OrderStatus.STRANDED, now_s)
    _strand_later_trips(day, drone, now_s)


@kernel
def _last_event(failure: Failure) -> Activity:
    if failure == Failure.FORCED_LANDING:
        return Activity.FORCED_LANDING
    return Activity.BROKEN if failure == Failure.BREAKDOWN else Activity.GROUNDED


@kernel
def repair(day: Day, drone: int, now_s: float) -> float:
    """Mend a fault where the drone has landed, unless it is out for the day."""
    state, repair_s = day.vehicles[drone], day.world.uncertainty.repair_s
    state.is_broken, day.has_incident = False, True
    state.breakdowns += 1
    if repair_s == math.inf:
        state.failure = Failure.BREAKDOWN
        return now_s
    if day.is_rescuing:
        _strand_later_trips(day, drone, now_s)
    end_s = now_s + repair_s * random_factor(day, Stream.REPAIR, state.leg_owner, state.leg_draw)
    state.mended_s, state.nominal_end_s = end_s, now_s + repair_s
    return wait(day, drone, Activity.REPAIR, now_s, end_s)


@kernel
def _strand_later_trips(day: Day, drone: int, now_s: float) -> None:
    state = day.vehicles[drone]
    if day.has_takeovers and day.world.vehicles[drone].carrier != NONE:
        return  # Its driver decides at each launch.
    while state.next_trip != NONE:
        _give_up(day, state.next_trip, OrderStatus.STRANDED, now_s)
        state.next_trip = day.trips[state.next_trip].following
    if day.is_rescuing:
        day.trips[state.trip].following, day.rosters[drone].last_trip = NONE, state.trip


@kernel
def _give_up(day: Day, index: int, status: OrderStatus, now_s: float) -> None:
    trip = day.trips[index]
    for at in range(trip.first_stop, trip.last_stop):
        order = day.stops[at].order
        if order == NONE or day.outcomes[order].status != OrderStatus.ASSIGNED:
            continue
        is_aboard = status == OrderStatus.LOST and day.world.orders[order].parcels > 0
        if day.world.orders[order].pickup != NONE:
            is_aboard &= not math.isnan(day.outcomes[order].picked_up_s)
        if day.is_dispatched and not is_aboard:
            hand_back(day, order, now_s)
        else:
            day.outcomes[order].status = status


@kernel
def _unload_failures(day: Day, index: int, now_s: float) -> None:
    trip = day.trips[index]
    for at in range(trip.first_stop, trip.last_stop):
        order = day.stops[at].order
        if order != NONE and day.outcomes[order].status == OrderStatus.FAILED:
            unload_failure(day, order, now_s)


@kernel
def unload_failure(day: Day, order: int, now_s: float) -> None:
    """An order that failed at the door is back at a depot, and may be sent again from there."""
    disruption = day.disruptions[order]
    is_from_depot = day.world.orders[order].pickup == NONE
    if is_from_depot and disruption.attempts < day.world.uncertainty.attempts:
        disruption.returned_s, day.has_incident = now_s, True
        day.outcomes[order].status = OrderStatus.RETURNED
        if day.is_dispatched:
            hand_back(day, order, now_s)


@kernel
def hand_back(day: Day, order: int, now_s: float) -> None:
    """Let the policy have the order: now, or once it is released."""
    outcome = day.outcomes[order]
    outcome.status, outcome.vehicle, outcome.trip = OrderStatus.OPEN, NONE, NONE
    outcome.called_off = Failure.NONE
    if day.world.has_fallback:
        outcome.waiting_since_s = max(now_s, released_s(day, order))
        overdue_s = outcome.waiting_since_s + day.world.fallback_after_s
        day.next_overdue_s = min(day.next_overdue_s, overdue_s)
    if released_s(day, order) <= day.pool.now_s and not is_cancelled(day, order, now_s):
        put(day.pool, order)

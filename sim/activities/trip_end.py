"""How a trip ends, well or badly, and what becomes of the orders that it did not serve."""

import math

from ..jit.kernel import kernel
from ..jit.records import NONE
from ..state.day import Day, Doing, Fate, Mishap
from ..state.event_log import note, wait
from ..state.order_pool import put
from ..state.uncertainty import Luck
from ..uncertainty.disruptions import is_cancelled, is_disrupted, released_s
from ..uncertainty.draws import luck


@kernel
def end_trip(day: Day, drone: int, now_s: float) -> bool:
    """Close a trip that was flown. Gives whether sleeping drones should look for work."""
    state, version = day.vehicles[drone], day.pool.version
    state.back_s, state.is_away = now_s, False
    state.trips += 1
    if state.mishap != Mishap.NONE:
        note(day, drone, _last_event(state.mishap), now_s, now_s)
        _give_up(day, state.trip, Fate.LOST, now_s)
        _strand_later_trips(day, drone, now_s)
        day.has_news = True
        return True
    if day.world.vehicles[drone].carrier == NONE:
        state.load_kg = 0.0
        if is_disrupted(day):
            _unload_failures(day, state.trip, now_s)
    return day.pool.version != version


@kernel
def is_fit(day: Day, drone: int) -> bool:
    return day.vehicles[drone].mishap == Mishap.NONE


@kernel
def _last_event(mishap: Mishap) -> Doing:
    if mishap == Mishap.FORCED_LANDING:
        return Doing.FORCED_LANDING
    return Doing.BROKEN if mishap == Mishap.BREAKDOWN else Doing.GROUNDED


@kernel
def repair(day: Day, drone: int, now_s: float) -> float:
    """Mend a fault where the drone has landed, unless it is out for the day."""
    state, repair_s = day.vehicles[drone], day.world.hazards.repair_s
    state.is_broken, day.has_news = False, True
    state.breakdowns += 1
    if repair_s == math.inf:
        state.mishap = Mishap.BREAKDOWN
        return now_s
    if day.is_rescuing:
        _strand_later_trips(day, drone, now_s)
    end_s = now_s + repair_s * luck(day, Luck.REPAIR, state.leg_owner, state.leg_draw)
    state.mended_s = end_s
    return wait(day, drone, Doing.REPAIR, now_s, end_s)


@kernel
def _strand_later_trips(day: Day, drone: int, now_s: float) -> None:
    state = day.vehicles[drone]
    while state.next_trip != NONE:
        _give_up(day, state.next_trip, Fate.STRANDED, now_s)
        state.next_trip = day.trips[state.next_trip].following
    if day.is_rescuing:
        day.trips[state.trip].following, day.rosters[drone].last_trip = NONE, state.trip


@kernel
def _give_up(day: Day, index: int, fate: Fate, now_s: float) -> None:
    trip = day.trips[index]
    for at in range(trip.first_stop, trip.last_stop):
        order = day.stops[at].place
        if order >= len(day.outcomes) or day.outcomes[order].fate != Fate.ASSIGNED:
            continue
        is_aboard = fate == Fate.LOST and day.world.orders[order].parcels > 0
        if day.is_dispatched and not is_aboard:
            _hand_back(day, order, now_s)
        else:
            day.outcomes[order].fate = fate


@kernel
def _unload_failures(day: Day, index: int, now_s: float) -> None:
    trip = day.trips[index]
    for at in range(trip.first_stop, trip.last_stop):
        order = day.stops[at].place
        if order < len(day.outcomes) and day.outcomes[order].fate == Fate.FAILED:
            fortune = day.fortunes[order]
            if fortune.attempts < day.world.hazards.attempts:
                fortune.returned_s, day.has_news = now_s, True
                day.outcomes[order].fate = Fate.RETURNED
                if day.is_dispatched:
                    _hand_back(day, order, now_s)


@kernel
def _hand_back(day: Day, order: int, now_s: float) -> None:
    """Let the policy have the order: now, or once it is released."""
    outcome = day.outcomes[order]
    outcome.fate, outcome.vehicle, outcome.trip = Fate.OPEN, NONE, NONE
    if released_s(day, order) <= day.pool.now_s and not is_cancelled(day, order, now_s):
        put(day.pool, order)

"""The queue of loaded drones for a place with a pilot: first come, first served."""

import math

from ..jit.kernel import kernel
from ..jit.records import NONE
from ..physics.hours import off_duty_s, on_duty_s, serves
from ..state.day import Day
from ..state.event_log import wait
from ..state.events import Activity
from ..uncertainty.speed_scenarios import lag_by_wait
from .trip_end import stand_down
from .turnaround import set_off


@kernel
def join_pilot_queue(day: Day, drone: int, now_s: float) -> bool:
    """Gives False, and does not, if cancellations have left the drone with nowhere to fly."""
    state = day.vehicles[drone]
    trip = day.trips[state.trip]
    if state.stop == trip.last_stop and trip.end == state.place:
        return False
    if day.first_for_pilot == NONE:
        day.first_for_pilot = drone
    else:
        day.vehicles[day.last_for_pilot].behind = drone
    day.last_for_pilot, state.behind, state.queued_s = drone, NONE, now_s
    return True


@kernel
def _leave_pilot_queue(day: Day, drone: int) -> None:
    if day.first_for_pilot == drone:
        day.first_for_pilot = day.vehicles[drone].behind
        return
    ahead = day.first_for_pilot
    while day.vehicles[ahead].behind != drone:
        ahead = day.vehicles[ahead].behind
    day.vehicles[ahead].behind = day.vehicles[drone].behind
    if day.last_for_pilot == drone:
        day.last_for_pilot = ahead


@kernel
def _is_free(day: Day, index: int, now_s: float) -> bool:
    pilot = day.world.pilots[index]
    if not pilot.start_s <= now_s < pilot.end_s or day.pilots[index].flying >= pilot.drones_each:
        return False
    return on_duty_s(day.world, pilot, now_s) == now_s


@kernel
def assign_pilot(day: Day, now_s: float) -> int:
    """Give a place to the first drone in the queue for which one is free. Gives it, or NONE."""
    pilots, first, drone = day.world.pilots, 0, day.first_for_pilot
    while drone != NONE and first < len(pilots) and not _is_free(day, first, now_s):
        first += 1
    while drone != NONE and first < len(pilots):
        state = day.vehicles[drone]
        for pilot in range(first, len(pilots)):
            if serves(pilots[pilot], state.place) and _is_free(day, pilot, now_s):
                _leave_pilot_queue(day, drone)
                state.pilot = day.trips[state.trip].pilot = pilot
                day.pilots[pilot].flying += 1
                return drone
        drone = state.behind
    return NONE


@kernel
def _next_change_s(day: Day, depot: int, now_s: float) -> tuple[bool, float]:
    """Whether any pilot of the depot has a shift left, and when one next starts or stops."""
    has_shift, change_s = False, math.inf
    for pilot in day.world.pilots:
        start_s = on_duty_s(day.world, pilot, now_s) if serves(pilot, depot) else math.inf
        has_shift |= start_s < math.inf
        change_s = min(
            change_s, start_s if start_s > now_s else off_duty_s(day.world, pilot, now_s)
        )
    return has_shift, change_s


@kernel
def await_pilot(day: Day, drone: int, now_s: float) -> float:
    """Gives when the drone should look again: now if it has a pilot, or never will have."""
    state = day.vehicles[drone]
    if state.pilot == NONE:
        has_shift, change_s = _next_change_s(day, state.place, now_s)
        if has_shift:
            return change_s
        _leave_pilot_queue(day, drone)
    day.pilot_queued_s[day.world.places[state.place].site] += now_s - state.queued_s
    lag_by_wait(day, drone, state.queued_s, now_s)
    wait(day, drone, Activity.PILOT_QUEUE, state.queued_s, now_s)
    set_off(day, drone, now_s)
    if state.pilot == NONE:
        stand_down(day, drone, now_s)
    return now_s

"""When a drone asks its policy for work.

A drone asks when it has no trip left, if `prepare_to_ask` agrees. Then `Simulation.ask` calls the
policy's `decide` on SimPy. The fast engine returns the drone from `advance`, to the `run` method of
the policy's dispatcher in `planners/policies/`. A drone that gets no trip goes idle (`idle.py`).
"""

import math

from ..activities.hours import open_and_calm_s
from ..activities.turnaround import gains_from_recharge
from ..jit.kernel import kernel
from ..jit.records import NONE
from ..physics.hours import first_on_duty_s, may_start_s
from ..state.day import Day
from ..state.visits import site_at
from ..uncertainty.disruptions import is_disrupted
from ..uncertainty.wind import is_weatherbound
from .fallback import outsource_overdue
from .idle import wake_up
from .release import withdraw_cancelled


@kernel
def _is_needed_for_rescue(day: Day, drone: int) -> bool:
    """Whether a stranded order is more urgent than any on the drone's next planned trip."""
    state, pool = day.vehicles[drone], day.pool
    if pool.waiting == 0 or state.was_asked or state.next_trip >= day.planned_trips:
        return False
    trip = day.trips[state.next_trip]
    for at in range(trip.first_stop, trip.last_stop):
        order = day.stops[at].order
        if order != NONE and (
            pool.nodes[pool.leaves[order]].urgency_rank < pool.nodes[1].urgency_rank
        ):
            return False
    trips, index = state.trips, state.next_trip
    while index != NONE:
        trips += day.trips[index].moves
        index = day.trips[index].following
    return trips < day.world.vehicles[drone].max_trips


@kernel
def has_trip(day: Day, drone: int) -> bool:
    """Whether the drone has a trip to take up now."""
    if day.vehicles[drone].next_trip == NONE:
        return False
    return not (day.is_rescuing and _is_needed_for_rescue(day, drone))


@kernel
def may_work(day: Day, drone: int) -> bool:
    """Whether the drone can be given another trip."""
    vehicle = day.world.vehicles[drone]
    if not day.is_dispatched or day.vehicles[drone].trips >= vehicle.max_trips:
        return False
    return vehicle.stays_out or site_at(day.world, day.vehicles[drone].place).is_open


@kernel
def prepare_to_ask(day: Day, drone: int, now_s: float) -> bool:
    """Get a free drone ready to ask for work. Gives whether there is any point in asking."""
    state = day.vehicles[drone]
    wake_up(day, drone)
    state.was_asked, state.is_between_trips = True, True
    if day.world.has_fallback:
        outsource_overdue(day, now_s)
    if is_disrupted(day):
        withdraw_cancelled(day, now_s)
    is_held = day.pool.waiting > 0 and cannot_start(day, drone, state.place, now_s)
    if is_held and not gains_from_recharge(day, drone):
        wait_to_start(day, drone, now_s)
        return False
    return day.pool.waiting > 0 or not day.is_rescuing


@kernel
def _lacks_pilots(day: Day, drone: int, place: int, now_s: float) -> bool:
    needs_pilot = day.world.vehicles[drone].needs_pilot
    return needs_pilot and first_on_duty_s(day.world, place, now_s) == math.inf


@kernel
def cannot_start(day: Day, drone: int, place: int, now_s: float) -> bool:
    """Whether the weather, the hours or the end of the pilots' shifts rule out a trip there."""
    world, vehicle = day.world, day.world.vehicles[drone]
    if world.has_hours and may_start_s(world, vehicle, place, now_s) > now_s:
        return True
    return is_weatherbound(day, vehicle, now_s) or _lacks_pilots(day, drone, place, now_s)


@kernel
def wait_to_start(day: Day, drone: int, now_s: float) -> None:
    """Have a drone that `cannot_start` ask again when it can."""
    state = day.vehicles[drone]
    if _lacks_pilots(day, drone, state.place, now_s):
        state.wake_s = math.inf
        return
    open_s = may_start_s(day.world, day.world.vehicles[drone], state.place, now_s)
    take_off_s = open_and_calm_s(day, drone, open_s)
    if take_off_s > open_s and state.calm_s != take_off_s:
        state.windy_s, state.calm_s = open_s, take_off_s
    state.wake_s = take_off_s if state.next_trip == NONE else math.inf

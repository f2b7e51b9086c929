"""When a drone asks its policy for work.

A drone asks when it has no trip left, if `prepare_to_ask` agrees. Then `Simulation.ask` calls the
policy's `decide` on SimPy. The fast engine returns the drone from `advance`, to the `run` method of
the policy's dispatcher in `planners/policies/`. A drone that gets no trip goes idle (`idle.py`).
"""

import math

from ..activities.turnaround import gains_from_recharge
from ..jit.kernel import kernel
from ..jit.records import NONE
from ..state.day import Day
from ..state.visits import site_at
from ..uncertainty.disruptions import is_disrupted
from ..uncertainty.wind import calm_s, is_too_windy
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
        may_only_fly = day.pool.waiting > 0 and not gains_from_recharge(day, drone)
        if may_only_fly and is_too_windy(day, day.world.vehicles[drone], now_s):
            wait_for_wind(day, drone, now_s)
            return False
    return day.pool.waiting > 0 or not day.is_rescuing


@kernel
def wait_for_wind(day: Day, drone: int, now_s: float) -> None:
    """Have a drone that the wind keeps down ask again when it drops."""
    state, take_off_s = day.vehicles[drone], calm_s(day, day.world.vehicles[drone], now_s)
    if state.calm_s != take_off_s:
        state.windy_s, state.calm_s = now_s, take_off_s
    state.wake_s = take_off_s if state.next_trip == NONE else math.inf

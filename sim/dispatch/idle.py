"""When drones ask for work, on a day that a policy decides.

A drone asks when it ends a trip. If it gets none it sleeps, until its own alarm or until new
orders wake the sleepers, one after another in fleet order, for as long as any order waits.
"""

import math

from ..activities.turnaround import gains_from_recharge
from ..jit.kernel import kernel
from ..jit.records import NONE
from ..state.day import Day, OrderStatus
from ..state.order_pool import is_waiting, put, take
from ..state.visits import site_at
from ..uncertainty.disruptions import is_cancelled, is_disrupted, released_s
from ..uncertainty.wind import calm_s


@kernel
def next_release_s(day: Day) -> float:
    pool = day.pool
    if pool.released == len(pool.by_release):
        return math.inf
    return released_s(day, int(pool.by_release[pool.released]))


@kernel
def release_orders(day: Day, now_s: float) -> None:
    pool = day.pool
    pool.now_s = now_s
    while next_release_s(day) <= now_s:
        order = pool.by_release[pool.released]
        pool.released += 1
        if day.outcomes[order].status == OrderStatus.OPEN:
            put(pool, order)


@kernel
def _withdraw_cancelled(day: Day, now_s: float) -> None:
    pool = day.pool
    while pool.cancelled < len(pool.by_cancellation):
        order = pool.by_cancellation[pool.cancelled]
        if day.disruptions[order].cancel_s > now_s:
            return
        if is_waiting(pool, order) and is_cancelled(day, order, now_s):
            take(pool, order)
        pool.cancelled += 1


@kernel
def _is_called_away(day: Day, drone: int) -> bool:
    """Whether a stranded order is more urgent than any on the drone's next planned trip."""
    state, pool = day.vehicles[drone], day.pool
    if pool.waiting == 0 or state.was_asked or state.next_trip >= day.planned_trips:
        return False
    trip = day.trips[state.next_trip]
    for at in range(trip.first_stop, trip.last_stop):
        order = day.stops[at].place
        if order < len(day.outcomes) and (
            pool.nodes[pool.leaves[order]].urgency_rank < pool.nodes[1].urgency_rank
        ):
            return False
    trips, index = state.trips, state.next_trip
    while index != NONE:
        trips += day.trips[index].last_stop > day.trips[index].first_stop
        index = day.trips[index].following
    return trips < day.world.vehicles[drone].max_trips


@kernel
def has_trip(day: Day, drone: int) -> bool:
    """Whether the drone has a trip to take up now."""
    if day.vehicles[drone].next_trip == NONE:
        return False
    return not (day.is_rescuing and _is_called_away(day, drone))


@kernel
def may_work(day: Day, drone: int) -> bool:
    """Whether the drone can be given another trip."""
    vehicle = day.world.vehicles[drone]
    if not day.is_dispatched or day.vehicles[drone].trips >= vehicle.max_trips:
        return False
    return site_at(day.world, vehicle.home).is_open


@kernel
def prepare_to_ask(day: Day, drone: int, now_s: float) -> bool:
    """Get a free drone ready to ask for work. Gives whether there is any point in asking."""
    state = day.vehicles[drone]
    wake_up(day, drone)
    state.was_asked = True
    if is_disrupted(day):
        _withdraw_cancelled(day, now_s)
        if day.pool.waiting > 0 and not gains_from_recharge(day, drone):
            take_off_s = calm_s(day, day.world.vehicles[drone], now_s)
            if take_off_s > now_s:
                if state.calm_s != take_off_s:
                    state.windy_s, state.calm_s = now_s, take_off_s
                state.wake_s = take_off_s if state.next_trip == NONE else math.inf
                return False
    return day.pool.waiting > 0 or not day.is_rescuing


@kernel
def is_idle(day: Day, drone: int) -> bool:
    return bool(day.idle[drone >> 6] >> (drone & 63) & 1)


@kernel
def fall_asleep(day: Day, drone: int) -> float:
    """Gives the time of the drone's alarm, which is infinite if it set none."""
    day.idle[drone >> 6] |= 1 << (drone & 63)
    return day.vehicles[drone].wake_s


@kernel
def wake_up(day: Day, drone: int) -> None:
    day.idle[drone >> 6] &= ~(1 << (drone & 63))
    day.vehicles[drone].wake_s = math.inf


@kernel
def decline_for_kind(day: Day, drone: int) -> None:
    """No waiting order suits this kind of drone, so its like need not wake until one comes."""
    day.declined[day.world.vehicles[drone].kind] = day.pool.version


@kernel
def next_sleeper(day: Day, after: int) -> int:
    """The first sleeping drone after this one that should look at the waiting orders, or NONE."""
    drone = after + 1
    while day.pool.waiting > 0 and drone < len(day.vehicles):
        if day.idle[drone >> 6] == 0:
            drone |= 63
        elif (
            is_idle(day, drone) and day.declined[day.world.vehicles[drone].kind] != day.pool.version
        ):
            return drone
        drone += 1
    return NONE

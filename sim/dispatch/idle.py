"""The drones that wait for work.

An idle drone asks again at the time that its policy set, or when new orders come. Then the idle
drones are woken one after another, in fleet order, for as long as any order waits. A policy that
assigns orders across the fleet names the drone to wake instead.
"""

import math

from ..jit.kernel import kernel
from ..jit.records import NONE
from ..state.day import Day


@kernel
def is_idle(day: Day, drone: int) -> bool:
    return bool(day.idle[drone >> 6] >> (drone & 63) & 1)


@kernel
def next_idle(day: Day, after: int) -> int:
    """The first idle drone after this one, or NONE."""
    drone = after + 1
    while drone < len(day.vehicles):
        if day.idle[drone >> 6] == 0:
            drone |= 63  # Skip the rest of this word of 64 drones.
        elif is_idle(day, drone):
            return drone
        drone += 1
    return NONE


@kernel
def go_idle(day: Day, drone: int) -> float:
    """Gives when the drone asks again if no order comes, which may be never."""
    day.idle[drone >> 6] |= 1 << (drone & 63)
    return day.vehicles[drone].wake_s


@kernel
def wake_up(day: Day, drone: int) -> None:
    day.idle[drone >> 6] &= ~(1 << (drone & 63))
    day.vehicles[drone].wake_s = math.inf


@kernel
def decline_for_kind(day: Day, drone: int) -> None:
    """No waiting order suits this drone, so others of its kind here need not wake for them."""
    declined = day.declined[day.world.vehicles[drone].kind]
    declined.version, declined.place = day.pool.version, day.vehicles[drone].place


@kernel
def _has_declined(day: Day, drone: int) -> bool:
    declined = day.declined[day.world.vehicles[drone].kind]
    return declined.version == day.pool.version and declined.place == day.vehicles[drone].place


@kernel
def name_next_to_wake(day: Day, drone: int) -> None:
    """As part of an answer: wake this idle drone, or NONE, and not the next one in turn."""
    day.wakes_in_turn, day.named_to_wake = False, drone


@kernel
def next_to_wake(day: Day, after: int) -> int:
    """The first idle drone after this one that should look at the waiting orders, or NONE."""
    if not day.wakes_in_turn:
        day.wakes_in_turn = True
        return day.named_to_wake
    drone = next_idle(day, after) if day.pool.waiting > 0 else NONE
    while drone != NONE and _has_declined(day, drone):
        drone = next_idle(day, drone)
    return drone

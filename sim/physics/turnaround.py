"""What happens to a drone between two flights: it charges, or swaps its battery."""

import math
from typing import NamedTuple

from ..jit.kernel import kernel
from ..jit.records import Floats
from ..state.visits import site_at
from ..state.world import TOLERANCE, Site, Vehicle, World
from .charging import charge_s, used_at_wh


class Start(NamedTuple):
    """Where and when a vehicle is free for a trip, and how much of its battery is used by then."""

    place: int
    time_s: float
    used_wh: float


@kernel
def shelve(shelf: Floats, full_s: float) -> None:
    """Put a spent battery in the place of the one that is full first. The shelf is a min-heap."""
    at = 0
    while 2 * at + 1 < len(shelf):
        child = 2 * at + 1
        if child + 1 < len(shelf) and shelf[child + 1] < shelf[child]:
            child += 1
        if full_s <= shelf[child]:
            break
        shelf[at] = shelf[child]
        at = child
    shelf[at] = full_s


@kernel
def plugs_in(site: Site) -> bool:
    return site.charge_w > 0 and not (site.swaps and site.spares > 0)


@kernel
def recharge_s(
    world: World, drone: Vehicle, site: Site, used_wh: float, after_wh: float, health: float
) -> float:
    """Time on the pad, if the drone has to wait for nothing."""
    if site.swaps and site.spares > 0:
        return site.swap_s
    return site.swap_s + charge_s(world, drone, site.charge_w, used_wh, after_wh, health)


@kernel
def is_full(drone: Vehicle, used_wh: float) -> bool:
    return used_wh == 0 or drone.battery_wh == math.inf


@kernel
def recharged_wh(drone: Vehicle, site: Site, used_wh: float, level: float, health: float) -> float:
    """What a battery has used once it is swapped, or charged to a level that it may be above."""
    if level >= 1 or not plugs_in(site):
        return 0.0
    after_wh = used_at_wh(drone, level, health)
    return after_wh if after_wh < used_wh - TOLERANCE else used_wh


@kernel
def turnaround_to(world: World, drone: Vehicle, landing: Start, level: float) -> Start:
    """How a drone that has landed at a site can leave it, after any recharge that it can get.

    This assumes a free pad and, where batteries are swapped, a full spare. Callers that count
    spares check their stock first. The engines' `recharge` activity adds the waits and the noise.
    """
    if is_full(drone, landing.used_wh):
        return Start(landing.place, landing.time_s, 0.0)
    site = site_at(world, landing.place)
    after_wh = recharged_wh(drone, site, landing.used_wh, level, 1.0)
    if not site.recharges or after_wh == landing.used_wh:
        return landing
    on_pad_s = recharge_s(world, drone, site, landing.used_wh, after_wh, 1.0)
    return Start(landing.place, landing.time_s + on_pad_s, after_wh)


@kernel
def turnaround(world: World, drone: Vehicle, landing: Start) -> Start:
    """`turnaround_to` the drone's own `charge_to`."""
    return turnaround_to(world, drone, landing, drone.charge_to)

"""What happens to a drone between two flights: it charges, or swaps its battery."""

import math
from typing import NamedTuple

from ..jit.kernel import kernel
from ..jit.records import Floats
from ..state.visits import site_at
from ..state.world import Site, Vehicle, World


class Start(NamedTuple):
    """Where and when a vehicle is free for a trip, and how much of its battery is used by then."""

    place: int
    time_s: float
    used_wh: float


@kernel
def charge_s(site: Site | Vehicle, used_wh: float) -> float:
    """Time for the charger of a site, or of a truck, to put this much back."""
    return 3600 * used_wh / site.charge_w if site.charge_w > 0 else 0.0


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
def recharge_s(site: Site, used_wh: float) -> float:
    """Time on the pad, if the drone has to wait for nothing."""
    if site.swaps and site.spares > 0:
        return site.swap_s
    return site.swap_s + charge_s(site, used_wh)


@kernel
def is_full(drone: Vehicle, used_wh: float) -> bool:
    return used_wh == 0 or drone.battery_wh == math.inf


@kernel
def turnaround(world: World, drone: Vehicle, landing: Start) -> Start:
    """How a drone that has landed at a site can leave it, after any recharge that it can get.

    This assumes a free pad and, where batteries are swapped, a full spare. Callers that count
    spares check their stock first. The engines' `recharge` activity adds the waits and the noise.
    """
    if is_full(drone, landing.used_wh):
        return Start(landing.place, landing.time_s, 0.0)
    site = site_at(world, landing.place)
    if not site.recharges:
        return landing
    return Start(landing.place, landing.time_s + recharge_s(site, landing.used_wh), 0.0)

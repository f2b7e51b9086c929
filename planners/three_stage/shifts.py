"""One drone's trips in turn, each starting when and as the one before it ends.

A shift is an array of orders, with NONE after each trip.
"""

import math

from ...sim.jit.kernel import kernel
from ...sim.jit.records import NONE, Ints
from ...sim.jit.struct import Bundle
from ...sim.physics.turnaround import Start, is_full, turnaround
from ..common.engine_eval import Listing, clear, list_trip
from ..common.sequences import copy_row, relocate
from ..common.trip.router import Feasibility, Router, claim_spares, depart_home
from ..common.trip.stations import route_trip
from .pricing import ready_s, routed_cost


class Flyer(Bundle):
    router: Router
    stock: Ints  # by site, the batteries that other drones have left
    trial: Ints
    # The shift that was flown last
    listing: Listing
    home_swaps: int
    free_s: float  # when the drone is ready for another trip


@kernel
def fly_shift(flyer: Flyer, drone: int, shift: Ints) -> float:
    """The cost, which is infinite if a rule is broken. Queues are left out."""
    router, world = flyer.router, flyer.router.world
    vehicle = world.vehicles[drone]
    for station, place in enumerate(router.stations):
        router.swaps_left[station] = flyer.stock[world.places[place].site]
    clear(flyer.listing)
    flyer.home_swaps, flyer.free_s = 0, 0.0
    cost, used_wh, first, swaps = 0.0, 0.0, 0, False
    for end in range(len(shift)):
        if shift[end] != NONE:
            continue
        orders, first = shift[first:end], end + 1
        depart_home(router, drone, max(flyer.free_s, ready_s(world, orders)), used_wh)
        if (
            flyer.listing.trip_count == vehicle.max_trips
            or route_trip(router, orders) != Feasibility.OK
        ):
            return math.inf
        stops, recharge = router.stops[: router.stop_count], is_full(vehicle, used_wh)
        if not list_trip(flyer.listing, drone, stops, 0.0, recharge):
            return math.inf
        claim_spares(router)
        cost, flyer.home_swaps = cost + routed_cost(router), flyer.home_swaps + swaps
        flyer.free_s, used_wh = router.back_s, router.back_wh
        has_spare = flyer.home_swaps < flyer.stock[world.places[router.end].site]
        swaps = has_spare and not is_full(vehicle, used_wh)
        if swaps:
            landing = Start(router.end, router.back_s, router.back_wh)
            _, flyer.free_s, used_wh = turnaround(world, vehicle, landing)
    return cost


@kernel
def cheapest_place(flyer: Flyer, drone: int, shift: Ints, order: int) -> tuple[float, int]:
    """The shift's least cost with the order added to one of its trips, and the position."""
    trial, least, best = flyer.trial[: len(shift) + 1], math.inf, NONE
    trial[0] = order
    copy_row(shift, trial[1:])
    for position in range(len(shift)):
        cost = fly_shift(flyer, drone, trial)
        if cost < least:
            least, best = cost, position
        relocate(trial, position, position + 1)
    return least, best
